"""The Python interface: write a study, run it, and write its outputs."""

from .new import new_study
from .outputs.writing import write_outputs
from .saving.saved import load_run, save_run
from .study import Study

__all__ = ["Study", "load_run", "new_study", "save_run", "write_outputs"]
