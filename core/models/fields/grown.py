"""The types in which walkers extend the streets: boom (Koenig's second method) and interlink."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask
from ...streets.alignment import fitted
from ...streets.graph import Spot
from ...streets.lines import point_at, unit
from .field import Field
from .pattern import HALF_BLOCK, Pattern

_TURNS = np.radians([0, *(way * angle for angle in range(4, 92, 4) for way in (1, -1))])
"""The turns that a street tries where the ground is steep, the smallest first."""
_RING, _RING_CELLS = 0.7, 1.5
"""Walkers stick from this many gaps off the streets, in a band so many cells wide: too wide to step
over."""
_AHEAD_SLACK = 1.02
"""A cell is ahead of an open end if that is its nearest street, give or take this factor."""
_STILL_CLEAR = 0.6
"""In gaps. A walker is dropped if a street of the same frame has come this near."""
_FAILED_RADIUS, _LEAP_RADIUS = 0.25, 0.4
"""In gaps: the land round a failed walker, and round a leap's goal, that is not tried again."""
_LEAP_BEYOND, _LEAP_AREA, _LEAP_CLEAR = 1.1, 0.3, 0.15
"""A leap goes to land this many gaps from a street, if there are so many square gaps of it. It may
pass this near to other streets, as it has few ways to choose from."""
_START_GAPS, _START_CELLS, _START_SNAP = 2, 3, 0.25
"""A street's start is sought within so many gaps and cells of its walker, well beyond the ring. It
moves up to so many gaps to a junction, which makes crossroads."""
_LONGEST_CLIMB, _CLEAR = 4.5, 0.3
"""In gaps: the longest traverse to a walker, and how far it or a link keeps from other streets."""
_HEADING_SPAN = 4.0
"""In metres. A street's direction is taken over this length, which hides small kinks."""
_THROUGH, _STRAIGHT_ON = -0.8, 1.4
"""Two arms are one street if the cosine between them is under the first. At an open end, going
straight on is preferred to a right angle by the second, as a factor."""
_STRIDES, _LONGEST_TRACE, _TRACE_SEARCH = 12, 4, 5
"""A line is traced in so many strides a gap, for at most so many gaps. Streets are sought a gap
further."""
_FAR_ENOUGH, _WORTH_LAYING, _LEAST_GAIN = 0.95, 0.55, 0.12
"""A line ends this many gaps from the streets, and is dropped if it gets less than so far. Each
stride must gain this share of its length, so that it does not run beside a street."""
_GRADIENT_SHARE, _SHARPEST_TURN = 0.9, 0.85
"""A stride uses this share of the gradient, to leave some for easing. It turns by no more than the
angle of this cosine, about 32°."""
_STRAIGHT_ENOUGH = 1.0
"""In metres. Points this near to a straight line are dropped."""
_LINK_REACH, _LINK_AHEAD = 1.35, 0.9
"""A new open end links to a street within this many gaps, and nearly straight ahead, as a
cosine."""
_LAST_REACH, _LAST_AHEAD, _HILL_AHEAD, _HILL_WINDING = 1.7, 0.6, -0.3, 3.5
"""The ends that are left at the finish look further and wider. On a hill they may then turn a
little back, and wind for so many gaps."""
_LINKS_TRIED, _LINK_SNAP, _LINK_DETOUR = 3, 0.15, 2.2
"""So many goals are tried. Each moves up to so many gaps to a junction, and the link may be so many
times as long as a straight line."""


