"""The rules of a study: its uses, and the rows of its rule sheets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

from .uses import Uses

Row = TypeVar("Row")


@dataclass(frozen=True)
class Rules:
    """Each row is a frozen dataclass, whose type tells its sheet.

    A row names uses and conditions in words, and has a ``source`` field that says where it was
    written. ``source`` is left out of comparisons, so moving a row changes no rule.
    """

    uses: Uses
    rows: tuple[Any, ...] = ()

    def of(self, kind: type[Row]) -> list[Row]:
        """The rows of one type, in their order."""
        return [row for row in self.rows if isinstance(row, kind)]

    def __str__(self) -> str:
        return f"Rules: {len(self.rows)} for the uses {', '.join(self.uses.names)}"
