"""Units of length, by the names that files and people give them."""

from __future__ import annotations

import math
import re

from ..core.errors import InputError
from ..core.settings.words import fold, suggestion, tidy

METRES_IN = {
    "metres": 1.0,
    "millimetres": 0.001,
    "centimetres": 0.01,
    "feet": 0.3048,
    "survey feet": 1200 / 3937,
    "inches": 0.0254,
    "decimetres": 0.1,
    "kilometres": 1000.0,
    "yards": 0.9144,
    "miles": 1609.344,
}
USUAL_UNITS = tuple(METRES_IN)[:6]

_SPELLINGS = {
    "metres": r"m|met(re|er)s?",
    "millimetres": r"mm|millimet(re|er)s?",
    "centimetres": r"cm|centimet(re|er)s?",
    "feet": r"(international)?(ft|feet|foot)",
    "survey feet": r"(us|survey|ussurvey)(ft|feet|foot)|(ft|feet|foot)us",
    "inches": r"in|inch|inches",
    "decimetres": r"dm|decimet(re|er)s?",
    "kilometres": r"km|kilomet(re|er)s?",
    "yards": r"yd|yards?",
    "miles": r"mi|miles?",
}


def length_named(word: object) -> str:
    """The unit that a word such as "mm" or "US survey foot" means, or else ``""``."""
    letters = re.sub(r"[\W_]", "", fold(word))
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, letters)), "")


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
