"""Finding a street that can be built, by driving it out in straights and curves.

Many trial streets advance together, a stride at a time. Each knows its heading, and the range of
levels that it could have reached. Those go on that promise best, by the lattice's cost of the rest
of the way. This is a beam search over the moves of Dolgov and others, "Practical Search Techniques
in Path Planning for Autonomous Driving". So curves, hairpins and square junctions are not mended
afterwards: no other street is ever tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, as_points
from .alignment import CHORD, arc
from .arrivals import GRADIENT_SHARE, SHARPEST, SKEW_COST, STRIDE, Arrivals, Trials, curve_points
from .guide import Guide
from .landings import PITCH, LandingFinder, Landings
from .lines import chainage, divided, unit
from .profile import BRIDGE_GRADIENT, bend_limits
from .router import Router
from .standard import ARM

_BEAM = 90
"""How many trial streets go on from each stride. More find a way more often, and take longer."""
_SAME_PLACE, _SAME_HEADING = 4.0, 0.3
"""Of trials within so many metres and radians, only the best goes on, so that they differ."""
_CROWD_COST = 5.0
"""In metres, against a trial for each better one of its heading. So some always try a turn, which
costs much before it gains anything."""
_WIDE_RADIUS = 4.0
"""Beside the classes' own radii, a street may take one of so many times the greatest."""
_DEPTH_SHARE = 0.88
"""The share of the depth that a trial uses. Vertical curves take the rest."""
_CHANGE_COST, _TURN_COST, _TIGHT_COST = 7.0, 5.0, 1.5
"""In metres of detour: for each change of curve, for a radian of turning, and for a metre of curve
at half the usual radius. So a street is straight unless there is a reason."""
_EARTHWORK_COST = 0.3
"""A metre of street at the full cut and fill counts as this many more. It grows as the square."""
_BESIDE_COST, _BESIDE_REACH = 3.5, 1.8
"""The toll right beside another street. It ends at this many times the least distance apart."""
_NEAREST_SQUARE = 0.9
"""The cosine between a trial's heading and the way to a street, when it is only a width away."""
_HASTE = 1.25
"""The rest of the way counts for this much, which favours the trials that have come furthest."""
_PATIENCE = 14
"""A search is given up after so many strides that bring no trial nearer."""
_FIRST_REACH, _FIRST_MARGIN = 1.5, 110.0
"""A search first looks this many times as far as the nearest goal, and so many metres more."""
_GOAL_LEEWAY = 25.0
"""A street to one point of another may end this many metres from it, where a junction fits."""
_OVER_LIMIT, _JUNCTION_ALLOWANCE = 2.0, 100.0
"""A limit is on the cost of the lattice's way, which may have so many metres more for its junction.
The street itself, with its curves and earthworks, may cost this many times as much."""
_OFFERS = 4
"""How many streets are offered, each to another place or of another length."""


class Start(NamedTuple):
    xyz: Floats
    arms: list[complex]
    """Of the junction, if it starts on a street."""
    behind: Floats | None = None
    """The line that it carries on. That is yet to be laid, so its level is still free."""
    play: float = 0.0
    """How far its level is free, up or down."""

    @property
    def heading(self) -> complex | None:
        if self.behind is not None:
            return complex(*unit(self.behind[-1] - self.behind[-2]))
        return -self.arms[0] if len(self.arms) == 1 else None


