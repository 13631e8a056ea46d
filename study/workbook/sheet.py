"""What a sheet of the workbook is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...core.errors import Audit, InputError
from ...core.registry import discover
from ...core.settings.declaration import Setting, Vocabulary, declared, read_settings
from ...core.settings.words import match, tidy
from ...core.stage import RegisteredSheet, StageSpec, registered_sheets
from ...readers.tables.table import CellRange, Table
from .header import NOTE_COLUMNS, USE_MARK, find_header
from .records import Header
from .titles import title

SPARE_ROWS = 200
"""Rows under a table that get its drop-downs and colour scales, for rules yet to be added."""


@dataclass
class Layout:
    """What stands where on a sheet, from which it is given its help, drop-downs and colours."""

    header: range
    """The rows of the header."""
    fields: list[tuple[Setting, CellRange]] = field(default_factory=list)
    """The cells that take each setting."""
    weights: list[CellRange] = field(default_factory=list)
    labels: int = 0
    """How many columns at the left name their rows."""
    notes: list[int] = field(default_factory=list)
    """The columns that are for people."""
    headings: list[int] = field(default_factory=list)
    """The rows that start a group."""
    roses: list[CellRange] = field(default_factory=list)


class Sheet:
    """A sheet with a row for each ``row_type``, and a column for each of its declared settings.

    A module of ``sheets/`` registers its sheets in a ``SHEETS`` tuple. One that is laid out
    in another way overrides the methods.
    """

    name: ClassVar[str]
    note: ClassVar[str]
    """The line of explanation above the header."""
    order: ClassVar[int]
    """Its place among the tabs."""
    row_type: ClassVar[type]
    weights: ClassVar[tuple[str, ...]] = ()
    """The columns that get a red to green colour scale."""

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        return declared(self.row_type)

    def weight_columns(self, vocabulary: Vocabulary) -> Sequence[str]:
        return self.weights

    def header(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> Header:
        return find_header(table, self.columns(vocabulary), audit)

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        """The sheet's rows. Faults go to ``audit``, and their rows are left out."""
        rows: list[Any] = []
        for record in self.header(table, vocabulary, audit).records():
            places = {name: record.place(name) for name in record.values}
            with audit.at(record.place()):
                source = record.source()
                rows += [
                    read_settings(self.row_type, record.values, vocabulary, places, source=source)
                ]
        return rows

    def review(self, rows: Sequence[Any], stages: Sequence[StageSpec], audit: Audit) -> None:
        """Warn of the sheet's rows that will have no effect under these stages."""

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        """The header and the cells that :meth:`read` would read as ``rows``."""
        columns = self.columns(vocabulary)
        body = [[written(getattr(row, column.attribute)) for column in columns] for row in rows]
        return [[title(column) for column in columns], *body]

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        """Raises an InputError for a table whose parts cannot be found."""
        header = self.header(table, vocabulary, Audit())
        body = range(header.row + 1, len(table.rows) + SPARE_ROWS)
        blocks = {name: CellRange(body, range(at, at + 1)) for name, at in header.columns.items()}
        return Layout(
            range(header.row, header.row + 1),
            [(column, blocks[name]) for name, column in header.settings.items() if name in blocks],
            [blocks[name] for name in self.weight_columns(vocabulary) if name in blocks],
            notes=[at for at in range(table.width) if at not in header.columns.values()],
        )


def use_column(use: str, others: Sequence[Setting]) -> str:
    """The name of a use's column on a sheet that has ``others`` too: the use's, unless taken."""
    taken = match(use, [*NOTE_COLUMNS, *(column.name for column in others)])
    return use + USE_MARK if taken else use


def takes_numbers(column: Setting) -> bool:
    """Whether a column is for numbers, as the ends of a range are, though they may be text."""
    return column.kind in ("number", "whole") or column.attribute in ("low", "high")


def written(value: Any) -> Any:
    """A setting's value as it stands in a cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(value)
    return None if value == "" else value


def sheets() -> list[Sheet]:
    """Every sheet, in the order of the tabs."""
    kinds = list(discover(f"{__package__}.sheets", "SHEETS"))
    for registered in registered_sheets():
        if taken := match(registered.name, [kind.name for kind in kinds]):
            problem = f"Its sheet has the name of Terracell's own sheet {taken}."
            raise InputError(f"Model '{registered.model}'", problem, "Register it under another.")
        kinds.append(_sheet_class(registered))
    return sorted((kind() for kind in kinds), key=lambda sheet: sheet.order)


def _sheet_class(registered: RegisteredSheet) -> type[Sheet]:
    class ModelSheet(Sheet):
        name, row_type = registered.name, registered.row_type
        note = f"Rules for the model '{registered.model}'."
        order = 900  # After Terracell's own rules, and before Stages.

    return ModelSheet


def as_typed(value: object) -> object:
    """A number for text that a spreadsheet would take as one, and would give back unchanged."""
    plain = type(value) is str and re.fullmatch(r"-?\d{1,15}(\.\d+)?", value)
    return float(plain[0]) if plain and tidy(float(plain[0])) == value else value
