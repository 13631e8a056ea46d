"""Laying streets: the graph, the street cells and the ground, kept in step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import dist, hypot

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask
from ..scheme.plan import Plan
from .alignment import alignments, squared
from .classes import StreetClass
from .clearances import Clearances
from .corners import round_corners
from .driver import Start, driven_ways
from .graph import Spot, StreetGraph
from .ground import StreetLand, StreetSettings, street_use
from .landings import LandingFinder
from .lines import chainage, divided, point_at, street_cells, stretch, unit
from .ranking import classify
from .roads import road_classes
from .router import Router
from .standard import Standard

_NARROWEST = float(np.cos(np.radians(25)))
"""A link makes no sharper angle than this with a street that its node already has."""

_ON_STREET = 0.5
"""A point this near a centre line, in metres, is on that street."""


class Network(StreetGraph):
    """The streets of a plan. Make one in ``prepare``: that changes nothing, and keeps no state.

    Whatever is laid through it keeps the gradient, stays on open land and meets other streets only
    at nodes. Its cells take the street use, and are fixed. What cannot be laid changes nothing.
    """

    def __init__(
        self,
        plan: Plan,
        settings: StreetSettings,
        barred: Mask | None = None,
        classes: Sequence[StreetClass] = (),
    ) -> None:
        super().__init__(plan)
        self.classes = tuple(classes)
        """The rows of the Streets sheet. With none, a street has the settings' width."""
        self.settings, self.use = settings, street_use(plan, settings)
        self.ground = StreetLand(
            plan, settings, barred, Standard.of(classes, settings.street_width)
        )
        self.router = Router(self.ground)
        self.landings = LandingFinder(self, self.ground)
        self.clearances = Clearances(self, self.ground.standard)
        self.snap = min(settings.street_width, plan.cells.size) / 2
        """A street that ends this near to another, or to a node, joins it there."""
        self.laid: list[Floats] = []
        """The centre lines laid since it was made. A stage may read and clear the list."""

    @property
    def cells(self) -> Mask:
        """The street cells."""
        return self.plan.uses.street[self.plan.use]

    def start(self, spacing: float = np.inf) -> None:
        """Take in the site's roads, with a node every ``spacing`` m, unless a stage has already."""
        if any(existing for *_, existing in self.graph.edges(data="existing")):
            return
        roads = self.ground.roads
        for (points, width), name in zip(roads, road_classes(self.plan.site, roads)):
            path = self.ground.terrain.lift(self.ground.stations(points))
            length = chainage(path)[-1]
            marks = np.linspace(0, length, max(1, round(length / spacing)) + 1)
            for piece in (stretch(path, *ends) for ends in zip(marks, marks[1:])):
                one, other = (self.node_at(Spot(piece[end])) for end in (0, -1))
                self.add_segment(one, other, piece, width=width, existing=True, street_class=name)
                self._claim(piece, width)

    def seed(self, point: Floats) -> int:
        """A node at a point, joined to nothing unless the point is on a street."""
        spot = self._spot(point)
        self._claim(np.array([spot.xyz, spot.xyz]), 0.0)
        return self.node_at(spot)

    def lay(self, points: Floats, crossing: bool = True) -> list[int]:
        """Lay a street along a line in plan. Returns its nodes in order, or none if it cannot be.

        It gets a junction wherever it meets a street. Without ``crossing``, it may meet one only
        at its ends.
        """
        return self._lay(points, self._spot(points[0]), self._spot(points[-1]), crossing)

    def connect(
        self,
        point: Floats,
        *,
        to_node: bool = False,
        limit: float = np.inf,
        toll: Floats | None = None,
        clear: float = 0.0,
    ) -> int | None:
        """The node at a point, after laying the best street from there to the others.

        With ``to_node`` it makes for the nearest node. None if no way costs ``limit`` m or less.
        ``toll`` is the router's, and ``clear`` is as for :meth:`join`.
        """
        if not len(self):
            return self.seed(point)
        start = self._spot(point)
        if start.on_street:
            return self.node_at(start)
        node = self.nodes_near(point, most=1)[0]
        goal = Spot(self.xyz(node), node, True)
        if not to_node:
            goal = self.spot(point, float(np.hypot(*(goal.xyz - start.xyz)[:2])), self.snap) or goal
        for way in self._ways(start, goal, limit, toll, anywhere=True):
            if not self.alongside(way, clear) and (nodes := self._lay_to_first(way, start, goal)):
                return nodes[0]
        return None

    def join(
        self,
        one: Floats,
        other: Floats,
        limit: float = np.inf,
        crossing: bool = True,
        *,
        clear: float = 0.0,
        joined: bool = False,
    ) -> list[int]:
        """Lay the best street between two points, if it costs ``limit`` m or less.

        It does not run for long within ``clear`` m of another. If ``joined``, it must meet one.
        """
        start, end = self._spot(one), self._spot(other)
        for way in self._ways(start, end, limit, None):
            meets = not joined or start.on_street or end.on_street or self.meetings(way)
            if (
                meets
                and not self.alongside(way, clear)
                and (nodes := self._lay(way, start, self._end_of(way, end), crossing))
            ):
                return nodes
        return []

    def ways(
        self,
        start: Floats,
        goals: Floats,
        limit: float = np.inf,
        toll: Floats | None = None,
        *,
        longest: float = np.inf,
        behind: Floats | None = None,
    ) -> Iterator[Floats]:
        """Lines for :meth:`lay`, from a 3D point to any of some others, the cheapest first.

        ``limit`` bounds their cost, and ``longest`` their length. ``behind`` is a line, yet to be
        laid, that ends at the start: they carry it on.
        """
        if not self.ground.standard.binding:
            found = self.router.ways(start, goals, limit, toll)
            return (way for way in found if chainage(way)[-1] <= longest)
        spot = self.spot(start, _ON_STREET, _ON_STREET)
        lead = self._dead_end(spot) if spot and behind is None else behind
        play = 0.0 if lead is None else self.ground.play(lead)
        origin = Start(start, self.clearances.arms(spot) if spot else [], behind, play)
        return driven_ways(self.router, self.landings, origin, goals, limit, longest, toll)

    def pave(self, cells: Ints) -> None:
        """Make street cells of those that are not fixed."""
        plan = self.plan
        cells = cells[~plan.fixed[cells]]
        plan.put(cells, self.use)
        plan.fixed[cells] = True

    def link(self, node: int, radius: float, steps: int, detour: float = 2.0) -> list[int]:
        """Koenig's rule: link a node to each that is nearer than r and more than X steps away.

        A link that would cross a street, graze one or cost over ``detour`` times its span is left
        out. Returns the nodes that were linked.
        """
        here, linked = Spot(self.xyz(node), node, True), []
        near = [other for other in self.nodes_near(here.xyz, radius) if other != node]
        close = self.within_steps(node, steps) if near else set()
        for other in near:
            if other in close:
                continue
            there = Spot(self.xyz(other), other, True)
            span = (there.xyz - here.xyz)[:2]
            if self._meets_too_sharply(node, span) or self._meets_too_sharply(other, -span):
                continue
            if self._join(here, there, detour * float(np.hypot(*span)), crossing=False):
                linked.append(other)
                close = self.within_steps(node, steps)
        return linked

    def unite(self) -> int:
        """Join the separate pieces of the network where streets can. Returns how many are left."""
        import networkx

        lost: set[int] = set()
        while True:
            pieces = sorted(
                networkx.connected_components(self.graph), key=lambda p: (len(p), min(p))
            )
            piece = next((piece for piece in pieces[:-1] if not piece & lost), None)
            if piece is None:
                return len(pieces)
            if not self._connect_piece(piece):
                lost |= piece

    def reachable(self) -> Mask:
        """The cells that a street from the network can get to."""
        if self.ground.is_plain:
            return self.ground.is_open(self.plan.cells.centres) | self.cells
        return self.router.reachable(self.points()) | self.cells

    def points(self, among: set[int] | None = None) -> Floats:
        """3D points along all the streets, or those between some nodes, a few metres apart."""
        nodes = sorted(self.graph if among is None else among)
        ends = sorted((min(pair), max(pair)) for pair in self.graph.edges(nodes))
        return self._points(ends, [node for node in nodes if not self.graph.adj[node]])

    def classify(self) -> None:
        """Round the new streets' corners, and give them their classes, and so their widths."""
        if self.classes:
            round_corners(self, sorted(self.graph))
        classify(self, self.classes)

    def restore(self) -> None:
        """End a stage: give its streets their classes, and mark every street's cells again, since
        a pin may have taken some and released them.
        """
        self.classify()
        for *_, data in self.graph.edges(data=True):
            self._claim(data["path"], data["width"])

    def _points(self, ends: list[tuple[int, int]], nodes: list[int]) -> Floats:
        paths = [self.path(*pair) for pair in ends]
        if self.ground.terrain.is_flat:
            paths = [divided(path, 2 * self.ground.step) for path in paths]
        return np.vstack([np.empty((0, 3)), *paths, *map(self.xyz, nodes)])

    def _spot(self, point: Floats) -> Spot:
        point = np.asarray(point, dtype=float)
        found = self.spot(point, self.snap, self.snap)
        if found is not None:
            return found
        terrain = self.ground.terrain
        level = terrain.heights[0, 0] if terrain.is_flat else terrain.height(point[:2])
        return Spot(np.array([point[0], point[1], level]))

    def _meets_too_sharply(self, node: int, heading: Floats) -> bool:
        across, up = unit(heading).tolist()
        for other in self.graph.neighbors(node):
            (x, y, _), (u, v, _) = self.path(node, other)[:2].tolist()
            if (u - x) * across + (v - y) * up > _NARROWEST * hypot(u - x, v - y):
                return True
        return False

    def _ways(
        self, start: Spot, goal: Spot, limit: float, toll: Floats | None, anywhere: bool = False
    ) -> Iterator[Floats]:
        """The straight line where it is as good as any, then the router's ways."""
        ground, straight = self.ground, np.array([start.xyz[:2], goal.xyz[:2]])
        span = dist(*straight.tolist())
        if span > limit:
            return
        plain = ground.terrain.is_flat and ground.dry
        cost = span if plain else ground.cost(straight)
        tolled = toll is not None and toll[self._cells(straight, 0.0)[1:-1]].any()
        good = not tolled and cost <= min(limit, 1.1 * span + 2 * self.plan.cells.size)
        if good:
            yield straight
            level = ground.terrain.is_flat or not ground.standard.binding
            if not anywhere and level and ground.allows(straight, start.xyz[2], goal.xyz[2]):
                return  # Only another street is in its way.
        if not ground.is_open(start.xyz) and not start.on_street:
            return
        if not anywhere:
            yield from self.ways(start.xyz, goal.xyz[None], limit, toll)
        else:
            ends = self.segments_near(start.xyz[None], min(limit, 4 * span + 300))[0]
            goals = np.vstack([self._points(ends, []), goal.xyz])
            yield from self.ways(start.xyz, goals, limit, toll)

    def _join(self, start: Spot, end: Spot, limit: float, crossing: bool) -> list[int]:
        for way in self._ways(start, end, limit, None):
            if nodes := self._lay(way, start, self._end_of(way, end), crossing):
                return nodes
        return []

    def _end_of(self, way: Floats, goal: Spot) -> Spot:
        """A way ends beside its goal where the goal itself has no room for a junction."""
        return goal if dist(way[-1].tolist(), goal.xyz[:2].tolist()) < 1e-6 else self._spot(way[-1])

    def _connect_piece(self, piece: set[int]) -> bool:
        """Lay a street from a piece of the network to any other."""
        from scipy.spatial import cKDTree

        own, others = self.points(piece), self.points(set(self.graph) - piece)
        inner = shapely.buffer(self.plan.site.boundary, -self.settings.street_width)
        shapely.prepare(inner)
        inside = shapely.intersects_xy(inner, *own[:, :2].T)
        own = own[inside] if inside.any() else own
        gaps, nearest = cKDTree(others[:, :2]).query(own[:, :2])
        order = np.argsort(gaps, kind="stable")
        for index in order[:: max(1, len(order) // 6)]:
            start, goal = self._spot(own[index]), self._spot(others[nearest[index]])
            if self._join(start, goal, 1.5 * gaps[index] + 1, crossing=True):
                return True
            if any(self.lay(way) for way in self.ways(start.xyz, others)):
                return True
        return False

    def _lay_to_first(self, points: Floats, start: Spot, goal: Spot) -> list[int]:
        """Lay a line as far as the first street that it meets."""
        met = self.meetings(points)
        if met:
            points = stretch(points, 0, met[0])
        straight = len(points) == 2 and not self.ground.standard.binding
        if straight and not met and points[-1].tolist() == goal.xyz[:2].tolist():
            return self._build([start, goal], [points], checked=True)
        exact = self.spot(points[-1], self.snap, 0.5) or goal
        return self._lay(points, start, self._spot(points[-1]), False) or self._lay(
            points, start, exact, False
        )

    def _lay(self, points: Floats, start: Spot, end: Spot, crossing: bool) -> list[int]:
        points = _between(np.asarray(points, dtype=float)[:, :2], start, end, self.snap)
        if chainage(points)[-1] < self.snap:
            return []
        standard = self.ground.standard
        if standard.binding:
            for spot in (end, start):
                points = squared(points[::-1], self.clearances.arms(spot), standard.radii[0])
        for line in alignments(points, standard):
            if nodes := self._lay_aligned(line, start, end, crossing):
                return nodes
        return []

    def _lay_aligned(self, points: Floats, start: Spot, end: Spot, crossing: bool) -> list[int]:
        length, met = chainage(points)[-1], self.meetings(points)
        if not met:
            return self._build([start, end], [points], checked=True)
        if not crossing:
            return []
        marks, spots = [0.0], [start]
        for distance in met:
            spot = self._spot(point_at(points, distance))
            if all(np.abs(spot.xyz - other.xyz).max() > 1e-3 for other in (spots[-1], end)):
                marks.append(distance)
                spots.append(spot)
        marks, spots = [*marks, length], [*spots, end]
        pieces = [
            _between(stretch(points, *span), one, other, self.snap)
            for span, one, other in zip(zip(marks, marks[1:]), spots, spots[1:])
        ]
        return self._build(spots, pieces, checked=False)

    def _build(self, spots: list[Spot], pieces: list[Floats], checked: bool) -> list[int]:
        """Lay lines between spots, all or none. ``checked`` lines are known to meet no street."""
        paths, regraded = [], {}
        for points, one, other in zip(pieces, spots, spots[1:]):
            if not self.ground.covers(points) or chainage(points)[-1] < self.snap / 2:
                return []
            joins = (self._is_junction(one), self._is_junction(other))
            path, leads = self._graded_with_leads(points, one, other)
            regraded.update(leads)
            if path is None:
                path = self.ground.graded(points, one.xyz[2], other.xyz[2], joins)
            if path is None or (not checked and self.meetings(points)):
                return []
            paths.append(path)
        if len(pieces) > 1 or len(pieces[0]) > 2:
            whole = np.vstack([pieces[0][:1], *(points[1:] for points in pieces)])
            if not shapely.is_simple(shapely.linestrings(whole)):
                return []
        if not self.clearances.allow(spots, pieces):
            return []
        nodes, width = [self.node_at(spot) for spot in spots], self.settings.street_width
        for node, lead in regraded.items():
            self.graph.nodes[node]["xyz"] = lead[-1].copy()
            next(iter(self.graph.adj[node].values()))["path"] = lead
        if not self.ground.terrain.is_flat:
            for node in nodes:
                self._ease_through(node)
        for path, first, second in zip(paths, nodes, nodes[1:]):
            self.add_segment(first, second, path, width=width, existing=False)
            self._claim(path, width)
            self.laid.append(path)
        return nodes

    def _dead_end(self, spot: Spot) -> Floats | None:
        """The centre line that leads to a spot, if that is the dead end of a new street."""
        if spot.node is None or self.graph.degree[spot.node] != 1:
            return None
        ((far, data),) = self.graph.adj[spot.node].items()
        return None if data["existing"] else self.path(far, spot.node)

    def _graded_with_leads(
        self, points: Floats, one: Spot, other: Spot
    ) -> tuple[Floats | None, dict[int, Floats]]:
        """Grade a line as one with the dead ends that it carries on, so that they rise to meet it.

        Gives its centre line, and theirs by their last nodes; or None and no others.
        """
        ground, spots = self.ground, (one, other)
        leads = [self._dead_end(spot) for spot in spots]
        ring = one.node is not None and other.node in self.graph.adj[one.node]
        if (
            ring
            or ground.terrain.is_flat
            or not ground.standard.binding
            or all(lead is None for lead in leads)
        ):
            return None, {}
        before, after = (
            spot.xyz[None] if lead is None else lead for spot, lead in zip(spots, leads)
        )
        first, last = (
            self._is_junction(s if lead is None else self._spot(lead[0]))
            for s, lead in zip(spots, leads)
        )
        whole = np.vstack([before[:-1, :2], points, after[-2::-1, :2][: len(after) - 1]])
        path = ground.graded(whole, before[0, 2], after[0, 2], (first, last))
        if path is None:
            return None, {}
        head, tail = (int(np.hypot(*(path - spot.xyz)[:, :2].T).argmin()) for spot in spots)
        halves = zip(spots, leads, (path[: head + 1], path[tail:][::-1]))
        return path[head : tail + 1], {
            s.node: half for s, lead, half in halves if lead is not None and s.node is not None
        }

    def _is_junction(self, spot: Spot) -> bool:
        return spot.on_street and (spot.node is None or self.graph.degree[spot.node] > 1)

    def _ease_through(self, node: int) -> None:
        """Ease the street that passes a node, as another is about to join it there."""
        links = self.graph.adj[node]
        for end, data in links.items() if len(links) == 2 else ():
            if not data["existing"]:
                data["path"] = self.ground.eased(self.path(node, end))

    def _cells(self, path: Floats, width: float) -> Ints:
        return street_cells(self.plan.cells, path, width)

    def _claim(self, path: Floats, width: float) -> None:
        self.pave(self._cells(path, width))


def _between(points: Floats, start: Spot, end: Spot, snap: float) -> Floats:
    """A line with its ends moved to two spots, less the points that would make a kink there."""
    inner = points[1:-1]
    for old, spot in ((points[0], start), (points[-1], end)):
        if len(inner):
            moved = float(np.hypot(*(spot.xyz[:2] - old)))
            inner = inner[np.hypot(*(inner - old).T) > min(2 * moved, 2 * snap) + 0.3]
    return np.concatenate([start.xyz[None, :2], inner, end.xyz[None, :2]])