def driven_ways(
    router: Router,
    finder: LandingFinder,
    start: Start,
    goals: Floats,
    limit: float,
    longest: float,
    toll: Floats | None,
) -> Iterator[Floats]:
    """Streets from a start to any of some 3D points, which are on streets or on open ground."""
    from scipy.spatial import cKDTree

    spans = np.hypot(*(goals[:, :2] - start.xyz[:2]).T)
    longest = min(longest, _OVER_LIMIT * limit)
    if not len(goals) or spans.min() > min(limit, longest):
        return
    whole = float(np.ptp(router.lattice.points[[0, -1]], axis=0).max())
    furthest, reach = min(longest, whole), _FIRST_REACH * float(spans.min()) + _FIRST_MARGIN
    while True:
        reach = min(reach, furthest)
        streets, near = finder.near(start.xyz, reach + _FIRST_MARGIN / 2), goals[spans <= reach]
        tree = cKDTree(streets.xyz[:, :2])
        leeway = _GOAL_LEEWAY if len(goals) == 1 else PITCH
        wanted = np.isfinite(cKDTree(near[:, :2]).query(tree.data, distance_upper_bound=leeway)[0])
        afield = np.isinf(tree.query(near[:, :2], distance_upper_bound=PITCH)[0])
        ends = [streets.where(wanted & np.isfinite(streets.costs)), Landings.free(near[afield])]
        guide = (
            Guide(router, Landings.joined(ends), start.xyz, reach, toll)
            if any(len(e.xyz) for e in ends)
            else None
        )
        cost = guide.cost_from(start.xyz) if guide else np.inf
        if np.isfinite(cost) or reach == furthest:
            break
        reach *= 3
    if guide and np.isfinite(cost) and cost <= limit + _JUNCTION_ALLOWANCE:
        others = streets.xyz[:, :2]
        if start.behind is not None:
            own = divided(start.behind, PITCH)[::-1]
            others = np.vstack([others, own[chainage(own) > router.ground.standard.apart]])
        yield from Driver(guide, others).ways(
            start, _OVER_LIMIT * (limit + _JUNCTION_ALLOWANCE), longest
        )


