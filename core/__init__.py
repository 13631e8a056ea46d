"""Cells, plans, rules, models and massing. Arrays in, arrays out: no files, Rhino or drawing."""

from .errors import InputError, OutputError, TerracellError
from .run.result import Result
from .run.simulation import Simulation
from .scheme.massing import Massing
from .scheme.plan import Plan
from .scheme.uses import OFF
from .settings.declaration import setting
from .site.tessellation import Tessellation
from .stage import Stage, StageSpec, register_model

__all__ = [
    "OFF",
    "InputError",
    "Massing",
    "OutputError",
    "Plan",
    "Result",
    "Simulation",
    "Stage",
    "StageSpec",
    "TerracellError",
    "Tessellation",
    "register_model",
    "setting",
]
