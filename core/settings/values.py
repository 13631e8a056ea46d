"""Numbers, switches and colours, as people type them and as spreadsheets change them."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata

from ..errors import InputError
from .units import same_unit
from .words import fold, suggestion, tidy

_DASHES = dict.fromkeys(map(ord, "−‐‑‒–—"), "-")
_MEASURE = re.compile(r"([+-]?) ?((?:[\d.,]|['’ ](?=\d))+(?:e[+-]?\d+)?) ?([^\d.,].*)?")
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


def check_readable(value: object) -> None:
    if isinstance(value, Unreadable):
        raise InputError("", value.problem, value.mend)


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not tidy(value))


def plain(value: object) -> str:
    """A cell in lower case, with ordinary digits and dashes, and no leading apostrophe."""
    text = unicodedata.normalize("NFKC", tidy(value)).translate(_DASHES).lower()
    return text.removeprefix("'")


def to_number(value: object, unit: str = "") -> float:
    """A finite number in ``unit``. "15%" is 15 where the unit is %, and 0.15 with no unit.

    A point or a comma marks the decimals. "1,500" could be either of two numbers, and is refused.
    """
    check_readable(value)
    number = float(value) if isinstance(value, float) else _from_text(value, unit)
    if not math.isfinite(number):
        raise _not_a_number(value, f"a number, in {unit}" if unit else "a number")
    return number


def _from_text(value: object, unit: str) -> float:
    parts = _MEASURE.fullmatch(plain(value))
    if not parts or re.search(r"\d[²³]", tidy(value)):  # whose plain form would be 102 for 10²
        return math.nan
    sign, digits, suffix = parts.groups()
    if suffix == "%" and not unit:
        return float(f"{_from_digits(sign + digits) / 100:.15g}")
    return _from_digits(sign + digits) if not suffix or same_unit(suffix, unit) else math.nan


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


def _not_a_number(value: object, expected: str) -> InputError:
    if is_date(value):
        problem = f"The spreadsheet has turned this into a date or a time ({tidy(value)})."
        mend = "Set the cell's format to Number, and type it again."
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