class Driver:
    """One search, to the goals of a guide. It keeps clear of all the ``streets``."""

    def __init__(self, guide: Guide, streets: Floats) -> None:
        from scipy.spatial import cKDTree

        self.guide, self.ground, self.standard = guide, guide.ground, guide.ground.standard
        self._streets, self._arrivals = cKDTree(streets), Arrivals(guide.ground, guide.goals)
        radii = self.standard.radii
        # Of many radii, the tightest two and the widest are enough.
        radii = (*sorted({*radii[:2], radii[-1]}), _WIDE_RADIUS * radii[-1])
        self._bends = np.array([0, *(side / radius for radius in radii for side in (1, -1))])
        self._gradient = GRADIENT_SHARE * self.ground.gradient
        self._depth = _DEPTH_SHARE * self.ground.deepest

    def ways(self, start: Start, limit: float, longest: float) -> Iterator[Floats]:
        """Lines in plan, the cheapest first. None is over ``longest`` m, or ``limit`` in cost."""
        history: list[Trials] = []
        trials = self._set_out(start)
        found: list[tuple[float, int, int, int]] = []
        nearest, waited, bound = np.inf, 0, np.inf
        while len(trials.cost) and waited < _PATIENCE and ARM + STRIDE * len(history) < longest:
            history.append(trials)
            found += [
                (cost, len(history) - 1, trial, goal)
                for cost, trial, goal in self._arrivals.of(trials)
            ]
            bound = min(found)[0] if found else bound
            trials, rest = self._advance(trials, bound, limit)
            least = float(rest.min(initial=np.inf))
            nearest, waited = (least, 0) if least < nearest - 1 else (nearest, waited + 1)
        offered: set[tuple[int, int]] = set()
        for _, stride, trial, goal in sorted(found):
            if (stride, goal) not in offered and len(offered) < _OFFERS:
                offered.add((stride, goal))
                yield self._line(start, history[: stride + 1], trial, goal)

    def _set_out(self, start: Start) -> Trials:
        """The trials after their first piece, which is straight."""
        ground, origin = self.ground, complex(*start.xyz[:2])
        headings, costs = np.array([start.heading]), np.zeros(1)
        if start.heading is None:
            first = 1j * (start.arms[0] - sum(start.arms[1:2])) if start.arms else 1
            headings = first / abs(first) * np.exp(2j * np.pi * np.arange(32) / 32)
            skew = (headings[:, None] * np.conj([*start.arms, 0])).real.max(axis=1)
            headings, costs = headings[skew <= SHARPEST], SKEW_COST * skew[skew <= SHARPEST]
        length = ARM if start.behind is None else CHORD
        places = origin + length * headings
        rise = self._arrivals.rise(length) if start.arms[1:] else self._gradient * length
        play = start.play
        under, level = ground.terrain.height(as_points(places)), start.xyz[2]
        low = np.maximum(level - rise - play, under - self._depth)
        high = np.minimum(level + rise + play, under + self._depth)
        levels, none = np.clip(under, level - rise, level + rise), np.zeros(len(places))
        trials = Trials(places, headings, none, levels, low, high, costs + length, none.astype(int))
        return trials.pick((low <= high) & ground.is_open(as_points(places)))

    def _advance(self, trials: Trials, bound: float, limit: float) -> tuple[Trials, Floats]:
        """The best trials a stride further on, and the cost of the rest of the way from each."""
        ground, standard = self.ground, self.standard
        parent = np.repeat(np.arange(len(trials.cost)), len(self._bends))
        old, bend = trials.pick(parent), np.tile(self._bends, len(trials.cost))
        places = arc(old.place, old.heading, bend, STRIDE)
        headings, points = old.heading * np.exp(1j * bend * STRIDE), as_points(places)
        under = ground.terrain.height(points)
        rise = STRIDE * bend_limits(bend, self._gradient, standard.carriageway)
        floor, ceiling = under - self._depth, under + self._depth
        costs = (
            old.cost + _CHANGE_COST * (bend != old.curvature) + _TURN_COST * STRIDE * np.abs(bend)
        )
        if not ground.dry and (near := np.flatnonzero(self.guide.near_water(points))).size:
            tails, heads = old.place[near], places[near]
            before, amid, after = (
                shapely.intersects_xy(ground.spans, at.real, at.imag)
                for at in (tails, (tails + heads) / 2, heads)
            )
            wet = near[amid | after]
            rise[near[before]] /= 2
            rise[wet], ceiling[wet] = STRIDE * BRIDGE_GRADIENT, np.inf
            floor[wet] = under[wet] + ground.headroom
            # Each stride over the water pays, so that a bridge is short and square.
            costs[wet] += ground.settings.stream_crossing / 2
        low, high = np.maximum(old.low - rise, floor), np.minimum(old.high + rise, ceiling)
        levels = np.clip(np.clip(under, old.level - rise, old.level + rise), low, high)
        rate = (
            1
            + ground.settings.gradient_cost * ((levels - old.level) / STRIDE / self._gradient) ** 2
        )
        rate += _EARTHWORK_COST * ((levels - under) / ground.settings.cut_and_fill) ** 2
        rate += _TIGHT_COST * np.maximum(np.abs(bend) * standard.radii[-1] - 1, 0) ** 3
        rest, toll = self.guide.ahead(points, headings, levels, low, high)
        costs += STRIDE * (rate + toll)
        scores = costs + _HASTE * rest
        able = np.flatnonzero((low <= high) & (scores < bound) & (costs + rest < limit))
        able = able[np.argsort(scores[able], kind="stable")]
        sectors = np.rint(np.angle(headings[able]) / _SAME_HEADING)
        keys = np.rint(points[able] / _SAME_PLACE) @ [64, 64j] + sectors
        distinct = np.sort(np.unique(keys, return_index=True)[1])
        order = distinct[np.argsort(sectors[distinct], kind="stable")]
        able, sectors = able[order], sectors[order]
        scores[able] += _CROWD_COST * (np.arange(len(able)) - np.searchsorted(sectors, sectors))
        able = able[np.argsort(scores[able], kind="stable")[: 2 * _BEAM]]
        reach = _BESIDE_REACH * standard.apart
        apart, nearest = self._streets.query(points[able], distance_upper_bound=reach)
        beside = STRIDE * _BESIDE_COST * np.maximum(1 - apart / reach, 0)
        costs[able] += beside
        clear = (apart > standard.width) & ground.is_open(points[able])
        # The nearer a trial is to a street, the more squarely it must head to it or from it.
        room = standard.apart
        close = np.flatnonzero(clear & (apart < room))
        ties = self._streets.data[nearest[close]] @ [1, 1j] - places[able[close]]
        square = np.abs((ties * headings[able[close]].conj()).real) / apart[close]
        clear[close] = square > _NEAREST_SQUARE * (room - apart[close]) / (room - standard.width)
        able = able[clear][np.argsort((scores[able] + beside)[clear], kind="stable")[:_BEAM]]
        return Trials(places, headings, bend, levels, low, high, costs, parent).pick(able), rest[
            able
        ]

    def _line(self, start: Start, history: list[Trials], trial: int, goal: int) -> Floats:
        pieces = [self._arrivals.piece(history[-1].place[trial], history[-1].heading[trial], goal)]
        for before, after in zip(history[-2::-1], history[::-1]):
            bend, trial = after.curvature[trial], after.parent[trial]
            pieces.append(curve_points(before.place[trial], before.heading[trial], bend, STRIDE))
        first = [complex(*start.xyz[:2]), history[0].place[trial]]
        return as_points(np.concatenate([first, *pieces[::-1]]))
