"""Dividing a plot into blocks: cut it by the best straight street, and then each piece again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Floats, Mask, as_points
from ...geometry.shapes import Geometry
from ...scheme.paving import HEAD_RADIUS, LONGEST_WITHOUT_HEAD
from .cuts import SAME_JUNCTION, STUB, Cuts, Junctions, possible_cuts
from .outlook import ROAD_GAP, Points, direction
from .plot import UrbanPlot, divide, overshooting
from .settings import BlockSettings
from .square import choose_square, wanted_area

_SIZE_SPREAD = 0.07
"""The block size varies by up to this share from seed to seed, and again from layout to layout."""
_CENTRE_SPREAD = 0.2
"""The centre is sought this share of the way from the plot's middle to its edge."""
_CHANCE, _CHANCE_BY_DIRECTION = 0.04, 0.15
"""Added to the costs of single cuts, and of all that run one way, so that layouts differ."""
_REACH, _EDGE_REACH = 0.55, 1.2
"""In blocks, and in edge depths. Land further from a street is idle: it is more than the middle of
a court, or than the end of a garden along the boundary."""
_WORTH_SERVING = 6.0
"""A street that leaves thin land or a dead end must bring so many m² of idle land within reach,
for each metre of its length."""
_SQUARE_GAIN, _FURTHEST_SQUARE = 1.2, 0.5
"""For a cut that leaves a square at the plot's middle. It falls to 0 at this share of the way to
the plot's edge, and no square is cut beyond."""
_MOST_TRIED = 60
"""The cuts of a block that are tried against the ground before it is left whole."""
_IDLE_COST, _DEAD_END_COST, _GATE_GAIN = 8.0, 1.5, 0.15
"""Of a layout: for all its land idle, for all its streets dead ends, and for each existing junction
that it meets. The mean cost of its cuts, and that of its square, are added."""
_OVERSIZE_COST, _LONGEST_BLOCK, _THICK = 2.0, 1.7, 0.3
"""Of a layout whose blocks are all over so many block sizes long. Only land counts that is the last
of these shares of a block from its edge."""
_AT_BOUNDARY = 0.5
"""In metres. The way in to a plot with no road ends this near to its boundary."""
_OUT_OF_REACH = 0.4
"""If the roads leave this share of the plot idle and no street can leave them square, the plot is
laid out by itself and joined to them afterwards."""
_END_SHORT, _TRIED_ENDS = 0.5, 50
"""In edge depths. A dead end stops so far from the boundary, which leaves room to turn. So many
places along it are tried."""


