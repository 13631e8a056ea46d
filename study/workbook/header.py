"""Finding a table on a sheet, among titles and notes and with its columns in any order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...core.errors import Audit, InputError
from ...core.settings.declaration import Setting
from ...core.settings.units import unit_named
from ...core.settings.values import is_blank, looks_numeric
from ...core.settings.words import fold, match, nearest, suggestion, tidy
from ...readers.tables.table import Table
from .records import Header, TitleUnits
from .titles import title, titled

NOTE_COLUMNS = (
    "note", "notes", "comment", "comments", "remark", "remarks", "description", "unit", "units",
    "what it does",
)  # fmt: skip
"""Columns for people, which give no setting."""
USE_MARK = " (use)"
"""Follows the name of a use's column where that is also the name of another column."""
MOST_TITLE_ROWS = 100
TYPO = 0.7
"""The similarity, from 0 to 1, above which an unknown word is taken as a misspelt known one."""


def find_header(
    table: Table, columns: Sequence[Setting], audit: Audit, *, strict: bool = False
) -> Header:
    """The row that names the most columns.

    A misspelt column is a fault, and is then read as what it meant. Any other unknown column gets
    a warning, unless ``strict`` makes it a fault for holding numbers.
    """
    settings = {column.name: column for column in columns}
    row = _header_row(table, list(settings))
    found, units, others = _known_columns(table, row, settings)
    for name, below in _row_of_units(table, row + 1, found).items():
        units[name] = {**units.get(name, {}), **below}
    for at, text in others.items():
        absent = [name for name in settings if name not in found]
        place, meant = table.place(row, at), nearest(text, absent, TYPO)
        if match(text, NOTE_COLUMNS):
            continue
        if duplicate := match(text, [*found, *(title(settings[name]) for name in found)]):
            audit.fault(place, f"There are two columns '{duplicate}'.", "Remove one.")
        elif meant or (strict and _holds_weights(table, row, at)):
            weights = [name for name, column in settings.items() if column.kind == "number"]
            of_use = strict and weights and meant in (None, *weights)
            what, choices = ("a use", weights) if of_use else ("a column of this sheet", absent)
            audit.fault(place, f"'{text}' is not {what}.", suggestion(text, choices or settings))
            found.update({meant: at} if meant else {})
        else:
            audit.warn(f"{place}: the column '{text}' is not read.")
    for at in range(min(found.values()), max(found.values()) + 2):
        if is_blank(table.value(row, at)) and _holds_weights(table, row, at):
            audit.warn(f"{table.place(row, at)}: this column has no header, and is not read.")
    if lacking := [f"'{c.name}'" for c in columns if c.required and c.name not in found]:
        mend = f"Expected a row of: {', '.join(settings)}."
        raise InputError(table.place(row, 0), f"No column is {' or '.join(lacking)}.", mend)
    unit_columns = (at for at, text in others.items() if fold(text) in ("unit", "units"))
    found = dict(sorted(found.items(), key=lambda item: item[1]))
    return Header(table, row, found, settings, audit, next(unit_columns, None), units)


def _header_row(table: Table, names: Sequence[str]) -> int:
    best, most = 0, 0
    for row, cells in enumerate(table.rows[:MOST_TITLE_ROWS]):
        words = [cell for cell in cells if not is_blank(cell)]
        if len(words) > most:
            count = len({titled(word, names)[0] for word in words} - {None})
            best, most = (row, count) if count > most else (best, most)
        if most == len(names):
            break
    if not most:
        expected = f"Expected a row of: {', '.join(names)}."
        raise InputError(table.place(0, 0), "The sheet has no header.", expected)
    return best


def _known_columns(
    table: Table, row: int, settings: Mapping[str, Setting]
) -> tuple[dict[str, int], TitleUnits, dict[int, str]]:
    """The place and the unit of each column that the row names, and its other titles by place."""
    titles = {at: tidy(text) for at, text in enumerate(table.rows[row]) if not is_blank(text)}
    found: dict[str, int] = {}
    units: TitleUnits = {}
    # An exact title goes first, so that "storeys (old)" cannot take the place of "storeys".
    exact = [*settings, *map(title, settings.values())]
    for at in sorted(titles, key=lambda at: match(titles[at], exact) is None):
        name, unit = titled(titles[at], list(settings))
        use = match(titles[at] + USE_MARK, settings)
        if use and (name is None or name in found) and _holds_weights(table, row, at):
            name = use
        if name and name not in found:
            found[name] = at
            units[name] = {table.place(row, at): unit}
    others = {at: text for at, text in titles.items() if at not in found.values()}
    return found, units, others


def _row_of_units(table: Table, row: int, columns: Mapping[str, int]) -> TitleUnits:
    """The units of a row that holds nothing else."""
    cells = {name: tidy(table.own_value(row, at)) for name, at in columns.items()}
    words = {name: text.strip("()[]") for name, text in cells.items() if text.strip("()[]-–")}
    if min(columns, key=columns.__getitem__) in words or not all(map(unit_named, words.values())):
        return {}
    return {name: {table.place(row, columns[name]): text} for name, text in words.items()}


def _holds_weights(table: Table, row: int, column: int) -> bool:
    below = (table.own_value(at, column) for at in range(row + 1, len(table.rows)))
    return any(looks_numeric(value) or fold(value) == "never" for value in below)
