"""Lengths as people write them in attributes: 22 m, 72', 7,5 or 5'6"."""

from __future__ import annotations

import math
import re

from ...core.settings.values import plain
from ...core.settings.words import fold

FOOT = 0.3048
_METRES_IN = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters", "м", "米"), 1.0),
    **dict.fromkeys(("'", "′", "’", "ft", "feet", "foot"), FOOT),
    "cm": 0.01,
    "mm": 0.001,
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_LENGTH = re.compile(
    rf"(?:~|ca?\.?|approx\.?)? ?({_NUMBER})(?: ?[-;] ?({_NUMBER}))? ?([^\d .;]*)\.?"
    rf"(?: ?-? ?({_NUMBER}) ?(?:\"|''|′′|”|in))?"
)


def metres(value: object, unit: float = 1.0) -> float:
    """A length in metres, or NaN. A bare number is in ``unit`` m. Of two numbers, the greater."""
    if isinstance(value, (int, float)):
        return value * unit
    found = _LENGTH.fullmatch(plain(value)) if isinstance(value, str) else None
    if not found or (found[3] and found[3] not in _METRES_IN):
        return math.nan
    one, other, inches = (float((found[n] or "0").replace(",", ".")) for n in (1, 2, 4))
    return max(one, other) * _METRES_IN.get(found[3], unit) + inches * FOOT / 12


def unit_of(attribute: str, usual: float) -> float:
    """The metres in a unit of an attribute such as "height_ft"."""
    name = re.sub(r"[\W_]+", " ", fold(attribute)).strip()
    if name.endswith(("ft", "feet")):
        return FOOT
    return _METRES_IN.get(name.rpartition(" ")[2], usual)
