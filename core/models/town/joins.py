"""Joining a town's streets: ramps from the ends of terraces, short cuts, and a way out."""

from __future__ import annotations

from itertools import islice

import numpy as np
import shapely

from ...arrays import Floats, Mask, as_points
from ...streets.bends import Easing, hairpins
from ...streets.lines import chainage, divided
from ...streets.network import Network
from .tracer import STEP, Tracer
from .ways import Ways, boundary_gates

_RAMP_PER_LENGTH, _RAMP_SPACINGS = 0.9, 1.2
"""A terrace is worth a ramp of this share of its own length, and so many spacings more."""
_SECOND_RAMP_SPACINGS, _SECOND_RAMP_PER_LENGTH = 1.5, 0.3
"""The same for a ramp at its other end, which only saves a dead end."""
_RUN_ON = 1.2
"""A terrace runs straight on to a street within this many spacings: the next one, but no
further."""
_BESIDE_TERRACE, _BESIDE_TOLL = 0.4, 3.0
"""A ramp within this many spacings of its own terrace pays this toll, lest it double back along it.
A toll is the metres more that a metre counts as."""
_RAMP_SEARCH = 4
"""The search for a ramp goes to this many times its greatest length, since costs include tolls."""
_CROWDING_REACH, _CROWDING_TOLL = 0.6, 2
"""The toll beside a street, which falls to nothing at this many spacings, where buildings fit."""
_BARRED_TOLL, _GREEN_TOLL = 0.5, 3
"""Land that is barred to buildings is crossed if that is much shorter, and the green hardly
ever."""
_ON_STREET = 0.5
"""A point this near a centre line, in metres, is on that street, and takes its level."""
_APPROACH_STEPS, _ARRIVING_CLEAR, _LEAVING_CLEAR = 4, 2.2, 3
"""So many steps from a junction, a street must be at least so many steps from the others. That
rules out sharp junctions."""
_SEARCH_WAYS_ROUND, _SEARCH_SPACINGS = 3, 7
"""Distances by street are found up to this sum. Any further way round is long enough."""
_CUT_SPAN, _STRAIGHT_CUT, _WINDING_CUT = 2.5, 2, 5.5
"""In spacings: how far off a short cut's other end may be, its length if it follows the cells, and
its cost if it must wind. Beyond these it is no longer a cross street."""
_LEAST_SAVING, _CUT_CLEAR = 0.85, 0.5
"""A straight short cut saves this share of the way round, and keeps so many spacings from the side
of other streets."""
_WINDING_SAVING, _WINDING_PER_LENGTH = 2.2, 2.5
"""A winding short cut takes more land, so it must replace a way of this many ways round, and so
many times its own least length."""
_GATE_HEIGHT_COST = 4
"""A metre of height counts as this many of distance, so that the way out leads downhill."""
_GATE_STRIDE, _GATES_TRIED = 5, 6
"""Only every so many gates are tried, since neighbours fail alike, and only so many in all."""
_TOO_NEAR, _LONGEST_NEAR = 0.3, 1.1
"""In spacings: no building fits between streets this near, so a way may be so for only this
long."""


