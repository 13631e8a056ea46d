"""Numbers, switches and colours, as people type them and as spreadsheets change them."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata

from ..errors import InputError
from .units import ONE_IN, converted, same_unit, unit_named, with_symbol
from .words import fold, suggestion, tidy

_DASHES = dict.fromkeys(map(ord, "−‐‑‒–—"), "-")
_MEASURE = re.compile(r"([+-]?) ?((?:[\d.,]|['’ ](?=\d))+(?:e[+-]?\d+)?) ?([^\d.,].*)?")
_RATIO = re.compile(r"(?:1 ?[:/] ?|([\d.,]+) ?in ?)([\d.,]+)")
"""A slope. Which side of 2:1 is the rise differs from trade to trade, so that is not one."""
_TWO_UNITS = re.compile(r"(\d+) ?([^\d.,]+?)[ -]*(\d[\d.,]*) ?([^\d.,]+)")
"""Such as 5 ft 6 in, or 2 h 30 min."""
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_SIGNED = re.compile(r"[+-](?:[\d.,]+(?:e[+-]?\d+)?%?)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
"""A number such as 1,500, whose comma may mark thousands or decimals."""
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}( [\d:]+)?|\d\d?[-. /]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. /]+\d\d?"
)
_SWITCHES = {
    # A spreadsheet saves its TRUE and FALSE to CSV in its own language.
    **dict.fromkeys(("yes", "y", "true", "on", "1", "wahr", "vrai", "verdadero", "vero"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "falsch", "faux", "falso"), False),
}


class Unreadable(str):
    """What a cell shows when it has no value to trust: an error, or a formula not worked out."""

    problem: str
    mend: str

    @classmethod
    def of(cls, shown: str, problem: str, mend: str) -> Unreadable:
        value = cls(shown)
        value.problem, value.mend = problem, mend
        return value


class Measured(float):
    """A number whose unit stands outside it: in the cell's format, a title or the unit column."""

    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> Measured:
        value = cls(number)
        value.unit = unit
        return value


def as_written(value: object) -> str:
    """A value as text, with its unit if it has one."""
    return with_symbol(value, value.unit) if isinstance(value, Measured) else tidy(value)


def check_readable(value: object) -> None:
    if isinstance(value, Unreadable):
        raise InputError("", value.problem, value.mend)


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not tidy(value))


def plain(value: object) -> str:
    """A cell in lower case, with ordinary digits and dashes, and no leading apostrophe."""
    text = unicodedata.normalize("NFKC", tidy(value)).translate(_DASHES).lower()
    return text.removeprefix("'")


def to_number(value: object, unit: str = "", name: str = "") -> float:
    """A finite number in ``unit``, converted from the unit that it is written in, if any.

    "15%" is 15 where the unit is %, and 0.15 with no unit. ``name`` is what the number is called.
    A point or a comma marks the decimals. "1,500" could be either of two numbers, and is refused.
    """
    if unit == "h" and (clock := _clock(value)):
        return clock[0] + clock[1] / 60
    number, given = number_and_unit(value, unit)
    if not given or (isinstance(value, Measured) and not unit_named(given)):
        return number
    if not (unit_named(given) or same_unit(given, unit)):
        raise _not_a_number(value, unit)
    return converted(number, given, unit, name)


def number_and_unit(value: object, expected: str = "") -> tuple[float, str]:
    """A finite number, and the words that stand with it as its unit."""
    check_readable(value)
    if isinstance(value, float):
        number, given = float(value), value.unit if isinstance(value, Measured) else ""
    else:
        number, given = (math.nan, "") if is_date(value) else _from_text(value)
    if not math.isfinite(number):
        raise _not_a_number(value, expected)
    return number, given


def _from_text(value: object) -> tuple[float, str]:
    text = plain(value)
    if re.search(r"\d[²³]", tidy(value)):  # whose plain form would be 102 for 10²
        return math.nan, ""
    if ratio := _RATIO.fullmatch(text):
        rise = _from_digits(ratio[1] or "1")
        return (_from_digits(ratio[2]) / rise if rise else math.nan), ONE_IN.symbol
    if two := _TWO_UNITS.fullmatch(text):
        large, small = unit_named(two[2]), unit_named(two[4])
        if large and small and large.quantity == small.quantity and large.size > small.size:
            return int(two[1]) + _from_digits(two[3]) * small.size / large.size, two[2]
    if not (parts := _MEASURE.fullmatch(text)):
        return math.nan, ""
    return _from_digits(parts[1] + parts[2]), parts[3] or ""


