"""Finding a street's route: short, not too steep, off forbidden land, and with few bridges."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask
from ..kept.store import recall
from .ground import StreetLand
from .lattice import Lattice
from .lines import hairpins
from .trials import Moves

_TRIES = 4
"""How many ways are offered, each to another place, before a search gives up."""
_SHORTEST_LEG = 24.0
"""Hairpins nearer together than this, in metres, would pile the street on itself."""


class Router:
    """Searches the ground. Its lattice is made at the first search, which level sites seldom need.

    A ``toll`` is a number for each cell: a metre there counts as so many metres more.
    """

    def __init__(self, ground: StreetLand) -> None:
        self.ground = ground

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(self.ground)

    @cached_property
    def moves(self) -> Moves:
        return Moves(self.ground)

    @cached_property
    def regions(self) -> Ints:
        """A number for each post. Streets can pass between posts of the same number."""
        from scipy.sparse.csgraph import connected_components

        sides = connected_components(self.lattice.matrix[:-1, :-1], directed=False)[1]
        # A street that can come to a post can also leave it, by the way that it came.
        sides, sizes = sides.reshape(-1, 2), np.bincount(sides)
        return np.where(sizes[sides[:, 0]] >= sizes[sides[:, 1]], sides[:, 0], sides[:, 1])

    @cached_property
    def post_cells(self) -> Ints:
        cells, posts = self.ground.plan.cells, self.lattice.points
        return recall(Router, (cells.shapes_digest, posts), lambda: cells.nearest(posts))

    @cached_property
    def _move_cells(self) -> Ints:
        """The cells at the first and the third quarter of each move."""
        lattice, matrix = self.lattice, self.lattice.matrix
        tail = np.repeat(np.arange(lattice.start) // 2, np.diff(matrix.indptr[:-1]))
        start, end = lattice.points[tail], lattice.points[matrix.indices[: len(tail)] // 2]
        posts = [lattice.post_at(start + share * (end - start)) for share in (0.26, 0.74)]
        return self.post_cells[np.array(posts)]

    def reachable(self, points: Floats) -> Mask:
        """The cells that a street can get to from any of some 3D points."""
        cells = self.ground.plan.cells
        reached = self._reached(points)
        found = np.zeros(len(cells), dtype=bool)
        found[self.post_cells[reached]] = True
        return (found | reached[self.lattice.post_at(cells.centres)]) & ~self.ground.barred

    def reached(self, points: Floats) -> Floats:
        """The posts that a street can get to from any of some 3D points."""
        return self.lattice.points[self._reached(points)]

    def _reached(self, points: Floats) -> Mask:
        posts = self.lattice.hops(points, leaving=True)[1] // 2
        return np.isin(self.regions, self.regions[posts]) & self.lattice.open

    def mainland(self) -> Floats:
        """The posts of the largest area within which streets can reach every post."""
        inside = self.lattice.open
        if not inside.any():
            return np.empty((0, 2))
        return self.lattice.points[self.regions == np.bincount(self.regions[inside]).argmax()]

    def ways(
        self, start: Floats, goals: Floats, limit: float = np.inf, toll: Floats | None = None
    ) -> Iterator[Floats]:
        """Rough lines in plan from a 3D point to any of some others, the cheapest first.

        None costs more than ``limit`` metres.
        """
        lattice = self.lattice
        distances = np.hypot(*(goals[:, :2] - start[:2]).T)
        if not len(goals) or distances.min() > limit:
            return
        matrix = self._matrix(start, toll)
        far = 12 * float(distances.min()) + 1000
        for budget in sorted({min(limit, each) for each in (far / 6, far / 2, far * 2, np.inf)}):
            costs, before = self._search(matrix, budget)
            near = goals[distances <= budget]
            near = near[self._beside(np.isfinite(costs[:-1]), near)]
            goal, state, hop = lattice.hops(near, leaving=False)
            total = costs[state] + hop
            total[total > budget] = np.inf
            if np.isfinite(total).any():
                break
        for _ in range(_TRIES):
            if not np.isfinite(total).any():
                return
            best = int(total.argmin())
            end = near[goal[best]]
            way = self._trace(start, before, state[best], end)
            if (np.diff(hairpins(way)) >= _SHORTEST_LEG).all():
                yield way
            total[np.hypot(*(near[goal, :2] - end[:2]).T) < 2 * lattice.spacing] = np.inf

    def _beside(self, reached: Mask, goals: Floats) -> Mask:
        """The goals that lie in the box round the states reached."""
        points = self.lattice.points[np.flatnonzero(reached) // 2]
        margin = 5 * self.lattice.spacing
        low, high = points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)
        return ((goals[:, :2] > low - margin) & (goals[:, :2] < high + margin)).all(axis=1)

    def _matrix(self, start: Floats, toll: Floats | None) -> sparse.csr_matrix:
        """The lattice's moves, with those from ``start`` in its last row."""
        matrix = self.lattice.matrix
        own = int(matrix.indptr[-2])
        if toll is not None:
            factor = 1 + (toll[self._move_cells[0]] + toll[self._move_cells[1]]) / 2
            matrix = matrix.copy()
            matrix.data[:own] *= factor
        _, states, costs = self.lattice.hops(start[None], leaving=True)
        if toll is not None:
            costs = costs * (1 + toll[self.post_cells[states // 2]])
        matrix.data[own:] = np.inf
        matrix.data[own : own + len(costs)], matrix.indices[own : own + len(costs)] = costs, states
        return matrix

    def _search(self, matrix: sparse.csr_matrix, budget: float) -> tuple[Floats, Ints]:
        from scipy.sparse.csgraph import dijkstra

        limit = min(budget, 1e15)
        return dijkstra(matrix, indices=self.lattice.start, limit=limit, return_predecessors=True)

    def _trace(self, start: Floats, before: Ints, state: int, end: Floats) -> Floats:
        posts: list[int] = []
        while state != self.lattice.start:
            if not posts or posts[-1] != state // 2:
                posts.append(state // 2)
            state = before[state]
        return np.vstack([start[:2], self.lattice.points[posts[::-1]], end[:2]])