class Joins:
    """Lays at most one street, against the network as it stood when this was made.

    Streets prefer ``allowed`` cells, and go round those of the ``green``.
    """

    def __init__(
        self, network: Network, tracer: Tracer, spacing: float, allowed: Mask, green: Mask
    ) -> None:
        self.network, self.tracer, self.plan = network, tracer, network.plan
        self.spacing, self.allowed, self.green = spacing, allowed, green
        self.ways = Ways(self.plan)

    def lay_with_ramps(self, line: Floats, first: bool = False) -> bool:
        """Join both ends to the network if that is cheap; else the better, if it is worth it.

        The ``first`` street is worth any ramp.
        """
        network, spacing = self.network, self.spacing
        if not len(network):
            return bool(network.lay(line))
        length = float(chainage(line)[-1])
        limit = np.inf if first else _RAMP_PER_LENGTH * length + _RAMP_SPACINGS * spacing
        back, on = (self._ramp(end, limit) for end in (line[::-1], line))
        ramps = sorted((len(r), n) for n, r in enumerate((back, on)) if len(r))
        choices = [(back, line[:0]) if n == 0 else (line[:0], on) for _, n in ramps]
        if (
            len(ramps) == 2
            and ramps[1][0] * STEP
            <= _SECOND_RAMP_SPACINGS * spacing + _SECOND_RAMP_PER_LENGTH * length
        ):
            choices.insert(0, (back, on))
        for before, after in choices:
            if self._lay_eased(np.vstack([before[:0:-1], line, after[1:]])):
                return True
        return False

    def _ramp(self, line: Floats, limit: float) -> Floats:
        """The way from a line's last point to the network; empty if there is none."""
        from scipy.spatial import cKDTree

        network, spacing, centres = self.network, self.spacing, self.plan.cells.centres
        if len(straight_on := self._run_on(line[-1], line[-1] - line[-2], _RUN_ON * spacing)):
            return straight_on
        to_line, nearest = cKDTree(line).query(centres, distance_upper_bound=spacing)
        beside = (to_line < _BESIDE_TERRACE * spacing) & (nearest < len(line) - 2)
        toll = self._toll() + _BESIDE_TOLL * beside
        start = network.ground.terrain.lift(line[-1])
        for way in network.router.ways(start, self.ways.points, _RAMP_SEARCH * limit, toll):
            whole = np.vstack([line, way[1:]])
            if chainage(way)[-1] > limit or (len(hairpins(whole)) > 1 and np.isfinite(limit)):
                break
            if shapely.is_simple(shapely.linestrings(whole)) and not _crowds(
                way, self.ways, spacing
            ):
                return _evenly(way)
        return line[:0]

    def _toll(self) -> Floats:
        """A new street keeps from the side of the others, and from land that is to stay open."""
        crowding = np.clip(1 - self.ways.from_cells / (_CROWDING_REACH * self.spacing), 0, 1)
        return (
            _CROWDING_TOLL * crowding
            + _BARRED_TOLL * ~self.allowed
            + self.plan.cells.on_rim
            + _GREEN_TOLL * self.green
        )

    def _run_on(self, point: Floats, heading: Floats, reach: float) -> Floats:
        """The grain's own way from a point to the next street, if it comes there squarely."""
        network, anywhere = self.network, ~self.green
        way = complex(*heading) / float(np.hypot(*heading))
        points = self.tracer.trace(complex(*point), way, anywhere, anywhere, most=int(reach / STEP))
        line = as_points(np.array(points))
        met = [at for at in network.meetings(line) if at > STEP] if len(line) > 1 else []
        if not met:
            return line[:0]
        end = shapely.get_coordinates(shapely.LineString(line).interpolate(met[0]))[0]
        line = np.vstack([line[chainage(line) < met[0] - 1], end])
        spots = [network.spot(place, _ON_STREET, 0.0) for place in (point, end)]
        levels = [spot and spot.xyz[2] for spot in spots]
        square = (
            len(line) <= _APPROACH_STEPS
            or self.ways.tree.query(line[-1 - _APPROACH_STEPS])[0] > _ARRIVING_CLEAR * STEP
        )
        return line if square and network.ground.allows(line, *levels) else line[:0]

    def _lay_eased(self, line: Floats) -> bool:
        network = self.network
        spots = [network.spot(line[end], _ON_STREET, 0.0) for end in (0, -1)]
        eased = Easing(network.ground, *(spot.xyz[2] if spot else None for spot in spots)).of(line)
        return bool(network.lay(eased) or network.lay(line))

    def short_cut(self, cell: int, way_round: float) -> bool:
        """Lay a street from the one at a cell to another, if it saves about ``way_round`` m."""
        network, ways, spacing = self.network, self.ways, self.spacing
        point = int(ways.tree.query(self.plan.cells.centres[cell])[1])
        start, along = (
            ways.points[point],
            ways.along(point, _SEARCH_WAYS_ROUND * way_round + _SEARCH_SPACINGS * spacing),
        )
        span = np.hypot(*(ways.points - start)[:, :2].T)
        if not ((span < _CUT_SPAN * spacing) & (along > way_round + span)).any():
            return False
        for turn in (1, 1j, -1, -1j):
            line = self._run_on(
                start[:2], as_points(turn * self.tracer.grain[cell]), _STRAIGHT_CUT * spacing
            )
            if (
                len(line) > _APPROACH_STEPS
                and ways.tree.query(line[_APPROACH_STEPS])[0] > _LEAVING_CLEAR * STEP
            ):
                saves = along[ways.tree.query(line[-1])[1]] - chainage(line)[-1]
                if saves > _LEAST_SAVING * way_round and not network.alongside(
                    line, _CUT_CLEAR * spacing
                ):
                    return self._lay_eased(line)
        least = np.maximum(span, np.abs(ways.points[:, 2] - start[2]) / network.ground.gradient)
        goals = ways.points[
            (least < _CUT_SPAN * spacing)
            & (along > _WINDING_SAVING * way_round + _WINDING_PER_LENGTH * least)
        ]
        if not len(goals):
            return False
        return any(
            not (hairpins(way) or _crowds(way, ways, spacing)) and network.lay(way, crossing=False)
            for way in islice(
                network.router.ways(start, goals, _WINDING_CUT * spacing, self._toll()), 1
            )
        )

    def gate(self) -> bool:
        """On a site with no road, lead one street out to the boundary."""
        network = self.network
        if network.ground.roads or not len(network):
            return False
        gates = boundary_gates(self.plan)
        cost = self.ways.tree.query(gates[:, :2])[0] + _GATE_HEIGHT_COST * gates[:, 2]
        for gate in gates[np.argsort(cost, kind="stable")][::_GATE_STRIDE][:_GATES_TRIED]:
            for way in network.router.ways(gate, self.ways.points, np.inf, self._toll()):
                if network.lay(way):
                    return True
        return False


def _crowds(way: Floats, ways: Ways, spacing: float) -> bool:
    """Whether a way runs for long so near the streets that no building fits between."""
    near = ways.tree.query(_evenly(way))[0] < _TOO_NEAR * spacing
    return bool(STEP * near.sum() > _LONGEST_NEAR * spacing)


def _evenly(line: Floats) -> Floats:
    """The same line, with about a point every step."""
    line = divided(line, STEP)
    along = chainage(line)
    marks = np.linspace(0, along[-1], max(2, round(along[-1] / STEP) + 1))
    return np.column_stack([np.interp(marks, along, line[:, axis]) for axis in (0, 1)])