class Boom(Pattern):
    """A walker sticks at an open end, or seldom beside a street, and a street grows toward it."""

    bend = 0.55
    """How far a street turns toward its walker."""
    room = 1.0
    """How near, in blocks, a street may come to another."""

    def __init__(self, field: Field, within: Mask | None = None) -> None:
        super().__init__(field)
        self.within = field.open if within is None else field.open & within
        """The cells at which walkers may stick."""

    @property
    def flank(self) -> float:
        return self.field.depth

    @property
    def gap(self) -> float:
        """The spacing of its streets, in metres."""
        return self.room * self.field.block

    def step(self) -> str:
        field, gap = self.field, self.gap
        ring = (field.to_street >= _RING * gap) & (
            field.to_street <= _RING * gap + _RING_CELLS * self.cells.size
        )
        ring &= field.free & self.within
        tips = np.array([self.network.xyz(node) for node in self.open_ends()]).reshape(-1, 3)
        ahead = self.cells.distances_to(tips) <= field.to_street * _AHEAD_SLACK
        walkers = self.stuck(np.where(ahead, 1.0, self.settings.branching) * ring)
        for cell in walkers:
            point = self.cells.centres[cell]
            if self.network.spot(point, _STILL_CLEAR * gap, 0) is None and not self.extend(point):
                field.exhausted |= np.hypot(*(self.cells.centres - point).T) < _FAILED_RADIUS * gap
        return "" if walkers or self.leap() else "there is no room for another street"

    def leap(self) -> bool:
        """Lead a street to land that a cliff or a stream has kept it from, if any is left."""
        field, network = self.field, self.network
        beyond = (
            field.free
            & self.within
            & ~field.exhausted
            & (field.to_street > _LEAP_BEYOND * self.gap)
        )
        if (network.ground.is_plain and network.ground.dry) or not beyond.any():
            return False
        beyond &= network.reachable()
        if self.cells.areas[beyond].sum() < _LEAP_AREA * self.gap**2:
            return False
        point = self.cells.centres[np.where(beyond, field.to_street, np.inf).argmin()]
        network.connect(point, clear=_LEAP_CLEAR * self.gap)
        field.exhausted |= np.hypot(*(self.cells.centres - point).T) < _LEAP_RADIUS * self.gap
        return True

    def open_ends(self) -> list[int]:
        """The dead ends of new streets."""
        graph = self.network.graph
        ends = sorted(node for node, degree in graph.degree if degree == 1)
        return [end for end in ends if not next(iter(graph.adj[end].values()))["existing"]]

    def extend(self, walker: Floats) -> bool:
        network = self.network
        start = network.spot(
            walker, _START_GAPS * self.gap + _START_CELLS * self.cells.size, _START_SNAP * self.gap
        )
        if start is None:
            return False
        line = self.trace(start, *self.heading(start, walker))
        nodes = [] if line is None else network.lay(line, crossing=False)
        if not nodes and not network.ground.terrain.is_flat:
            # Too steep to go straight on, so climb by a traverse or a hairpin.
            node = network.connect(walker, limit=_LONGEST_CLIMB * self.gap, clear=_CLEAR * self.gap)
            nodes = [] if node is None else [node]
        if nodes:
            self.arrive(nodes[-1])
        return bool(nodes)

    def arrive(self, node: int) -> None:
        """Act on a new open end."""

    def heading(self, start: Spot, walker: Floats) -> tuple[float, float]:
        """Straight on from an open end, or else square to the street; and the turn to be made."""
        network, wanted = self.network, unit(walker - start.xyz[:2])
        if start.segment is not None:
            path, along = network.path(*start.segment[:2]), start.segment[2]
            arms = [
                unit(point_at(path, along + by) - start.xyz)
                for by in (_HEADING_SPAN, -_HEADING_SPAN)
            ]
        else:
            node = network.node_at(start)
            arms = [_leaving(network.path(node, other)) for other in sorted(network.graph[node])]
        through = len(arms) == 2 and arms[0] @ arms[1] < _THROUGH
        streets = [unit(arms[0] - arms[1])] if through else arms
        options = [way * street[::-1] * [1, -1] for street in streets for way in (1, -1)]
        options += [-_STRAIGHT_ON * arms[0]] if len(arms) == 1 else []
        first = max(options or [wanted], key=lambda way: round(way @ wanted, 9))
        angle = float(np.arctan2(first[1], first[0]))
        turn = (np.arctan2(wanted[1], wanted[0]) - angle + np.pi) % (2 * np.pi) - np.pi
        return angle, float(self.bend * turn)

    def trace(self, start: Spot, angle: float, turn: float) -> Floats | None:
        """A line that gets clear of the streets, turning aside wherever the ground is too steep."""
        network, ground, gap = self.network, self.network.ground, self.gap
        stride = max(2 * ground.step, gap / _STRIDES)
        streets = shapely.multilinestrings(
            network.segments_near(start.xyz[None], _TRACE_SEARCH * gap)[1]
        )
        points, clear, level, heading = [start.xyz[:2]], [0.0], start.xyz[2], angle
        while len(points) * stride < _LONGEST_TRACE * gap and clear[-1] < _FAR_ENOUGH * gap:
            wanted = angle + turn * min(1.0, len(points) * stride / gap)
            ways = wanted + _TURNS
            ahead = points[-1] + stride * np.column_stack([np.cos(ways), np.sin(ways)])
            levels = ground.terrain.height(ahead)
            fits = np.abs(levels - level) <= _GRADIENT_SHARE * ground.gradient * stride
            if len(points) > 1:
                fits &= np.cos(ways - heading) > _SHARPEST_TURN
            way = int(fits.argmax())
            inside = shapely.intersects_xy(
                self.field.inner if len(points) > 2 else self.field.outline, *ahead[way]
            ) and ground.is_open(ahead[way])
            wet = ground.bridges(shapely.linestrings([points[-1], ahead[way]]))
            distance = streets.distance(shapely.points(ahead[way]))
            if not fits[way] or not inside or wet or distance < clear[-1] + _LEAST_GAIN * stride:
                break
            points.append(ahead[way])
            clear.append(distance)
            level, heading = levels[way], ways[way]
        if clear[-1] < _WORTH_LAYING * gap:
            return None
        radii = ground.standard.radii
        line = fitted(np.array(points), _STRAIGHT_ENOUGH, radii[0], radii[-1])
        return line if line is not None and ground.allows(line, start.xyz[2]) else np.array(points)


