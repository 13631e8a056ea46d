"""What a file of a run is, and the list of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ...cad_export.settings import ExportSettings
from ...core.registry import discover
from ...core.run.result import Result

Writer = Callable[[Result, ExportSettings, Path], None]


@dataclass(frozen=True)
class Output:
    """A file of a run. A module of ``study.outputs`` registers its own in an ``OUTPUTS`` tuple."""

    name: str
    """With a *, it stands for several files."""
    summary: str
    write: Writer
    wanted: Callable[[Result, ExportSettings], bool] = lambda result, settings: True
    process: Literal["first", "second", "either"] = "first"
    """Which writes it, where there are two. The second gets only the stages' names and frames.

    What either can write goes to the one that is free first.
    """


def outputs() -> tuple[Output, ...]:
    return discover("terracell.study.outputs", "OUTPUTS")
