"""Rows and stages as the tables of a workbook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.settings.declaration import Vocabulary
from ...core.stage import models
from ...readers.tables.table import Table
from ..site.settings import FeatureRow
from .sheet import sheets
from .sheets.stages import StageBlock


def tables_of(rows: Sequence[Any], vocabulary: Vocabulary, file: str) -> list[Table]:
    """A table for each sheet that has rows, or that one of the stages among them reads."""
    blocks = [row for row in rows if isinstance(row, StageBlock)]
    wanted = {FeatureRow, *(kind for block in blocks for kind in models()[block.model].reads)}
    tables = []
    for sheet in sheets():
        own = [row for row in rows if isinstance(row, sheet.row_type)]
        if own or sheet.row_type in wanted:
            tables.append(Table(sheet.name, [[sheet.note], *sheet.lay_out(own, vocabulary)], file))
    return tables
