"""Lists of whole numbers such as "2-3, 5+", also where a spreadsheet has made a date of one."""

from __future__ import annotations

import re

from ..errors import InputError
from .values import MONTHS, check_readable, is_date, plain
from .words import tidy

_DATE_SERIAL = 30_000
"""A spreadsheet stores a date as a number of days, and every recent date is above this."""
_FIRST_TYPED_YEAR = 2025
"""A spreadsheet gives "2-3" the current year. An earlier year must have been typed as a number."""


def to_counts(value: object, most: int = 1000) -> tuple[int, ...]:
    """The whole numbers, in rising order, that "2-3", "1, 3, 5", "3+", "<2" or "any" lists.

    Open ranges end at ``most``. A range that a spreadsheet took for a day and a month is recovered.
    """
    check_readable(value)
    text = _range_from_date(value) or plain(value).replace("≥", ">=").replace("≤", "<=")
    expected = f"Expected counts from 0 to {most}, such as 3, or 2-3, or 1, 3, 5, or 3+."
    as_text = "Set the cell's format to Text, and type it again."
    if is_date(value) and not _range_from_date(value):
        problem = f"The spreadsheet has turned this into a date ({tidy(value)})."
        raise InputError("", problem, f"{as_text} {expected}")
    text = re.sub(r" ?(?:-|\.{2,3}|\bto\b) ?", "-", re.sub(r" ?(?:\+|or more)", "+", text))
    items = re.sub(r"([<>]=?) ", r"\1", re.sub(r"[,;、]|\b(?:or|and)\b", " ", text)).split()
    spans = [_span(item, most) for item in items]
    if not spans or not all(spans):
        changed = isinstance(value, float) and (value > _DATE_SERIAL or value % 1 != 0)
        hint = f" The spreadsheet may have made a date or a number of it. {as_text}" * changed
        raise InputError("", f"'{tidy(value)}' is not a list of counts.", expected + hint)
    return tuple(sorted({count for span in spans for count in span}))


def _span(item: str, most: int) -> range:
    """The counts of one item; none for an item that is at fault."""
    if item == "any":
        return range(most + 1)
    found = re.fullmatch(r"([<>]=?)?(\d{1,9})(?:(\+)|-(\d{1,9}))?", item)
    if not found or (found[1] and (found[3] or found[4])):
        return range(0)
    first = int(found[2])
    bounds = {"<": (0, first - 1), "<=": (0, first), ">": (first + 1, most), ">=": (first, most)}
    low, high = bounds.get(found[1], (first, most if found[3] else int(found[4] or first)))
    return range(low, high + 1) if high <= most else range(0)


def _range_from_date(value: object) -> str:
    """ "2-3" for 2 March or 3 February, since either country's reading has the same two numbers."""
    text = plain(value)
    if named := re.fullmatch(rf"(\d\d?)[-. /]+({'|'.join(MONTHS)})", text):
        day, month = int(named[1]), MONTHS.index(named[2]) + 1
    elif iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)( 00:00:00)?", text):
        year, month, day = map(int, iso.groups()[:3])
        # 1 March 2024 may have been "3-24", and 3 January 2005 "1, 3, 5".
        if day == 1 or year < _FIRST_TYPED_YEAR:
            return ""
    else:
        return ""
    return f"{min(day, month)}-{max(day, month)}"
