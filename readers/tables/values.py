"""What a cell shows: a percentage, a measure, a date, an error, or a formula not worked out."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from ...core.settings.units import unit_named
from ...core.settings.values import Measured, Unreadable

_LAST_DAY = 2.9e6
"""Excel counts dates in days. Near this number they pass the year 9999, which Python refuses."""
_FORMAT_PARTS = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|@'
    r"|(general|standard|\.?[0#?][0#?.,]*(?:e[+-]0+)?)|(.)",
    re.IGNORECASE,
)
_DISPLAYED = re.compile(
    r"(\s*1\s*(?::|in|/)|\D*?)\s*(\d(?:[\d.,\s'’]*\d)?)(?:[eE][+-]\d+|/\d+)?(.*)"
)
_TESTS = {"<": lt, "<=": le, "=": eq, "<>": ne, ">=": ge, ">": gt}


def error_value(shown: str) -> Unreadable:
    mend = "Mend its formula, or type the value."
    return Unreadable.of(shown, f"The cell shows the error {shown}.", mend)


def not_worked_out(formula: str) -> Unreadable:
    return Unreadable.of(
        formula,
        f"The formula {formula} has no stored value.",
        "Open the workbook in Excel or LibreOffice, recalculate and save; or type the value.",
    )


def percent(share: float) -> str:
    return f"{Decimal(f'{share * 100:.15g}'):f}%"


def as_shown(number: float, number_format: str, from_1904: bool) -> Any:
    """An Excel number as the percentage, the date or the measure that its format makes of it."""
    symbols = _format_symbols(number_format)
    if "%" in symbols:
        return percent(number)
    if not re.search("[dmyhs]|a/p", symbols) or re.search("[#?]|(?<![.0])0", symbols):
        return _measured(number, *_words_round(_section(number, number_format)))
    if not 0 <= number < _LAST_DAY:
        return error_value("###")
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    moment = start + datetime.timedelta(seconds=round(number * 86_400))
    return moment.date() if number % 1 == 0 else moment.time() if number < 1 else moment


def as_displayed(number: float, text: str) -> float:
    """A number with the unit that the text in its place shows, such as "82 ft" or "1:20"."""
    parts = _DISPLAYED.fullmatch(text)
    if not parts or ("/" in text and abs(number) < 1):  # a fraction
        return number
    whole, _, decimals = re.sub(r"[^\d.,]", "", parts[2]).replace(",", ".").rpartition(".")
    whole = whole.replace(".", "")
    readings = float(whole + decimals), float(f"{whole}.{decimals}")
    scales = (s for s in (1, 1e3, 1e6) for r in readings if abs(abs(number) / s - r) <= 0.5)
    return _measured(number, parts[1], parts[3], next(scales, 1))


def _measured(number: float, before: str, after: str, scale: float) -> float:
    """``scale`` is that of a format which shows thousands, as 1500 is shown as 1.5 km."""
    words = [text.strip().strip("+-−() ") for text in (after, before)]
    if unit := next(filter(unit_named, words), ""):
        return Measured.of(number / scale, unit)
    return Measured.of(number, words[0]) if words[0] else number


def _section(number: float, number_format: str) -> str:
    """The part of a format that applies to a number."""
    for section in re.findall(r'(?:"[^"]*"|\\.|[^;])+', number_format):
        test = re.search(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]", section)
        if not test or _TESTS[test[1]](number, float(test[2])):
            return section
    return ""


@lru_cache(maxsize=256)
def _words_round(section: str) -> tuple[str, str, float]:
    """The text that a format sets before and after the number, and what it divides that by."""
    words, scale = [""], 1.0
    for quoted, escaped, currency, digits, other in _FORMAT_PARTS.findall(section):
        if digits:
            words.append("")
            scale *= 1000 ** (len(digits) - len(digits.rstrip(",")))
        words[-1] += quoted + escaped + currency + other
    return words[0], words[-1] if words[1:] else "", scale


@lru_cache(maxsize=256)
def _format_symbols(number_format: str) -> str:
    """The first part of a number format, without its literal text, colours and locale."""
    literal = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard'
    return re.sub(literal, "", number_format.lower()).split(";")[0]
