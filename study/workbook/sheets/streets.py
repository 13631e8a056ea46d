"""The Streets sheet: a row for each class of street."""

from __future__ import annotations

from typing import Any

from ....core.errors import Audit
from ....core.settings.declaration import Vocabulary
from ....core.settings.words import match
from ....core.streets.classes import StreetClass
from ....readers.tables.table import Table
from ..sheet import Sheet


class StreetsSheet(Sheet):
    name = "Streets"
    note = (
        "The classes of new streets. Each street takes the highest class that it earns by how much "
        "it serves. With no rows, streets have their stage's 'street width'."
    )
    order = 28
    row_type = StreetClass

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        rows: list[StreetClass] = []
        for row in super().read(table, vocabulary, audit):
            if match(row.name, [other.name for other in rows]):
                audit.fault(row.source, f"The class '{row.name}' has two rows.", "Remove one.")
            elif (row.hairpin_radius or 0) > row.least_radius:
                problem = "The 'hairpin radius' is greater than the 'least radius'."
                audit.fault(row.source, problem, "Lower it, or leave it empty.")
            else:
                rows.append(row)
        return rows


SHEETS = (StreetsSheet,)
