"""The units that people write, and how a number in one is turned into another."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from .words import fold, tidy

_LENGTHS = {
    "metres": (1.0, "m", r"m|mtrs?|met(re|er)s?"),
    "millimetres": (0.001, "mm", r"mm|millimet(re|er)s?"),
    "centimetres": (0.01, "cm", r"cm|centimet(re|er)s?"),
    "feet": (0.3048, "ft", r"(international)?(ft|feet|foot)|['’′]"),
    "survey feet": (1200 / 3937, "US ft", r"(us|survey|ussurvey)(ft|feet|foot)|(ft|feet|foot)us"),
    "inches": (0.0254, "in", r"in|inch|inches|[\"”]|''|′′"),
    "decimetres": (0.1, "dm", r"dm|decimet(re|er)s?"),
    "kilometres": (1000.0, "km", r"km|kilomet(re|er)s?"),
    "yards": (0.9144, "yd", r"yds?|yards?"),
    "miles": (1609.344, "mi", r"mi|miles?"),
}
METRES_IN = {name: size for name, (size, _, _) in _LENGTHS.items()}
_SLOPE_WORDS = re.compile(r"\b(slope|gradient|grade|pitch|batter|(cross)?fall|camber|steepest)s?\b")
"""A number in % or degrees is a slope if its name has one of these. Else it is a share or a turn.
"""


@dataclass(frozen=True)
class Unit:
    symbol: str
    quantity: str
    size: float = 1.0
    """In its quantity's first unit."""


ONE_IN = Unit("1 in", "slope")
_UNITS = {
    **{forms: Unit(symbol, "length", size) for size, symbol, forms in _LENGTHS.values()},
    **{
        rf"({forms})\^?{power}|({words})({forms})": Unit(symbol + raised, quantity, size**power)
        for power, raised, words, quantity in (
            (2, "²", "sq|square", "area"),
            (3, "³", "cu|cubic", "volume"),
        )
        for size, symbol, forms in _LENGTHS.values()
    },
    "sf": Unit("ft²", "area", METRES_IN["feet"] ** 2),
    "ha|hectares?": Unit("ha", "area", 1e4),
    "ac|acres?": Unit("acres", "area", 43_560 * METRES_IN["feet"] ** 2),
    "%|percent|pct": Unit("%", "share"),
    "‰|permille": Unit("‰", "share", 0.1),
    # Folding turns º into o, and a ring into a combining one.
    "°|o|\u030a|degs?|degrees?": Unit("°", "angle"),
    "rad|radians?": Unit("rad", "angle", 180 / math.pi),
    "(1|one)(in|:|/)[nx]?": ONE_IN,
    "h|hrs?|hours?": Unit("h", "time"),
    "mins?|minutes?": Unit("min", "time", 1 / 60),
    "storeys?|story|stories|floors?|levels?": Unit("storeys", "storeys"),
    "cells?": Unit("cells", "cells"),
    "frames?": Unit("frames", "frames"),
    "dwellings?|homes?": Unit("dwellings", "dwellings"),
}
_COUNTED = ("storeys", "cells", "frames", "dwellings")


def length_named(word: object) -> str:
    """The unit that a word such as "mm" or "US survey foot" means, or else ``""``."""
    letters = re.sub(r"[\W_]", "", fold(word))
    return next((name for name, row in _LENGTHS.items() if re.fullmatch(row[2], letters)), "")


def unit_named(text: object) -> Unit | None:
    return _unit_spelt(re.sub(r"[ .()\[\]]", "", fold(text)))


@lru_cache(maxsize=1024)
def _unit_spelt(letters: str) -> Unit | None:
    return next((unit for forms, unit in _UNITS.items() if re.fullmatch(forms, letters)), None)


def same_unit(text: object, unit: str) -> bool:
    named = unit_named(text)
    return fold(text) == fold(unit) or (named is not None and named == unit_named(unit))


def is_count(text: object) -> bool:
    """Whether it says what is counted, as "storeys" does. Such a unit has no other spelling."""
    named = unit_named(text)
    return named is not None and named.quantity in _COUNTED


def is_slope(unit: str, name: str) -> bool:
    return unit in ("%", "°") and _SLOPE_WORDS.search(fold(name)) is not None


def converts(given: str, unit: str, name: str = "") -> bool:
    """Whether a number called ``name``, and kept in ``unit``, may be written in ``given``."""
    source, target = unit_named(given), unit_named(unit)
    if source is None:
        return same_unit(given, unit)
    if not unit:
        return source.quantity == "share" or (is_count(given) and source.symbol in fold(name))
    if is_slope(unit, name):
        return source.quantity in ("share", "angle", "slope")
    return target is not None and source.quantity == target.quantity


def converted(number: float, given: str, unit: str, name: str = "") -> float:
    """A number that was written in ``given``, in ``unit``. With no unit, 15% is 0.15."""
    if not converts(given, unit, name):
        raise wrong_unit(given, unit, name)
    source, target = unit_named(given), unit_named(unit)
    if source is None or source == target:
        return number
    if target is None:
        result = number * source.size / (100 if source.quantity == "share" else 1)
    elif source.quantity == target.quantity:
        result = number * source.size / target.size
    else:
        rise = _rise(number, source)
        result = 100 * rise if unit == "%" else math.degrees(math.atan(rise))
    return float(f"{result:.15g}")  # so that 10 ft is the 3.048 that one would type


def _rise(number: float, unit: Unit) -> float:
    if unit.quantity == "share":
        return number * unit.size / 100
    if unit == ONE_IN and number > 0:
        return 1 / number
    if unit != ONE_IN and abs(number * unit.size) < 90:
        return math.tan(math.radians(number * unit.size))
    mend = "Write 0% for level ground. For no limit, leave it empty."
    raise InputError("", f"{with_symbol(number, unit.symbol)} is no slope of the ground.", mend)


def with_symbol(number: float, unit: str) -> str:
    """As one would type it: "82 ft", "22°" or "1 in 12"."""
    if unit_named(unit) == ONE_IN:
        return f"1 in {tidy(number)}"
    return tidy(number) + (unit if unit in ("%", "°") else f" {unit}")


def wrong_unit(given: str, unit: str, name: str = "") -> InputError:
    subject = f"'{name}'" if name else "It"
    if not unit:
        return InputError("", f"{subject} is not read in {given}.", "Remove the unit.")
    mend = f"Write it in {unit}."
    if same_unit(given, "storeys") and unit == "m":
        mend += (
            " For a number of storeys, use the Brief's line 'max storeys', or 'storeys' on Uses."
        )
    return InputError("", f"{subject} is read in {unit}, not in {given}.", mend)
