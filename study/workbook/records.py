"""The rows of a table, without the notes, sums and headings between them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import Audit
from ...core.settings.declaration import Setting
from ...core.settings.units import same_unit, unit_named
from ...core.settings.values import check_readable, is_blank, looks_numeric
from ...core.settings.words import fold, tidy
from ...readers.tables.table import Table
from .titles import other_unit

_SUMS = ("total", "totals", "subtotal", "grand total", "sum")
_MARKED_NOTE = re.compile(r"(#|\*+) (?![0-9a-f]{6}$).*|//.*|(notes?|nb|todo) ?:.*", re.IGNORECASE)


def is_prose(value: object) -> bool:
    """Whether a cell reads like a sentence, and not like a name."""
    text = tidy(value)
    return (
        len(text.split()) > 4 or (" " in text and text[-1] in ".!?") or text.endswith(("。", ":"))
    )


@dataclass(frozen=True)
class Header:
    """Where a table's columns are."""

    table: Table
    row: int
    columns: dict[str, int]
    settings: Mapping[str, Setting] = field(default_factory=dict)
    audit: Audit = field(default_factory=Audit)
    unit_column: int | None = None

    def records(self, *, lone: bool | None = None) -> Iterator[Record]:
        """The rows below it, without empty rows, notes and repeats of the header.

        ``lone`` is whether a single word can be a whole row. By default it can unless several
        columns are required; where it cannot, it is a heading, and is passed over with a warning.
        """
        if lone is None:
            lone = sum(column.required for column in self.settings.values()) < 2
        for row in range(self.row + 1, len(self.table.rows)):
            if self.is_note(row):
                continue
            values = {name: self.table.value(row, at) for name, at in self.columns.items()}
            record = Record(self, row, values)
            for name, value in values.items():
                with self.audit.at(record.place(name)):
                    check_readable(value)
            self._check_length(row)
            if record.lone and not lone:
                record.pass_over()
            else:
                yield record

    def is_note(self, row: int) -> bool:
        """Whether a row holds nothing to read."""
        table = self.table
        shown = {n: v for n, at in self.columns.items() if not is_blank(v := table.value(row, at))}
        if all(is_blank(table.own_value(row, at)) for at in self.columns.values()):
            return True
        first = next(iter(shown.values()))
        if _MARKED_NOTE.fullmatch(tidy(first)):
            return True
        if fold(first).rstrip(":") in _SUMS:
            place = table.place(row, self.columns[next(iter(shown))])
            self.audit.warn(f"{place}: the row '{tidy(first)}' is not read.")
            return True
        if len({table.source(row, self.columns[name]) for name in shown}) == 1:
            merged_across = len(shown) > 1 and not looks_numeric(first)
            return merged_across or (is_prose(first) and len(self.columns) > 1)
        return all(self._is_title(name, value) for name, value in shown.items())

    def _is_title(self, name: str, value: object) -> bool:
        """Whether a cell says again what the header says: its column's name, or its unit."""
        if name in self.settings and same_unit(value, self.settings[name].unit):
            return True
        if tidy(value).strip("()[]") in ("-", "–"):
            return True
        return fold(value) == fold(self.table.value(self.row, self.columns[name]))

    def _check_length(self, row: int) -> None:
        """Report a CSV row that a decimal comma has cut into too many cells."""
        rows = self.table.rows
        cells, width = rows[row], len(rows[self.row])
        if self.table.separator != "," or len(cells) <= width:
            return
        spilt = looks_numeric(cells[width]) or (
            is_blank(cells[width])
            and any(len(other) == width for other in rows[self.row + 1 :][:100])
        )
        pairs = (f"{whole},{part}" for whole, part in zip(cells[:width], cells[1:]))
        if spilt and any(re.fullmatch(r"[+-]?\d+,\d+", pair) for pair in pairs):
            self.audit.fault(
                self.table.place(row, width),
                "The row has more cells than the header, as if a decimal comma had cut one.",
                "Write decimals with a point, or remove the extra cell.",
            )


@dataclass(frozen=True)
class Record:
    """One row of a table, by column name."""

    header: Header
    row: int
    values: dict[str, Any]

    def place(self, column: str = "") -> str:
        """For messages: the file, the sheet and the cell, by default the row's first."""
        return self.header.table.place(self.row, self._at(column))

    def source(self, column: str = "") -> str:
        return self.header.table.source(self.row, self._at(column))

    @property
    def lone(self) -> str:
        """The column of its one filled cell, if it has only one and that holds words."""
        filled = [name for name, value in self.values.items() if not is_blank(value)]
        alone = len(filled) == 1 < len(self.values)
        return filled[0] if alone and not looks_numeric(self.values[filled[0]]) else ""

    def pass_over(self) -> None:
        """Warn that a lone word is not read."""
        self.header.audit.warn(
            f"{self.place(self.lone)}: '{tidy(self.values[self.lone])}' stands alone in its row, "
            "and is taken as a note."
        )

    def check_unit(self, name: str, unit: str) -> None:
        """Report a unit column that gives ``name`` in another unit than the one it is read in."""
        table, at, audit = self.header.table, self.header.unit_column, self.header.audit
        if at is None or is_blank(given := table.own_value(self.row, at)) or same_unit(given, unit):
            return
        place, named, own = table.place(self.row, at), unit_named(given), unit_named(unit)
        if looks_numeric(given):
            mend = "Move it to its own column. In a CSV file, write decimals with a point."
            audit.fault(place, f"The number {tidy(given)} stands where a unit belongs.", mend)
        elif named and own and named[1] == own[1]:
            audit.fault(place, *other_unit(name, unit, given))
        elif named and own:
            audit.warn(f"{place}: '{name}' is read in {unit}, not in {tidy(given)}.")

    def _at(self, column: str) -> int:
        return self.header.columns.get(column, min(self.header.columns.values()))