class Interlink(Boom):
    """A boom whose open ends join the streets that they come near: equation 3.9."""

    bend = 0.15
    room = 0.85

    @property
    def flank(self) -> float:
        return max(self.field.depth, HALF_BLOCK * self.field.block)

    def step(self) -> str:
        ended = super().step()
        if ended:
            for node in self.open_ends():
                end = self.network.xyz(node)[:2]
                # A street that runs out to the boundary is a way off the site, not a dead end.
                inside = shapely.intersects_xy(self.field.inner, *end)
                if inside and self.within[self.cells.nearest(end[None])[0]]:
                    self.arrive(node, reach=_LAST_REACH, ahead=_LAST_AHEAD)
                    if not self.network.ground.terrain.is_flat:
                        self.arrive(
                            node, reach=_LAST_REACH, ahead=_HILL_AHEAD, winding=_HILL_WINDING
                        )
        return ended

    def arrive(
        self,
        node: int,
        reach: float = _LINK_REACH,
        ahead: float = _LINK_AHEAD,
        winding: float = 0.0,
    ) -> None:
        """Link an open end to the nearest street ahead that is more than X steps away.

        It looks ``reach`` blocks far, at headings whose cosine is over ``ahead``. However near the
        street, the link may wind for ``winding`` blocks.
        """
        network, gap = self.network, self.gap
        if network.graph.degree[node] != 1:
            return
        here = network.xyz(node)[:2]
        heading = -_leaving(network.path(node, next(iter(network.graph.adj[node]))))
        close = network.within_steps(node, self.settings.mesh_size - 1)
        ends, lines = network.segments_near(here[None], reach * gap)
        far = [not (one in close or other in close) for one, other in ends]
        lines = lines[np.array(far, dtype=bool)]
        ray = shapely.linestrings([here, here + reach * gap * heading])
        nearest = shapely.get_coordinates(shapely.shortest_line(shapely.points(here), lines))[1::2]
        goals = np.vstack([shapely.get_coordinates(shapely.intersection(ray, lines)), nearest])
        spans = np.maximum(np.hypot(*(goals - here).T), 1e-9)
        straight = (goals - here) @ heading / spans
        good = np.flatnonzero((spans <= reach * gap) & (straight > ahead))
        for index in good[np.argsort((spans * (2 - straight))[good].round(6), kind="stable")][
            :_LINKS_TRIED
        ]:
            spot = network.spot(goals[index], 1.0, _LINK_SNAP * gap)
            limit = max(_LINK_DETOUR * spans[index] + network.snap, winding * gap)
            if spot and network.join(here, spot.xyz, limit, crossing=False, clear=_CLEAR * gap):
                return


def _leaving(path: Floats) -> Floats:
    """The direction in which a centre line sets out."""
    return unit(point_at(path, _HEADING_SPAN) - path[0])
