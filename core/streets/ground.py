"""What the ground allows a street: where it may run, and at what levels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Mask
from ..errors import InputError
from ..geometry.shapes import Geometry, parts
from ..scheme.plan import Plan, covered_cells
from ..settings.declaration import setting
from ..settings.words import split_list
from .lines import chainage, divided
from .roads import existing_roads

_GRADIENT_SHARE = 0.99
"""The share of the maximum gradient that is used, so that rounded coordinates stay under it too."""


@dataclass(frozen=True)
class StreetSettings:
    """The settings of every stage that lays streets. Its own settings extend these."""

    street_use: str = setting(
        "", "The use of street cells. Empty for the first use of kind street.", kind="use"
    )
    street_width: float = setting(6.0, "Of a new street.", unit="m", low=0.5, high=100)
    max_street_gradient: float = setting(
        12.0,
        "No part of a new street is steeper. Empty for the Brief's, if it has one.",
        unit="%",
        low=0.5,
        high=1000,
    )
    cut_and_fill: float = setting(
        1.0, "How far a centre line may lie above or below the ground.", unit="m", low=0.1, high=30
    )
    gradient_cost: float = setting(
        0.5, "A metre at the steepest gradient counts as this many metres more.", low=0, high=100
    )
    stream_crossing: float = setting(
        150.0, "The detour that is worth making to avoid a bridge.", unit="m", low=0, high=1e6
    )
    keep_off: str = setting("", "Features that streets keep off, with commas between.")


def street_use(plan: Plan, settings: StreetSettings) -> int:
    """The index of the use that street cells take."""
    uses = plan.uses
    if not settings.street_use and not uses.street.any():
        problem = "No use is of kind 'street'."
        raise InputError("", problem, "Add one to the Uses sheet, for the street cells.")
    index = uses.index(settings.street_use) if settings.street_use else int(uses.street.argmax())
    if not uses.street[index]:
        problem = f"The 'street use', '{uses.names[index]}', is of kind '{uses[index].kind}'."
        raise InputError("", problem, "Make its kind 'street' on the Uses sheet, or name another.")
    return index


def named_ground(plan: Plan, names: str) -> Geometry:
    """The ground that some features cover, from their names with commas between."""
    chosen = map(plan.site.feature, split_list(names, plan.site.names))
    return shapely.union_all(
        [shapely.buffer(item.geometry, max(item.width / 2, 1e-3), quad_segs=4) for item in chosen]
    )


class StreetLand:
    """The land that is open to streets, and the gradient that they keep.

    Closed to them are existing buildings and motorways, the features named by ``keep off``, the
    cells of ``barred``, and fixed cells other than those of streets, roads and streams.
    """

    def __init__(self, plan: Plan, settings: StreetSettings, barred: Mask | None = None) -> None:
        site, cells = plan.site, plan.cells
        self.plan, self.settings, self.terrain = plan, settings, site.terrain
        self.gradient = _GRADIENT_SHARE * settings.max_street_gradient / 100
        self.step = max(min(3.0, cells.size), cells.size / 10)
        """The most metres between two points of a centre line on uneven ground."""
        self.barred: Mask = plan.fixed & ~plan.uses.street[plan.use]
        for feature in site.of_kind("road", "stream"):
            if feature.use:
                own = covered_cells(cells, feature)
                self.barred[own[plan.use[own] == plan.uses.index(feature.use)]] = False
        if barred is not None:
            self.barred |= barred
        self.roads, approach = existing_roads(site, settings.street_width)
        kept = [named_ground(plan, settings.keep_off)]
        kept += list(site.context.kept_from_streets)
        kept += [item.geometry for item in site.of_kind("building")]
        closed = list(shapely.buffer(kept, settings.street_width / 2, quad_segs=2))
        if self.barred.any():
            closed += list(cells.polygons[self.barred])
        whole = shapely.union(shapely.buffer(site.boundary, 1e-3, quad_segs=1), approach)
        self.land = shapely.difference(whole, shapely.union_all(closed))
        self.water = shapely.union_all(
            [
                shapely.buffer(item.geometry, max(item.width / 2, 0.1))
                for item in site.of_kind("stream")
            ]
        )
        shapely.prepare([self.land, self.water])
        self.dry = bool(self.water.is_empty)
        inside = shapely.intersection(self.land, shapely.buffer(site.boundary, -0.01))
        self.is_plain = self.terrain.is_flat and len(parts(inside, 2)) == 1
        """Whether the land is level and in one piece, so that a street can get anywhere."""

    def is_open(self, points: Floats) -> Mask:
        return shapely.intersects_xy(self.land, points[..., 0], points[..., 1])

    def bridges(self, line: Geometry) -> int:
        """How many times a line crosses a stream."""
        if self.dry or not self.water.intersects(line):
            return 0
        return len(shapely.get_parts(shapely.line_merge(shapely.intersection(line, self.water))))

    def stations(self, points: Floats) -> Floats:
        """A line in plan, with points close enough together to follow the ground."""
        return points if self.terrain.is_flat else divided(points, self.step)

    def cost(self, points: Floats) -> float:
        """A line's length, with what its gradients and its bridges add."""
        path = self.terrain.lift(self.stations(points))
        run = np.maximum(np.diff(chainage(path)), 1e-9)
        steepness = np.minimum(np.abs(np.diff(path[:, 2])) / run / self.gradient, 1)
        bridges = self.bridges(shapely.linestrings(points))
        length = float(run @ (1 + self.settings.gradient_cost * steepness**2))
        return length + bridges * self.settings.stream_crossing

    def levels(
        self, points: Floats, start: float | None = None, end: float | None = None, share: float = 1
    ) -> tuple[Floats, Mask]:
        """The levels of a street at some stations, and the stations where no level is possible.

        The street lies on the ground wherever that keeps the gradient, and elsewhere within
        ``share`` of the cut and fill. Its ends are at the levels given, or else on the ground.
        """
        ground = self.terrain.height(points)
        depth = share * self.settings.cut_and_fill
        low, high = ground - depth, ground + depth
        low[0] = high[0] = ground[0] if start is None else start
        low[-1] = high[-1] = ground[-1] if end is None else end
        climb = self.gradient * chainage(points)
        floor, ceiling = -_under(-low, climb), _under(high, climb)
        eased = (_under(ground, climb) - _under(-ground, climb)) / 2
        return np.minimum(np.maximum(eased, floor), ceiling), floor > ceiling + 1e-9

    def allows(self, points: Floats, start: float | None = None, end: float | None = None) -> bool:
        """Whether a line in plan keeps to open land, and can be graded between two levels."""
        if not self.land.covers(shapely.linestrings(points)):
            return False
        return self.terrain.is_flat or not self.levels(self.stations(points), start, end)[1].any()

    def graded(self, points: Floats, start: float, end: float) -> Floats | None:
        """A line in plan as a 3D centre line between two levels, if the ground allows it."""
        if self.terrain.is_flat:
            path = np.full((len(points), 3), start)
            path[:, :2] = points
            return path
        points = self.stations(points)
        levels, faults = self.levels(points, start, end)
        levels[0], levels[-1] = start, end
        return None if faults.any() else np.column_stack([points, levels])


def _under(levels: Floats, climb: Floats) -> Floats:
    """The highest profile that is nowhere above ``levels``, and keeps the gradient."""
    forward = np.minimum.accumulate(levels - climb) + climb
    backward = np.minimum.accumulate((levels + climb)[::-1])[::-1] - climb
    return np.minimum(forward, backward)