class BlockLayout:
    """One way to divide a plot."""

    def __init__(
        self, plot: UrbanPlot, settings: BlockSettings, random: np.random.Generator
    ) -> None:
        size = settings.block_size * (1 + _SIZE_SPREAD * random.uniform(-1, 1))
        self.plot, self.settings, self.random = plot, replace(settings, block_size=size), random
        self.streets: Points = np.empty((0, 2), dtype=complex)
        """The start and end of each. A street starts on one that comes before it, or on a road."""
        self._outlook, self._junctions = plot.outlook, plot.junctions
        self._to_street = plot.to_roads
        self._far = max(_REACH * settings.block_size, STUB * settings.edge_depth)
        at_edge = plot.to_blind_edge < settings.edge_depth
        self._reach = np.where(at_edge, _EDGE_REACH * settings.edge_depth, self._far)
        self._square_area = wanted_area(plot, settings)
        self._square_at: complex | None = None
        self._loose: list[tuple[int, int]] = []
        self._costs: list[float] = []
        blocks, oversize = list(plot.blocks), 0.0
        while blocks:
            # The middle is cut first, so that the square has the first choice of place.
            middle = shapely.points(as_points(np.array(plot.middle)))
            block = blocks.pop(int(shapely.distance(blocks, middle).argmin()))
            blocks += (pieces := self._cut(block))
            oversize += 0.0 if pieces else self._oversize(block)
        dead_ends = self._trim()
        self.square, square_cost = choose_square(plot, self.streets, settings, self._square_at)
        idle = (self._to_street > self._reach).sum() / max(len(self._reach), 1)
        self.cost: float = square_cost + _IDLE_COST * idle + _OVERSIZE_COST * oversize
        if len(self.streets):
            lengths = np.abs(np.diff(self.streets)).ravel()
            gates = np.abs(np.unique(plot.junctions.points)[:, None] - self.streets.ravel())
            self.cost += (lengths @ self._costs + _DEAD_END_COST * dead_ends) / lengths.sum()
            self.cost -= _GATE_GAIN * (gates < SAME_JUNCTION).any(axis=1).sum()

    @property
    def idle_share(self) -> float:
        """Of the plot's open land, that which is far from any street."""
        return float((self._to_street > self._far).sum() / max(len(self._to_street), 1))

    def _oversize(self, block: Geometry) -> float:
        """Its share of the plot, if it is too long to walk round. A row along the edge never is."""
        size = self.settings.block_size
        core = shapely.buffer(block, -_THICK * size)
        length = 2 * (shapely.minimum_bounding_radius(core) + _THICK * size)
        return float((length > _LONGEST_BLOCK * size) * block.area / self.plot.outline.area)

    def _cut(self, block: Geometry) -> list[Geometry]:
        """Add the best street through a block. Returns its pieces, or none if it stays whole."""
        outlook = self._outlook.near(block)
        near = shapely.distance(shapely.points(as_points(self._junctions.points)), block)
        near = near <= max(ROAD_GAP, self.settings.junction_spacing)
        junctions = Junctions(*(values[near] for values in self._junctions))
        # With no way in from a road, the first street starts at the boundary.
        for first in (False, True)[: 1 if len(self.streets) else 2]:
            if first and self.idle_share < _OUT_OF_REACH:
                break
            cuts = possible_cuts(
                block, outlook, junctions, self.streets, self.settings, self._square_area, first
            )
            if (best := self._best(cuts, first)) is not None:
                count, cost = len(self.streets), float(cuts.cost[best])
                start, bend, end = cuts.start[best], cuts.bend[best], cuts.end[best]
                self._add(np.array([start, bend]), np.array([not first, cuts.through[best]]), cost)
                if bend != end:
                    self._add(np.array([bend, end]), np.array([True, True]), cost)
                if np.isfinite(cuts.square[best]):
                    self._square_area, self._square_at = 0.0, complex(cuts.square[best])
                return divide(block, overshooting(self.streets[count:]))
        return []

    def _best(self, cuts: Cuts, first: bool) -> int | None:
        plot, lengths = self.plot, np.abs(cuts.end - cuts.start)
        turn = 2 * np.angle(cuts.end - cuts.start) + self.random.uniform(0, 2 * np.pi)
        cost = cuts.cost + _CHANCE * self.random.standard_normal(len(turn))
        cost += _CHANCE_BY_DIRECTION * np.cos(turn)
        off_centre = np.abs(cuts.square - plot.middle) / plot.radius
        cost -= _SQUARE_GAIN * np.nan_to_num(1 - off_centre / _FURTHEST_SQUARE)
        worthwhile = cuts.roomy & cuts.through
        idle = self._to_street > self._reach
        if idle.any() and not worthwhile.all():
            along = _distances(cuts.start, cuts.end, shapely.get_coordinates(plot.samples[idle]))
            served = (
                (along <= self._reach[idle]).sum(axis=1) * plot.outline.area / len(plot.samples)
            )
            worthwhile |= served > _WORTH_SERVING * lengths * np.where(cuts.roomy, 1, 2)
        worthwhile &= ~(off_centre > _FURTHEST_SQUARE)
        worthwhile &= plot.has_room_for_junction(cuts.end) | ~cuts.through
        worthwhile &= plot.has_room_for_junction(cuts.start) | first
        order = np.flatnonzero(worthwhile)
        order = order[np.argsort(cost[order], kind="stable")]
        ways = np.column_stack([cuts.start, cuts.bend, cuts.end])
        order = order[plot.is_open(ways[order])][:_MOST_TRIED]
        return next((n for n in order.tolist() if plot.is_gentle(ways[n])), None)

    def _add(self, street: Points, joined: Mask, cost: float) -> None:
        """Add a straight piece. ``joined`` tells which of its two ends meet another."""
        self._loose += [(len(self.streets), end) for end in np.flatnonzero(~joined).tolist()]
        points, headings, existing = self._junctions
        for end in np.flatnonzero(joined):
            if (same := np.abs(points - street[end]) < SAME_JUNCTION).any():
                street[end] = points[same][0]
        self._junctions = Junctions(
            np.append(points, street[joined]),
            np.append(headings, direction(street[::-1] - street)[joined]),
            np.append(existing, np.zeros(joined.sum(), dtype=bool)),
        )
        self.streets = np.vstack([self.streets, street])
        self._outlook = self._outlook._replace(streets=np.vstack([self._outlook.streets, street]))
        to_new = _distances(street[:1], street[1:], shapely.get_coordinates(self.plot.samples))
        self._to_street = np.minimum(self._to_street, to_new[0])
        self._costs.append(cost)

    def _trim(self) -> float:
        """Shorten the streets that run out to the boundary. Returns the length of the dead ends.

        Beyond a crossroads a stub is cut off. At a corner it stays, so that no street has to bend.
        With no road at all, the first street is the way in.
        """
        edge, dead_ends, ends = self.settings.edge_depth, 0.0, as_points(self.streets.ravel())
        for number, end in self._loose:
            tip, root = self.streets[number, [end, 1 - end]]
            on_it = _distances(np.array([root]), np.array([tip]), ends)[0] < SAME_JUNCTION
            on_it[2 * number : 2 * number + 2] = False
            joins = np.append(self.streets.ravel()[on_it], root)
            stubs = np.abs(joins - tip)
            is_crossroads = (stubs[:-1] < stubs.min() + SAME_JUNCTION).sum() > 1
            if number == 0 and not len(self.plot.all_roads):
                short = _AT_BOUNDARY
            elif is_crossroads and stubs.min() <= STUB * edge:
                self.streets[number, end] = joins[stubs.argmin()]
                continue
            else:
                short = self._room_to_turn(tip, joins[stubs.argmin()])
                dead_ends += max(stubs.min() - edge, 0.0)
            self.streets[number, end] = tip + short * direction(np.array(root - tip))
        return dead_ends

    def _room_to_turn(self, tip: complex, junction: complex) -> float:
        """How far a dead end is cut back from the boundary, which it may meet at a slant."""
        clear, length = _END_SHORT * self.settings.edge_depth, abs(junction - tip)
        back = np.linspace(0, max(length - clear, length / 2), _TRIED_ENDS)
        ends = shapely.points(as_points(tip + back * (junction - tip) / length))
        roomy = shapely.distance(ends, self.plot.outline.boundary) >= clear
        short = float(back[roomy.argmax() if roomy.any() else -1])
        # A turning head takes more land than a few more metres of street would serve.
        over = length - short - (LONGEST_WITHOUT_HEAD - SAME_JUNCTION)
        return short + over * (0 < over < 2 * HEAD_RADIUS)


def drawn_layouts(
    plot: UrbanPlot, settings: BlockSettings, random: np.random.Generator
) -> list[BlockLayout]:
    """Some layouts, the best first.

    The seed sets a block size and a place for the centre, or all seeds would find the same one.
    """
    size = settings.block_size * (1 + _SIZE_SPREAD * random.uniform(-1, 1))
    settings = replace(settings, block_size=size)
    plot.middle += _CENTRE_SPREAD * plot.radius * np.exp(2j * np.pi * random.random())
    layouts = (BlockLayout(plot, settings, random) for _ in range(settings.layouts))
    return sorted(layouts, key=lambda layout: layout.cost)


def _distances(start: Points, end: Points, xy: Floats) -> Floats:
    """From each of some straight streets to each of some points."""
    local = (xy @ np.array([1, 1j]) - start[:, None]) * np.conj(direction(end - start))[:, None]
    return np.abs(local - np.clip(local.real, 0, np.abs(end - start)[:, None]))
