"""Conditions: the named facts about each cell that rules test."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..registry import discover
from ..settings.words import fold, match

SITE_CONDITIONS = {
    "elevation": ("m", "The height of the ground at the middle of the cell."),
    "slope": ("%", "The mean gradient of the ground over the cell."),
    "aspect": (
        "°",
        "The bearing that the slope faces, clockwise from north. Level ground has none.",
    ),
    "angle from sun": ("°", "0 where the slope faces the noon sun, 180 where it faces away."),
    "area": ("m²", "Of the cell, in plan."),
    "runoff": ("m²", "The area of the site that drains through the cell, its own included."),
    "distance to boundary": ("m", "From the middle of the cell."),
}
"""The conditions that every site has, each with its unit and meaning."""


@dataclass(frozen=True)
class Measure:
    """A condition that is worked out from the plan when it is asked for, such as hours of sun.

    A module of ``core.measures`` offers its own in a ``MEASURES`` tuple.
    """

    name: str
    unit: str
    help: str
    compute: Callable[[Any], np.ndarray]
    """Takes the plan, and gives a value for each cell."""


def measures() -> dict[str, Measure]:
    return {item.name: item for item in discover("terracell.core.measures", "MEASURES")}


_OF_MODELS: dict[str, str] = {}


def declare_conditions(units: Mapping[str, str]) -> None:
    """Make known the conditions that a model adds to a plan."""
    _OF_MODELS.update(units)


def declared_unit(name: str) -> str | None:
    """Empty for a pure number. None for a condition that only a feature's file defines."""
    units = {
        **_OF_MODELS,
        **{known: item.unit for known, item in measures().items()},
        **{known: unit for known, (unit, _) in SITE_CONDITIONS.items()},
    }
    if known := match(name, units):
        return units[known]
    return "m" if fold(name).startswith("distance to ") else None


def condition_unit(name: str) -> str:
    return declared_unit(name) or ""
