"""The Conditions sheet: a row a condition and its range, a column a use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....core.errors import Audit, InputError, placed
from ....core.models.fitness.rows import MOST_WEIGHT, NEVER, SitePush
from ....core.scheme.conditions import condition_unit, declared_unit
from ....core.scheme.ranges import Range
from ....core.settings.declaration import Setting, Vocabulary
from ....core.settings.values import is_blank, is_date, looks_numeric
from ....core.settings.words import fold, match, tidy
from ....readers.tables.table import Table
from ..header import find_header
from ..records import Header, Record
from ..sheet import Layout, Sheet, use_column
from ..stated_units import in_own_unit

_IN_UNITS = "In the condition's unit, or with another: 82 ft, 22°, 1 in 12."
_FROM = f"The least value; empty for no limit. Or a text to match. {_IN_UNITS}"
_TO = f"Up to, but not including; empty for no limit. {_IN_UNITS}"
RANGE_COLUMNS = (
    Setting(
        "condition",
        "condition",
        None,
        "A property of a cell, such as slope.",
        "condition",
        required=True,
    ),
    Setting("from", "low", None, _FROM, "text"),
    Setting("to", "high", None, _TO, "text"),
)


def weight(name: str, help: str) -> Setting:
    return Setting(name, name, 0.0, help, "number", low=-MOST_WEIGHT, high=MOST_WEIGHT)


def read_weight(column: Setting, value: object) -> float:
    """A weight. A dash, with which tables mark an empty cell, is none."""
    return column.read(None if tidy(value) in ("-", "–", "—") else value)


def read_range(record: Record, vocabulary: Vocabulary) -> Range:
    """The test that a row's ``RANGE_COLUMNS`` hold."""
    with placed(record.place("condition")):
        condition = RANGE_COLUMNS[0].read(record.values.get("condition"), vocabulary)
    unit, ends = declared_unit(condition), {}
    record.unit_cell()  # reports a number that has slipped into it
    end = Setting(condition, "", None, "", "number", unit or "")
    for column in ("from", "to"):
        if not is_blank(value := record.values.get(column)):
            if unit is None:
                value = in_own_unit(value, condition, record.place(column), record.header.audit)
            else:
                value = record.with_unit(column, end)
            try:
                with placed(record.place(column)):
                    ends[column] = end.read(value)
            except InputError:
                ranged = column == "to" or not is_blank(record.values.get("to"))
                if unit or ranged or is_date(value) or looks_numeric(value):
                    raise
                return Range(condition, word=tidy(value))
    with placed(record.place("to")):
        return Range(condition, ends.get("from"), ends.get("to"))


def range_cells(test: Range) -> list[Any]:
    return [test.condition, test.word or test.low, test.high]


class ConditionsSheet(Sheet):
    name = "Conditions"
    note = (
        "Where a condition is in the range, each use gains this much fitness every frame. "
        "Write 'never' to forbid a use there."
    )
    order = 30
    row_type = SitePush

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        help = "Fitness gained each frame, or lost if negative. Or write: never."
        return [*RANGE_COLUMNS, *(weight(name, help) for name in self.weight_columns(vocabulary))]

    def weight_columns(self, vocabulary: Vocabulary) -> Sequence[str]:
        return [use_column(use, RANGE_COLUMNS) for use in vocabulary.uses]

    def header(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> Header:
        return find_header(table, self.columns(vocabulary), audit, strict=True)

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        rows = []
        gains = dict(zip(vocabulary.uses, self.columns(vocabulary)[len(RANGE_COLUMNS) :]))
        for record in self.header(table, vocabulary, audit).records():
            if record.lone == "condition":
                if not match(record.values["condition"], vocabulary.conditions or ()):
                    record.pass_over()
                continue
            test = None
            with audit.at():
                test = read_range(record, vocabulary)
            for use, column in gains.items():
                with audit.at(record.place(column.name)):
                    push = _push(column, record.values.get(column.name))
                    if test and push:
                        rows.append(SitePush(test, use, push, record.source(column.name)))
        return rows

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        lines: list[tuple[Range, dict[str, Any]]] = []
        for row in rows:
            free = (gains for test, gains in lines if test == row.test and row.use not in gains)
            if (gains := next(free, None)) is None:
                lines.append((row.test, gains := {}))
            gains[row.use] = "never" if row.push == NEVER else row.push
        body = [
            [*range_cells(test), condition_unit(test.condition), *map(gains.get, vocabulary.uses)]
            for test, gains in lines
        ]
        return [["condition", "from", "to", "unit", *self.weight_columns(vocabulary)], *body]

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        layout = super().layout(table, vocabulary)
        uses = self.weight_columns(vocabulary)
        layout.fields = [
            (replace(column, choices=("never",)) if column.name in uses else column, block)
            for column, block in layout.fields
        ]
        return layout


def _push(column: Setting, value: object) -> float:
    if fold(value) == "never":
        return NEVER
    if tidy(value)[:1].isalpha():
        problem = f"'{tidy(value)}' is not a weight."
        raise InputError("", problem, "Did you mean 'never'? Expected a number, or never.")
    return read_weight(column, value)


SHEETS = (ConditionsSheet,)
