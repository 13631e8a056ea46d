"""The types in which walkers extend the streets: boom (Koenig's second method) and interlink."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask
from ...streets.bends import Easing
from ...streets.graph import Spot
from ...streets.lines import point_at, unit
from .field import Field
from .pattern import Pattern

_TURNS = np.radians([0, *(way * angle for angle in range(4, 92, 4) for way in (1, -1))])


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
        return self.room * self.field.block

    def step(self) -> str:
        field, gap = self.field, self.gap
        ring = (field.apart >= 0.7 * gap) & (field.apart <= 0.7 * gap + 1.5 * self.cells.size)
        ring &= field.free & self.within
        tips = np.array([self.network.xyz(node) for node in self.open_ends()]).reshape(-1, 3)
        ahead = self.cells.distances_to(tips) <= field.apart * 1.02
        walkers = self.stuck(np.where(ahead, 1.0, self.settings.branching) * ring)
        for cell in walkers:
            point = self.cells.centres[cell]
            if self.network.spot(point, 0.6 * gap, 0) is None and not self.extend(point):
                field.spent |= np.hypot(*(self.cells.centres - point).T) < 0.25 * gap
        return "" if walkers or self.leap() else "there is no room for another street"

    def leap(self) -> bool:
        """Lead a street to land that a cliff or a stream has kept it from, if any is left."""
        field, network = self.field, self.network
        beyond = field.free & self.within & ~field.spent & (field.apart > 1.1 * self.gap)
        if (network.ground.is_plain and network.ground.dry) or not beyond.any():
            return False
        beyond &= network.reachable()
        if self.cells.areas[beyond].sum() < 0.3 * self.gap**2:
            return False
        point = self.cells.centres[np.where(beyond, field.apart, np.inf).argmin()]
        network.connect(point, clear=0.15 * self.gap)
        field.spent |= np.hypot(*(self.cells.centres - point).T) < 0.4 * self.gap
        return True

    def open_ends(self) -> list[int]:
        """The dead ends of new streets."""
        graph = self.network.graph
        ends = sorted(node for node, degree in graph.degree if degree == 1)
        return [end for end in ends if not next(iter(graph.adj[end].values()))["existing"]]

    def extend(self, walker: Floats) -> bool:
        network = self.network
        start = network.spot(walker, 2 * self.gap + 3 * self.cells.size, 0.25 * self.gap)
        if start is None:
            return False
        line = self.trace(start, *self.heading(start, walker))
        nodes = [] if line is None else network.lay(line, crossing=False)
        if not nodes and not network.ground.terrain.is_flat:
            # Too steep to go straight on, so climb by a traverse or a hairpin.
            node = network.connect(walker, limit=4.5 * self.gap, clear=0.3 * self.gap)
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
            arms = [unit(point_at(path, along + by) - start.xyz) for by in (4, -4)]
        else:
            node = network.node_at(start)
            arms = [_leaving(network.path(node, other)) for other in sorted(network.graph[node])]
        through = len(arms) == 2 and arms[0] @ arms[1] < -0.8
        streets = [unit(arms[0] - arms[1])] if through else arms
        options = [way * street[::-1] * [1, -1] for street in streets for way in (1, -1)]
        options += [-1.4 * arms[0]] if len(arms) == 1 else []
        first = max(options or [wanted], key=lambda way: round(way @ wanted, 9))
        angle = float(np.arctan2(first[1], first[0]))
        turn = (np.arctan2(wanted[1], wanted[0]) - angle + np.pi) % (2 * np.pi) - np.pi
        return angle, float(self.bend * turn)

    def trace(self, start: Spot, angle: float, turn: float) -> Floats | None:
        """A line that gets clear of the streets, turning aside wherever the ground is too steep."""
        network, ground, gap = self.network, self.network.ground, self.gap
        stride = max(2 * ground.step, gap / 12)
        streets = shapely.multilinestrings(network.segments_near(start.xyz[None], 5 * gap)[1])
        points, clear, level, heading = [start.xyz[:2]], [0.0], start.xyz[2], angle
        while len(points) * stride < 4 * gap and clear[-1] < 0.95 * gap:
            wanted = angle + turn * min(1.0, len(points) * stride / gap)
            ways = wanted + _TURNS
            ahead = points[-1] + stride * np.column_stack([np.cos(ways), np.sin(ways)])
            levels = ground.terrain.height(ahead)
            fits = np.abs(levels - level) <= 0.9 * ground.gradient * stride
            if len(points) > 1:
                fits &= np.cos(ways - heading) > 0.85
            way = int(fits.argmax())
            inside = shapely.intersects_xy(
                self.field.inner if len(points) > 2 else self.field.outline, *ahead[way]
            ) and ground.is_open(ahead[way])
            wet = ground.bridges(shapely.linestrings([points[-1], ahead[way]]))
            apart = streets.distance(shapely.points(ahead[way]))
            if not fits[way] or not inside or wet or apart < clear[-1] + 0.12 * stride:
                break
            points.append(ahead[way])
            clear.append(apart)
            level, heading = levels[way], ways[way]
        if clear[-1] < 0.55 * gap:
            return None
        line = shapely.get_coordinates(shapely.simplify(shapely.linestrings(points), 0.02))
        return line if ground.terrain.is_flat else Easing(ground, start.xyz[2], None).of(line)


class Interlink(Boom):
    """A boom whose open ends join the streets that they come near: equation 3.9."""

    bend = 0.15
    room = 0.85

    @property
    def flank(self) -> float:
        return max(self.field.depth, 0.55 * self.field.block)

    def step(self) -> str:
        ended = super().step()
        if ended:
            for node in self.open_ends():
                end = self.network.xyz(node)[:2]
                # A street that runs out to the boundary is a way off the site, not a dead end.
                inside = shapely.intersects_xy(self.field.inner, *end)
                if inside and self.within[self.cells.nearest(end[None])[0]]:
                    self.arrive(node, 1.7, 0.6)
                    if not self.network.ground.terrain.is_flat:
                        self.arrive(node, 1.7, -0.3, winding=3.5)
        return ended

    def arrive(
        self, node: int, reach: float = 1.35, ahead: float = 0.9, winding: float = 0.0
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
        for index in good[np.argsort((spans * (2 - straight))[good].round(6), kind="stable")][:3]:
            spot = network.spot(goals[index], 1.0, 0.15 * gap)
            limit = max(2.2 * spans[index] + network.snap, winding * gap)
            if spot and network.join(here, spot.xyz, limit, crossing=False, clear=0.3 * gap):
                return


def _leaving(path: Floats) -> Floats:
    """The direction in which a centre line sets out."""
    return unit(point_at(path, 4.0) - path[0])
