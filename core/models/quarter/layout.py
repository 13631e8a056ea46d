"""Dividing a plot into blocks: cut it by the best straight street, and then each piece again."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Ints, Mask, as_points, as_vectors, unit
from ...geometry.shapes import Geometry
from .cuts import Cuts, is_too_small, judged_cuts
from .ends import trimmed
from .outlook import ROAD_GAP, Points, from_streets, within_box
from .plot import UrbanPlot, closed_blocks, divide, overshooting
from .ring import ways_in
from .settings import BlockSettings
from .sightlines import SAME_JUNCTION, STUB, Junctions, Sightlines, sightlines
from .square import choose_centre, wanted_area
from .worth import land_cost

SIZE_SPREAD = 0.07
"""The block size varies by up to this share from seed to seed, and again from layout to layout."""
_CHANCE, _CHANCE_BY_DIRECTION = 0.04, 0.15
"""Added to the costs of single cuts, and of all that run one way, so that layouts differ."""
_REACH, _EDGE_REACH = 0.55, 1.2
"""In blocks, and in edge depths. Land further from a street is idle: it is more than the middle of
a court, or than the end of a garden along the boundary."""
_WORTH_SERVING, _IDLE_SAMPLES = 6.0, 120
"""A street that leaves thin land or a dead end must bring so many m² of idle land within reach,
for each metre of its length. So many samples of that land tell."""
_SHORTEST_SPUR = 2.8
"""In edge depths, to the boundary. A shorter dead end from a ring takes more of the row along the
ring than it gives."""
_SQUARE_GAIN, _FURTHEST_SQUARE = 1.2, 0.6
"""For a cut that leaves a square at the plot's middle. It falls to 0 at this share of the way to
the plot's edge, and no square is cut beyond."""
_MOST_TRIED = 60
"""The cuts of a block that are tried against the ground before it is left whole."""
_DEAD_END_COST, _GATE_GAIN, _NO_WAY_IN_COST = 3.0, 0.15, 3.0
"""Of a layout: for all its streets dead ends, for each existing junction that it meets, and for a
ring that no straight street leads to. The mean cost of its cuts, that of its square and that of its
land are added."""
_OVERSIZE_COST, _LONGEST_BLOCK, _THICK = 2.0, 1.7, 0.3
"""Of a layout whose blocks are all over so many block sizes long. Only land counts that is the last
of these shares of a block from its edge."""
_RING_GAIN = 0.5
"""A ring gives rows that run on round the corners, and streets parallel to every boundary."""
_OUT_OF_REACH = 0.4
"""If the roads leave this share of the plot idle and no street can leave them square, the plot is
laid out by itself and joined to them afterwards."""


class _Block(NamedTuple):
    shape: Geometry
    samples: Ints
    """Those of the plot's that lie in it."""


