"""Where a hill town lies on its site, and what to ease if the site cannot take it."""

from __future__ import annotations

from functools import cached_property
from math import ceil

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask
from ...scheme.rules import Rules
from ...streets.network import Network
from .land import Town, area_wanted, buildable, find_heart, spread, widest_bar
from .tracer import Tracer
from .ways import GATE_INSET

_STEEPEST_FOR_RAMPS = 4.5
"""On ground so many times as steep as a street may be, a ramp would be longer than its terrace."""
_WALL_MARGIN = 1.15
"""The depth that is advised, against the least that would do: a search needs some choice."""
_LEAST_DRIVABLE = 0.15
"""If streets can reach a smaller share of the land, the site is too steep to choose by reach."""
_MOSTLY_BARRED = 0.6
"""With more of the site barred than this, the bars are what a designer should ease first."""
_SMALLEST_TOWN, _SMALLEST_WITH_GREEN = 6, 5
"""In square spacings: the least ground that a town aims at, so that it has a few blocks; and the
least that can spare a green."""
_GREEN_RADIUS = 0.55
"""In spacings, so that the green at the heart is about as wide as a block."""
_LEVEL_GREEN_RADIUS = 0.35
"""The same on gentle ground, where it must fit between two straight streets."""
_MOSTLY, _WHOLE_PLOT = 0.85, 0.55
"""Land is gentle if this share of it is. A town that needs the second share of such land takes it
all: no hill gives it an edge, and what it left would be idle corners."""


class Siting:
    def __init__(
        self, network: Network, rules: Rules, spacing: float, ratio: float, heart: str
    ) -> None:
        """``ratio`` is the town's floor area ratio, and ``heart`` a feature's name, or empty."""
        from scipy.spatial import cKDTree

        self.network, self.plan, self.rules = network, network.ground.plan, rules
        self.spacing, self.ratio = spacing, ratio
        self.allowed = buildable(self.plan, rules) & ~network.ground.barred
        self._centre = self.plan.site.feature(heart).geometry.centroid if heart else None
        self.tree = cKDTree(self.plan.cells.centres)

    @cached_property
    def tracer(self) -> Tracer:
        return Tracer(self.network.ground, self.spacing)

    def near(self, cell: int, distance: float) -> Ints:
        near = self.tree.query_ball_point(self.plan.cells.centres[cell], distance)
        return np.array(sorted(near), dtype=np.int64)

    def town(self, variation: Floats) -> Town:
        """``variation`` is a random number for each cell."""
        plan, good = self.plan, self.allowed & self._drivable()
        if not good.any():
            return Town(heart=0, outward=np.full(len(good), np.inf), ground=good)
        area = area_wanted(plan, self.rules, self.ratio)
        area = min(
            max(area, _SMALLEST_TOWN * self.spacing**2),
            float(plan.cells.areas[good].sum()),
        )
        whole = float(plan.cells.areas[good].sum())
        if area > _WHOLE_PLOT * whole and self._is_gentle(good):
            area = whole
        heart = find_heart(plan, good, area, variation)
        if self._centre is not None:
            to_centre = np.hypot(*(plan.cells.centres - shapely.get_coordinates(self._centre)).T)
            heart = int(np.where(good, to_centre, np.inf).argmin())
        town = spread(plan, good, heart, area)
        return town._replace(steep=self._is_steep(town.ground))

    def _drivable(self) -> Mask:
        """The cells that streets can get to from the roads, or else the most that they can."""
        ground, router = self.network.ground, self.network.router
        if ground.is_plain:
            return ground.is_open(self.plan.cells.centres)
        if self._is_steep(self.allowed):  # The lattice knows nothing of walls.
            return np.ones(len(self.allowed), dtype=bool)
        roads = [ground.stations(points) for points, _ in ground.roads]
        reached = router.reachable(ground.terrain.lift(np.vstack(roads or [router.mainland()])))
        # Where no street can climb, one terrace can still be laid, and anywhere.
        stranded = (
            not roads and (reached & self.allowed).sum() < _LEAST_DRIVABLE * self.allowed.sum()
        )
        return reached | stranded

    def green(self, town: Town) -> Mask:
        """The cells at the heart, which streets go round unless the town is very small."""
        spacing = self.spacing
        small = self.plan.cells.areas[town.ground].sum() < _SMALLEST_WITH_GREEN * spacing**2
        radius = _LEVEL_GREEN_RADIUS if self._is_gentle(town.ground) else _GREEN_RADIUS
        green = np.zeros(len(self.plan.cells), dtype=bool)
        green[self.near(town.heart, radius * spacing)] = not small
        return green

    def _is_gentle(self, cells: Mask) -> bool:
        """Whether streets can run in any direction over most of some cells."""
        gentle = np.abs(self.tracer.uphill[cells]) < self.network.ground.gradient
        return bool(gentle.sum() > _MOSTLY * len(gentle))

    def _slope(self, cells: Mask) -> float:
        """The usual gradient of some ground, over about the width of a block."""
        return float(np.median(np.abs(self.tracer.uphill[cells]))) if cells.any() else 0.0

    def _is_steep(self, cells: Mask) -> bool:
        """Whether most of some ground is too steep for ramps, or for the walls of a junction."""
        ground, slope = self.network.ground, self._slope(cells)
        if not ground.standard.binding or slope <= ground.gradient:
            return False
        walls = self.network.router.moves.walls_for(slope, junction=True)
        return walls > ground.deepest or slope > _STEEPEST_FOR_RAMPS * ground.gradient

    def is_shut_in(self) -> bool:
        edge, ground = self.plan.site.boundary.boundary, self.network.ground
        near = shapely.dwithin(self.plan.segments.lines, edge, 2 * GATE_INSET)
        return ground.standard.binding and not ground.roads and not near.any()

    def is_cramped(self, town: Town) -> bool:
        """Whether most of the site is barred or out of reach, and the rest is too little."""
        plan = self.plan
        wanted = min(area_wanted(plan, self.rules, self.ratio), float(plan.cells.areas.sum()))
        return bool(plan.cells.areas[town.ground].sum() < (1 - _MOSTLY_BARRED) * wanted)

    def advice(self) -> str:
        """What to ease, from what is most in the way."""
        plan, network, settings = self.plan, self.network, self.network.settings
        barred = 1 - plan.cells.areas[self.allowed].sum() / plan.cells.areas.sum()
        if barred > _MOSTLY_BARRED and (bar := widest_bar(plan, self.rules)):
            place = f" at {bar.source}" if bar.source else ""
            return (
                f"The Conditions sheet bars buildings from {barred:.0%} of the site, mostly by "
                f"'{bar}'{place}. Ease that row, or change its 'never' to a number."
            )
        steep = f"Half of the site is steeper than {np.median(plan.condition('slope')):.0f}%."
        # Without a road the streets need no junction. With one they must first get away from it.
        road, deepest = bool(network.ground.roads), network.ground.deepest
        needed = ceil(
            _WALL_MARGIN * network.router.moves.walls_for(self._slope(self.allowed), road)
        )
        if network.classes and needed > deepest:
            return (
                f"{steep} There a {'junction with the road' if road else 'hairpin'} needs higher "
                f"walls. Raise 'walled cut and fill' from {deepest:g} m to {needed} m."
            )
        depth = "walled cut and fill" if network.classes else "cut and fill"
        return (
            f"{steep} Raise 'max street gradient' from {settings.max_street_gradient:g}% or "
            f"'{depth}' from {deepest:g} m, or bar less of the site on the Conditions sheet."
        )
