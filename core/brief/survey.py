"""Measuring what a brief asks about, from a plan and its massing alone."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Mask
from ..measures.buildings import dwellings
from ..measures.network import street_distances
from ..measures.sunlight import sun_on_facades, sun_on_ground
from ..scheme.massing import Massing
from ..scheme.plan import Plan
from .lines import BriefLine

OF_EACH_BUILDING = ("height", "storeys", "distance to street", "sun on facades")
ROUNDING = 1e-9


class Survey:
    """What a brief asks about a plan, each measured when it is first needed."""

    def __init__(self, plan: Plan, massing: Massing | None = None) -> None:
        self.plan, self.massing = plan, Massing.of(plan) if massing is None else massing
        self.floors, self.footprints = self.massing.cell_floor_areas, self.massing.cell_footprints
        self.stands: Mask = self.footprints > 0
        self._each: dict[str, Floats] = {}

    @cached_property
    def middles(self) -> Floats:
        """Of each cell's building, or else of the cell."""
        points = self.plan.cells.centres.copy()
        if len(self.massing):
            centroids = shapely.centroid(self.massing.footprints)
            points[self.massing.cell] = shapely.get_coordinates(centroids)
        return points

    def each(self, quantity: str) -> Floats:
        """One of ``OF_EACH_BUILDING``, or the sun on open space, for each cell."""
        if quantity not in self._each:
            self._each[quantity] = self._measure(quantity)
        return self._each[quantity]

    def _measure(self, quantity: str) -> Floats:
        plan, massing = self.plan, self.massing
        if quantity == "distance to street":
            return street_distances(plan, self.middles)
        if quantity.startswith("sun"):
            return (sun_on_facades if quantity == "sun on facades" else sun_on_ground)(plan)
        tops = (massing.level + massing.storeys).astype(float)
        if quantity == "height":
            tops = massing.top - plan.site.terrain.height(self.middles[massing.cell])
        highest = np.zeros(len(plan.cells))
        np.maximum.at(highest, massing.cell, tops)
        return highest

    def counted(self, line: BriefLine) -> Mask:
        """The cells that a line is about."""
        cells = line.uses(self.plan)[self.plan.use] & line.ground(self.plan)
        return cells & self.stands if line.quantity in OF_EACH_BUILDING else cells

    def breaking(self, line: BriefLine) -> Mask:
        """The cells whose own figure is on the wrong side of a limit."""
        return self.counted(line) & (excess(line, self.each(line.quantity)) > ROUNDING)

    def achieved(self, line: BriefLine) -> float | None:
        plan, cells, quantity = self.plan, self.counted(line), line.quantity
        areas, site = plan.cells.areas, plan.cells.areas.sum()
        if quantity in OF_EACH_BUILDING or quantity == "street gradient":
            values = self.gradients if quantity == "street gradient" else self.each(quantity)[cells]
            return float(values[excess(line, values).argmax()]) if len(values) else None
        if quantity == "sun on open space":
            cells &= ~plan.built
            if not cells.any():
                return None
            return float(np.average(self.each(quantity)[cells], weights=areas[cells]))
        if quantity == "far":
            return float(self.floors.sum() / site)
        if quantity == "dwellings":
            return float(dwellings(plan, self.floors)[cells].sum())
        if is_of_floor(line, plan):
            return float(100 * self.floors[cells].sum() / (self.floors.sum() or 1))
        land = self.footprints if quantity == "coverage" else areas
        return float(100 * land[cells].sum() / site)

    @cached_property
    def gradients(self) -> Floats:
        segments = self.plan.segments
        return segments.gradients[~segments.existing]


def is_of_floor(line: BriefLine, plan: Plan) -> bool:
    """Whether a line is a share of the floor area."""
    return line.quantity == "share" and bool(plan.uses.built[line.uses(plan)].all())


def excess(line: BriefLine, values: Floats) -> Floats:
    """How far values are from a target, or on the wrong side of a limit."""
    over = values - line.value
    return np.abs(over) if line.aim == "target" else over if line.aim == "max" else -over
