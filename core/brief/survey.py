"""Measuring what the lines of a brief ask about a plan."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Mask
from ..scheme.plan import Plan
from .lines import BriefLine
from .quantities import QUANTITIES, Each, Total

ROUNDING = 1e-9


class Survey:
    """The figures of a plan as it stands, each measured when it is first needed."""

    def __init__(self, plan: Plan) -> None:
        self.plan, massing = plan, plan.massing
        self.floors, self.footprints = massing.cell_floor_areas, massing.cell_footprints
        self.stands: Mask = np.bincount(massing.cell, minlength=len(plan.cells)) > 0
        """The cells that have a building."""
        self._each: dict[str, Floats] = {}

    def each(self, quantity: str) -> Floats:
        """The figures of a quantity that is measured for each cell or segment."""
        if quantity not in self._each:
            measured = QUANTITIES[quantity].measured
            assert isinstance(measured, Each)
            self._each[quantity] = measured.figures(self.plan)
        return self._each[quantity]

    def counted(self, line: BriefLine) -> Mask:
        """The cells, or the segments, that a line is about."""
        if line.declared.is_of_each("new street"):
            return np.ones(len(self.each(line.quantity)), dtype=bool)
        cells = line.uses(self.plan)[self.plan.use] & line.ground(self.plan)
        return cells & (self.stands if line.declared.is_of_each("building") else ~self.plan.built)

    def breaking(self, line: BriefLine) -> Mask:
        """Those whose own figure is on the wrong side of a limit."""
        return self.counted(line) & (excess(line, self.each(line.quantity)) > ROUNDING)

    def achieved(self, line: BriefLine) -> float | None:
        """None if there is nothing to measure."""
        measured = line.declared.measured
        if isinstance(measured, Total):
            return measured.figure(self.plan, line.uses(self.plan))
        if not (counted := self.counted(line)).any():
            return None
        values = self.each(line.quantity)[counted]
        if measured.of == "open ground":
            return float(np.average(values, weights=self.plan.cells.areas[counted]))
        return float(values[excess(line, values).argmax()])


def is_of_floor(line: BriefLine, plan: Plan) -> bool:
    """Whether a line is a share of the floor area."""
    return line.quantity == "share" and bool(plan.uses.built[line.uses(plan)].all())


def excess(line: BriefLine, values: Floats) -> Floats:
    """How far values are from a target, or on the wrong side of a limit."""
    over = values - line.value
    return np.abs(over) if line.aim == "target" else over if line.aim == "max" else -over
