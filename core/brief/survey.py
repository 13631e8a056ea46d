"""Measuring what the lines of a brief ask about a plan."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..measures.sampling import OpenSpots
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
        """The figures of a quantity that is measured for each building, spot or segment."""
        if quantity not in self._each:
            measured = QUANTITIES[quantity].measured
            assert isinstance(measured, Each)
            self._each[quantity] = measured.figures(self.plan)
        return self._each[quantity]

    def in_cells(self, quantity: str) -> Floats:
        """For a quantity of each building: the greatest of those that each cell has put there."""
        greatest = np.zeros(len(self.plan.cells))
        np.maximum.at(greatest, self.plan.massing.buildings.cell, self.each(quantity))
        return greatest

    @cached_property
    def spots(self) -> OpenSpots:
        return OpenSpots.of(self.plan)

    def counted(self, line: BriefLine) -> Mask:
        """The buildings, spots or segments that a line is about."""
        plan, massing = self.plan, self.plan.massing
        if line.declared.is_of_each("new street"):
            return np.ones(len(self.each(line.quantity)), dtype=bool)
        uses, zone = line.uses(plan), line.ground(plan)
        if line.declared.is_of_each("open ground"):
            return uses[self.spots.use] & zone[self.spots.cell]
        owner, count = massing.building[massing.shares.part], len(massing.buildings)
        reaches = np.bincount(owner, zone[massing.shares.cell], count) > 0
        return uses[massing.buildings.use] & reaches

    def breaking(self, line: BriefLine) -> Mask:
        """The cells of the buildings, or of the open ground, that break a limit."""
        of_buildings = line.declared.is_of_each("building")
        cells = self.plan.massing.buildings.cell if of_buildings else self.spots.cell
        return np.bincount(cells[self.at_fault(line)], minlength=len(self.plan.cells)) > 0

    def at_fault(self, line: BriefLine) -> Mask:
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
            return float(np.average(values, weights=self.spots.areas[counted]))
        return float(values[excess(line, values).argmax()])


def is_of_floor(line: BriefLine, plan: Plan) -> bool:
    """Whether a line is a share of the floor area."""
    return line.quantity == "share" and bool(plan.uses.built[line.uses(plan)].all())


def excess(line: BriefLine, values: Floats) -> Floats:
    """How far values are from a target, or on the wrong side of a limit."""
    over = values - line.value
    return np.abs(over) if line.aim == "target" else over if line.aim == "max" else -over
