"""The Affinities sheet: a row a use, with its amount and a column for each use that it minds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ....core.errors import Audit
from ....core.models.optimisation.programme_cost import FAR, NEAR, ProgrammeRow
from ....core.settings.declaration import Setting, Vocabulary
from ....core.settings.words import match
from ....readers.tables.table import Table
from ..header import find_header
from ..records import Header
from ..sheet import Sheet, use_column
from ..titles import title
from .conditions import read_weight

_AMOUNTS = (
    Setting("use", "use", None, "A use of the Uses sheet.", "use", required=True),
    Setting(
        "buildings", "buildings", None, "How many buildings it gets. Empty to place none.", "whole",
        low=0,
    ),
    Setting("share", "share", None, "Or its share of the buildings.", "number", "%", 0, 100),
)  # fmt: skip


class AffinitiesSheet(Sheet):
    name = "Affinities"
    note = (
        "The programme, and how near each row's use wants to be to each column's: from 9 for "
        "next door to 1 for far away. Half of the table is enough."
    )
    order = 80
    row_type = ProgrammeRow

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        help = "From 9 (near) to 1 (far). Empty where it does not matter."
        names = self.weight_columns(vocabulary)
        wishes = (Setting(name, name, None, help, "number", low=FAR, high=NEAR) for name in names)
        return [*_AMOUNTS, *wishes]

    def weight_columns(self, vocabulary: Vocabulary) -> Sequence[str]:
        return [use_column(use, _AMOUNTS) for use in vocabulary.uses]

    def header(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> Header:
        return find_header(table, self.columns(vocabulary), audit, strict=True)

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        rows: list[ProgrammeRow] = []
        columns = self.columns(vocabulary)
        for record in self.header(table, vocabulary, audit).records(lone=True):
            if record.lone == "use" and not match(record.values["use"], vocabulary.uses):
                record.pass_over()
                continue
            found: dict[Setting, Any] = dict.fromkeys(columns)
            for column in columns:
                with audit.at(record.place(column.name)):
                    value = record.values.get(column.name)
                    named = column.kind == "use"
                    found[column] = (
                        column.read(value, vocabulary) if named else read_weight(column, value)
                    )
            use, buildings, share, *wishes = found.values()
            if buildings is not None and share is not None:
                problem = "The row has both a number of buildings and a share."
                audit.fault(record.place("share"), problem, "Empty one of them.")
            elif any(row.use == use for row in rows):
                audit.fault(record.place("use"), f"'{use}' has two rows.", "Remove one.")
            elif use:
                pairs = tuple(pair for pair in zip(vocabulary.uses, wishes) if pair[1] is not None)
                rows.append(ProgrammeRow(use, buildings, share, pairs, record.source()))
        return rows

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        body = [
            [row.use, row.buildings, row.share, *map(dict(row.affinities).get, vocabulary.uses)]
            for row in rows
        ]
        return [[title(column) for column in self.columns(vocabulary)], *body]


SHEETS = (AffinitiesSheet,)
