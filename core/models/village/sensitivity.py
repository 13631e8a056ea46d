"""Ecological sensitivity: what the flock is looking for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from ...errors import placed
from ...scheme.plan import Plan
from ...scheme.ranges import Range


@dataclass(frozen=True)
class Sensitivity:
    """A row of the Sensitivity sheet: where ``test`` holds, the ground is this sensitive."""

    test: Range
    level: float
    """From 0 to 1."""
    fade: float = 0.0
    """The distance from those cells, in metres, at which it has fallen to nothing."""
    source: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"sensitivity {self.level:g} for {self.test}"

    def of(self, plan: Plan) -> Floats:
        with placed(self.source):
            holds = self.test.holds(plan)
        if not self.fade:
            return self.level * holds
        apart = plan.cells.distances_to(plan.cells.centres[holds])
        return self.level * np.maximum(1 - apart / self.fade, 0)


def sensitivity(plan: Plan, rows: Iterable[Sensitivity]) -> Floats:
    """From 0 to 1 for each cell. Rows add as chances do: two of 0.5 make 0.75."""
    spared = np.ones(len(plan.cells))
    for row in rows:
        spared *= 1 - row.of(plan)
    return (1 - spared).round(9)
