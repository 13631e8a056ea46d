"""Pages of figures, for a workbook or a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

TEXT, WHOLE, LENGTH, RATIO, SHARE = "@", "#,##0", "#,##0.00", "0.00", "0.0%"
"""Number formats. A share is a fraction of 1."""


@dataclass(frozen=True)
class Column:
    header: str
    values: Sequence[Any]
    """Plain Python values; None leaves a cell empty."""
    format: str = TEXT
    total: bool = False
    colours: Sequence[str] = ()
    """Fills for its first cells, as #rrggbb."""


class Figure(NamedTuple):
    name: str
    value: float
    format: str


@dataclass(frozen=True)
class Page:
    """A sheet: a heading, one table, and single figures below that."""

    name: str
    heading: str
    columns: Sequence[Column]
    figures: Sequence[Figure] = ()
    filters: bool = False
