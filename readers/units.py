"""Units of length, by the names that files and people give them."""

from __future__ import annotations

import math

from ..core.errors import InputError
from ..core.settings.units import METRES_IN, length_named
from ..core.settings.words import suggestion, tidy

USUAL_UNITS = tuple(METRES_IN)[:6]


def to_unit(word: object) -> str:
    """As :func:`length_named`, but a word that is no unit is an error."""
    if tidy(word) and not length_named(word):
        problem = f"'{tidy(word)}' is not a unit of length."
        raise InputError("", problem, suggestion(word, METRES_IN))
    return length_named(word)


def unit_of(metres: float) -> str:
    """The unit that is so many metres long, or else ``""``."""
    same = (unit for unit, size in METRES_IN.items() if math.isclose(size, metres, rel_tol=1e-7))
    return next(same, "")


def nearly(unit: str, other: str) -> bool:
    """Whether two units are the same, or are the two kinds of foot."""
    return unit == other or ("feet" in unit and "feet" in other)
