"""Which of a workbook's sheets are the study's, under the names that programs give them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.errors import Audit
from ...core.settings.words import fold, match, nearest, suggestion, tidy
from ...readers.tables.table import Table
from .sheet import sheets

LISTS_SHEET = "Drop-downs"
"""A hidden sheet, for lists too long to stand in a drop-down itself."""
REMARKS_SHEET = "Formulas and comments"
_FOR_PEOPLE = (LISTS_SHEET, REMARKS_SHEET, "Export Summary", "Read me", "Notes")
_TYPO = 0.8
_NUMBERS_TABLE = re.compile(r"(\w+) ?- ?(?:[^\W\d]+ \d+(?:-\d+)?|表\d+|\1)")


def _meant(name: str, names: Sequence[str]) -> tuple[str | None, int]:
    """The sheet that a name stands for, and how loosely, from 0 for its very name."""
    if found := match(name, names):
        return found, 0
    if numbers := _NUMBERS_TABLE.fullmatch(tidy(name)):
        return match(numbers[1], names), 1
    # Google Sheets saves "study - Uses (1).csv", LibreOffice "study-Uses.csv", and Numbers
    # names a sheet "Uses - the table's own name".
    parts = re.split(r" ?[-_] ?", re.sub(r" ?\(\d+\)$", "", tidy(name)))
    if found := match(parts[-1], names):
        return found, 2
    return match(parts[0], names), 3


def is_wanted(name: str) -> bool:
    """Whether a sheet may be one of a study's, so that its cells are worth reading."""
    names = [sheet.name for sheet in sheets()]
    return bool(_meant(name, names)[0] or nearest(name, names, _TYPO))


def study_tables(tables: Sequence[Table], audit: Audit) -> dict[str, Table]:
    """The table of each sheet that the study has, in the order of the tabs.

    A misspelt sheet is a fault, and is then read as what it meant. Others get a warning.
    """
    names = [sheet.name for sheet in sheets()]
    meanings = [(table, *_meant(table.name, names)) for table in tables]
    # Among plainly named sheets, "Relations - old" has been put aside on purpose.
    plain = any(name == "Stages" and looseness == 0 for _, name, looseness in meanings)
    found: dict[str, Table] = {}
    for name in names:
        claims = [
            (looseness, table)
            for table, meant, looseness in meanings
            if meant == name and (looseness < 2 or (table.rows and not plain))
        ]
        closest = min((looseness for looseness, _ in claims), default=0)
        for table in (table for looseness, table in claims if looseness == closest):
            if found.setdefault(name, table) is not table:
                problem = f"Both '{found[name].name}' and '{table.name}' are the sheet {name}."
                audit.fault(table.place(0, 0), problem, "Remove one, or give it another name.")
    for table, meant, _ in meanings:
        if not any(table is own for own in found.values()) and not _is_for_people(table.name):
            _report_other(table, meant, names, found, audit)
    return {name: found[name] for name in names if name in found}


def _is_for_people(name: str) -> bool:
    """Whether a sheet is known to hold no settings, under whatever name an export gave it."""
    return any(f" {fold(known)} " in f" {fold(name)} " for known in _FOR_PEOPLE)


def _report_other(
    table: Table, meant: str | None, names: Sequence[str], found: dict[str, Table], audit: Audit
) -> None:
    absent = [name for name in names if name not in found]
    slip = nearest(table.name, absent, _TYPO)
    if slip and not meant and fold(slip) not in fold(table.name).split():
        problem = f"'{table.name}' is not a sheet of a study."
        audit.fault(table.place(0, 0), problem, suggestion(table.name, absent))
        found[slip] = table
    else:
        mend = f" To have it read, name it '{meant}'." if meant in absent else ""
        audit.warn(unread_warning(table) + mend)


def unread_warning(table: Table) -> str:
    return f"The sheet '{table.name}' is not read."
