"""The Sensitivity sheet: the ground that the village's flock looks for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ....core.errors import Audit
from ....core.models.village.sensitivity import Sensitivity
from ....core.scheme.conditions import condition_unit
from ....core.settings.declaration import Setting, Vocabulary
from ....readers.tables.table import Table
from ..sheet import Sheet
from ..titles import title
from .conditions import RANGE_COLUMNS, range_cells, read_range

_LEVEL = Setting(
    "sensitivity", "level", None, "0 for none, 1 for the most.", "number", "", 0, 1, required=True
)
_FADE = Setting(
    "fades over", "fade", 0.0, "It falls to nothing this far from those cells.", "number", "m", 0
)


class SensitivitySheet(Sheet):
    name = "Sensitivity"
    note = (
        "Where a condition is in the range, the ground is ecologically sensitive. The flock looks "
        "for such ground, and undoes what grows there."
    )
    order = 35
    row_type = Sensitivity

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        return [*RANGE_COLUMNS, _LEVEL, _FADE]

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        rows = []
        for record in self.header(table, vocabulary, audit).records():
            values: dict[str, Any] = {}
            with audit.at():
                values["test"] = read_range(record, vocabulary)
            for column in (_LEVEL, _FADE):
                with audit.at(record.place(column.name)):
                    values[column.attribute] = column.read(record.values.get(column.name))
            if len(values) == 3:
                rows.append(Sensitivity(**values, source=record.source()))
        return rows

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        body = [
            [*range_cells(row.test), condition_unit(row.test.condition), row.level, row.fade]
            for row in rows
        ]
        return [["condition", "from", "to", "unit", title(_LEVEL), title(_FADE)], *body]


SHEETS = (SensitivitySheet,)
