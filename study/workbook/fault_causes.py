"""Reporting each cause of a workbook's faults only once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...core.errors import Fault

_MOST_ALSO = 20
"""Other cells with the same fault that a message lists."""
_CELL = re.compile(r"![A-Z]+[2-9]$|![A-Z]+\d\d+$")
"""A place below a sheet's first row, where faults of the whole sheet are put."""


def causes(faults: Sequence[Fault]) -> list[Fault]:
    """The first fault of each cell, and one for an unknown name however many cells hold it."""
    by_place: dict[object, Fault] = {}
    for fault in faults:
        by_place.setdefault(fault.place if _CELL.search(fault.place) else fault, fault)
    groups: dict[object, list[Fault]] = {}
    for fault in by_place.values():
        unknown = fault.problem.endswith(("' is not a use.", "' is not a condition."))
        groups.setdefault(fault.problem if unknown else fault, []).append(fault)
    causes = []
    for first, *others in groups.values():
        also = ", ".join(fault.place.rpartition(", ")[2] for fault in others[:_MOST_ALSO])
        also += f" and {len(others) - _MOST_ALSO} more" if len(others) > _MOST_ALSO else ""
        causes.append(replace(first, mend=f"{first.mend} It is also at {also}.") if also else first)
    return causes
