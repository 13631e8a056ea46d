"""The units that people write beside numbers and in the titles of columns."""

from __future__ import annotations

import re

from .words import fold

_UNITS = {
    "length": {
        "m": "metre metres meter meters",
        "mm": "millimetre millimetres millimeter millimeters",
        "cm": "centimetre centimetres centimeter centimeters",
        "km": "kilometre kilometres kilometer kilometers",
        "ft": "foot feet '",
        "in": 'inch inches "',
        "yd": "yard yards",
    },
    "area": {
        "m²": "sqm m^2 squaremetres squaremeters",
        "ft²": "sqft sf ft^2 squarefeet",
        "km²": "sqkm",
        "ha": "hectare hectares",
        "acres": "acre ac",
    },
    "slope": {"%": "percent pct", "°": "º deg degree degrees", "rad": "radians", "‰": "permille"},
    "time": {"h": "hr hrs hour hours", "min": "minute minutes"},
    "cells": {"cells": "cell"},
    "frames": {"frames": "frame"},
}
_UNIT_SPELLINGS = {
    fold(spelling): (unit, quantity)
    for quantity, units in _UNITS.items()
    for unit, others in units.items()
    for spelling in (unit, *others.split())
}


def unit_named(text: object) -> tuple[str, str] | None:
    """The symbol of a unit and what it measures: ("ft", "length") for "Feet"."""
    return _UNIT_SPELLINGS.get(re.sub(r"[ .()\[\]]", "", fold(text)))


def same_unit(text: object, unit: str) -> bool:
    named = unit_named(text)
    return fold(text) == fold(unit) or (named is not None and named == unit_named(unit))
