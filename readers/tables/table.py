"""One sheet as plain values, and what the readers of its file formats share."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ...core.errors import InputError
from .values import error_value

MOST_SHEETS = 500
MOST_ROWS = 20_000
MOST_COLUMNS = 2_000
MOST_SHEET_CELLS = 1_000_000
"""In the rectangle from A1 to the last row and the last column that hold a value."""
MOST_BYTES = 50_000_000
"""Of a file, and of the parts of it that are read once they are unpacked."""

Wanted = Callable[[str], bool]
"""Whether to read the cells of the sheet of this name."""

_ERROR = re.compile(
    r"#(?:[^\W\d_][\w/]*[!?]|[¡¿].+[!?]|N/[AD]|NV|#{2,})|Err:\d{3}"  # in any language
)


def column_name(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(65 + letter) + letters, column - 1
    return letters


def cell_name(row: int, column: int) -> str:
    """The spreadsheet name of a cell, from indices that start at 0: "C4"."""
    return f"{column_name(column)}{row + 1}"


def cell_index(name: str) -> tuple[int, int]:
    """The row and the column of "C4", from 0. Raises a ValueError for any other text."""
    found = re.fullmatch(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,7})", name.upper())
    if not found:
        raise ValueError(f"'{name}' is not a cell")
    column = 0
    for letter in found[1]:
        column = column * 26 + ord(letter) - 64
    return int(found[2]) - 1, column - 1


class CellRange(NamedTuple):
    """A rectangle of cells."""

    rows: range
    columns: range

    @classmethod
    def at(cls, row: int, column: int, height: int = 1, width: int = 1) -> CellRange:
        return cls(range(row, row + height), range(column, column + width))

    def cells(self) -> list[tuple[int, int]]:
        return [(row, column) for row in self.rows for column in self.columns]

    def __str__(self) -> str:
        first = cell_name(self.rows[0], self.columns[0])
        last = cell_name(self.rows[-1], self.columns[-1])
        return first if first == last else f"{first}:{last}"


@dataclass
class Table:
    """One sheet. Its rows start at A1 and may be ragged.

    A cell is None, text, a float, a bool, a date or a time, or :class:`Unreadable`. A number that
    is shown as a percentage is the text "15%", as it would be in a CSV file. One that is shown with
    a unit is :class:`Measured`.
    """

    name: str
    rows: list[list[Any]]
    file: str = ""
    merged: list[CellRange] = field(default_factory=list)
    """In ``rows``, only the first cell of each has its value."""
    remarks: list[tuple[int, int, str]] = field(default_factory=list)
    """The formulas and comments behind cells, by row and column."""
    separator: str = ""
    """Of a CSV file."""
    warnings: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def value(self, row: int, column: int) -> Any:
        """What a cell shows. All the cells that are merged into one have its value."""
        return self.own_value(*self._anchors.get((row, column), (row, column)))

    def own_value(self, row: int, column: int) -> Any:
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def source(self, row: int, column: int) -> str:
        return f"{self.name}!{cell_name(*self._anchors.get((row, column), (row, column)))}"

    def place(self, row: int, column: int) -> str:
        return f"{self.file}, {self.source(row, column)}"

    def put(self, row: int, column: int, value: Any) -> None:
        """Set a cell, and grow the sheet to hold it."""
        row, column = self._anchors.get((row, column), (row, column))
        self.check_size(row, column)
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [None] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value

    def check_size(self, row: int, column: int) -> None:
        """Refuse a sheet that would reach to this row and column."""
        if row >= MOST_ROWS or column >= MOST_COLUMNS or row * column >= MOST_SHEET_CELLS:
            raise InputError(
                self.place(row, column),
                f"The sheet is too large. The limits are {MOST_ROWS:,} rows, {MOST_COLUMNS:,} "
                f"columns and {MOST_SHEET_CELLS:,} cells in all.",
                "Delete what lies far from its table; Ctrl+End goes there.",
            )

    @cached_property
    def _anchors(self) -> dict[tuple[int, int], tuple[int, int]]:
        return {cell: (b.rows[0], b.columns[0]) for b in self.merged for cell in b.cells()}


class TableBuilder:
    """Takes a sheet's cells in any order, and refuses one too far out before it takes room."""

    def __init__(self, name: str, file: object) -> None:
        self.table = Table(name, [], str(file))
        self.merged: list[CellRange] = []
        self._width = 0

    def put(self, row: int, column: int, value: Any) -> None:
        if value is None or value == "":
            return
        if type(value) is str and _ERROR.fullmatch(value):
            value = error_value(value)
        self._width = max(self._width, column + 1)
        self.table.check_size(max(row, len(self.table.rows) - 1), self._width - 1)
        self.table.put(row, column, value)

    def finish(self) -> Table:
        table, merged, room = self.table, [], MOST_SHEET_CELLS
        for rows, columns in self.merged:
            if rows and columns and table.own_value(rows[0], columns[0]) is not None:
                rows = range(rows[0], min(rows.stop, len(table.rows)))
                block = CellRange(rows, range(columns[0], min(columns.stop, MOST_COLUMNS)))
                if (room := room - len(block.rows) * len(block.columns)) < 0:
                    table.check_size(MOST_ROWS, 0)
                merged.append(block)
        for row, column in (cell for block in merged for cell in block.cells()[1:]):
            if column < len(table.rows[row]):
                table.rows[row][column] = None  # a value that the merge hides
        return Table(table.name, table.rows, table.file, merged, table.remarks)


def locked(file: object) -> InputError:
    mend = "Save a copy without one."
    return InputError(file, "The workbook is protected by a password.", mend)


def check_sheet_count(file: object, count: int) -> None:
    if count > MOST_SHEETS:
        problem = f"It has too many sheets: the limit is {MOST_SHEETS}."
        raise InputError(file, problem, "Keep the study apart from the others.")