def _clock(value: object) -> tuple[int, int] | None:
    """The hours and the minutes of a time such as 2:30."""
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", plain(value))
    return (int(found[1]), int(found[2])) if found else None


def _from_digits(text: str) -> float:
    if _TWO_WAYS.fullmatch(text):
        raise two_ways(text)
    if not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else math.nan


def two_ways(text: str) -> InputError:
    """The error for a number whose one comma or point may mark thousands or decimals."""
    whole, decimals = re.split("[.,]", text)
    small = f"{whole}.{decimals}0" if decimals[-1] != "0" else f"{float(f'{whole}.{decimals}'):g}"
    problem = f"'{text}' can be read as {whole}{decimals} or as {float(small):g}."
    return InputError("", problem, f"Write {whole}{decimals} or {small}.")


def is_date(value: object) -> bool:
    """Whether a cell holds a date or a time, as a value or as a CSV file spells it."""
    if isinstance(value, (datetime.date, datetime.time, datetime.timedelta)):
        return True
    found = _DATE.fullmatch(text := plain(value))
    return found is not None and (bool(found[1]) or any(name in text for name in MONTHS))


def _not_a_number(value: object, unit: str) -> InputError:
    expected = f"a number, in {unit}" if unit else "a number"
    if unit in ("%", "°") and (clock := _clock(value)) and clock[0] == 1 and clock[1]:
        problem = f"The spreadsheet has turned this into a time ({tidy(value)})."
        number = f"{converted(clock[1], ONE_IN.symbol, unit, 'slope'):.4g}"
        mend = f"Write 1 in {clock[1]}. Or set the cell's format to Number, and write {number}."
        return InputError("", problem, mend)
    if is_date(value):
        problem = f"The spreadsheet has turned this into a date or a time ({tidy(value)})."
        mend = "Set the cell's format to Number, and then type the number that you meant."
        return InputError("", problem, f"Expected {expected}. {mend}")
    if tidy(value).startswith("="):
        problem = f"'{tidy(value)}' is a formula with no stored value."
        return InputError("", problem, f"Expected {expected}. Type its result instead.")
    return InputError("", f"'{tidy(value)}' is not a number.", f"Expected {expected}.")


def to_switch(value: object) -> bool:
    check_readable(value)
    if fold(value) not in _SWITCHES:
        raise InputError("", f"'{tidy(value)}' is not yes or no.", suggestion(value, ("yes", "no")))
    return _SWITCHES[fold(value)]


def to_colour(value: object) -> str:
    """A colour as ``#rrggbb``, from hex digits, three numbers up to 255 or a CSS name."""
    check_readable(value)
    text = plain(value)
    if digits := re.fullmatch(r"(?:# ?|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", text):
        return "#" + (digits[1] or "".join(digit * 2 for digit in digits[2]))
    parts = re.fullmatch(r"(?:rgb)? ?\(?(\d{1,3})[ ,;]+(\d{1,3})[ ,;]+(\d{1,3})\)?", text)
    # A spreadsheet takes the commas of 200,185,161 to mark thousands.
    parts = parts or re.fullmatch(r"(\d{1,3})(\d{3})(\d{3})", text)
    if parts and all(int(part) < 256 for part in parts.groups()):
        return "#" + bytes(map(int, parts.groups())).hex()
    problem = f"'{tidy(value)}' is not a colour."
    if re.fullmatch(r"[\d.,e+]+", text):
        mend = "The spreadsheet may have made a number of it. Type it with a #, as in #008040."
        raise InputError("", problem, mend)
    from PIL.ImageColor import colormap, getrgb

    name = fold(text).replace(" ", "")
    if name in colormap:
        return "#" + bytes(getrgb(name)).hex()
    mend = "Write it as #c8553d, as 200, 85, 61 or by name."
    raise InputError(
        "", problem, f"{mend} {suggestion(name, colormap)}" if name.isalpha() else mend
    )


def looks_numeric(value: object) -> bool:
    return re.fullmatch(r"[+\-−–]? ?[.,]?\d[\d.,e+-]* ?%?", tidy(value)) is not None


def guarded(text: str, *, numbers: bool = False) -> str:
    """Text for a CSV file, after an apostrophe if a spreadsheet would run it as a formula.

    Text that starts with an apostrophe gets one too, so that removing one always undoes this.
    With ``numbers``, text such as "-2" is meant as one, and stays as it is.
    """
    risky = text.startswith(("=", "+", "-", "@", "\t", "\r", "'"))
    return f"'{text}" if risky and not (numbers and _SIGNED.fullmatch(text)) else text
