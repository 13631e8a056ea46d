"""How far each building may be raised or lowered, and what that does to the earth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...arrays import Floats
from ...brief.lines import BriefLine
from ...brief.survey import Survey
from ...geometry.facets import plan_areas
from ...measures.sampling import Spots
from ...scheme.finished_ground import PLATFORM_LIFT, Grading, raised
from ...scheme.grading.works import Platforms, surface
from ...scheme.plan import Plan

_ON_STREET = 15.0
"""A building further than this from the paving, in metres, is not entered from a street."""
_STEP_SHARE = 0.9
"""Of the entrance step that is used, for a street also rises along the front of a building."""
_BANK_WIDTH = 0.7
"""The mean width of ground round a platform that moves with it, in metres: a first guess."""
_SHADOW = 6.0
"""The length of a shadow in heights, under a sun at about 10°."""
_HALVINGS = 30


class Lifts:
    """A value for each building; or for each cell, where the buildings are those of cells."""

    def __init__(self, plan: Plan, entrance_step: float, brief: Sequence[BriefLine]) -> None:
        self.plan, buildings = plan, plan.massing.buildings
        self.row = buildings.cell if plan.buildings is None else np.arange(len(buildings))
        """Of each building. All the solids of one cell move together."""
        count = len(plan.cells) if plan.buildings is None else len(buildings)
        self.best, self.areas, self.low, self.high = np.zeros((4, count))
        platforms = Platforms.of(buildings)
        if not len(platforms.floor) or plan.site.terrain.is_flat:
            return
        row, outlines = self.row[platforms.building], platforms.outlines
        np.add.at(self.areas, row, shapely.area(outlines) + _BANK_WIDTH * shapely.length(outlines))
        points, areas, owner = Spots.of(outlines, plan.site.terrain)
        buried = np.bincount(row[owner], areas * (points[:, 2] - platforms.floor[owner]), count)
        self.best = buried / np.bincount(row[owner], areas, count).clip(1e-9)
        """The lift at which a platform's own cut and fill are equal, and so are least."""

        entered = np.unique(platforms.building)
        below, above = self._room(
            buildings.footprints[entered], buildings.entrance[entered], entrance_step
        )
        self.low[self.row[entered]], self.high[self.row[entered]] = below, above
        self._keep_to(brief)

    def _keep_to(self, brief: Sequence[BriefLine]) -> None:
        """Move no building in a way that could undo what earlier stages did for the brief."""
        survey, row, buildings = Survey(self.plan), self.row, self.plan.massing.buildings
        for line in brief:
            if line.quantity == "height":
                spare = np.where(survey.counted(line), line.value - survey.each("height"), np.inf)
                self.high[row] = np.minimum(self.high[row], spare.clip(0))
            elif line.quantity == "sun lost by neighbours":
                tree, reach = shapely.STRtree(self.plan.site.context.footprints), _SHADOW
                reach = reach * (buildings.top - buildings.entrance)
                self.high[row[tree.query(buildings.footprints, "dwithin", reach)[0]]] = 0
            elif line.quantity == "sun on facades":
                self.low[:] = self.high[:] = 0

    def _room(
        self, footprints: np.ndarray, entrances: Floats, step: float
    ) -> tuple[Floats, Floats]:
        """The lowest and highest lift. An entrance already beyond the step gets no worse."""
        paving, lowest, highest = self.plan.paving, entrances, entrances
        if len(self.plan.segments):
            streets = shapely.STRtree(self.plan.segments.lines)
            levels = []
            for shapes in (shapely.centroid(footprints), footprints):
                lines = streets.geometries[streets.nearest(shapes)]
                ways = shapely.shortest_line(lines, shapes)
                levels.append(paving.level(shapely.get_coordinates(ways)[::2]))
            near = shapely.length(ways) < _ON_STREET + self.plan.segments.widths.max() / 2
            lowest = np.where(near, np.minimum(*levels), entrances)
            highest = np.where(near, np.maximum(*levels), entrances)
        step *= _STEP_SHARE
        return (highest - step - entrances).clip(max=0), (lowest + step - entrances).clip(0)

    def at(self, offset: float) -> Floats:
        """With each platform as near as may be to ``offset`` m above its level of least earth."""
        return np.clip(self.best + offset, self.low, self.high)

    def fill(self, offset: float) -> float:
        """About how many m³ more the platforms fill than they cut."""
        return float(self.areas @ (self.at(offset) - self.best))

    def offset_for(self, fill: float) -> float:
        """The offset that comes nearest to a :meth:`fill`."""
        low, high = (self.low - self.best).min(initial=0), (self.high - self.best).max(initial=0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.fill(middle) < fill else (low, middle)
        return float(low)

    @property
    def surplus(self) -> float:
        """About how many m³ more the new streets cut than they fill, without their banks."""
        paving, terrain = self.plan.paving, self.plan.site.terrain
        if self.plan.segments.existing.all():
            return 0.0
        corners = surface(paving.carriageways, paving.pavements).corners
        middles = corners.mean(axis=1)
        return float(plan_areas(corners) @ (terrain.height(middles) - middles[:, 2]))

    def applied(self, offset: float, grading: Grading) -> Plan:
        """A copy of the plan with its buildings moved, and its ground to be made in this way."""
        plan, lifts = self.plan.copy(), self.at(offset)
        plan.grading = grading
        if plan.buildings is not None:
            cells, plan.buildings = plan.buildings.cell, raised(plan.buildings, lifts)
            count = np.bincount(cells, minlength=len(plan.cells))
            lifts = np.bincount(cells, lifts, len(count)) / count.clip(1)
        plan.conditions[PLATFORM_LIFT] = plan.conditions[PLATFORM_LIFT] + lifts
        return plan
