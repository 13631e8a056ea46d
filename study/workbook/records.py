"""The rows of a table, without the notes, sums and headings between them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import Audit, InputError
from ...core.settings.declaration import Setting
from ...core.settings.units import converts, same_unit
from ...core.settings.values import check_readable, is_blank, looks_numeric
from ...core.settings.words import fold, tidy
from ...readers.tables.table import Table
from .stated_units import check_unconverted, in_stated_unit

Stated = dict[str, str]
"""Words that may be a number's unit, by their places."""
TitleUnits = dict[str, Stated]
"""By column."""
_OF_THE_SUBJECT = ("value", "tolerance", "from", "to")
"""The columns whose unit depends on what their row is about."""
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
    units: TitleUnits = field(default_factory=dict)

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
                    values[name] = self._with_unit(record, name)
            self._check_length(row)
            if record.lone and not lone:
                record.pass_over()
            else:
                yield record

    def _with_unit(self, record: Record, name: str) -> Any:
        """The value of a column that declares its own unit."""
        item, value = self.settings.get(name), record.values[name]
        has_subject = bool(self.columns.keys() & {"setting", "line", "condition"})
        if not item or (has_subject and name in _OF_THE_SUBJECT):
            return value
        stated = self.units.get(name, {})
        if item.kind not in ("number", "whole"):
            check_unconverted(item, stated)
            return value
        if item.unit and not has_subject and self.unit_column is not None:
            given = tidy(self.table.value(record.row, self.unit_column))
            if converts(given, item.unit, name):
                stated = {**stated, **record.unit_cell()}
        return in_stated_unit(value, item, record.place(name), stated, self.audit)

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
        if tidy(value).strip("()[]") in ("-", "–", *self.units.get(name, {}).values()):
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

    def with_unit(self, column: str, item: Setting, title: Stated | None = None) -> Any:
        """The value of a column that takes the unit of the row's subject, which ``item`` declares.

        ``title`` is the unit that follows the subject's name.
        """
        stated = {**(title or {}), **self.header.units.get(column, {}), **self.unit_cell()}
        value, retyped = self.values.get(column), "setting" not in self.values
        return in_stated_unit(
            value, item, self.place(column), stated, self.header.audit, retyped=retyped
        )

    def unit_cell(self) -> Stated:
        table, at = self.header.table, self.header.unit_column
        if at is None or is_blank(given := table.value(self.row, at)):
            return {}
        if looks_numeric(given):
            problem = f"The number {tidy(given)} stands where a unit belongs."
            mend = "Move it to its own column. In a CSV file, write decimals with a point."
            raise InputError(table.place(self.row, at), problem, mend)
        return {table.place(self.row, at): tidy(given)}

    def _at(self, column: str) -> int:
        return self.header.columns.get(column, min(self.header.columns.values()))
