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


class Joins:
    """Lays at most one street, against the network as it stood when this was made.

    Streets would rather keep to ``allowed`` cells, and go round those of the ``green``.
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
        limit = np.inf if first else 0.9 * length + 1.2 * spacing
        back, on = (self._ramp(end, limit) for end in (line[::-1], line))
        ramps = sorted((len(r), n) for n, r in enumerate((back, on)) if len(r))
        choices = [(back, line[:0]) if n == 0 else (line[:0], on) for _, n in ramps]
        if len(ramps) == 2 and ramps[1][0] * STEP <= 1.5 * spacing + 0.3 * length:
            choices.insert(0, (back, on))
        for before, after in choices:
            if self._lay_eased(np.vstack([before[:0:-1], line, after[1:]])):
                return True
        return False

    def _ramp(self, line: Floats, limit: float) -> Floats:
        """The way from a line's last point to the network; empty if there is none."""
        from scipy.spatial import cKDTree

        network, spacing, centres = self.network, self.spacing, self.plan.cells.centres
        if len(straight_on := self._run_on(line[-1], line[-1] - line[-2], 1.2 * spacing)):
            return straight_on
        to_line, nearest = cKDTree(line).query(centres, distance_upper_bound=spacing)
        beside = (to_line < 0.4 * spacing) & (nearest < len(line) - 2)
        toll = self._toll() + 3.0 * beside
        start = network.ground.terrain.lift(line[-1])
        for way in network.router.ways(start, self.ways.points, 4 * limit, toll):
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
        crowding = np.clip(1 - self.ways.from_cells / (0.6 * self.spacing), 0, 1)
        return 2 * crowding + 0.5 * ~self.allowed + self.plan.cells.on_rim + 3 * self.green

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
        spots = [network.spot(place, 0.5, 0.0) for place in (point, end)]
        levels = [spot and spot.xyz[2] for spot in spots]
        square = len(line) < 5 or self.ways.tree.query(line[-5])[0] > 2.2 * STEP
        return line if square and network.ground.allows(line, *levels) else line[:0]

    def _lay_eased(self, line: Floats) -> bool:
        network = self.network
        spots = [network.spot(line[end], 0.5, 0.0) for end in (0, -1)]
        eased = Easing(network.ground, *(spot.xyz[2] if spot else None for spot in spots)).of(line)
        return bool(network.lay(eased) or network.lay(line))

    def short_cut(self, cell: int, way_round: float) -> bool:
        """Lay a street from the one at a cell to another, if it saves about ``way_round`` m."""
        network, ways, spacing = self.network, self.ways, self.spacing
        point = int(ways.tree.query(self.plan.cells.centres[cell])[1])
        start, along = ways.points[point], ways.along(point, 3 * way_round + 7 * spacing)
        span = np.hypot(*(ways.points - start)[:, :2].T)
        if not ((span < 2.5 * spacing) & (along > way_round + span)).any():
            return False
        for turn in (1, 1j, -1, -1j):
            line = self._run_on(start[:2], as_points(turn * self.tracer.grain[cell]), 2 * spacing)
            if len(line) > 4 and ways.tree.query(line[4])[0] > 3 * STEP:
                saves = along[ways.tree.query(line[-1])[1]] - chainage(line)[-1]
                if saves > 0.85 * way_round and not network.alongside(line, 0.5 * spacing):
                    return self._lay_eased(line)
        least = np.maximum(span, np.abs(ways.points[:, 2] - start[2]) / network.ground.gradient)
        goals = ways.points[(least < 2.5 * spacing) & (along > 2.2 * way_round + 2.5 * least)]
        if not len(goals):
            return False
        return any(
            not (hairpins(way) or _crowds(way, ways, spacing)) and network.lay(way, crossing=False)
            for way in islice(network.router.ways(start, goals, 5.5 * spacing, self._toll()), 1)
        )

    def gate(self) -> bool:
        """On a site with no road, lead one street out to the boundary."""
        network = self.network
        if network.ground.roads or not len(network):
            return False
        gates = boundary_gates(self.plan)
        cost = self.ways.tree.query(gates[:, :2])[0] + 4 * gates[:, 2]
        for gate in gates[np.argsort(cost, kind="stable")][::5][:6]:
            for way in network.router.ways(gate, self.ways.points, np.inf, self._toll()):
                if network.lay(way):
                    return True
        return False


def _crowds(way: Floats, ways: Ways, spacing: float) -> bool:
    """Whether a way runs for long so near the streets that no building fits between."""
    near = ways.tree.query(_evenly(way))[0] < 0.3 * spacing
    return bool(STEP * near.sum() > 1.1 * spacing)


def _evenly(line: Floats) -> Floats:
    """The same line, with about a point every step."""
    line = divided(line, STEP)
    along = chainage(line)
    marks = np.linspace(0, along[-1], max(2, round(along[-1] / STEP) + 1))
    return np.column_stack([np.interp(marks, along, line[:, axis]) for axis in (0, 1)])
