"""What an example is."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.registry import discover
from ...core.scheme.uses import Use
from ..site.settings import FeatureRow


@dataclass(frozen=True)
class ExampleStage:
    name: str
    model: str
    settings: Mapping[str, object] = field(default_factory=dict)
    runs_before: str = ""
    """For a stage that was added to a released example, and so stands below the others."""
    elsewhere: Mapping[str, object] = field(default_factory=dict)
    """The settings that differ on the designer's own site."""


@dataclass(frozen=True)
class Example:
    """A study, as it is written into a workbook: settings by name, and rule rows as typed.

    A module of ``study.examples`` registers its examples in an ``EXAMPLES`` tuple.
    """

    name: str
    summary: str
    site: Mapping[str, object]
    uses: Sequence[Use]
    stages: Sequence[ExampleStage]
    rules: Sequence[Any] = ()
    features: Sequence[FeatureRow] = ()
    files: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)
    """What writes each site file that the example names."""


def examples() -> dict[str, Example]:
    return {item.name: item for item in discover("terracell.study.examples", "EXAMPLES")}