class BlockLayout:
    """One way to divide a plot. It may begin with a street through the corners of a ``ring``."""

    def __init__(
        self,
        plot: UrbanPlot,
        settings: BlockSettings,
        random: np.random.Generator,
        ring: Points,
        seen: dict[bytes, Sightlines],
    ) -> None:
        """``seen`` is shared by the layouts of a plot, which come upon the same blocks again."""
        self._seen, self._usual = seen, settings
        size = settings.block_size * (1 + SIZE_SPREAD * random.uniform(-1, 1))
        self.plot, self.settings, self.random = plot, replace(settings, block_size=size), random
        self.streets: Points = np.empty((0, 2), dtype=complex)
        """The start and end of each. A street starts on one that comes before it, or on a road."""
        self._outlook, self._junctions = plot.outlook, plot.junctions
        self._to_street = plot.to_roads.copy()
        self._far = max(_REACH * settings.block_size, STUB * settings.edge_depth)
        at_edge = plot.to_blind_edge < settings.edge_depth
        self._reach = np.where(at_edge, _EDGE_REACH * settings.edge_depth, self._far)
        self._square_area = wanted_area(plot, settings)
        self._square_at: complex | None = None
        self._loose: list[tuple[int, int]] = []
        self._ways_out: set[int] = set()
        self._costs: list[float] = []
        self.has_ring, self.cost = bool(len(ring)), -_RING_GAIN * bool(len(ring))
        blocks = self._with_samples(plot.blocks, np.arange(len(plot.samples)))
        self._divide(self._begin_with_ring(blocks[0], ring) if len(ring) else blocks)
        self.streets, dead_ends = trimmed(plot, self.streets, self._loose, self._ways_out, settings)
        kept = np.abs(np.diff(self.streets)).ravel() > SAME_JUNCTION
        self.streets, costs = self.streets[kept], np.array(self._costs)[kept]
        blocks_within = closed_blocks(plot, self.streets)
        self.centre = choose_centre(plot, self.streets, blocks_within, settings, self._square_at)
        self.cost += self.centre.cost + land_cost(
            plot, self.streets, blocks_within, self.centre.place, self._reach, settings
        )
        if len(self.streets):
            lengths = np.abs(np.diff(self.streets)).ravel()
            gates = np.abs(np.unique(plot.junctions.points)[:, None] - self.streets.ravel())
            self.cost += (lengths @ costs + _DEAD_END_COST * dead_ends) / lengths.sum()
            self.cost -= _GATE_GAIN * (gates < SAME_JUNCTION).any(axis=1).sum()

    @property
    def idle_share(self) -> float:
        """Of the plot's open land, that which is far from any street."""
        return float((self._to_street > self._far).sum() / max(len(self._to_street), 1))

    def _begin_with_ring(self, block: _Block, corners: Points) -> list[_Block]:
        """Add the ring, the streets within it and the way in. Returns the land outside it."""
        ring = np.column_stack([corners, np.roll(corners, -1)])
        for side in ring:
            self._add(block, side.copy(), np.array([True, True]), 0.0)
        core = shapely.polygons(as_points(corners))
        inner, outer = self._with_samples([core, block.shape - core], block.samples)
        self._divide([inner])
        count = len(self.streets)
        for way in ways_in(
            self.plot,
            self._outlook,
            self._junctions,
            ring,
            self.streets[len(ring) :],
            self.settings,
        ):
            self._ways_out.add(len(self.streets))
            self._add(outer, way, np.array([True, len(self.plot.roads) > 0]), 0.0)
        self.cost += _NO_WAY_IN_COST * (len(self.streets) == count)
        return self._pieces(outer, count)

    def _divide(self, blocks: list[_Block]) -> None:
        middle = shapely.points(as_points(self.plot.middle))
        while blocks:
            # The middle is cut first, so that the square has the first choice of place.
            shapes = [block.shape for block in blocks]
            block = blocks.pop(int(shapely.distance(shapes, middle).argmin()))
            blocks += (pieces := self._cut(block))
            self.cost += 0.0 if pieces else _OVERSIZE_COST * self._oversize(block.shape)

    def _with_samples(self, shapes: list[Geometry], among: Ints) -> list[_Block]:
        x, y = self.plot.samples[among].real, self.plot.samples[among].imag
        shapely.prepare(shapes)
        return [_Block(shape, among[shapely.intersects_xy(shape, x, y)]) for shape in shapes]

    def _pieces(self, block: _Block, count: int) -> list[_Block]:
        """What the streets after the first ``count`` leave of a block."""
        shapes = divide(block.shape, overshooting(self.streets[count:]))
        return self._with_samples(shapes, block.samples)

    def _oversize(self, block: Geometry) -> float:
        """Its share of the plot, if it is too long to walk round. A row along the edge never is."""
        size = self.settings.block_size
        if 2 * shapely.minimum_bounding_radius(block) <= _LONGEST_BLOCK * size:
            return 0.0
        core = shapely.buffer(block, -_THICK * size, quad_segs=2)
        length = 2 * (shapely.minimum_bounding_radius(core) + _THICK * size)
        return float((length > _LONGEST_BLOCK * size) * block.area / self.plot.outline.area)

    def _cut(self, block: _Block) -> list[_Block]:
        """Add the best street through a block. Returns its pieces, or none if it stays whole."""
        plot, shape, settings = self.plot, block.shape, self.settings
        idle = block.samples[self._to_street[block.samples] > self._reach[block.samples]]
        is_closed = shapely.contains_properly(plot.inland, shape)
        if not (len(idle) or self._square_area) and is_too_small(shape, settings, is_closed):
            return []
        # With no way in from a road, the first street starts at the boundary.
        for first in (False, True)[: 1 if len(self.streets) else 2]:
            if first and self.idle_share < _OUT_OF_REACH:
                break
            cuts = judged_cuts(self._sightlines(shape, first), settings, self._square_area)
            if (best := self._best(cuts, first, idle)) is None:
                continue
            count, cost = len(self.streets), float(cuts.cost[best])
            start, bend, end = cuts.start[best], cuts.bend[best], cuts.end[best]
            if first and not len(plot.all_roads):
                self._ways_out.add(count)
            self._add(
                block, np.array([start, bend]), np.array([not first, cuts.through[best]]), cost
            )
            if bend != end:
                self._add(block, np.array([bend, end]), np.array([True, True]), cost)
            if np.isfinite(cuts.square[best]):
                self._square_area, self._square_at = 0.0, complex(cuts.square[best])
            return self._pieces(block, count)
        return []

    def _sightlines(self, block: Geometry, first: bool) -> Sightlines:
        reach, points = max(ROAD_GAP, self.settings.junction_spacing), self._junctions.points
        near = np.flatnonzero(within_box(points[:, None], block, reach))
        near = near[shapely.distance(shapely.points(as_points(points[near])), block) <= reach]
        junctions = Junctions(*(values[near] for values in self._junctions))
        earlier = _pointing_at(self.streets, block)
        given = (
            as_vectors(shapely.get_coordinates(block)),
            *junctions[:2],
            earlier.ravel(),
            [first],
        )
        key = b"|".join(
            np.sort(np.round(np.asarray(values, dtype=complex), 3)).tobytes() for values in given
        )
        if key not in self._seen:
            outlook = self._outlook.near(block)
            self._seen[key] = sightlines(block, outlook, junctions, earlier, self._usual, first)
        return self._seen[key]

    def _best(self, cuts: Cuts, first: bool, idle: Ints) -> int | None:
        plot, lengths = self.plot, np.abs(cuts.end - cuts.start)
        turn = 2 * np.angle(cuts.end - cuts.start) + self.random.uniform(0, 2 * np.pi)
        cost = cuts.cost + _CHANCE * self.random.standard_normal(len(turn))
        cost += _CHANCE_BY_DIRECTION * np.cos(turn)
        off_centre = np.abs(cuts.square - plot.middle) / plot.radius
        cost -= _SQUARE_GAIN * np.nan_to_num(1 - off_centre / _FURTHEST_SQUARE)
        worthwhile = cuts.roomy & cuts.through
        if len(idle) and (doubt := ~worthwhile).any():
            # The first samples of any land are spread evenly over it.
            some = idle[:_IDLE_SAMPLES]
            start, end = cuts.start[doubt], cuts.end[doubt]
            # A dead end will stop short of the boundary.
            end = end - self.settings.edge_depth * unit(end - start) * ~cuts.through[doubt]
            along = from_streets(start, end, plot.samples[some])
            served = (along <= self._reach[some]).mean(axis=1) * len(idle) * plot.sample_area
            worthwhile[doubt] = served > _WORTH_SERVING * (lengths * (2 - cuts.roomy))[doubt]
        if self.has_ring:
            worthwhile &= (
                cuts.through | (lengths > _SHORTEST_SPUR * self.settings.edge_depth) & cuts.roomy
            )
        worthwhile &= ~(off_centre > _FURTHEST_SQUARE)
        worthwhile &= plot.has_room_for_junction(cuts.end) | ~cuts.through
        if not first:
            worthwhile &= plot.has_room_for_junction(cuts.start)
        elif not len(plot.all_roads):
            worthwhile &= plot.is_way_out(cuts.start)
        order = np.flatnonzero(worthwhile)
        if not len(order):
            return None
        order = order[np.argsort(cost[order], kind="stable")]
        ways = np.column_stack([cuts.start, cuts.bend, cuts.end])
        # The best one nearly always does, so the others are not tested before it is.
        for some in (order[:1], order[1:]):
            some = some[plot.may_climb(ways[some])]
            for number in some[plot.is_open(ways[some])][:_MOST_TRIED].tolist():
                if plot.is_gentle(ways[number]):
                    return number
        return None

    def _add(self, block: _Block, street: Points, joined: Mask, cost: float) -> None:
        """Add a straight piece. ``joined`` tells which of its two ends meet another."""
        self._loose += [(len(self.streets), end) for end in np.flatnonzero(~joined).tolist()]
        points, headings, existing = self._junctions
        for end in np.flatnonzero(joined):
            if (same := np.abs(points - street[end]) < SAME_JUNCTION).any():
                street[end] = points[same][0]
        self._junctions = Junctions(
            np.append(points, street[joined]),
            np.append(headings, unit(street[::-1] - street)[joined]),
            np.append(existing, np.zeros(joined.sum(), dtype=bool)),
        )
        self.streets = np.vstack([self.streets, street])
        self._outlook = self._outlook._replace(streets=np.vstack([self._outlook.streets, street]))
        to_new = from_streets(street[:1], street[1:], self.plot.samples[block.samples])[0]
        self._to_street[block.samples] = np.minimum(self._to_street[block.samples], to_new)
        self._costs.append(cost)


def _pointing_at(streets: Points, block: Geometry) -> Points:
    """Those whose lines pass through a block."""
    corners = as_vectors(shapely.get_coordinates(block))
    heading = unit(streets[:, 1] - streets[:, 0])
    aside = np.imag((corners - streets[:, :1]) * np.conj(heading)[:, None])
    return streets[(aside.min(axis=1) < -SAME_JUNCTION) & (aside.max(axis=1) > SAME_JUNCTION)]
