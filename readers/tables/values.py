"""What a cell shows: a percentage, a date, an error, or a formula that was never worked out."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from ...core.settings.values import Unreadable

_LAST_DAY = 2.9e6
"""Excel counts dates in days. Near this number they pass the year 9999, which Python refuses."""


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
    """An Excel number as the percentage or the date that its format makes of it."""
    symbols = _format_symbols(number_format)
    if "%" in symbols:
        return percent(number)
    if not re.search("[dmyhs]|a/p", symbols) or re.search("[#?]|(?<![.0])0", symbols):
        return number
    if not 0 <= number < _LAST_DAY:
        return error_value("###")
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    moment = start + datetime.timedelta(seconds=round(number * 86_400))
    return moment.date() if number % 1 == 0 else moment.time() if number < 1 else moment


@lru_cache(maxsize=256)
def _format_symbols(number_format: str) -> str:
    """The first part of a number format, without its literal text, colours and locale."""
    literal = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard'
    return re.sub(literal, "", number_format.lower()).split(";")[0]
