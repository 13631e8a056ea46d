"""Koenig's Brownian agents, which wander over the cells until they stick."""

from __future__ import annotations

from math import cos, sin, sqrt, tau

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask
from ..site.tessellation import Tessellation

PATIENCE = 20_000
"""The steps after which a walker is taken to be walled in."""
BLOCKED = -1.0
"""In place of a sticking chance, for a cell that walkers cannot enter."""


class Walkers:
    """Random walks over some of the cells, from neighbour to neighbour.

    Far from anything that it could stick to or bump into, a walker jumps to a point of the widest
    empty circle round it. That is where its steps would take it, and spares all but a few. A jump
    that would leave the site is not made.
    """

    def __init__(self, cells: Tessellation, ground: Mask) -> None:
        from scipy.sparse.csgraph import connected_components

        self.cells, self.ground = cells, ground
        links = cells.neighbours()
        self.edge: Mask = ground & (cells.on_rim | (links @ ~ground > 0))
        self.parts: Ints = np.full(len(cells), -1)
        self.parts[ground] = connected_components(links[ground][:, ground], directed=False)[1]
        self._first, self._others = links.indptr.data, links.indices.data
        self._room = cells.distances_to(self._walls()).data
        self._x, self._y = (np.ascontiguousarray(axis).data for axis in cells.centres.T)
        low, extent = cells.centres.min(axis=0), np.ptp(cells.centres, axis=0)
        self._pixel = max(cells.size, float(np.sqrt(extent.prod() / (4 * len(cells)))))
        count = (extent / self._pixel + 1.5).astype(int)
        middles = np.indices(count.tolist()).reshape(2, -1).T * self._pixel + low
        nearest = cells.nearest(middles)
        off = np.hypot(*(cells.centres[nearest] - middles).T) > np.sqrt(cells.areas[nearest])
        self._map = np.where(off, -1, nearest).reshape(count).tolist()
        self._corner = (low - 0.5 * self._pixel).tolist()

    def _walls(self) -> Floats:
        """The edges of the ground that a jump could clear: all but those of its convex hull."""
        points = shapely.points(self.cells.centres[self.edge])
        hull = shapely.convex_hull(shapely.multipoints(points))
        rim = shapely.boundary(hull) if hull.area else hull
        return self.cells.centres[self.edge][shapely.distance(rim, points) > self.cells.size / 2]

    def beside(self, wanted: Mask) -> Mask:
        """The cells from which a walker can get to any of those wanted."""
        return self.ground & np.isin(self.parts, np.unique(self.parts[wanted]))

    def walk(self, cell: int, chance: Floats, squares: Floats, random: np.random.Generator) -> int:
        """The cell at which a walker from ``cell`` sticks, or -1 if it never does.

        ``chance`` is each cell's sticking chance, or BLOCKED. No cell with a chance, and none that
        is blocked amid the ground, is more than a step nearer than the root of ``squares``.
        """
        chances, square_distances, first, others = (
            chance.data,
            squares.data,
            self._first,
            self._others,
        )
        size, pixel, room, (west, south) = self.cells.size, self._pixel, self._room, self._corner
        xs, ys, cell_at, near = self._x, self._y, self._map, (4 * size) ** 2
        width, depth = pixel * len(cell_at) - 1e-6, pixel * len(cell_at[0]) - 1e-6
        for _ in range(PATIENCE // 128):
            draws = iter(random.random(128).tolist())
            for draw in draws:
                here = chances[cell]
                if here > 0 and (here >= 1 or next(draws, 1.0) < here):
                    return cell
                if square_distances[cell] > near and room[cell] >= 2 * size:
                    radius = min(sqrt(square_distances[cell]) - 2 * size, room[cell])
                    x = xs[cell] + radius * cos(tau * draw) - west
                    y = ys[cell] + radius * sin(tau * draw) - south
                    inside = 0 <= x < width and 0 <= y < depth
                    other = cell_at[int(x / pixel)][int(y / pixel)] if inside else -1
                    if other != cell:
                        cell = other if other >= 0 and chances[other] >= 0 else cell
                        continue
                count = first[cell + 1] - first[cell]
                if not count:
                    return -1
                other = others[first[cell] + int(draw * count)]
                if chances[other] >= 0:
                    cell = other
        return -1

    def stick(
        self, chance: Floats, count: int, random: np.random.Generator, starts: Mask | None = None
    ) -> list[int]:
        """The cells at which some walkers stick. Each starts at one of ``starts``, or anywhere.

        If no walker from ``starts`` can arrive, they start on the sticky cells themselves.
        """
        sticky = (chance > 0) & self.ground
        if not sticky.any():
            return []
        able = self.beside(sticky) & (True if starts is None else starts | sticky)
        chance = np.where(self.ground, chance, BLOCKED)
        squares = self.cells.distances_to(self.cells.centres[sticky]) ** 2
        first = random.choice(np.flatnonzero(able), count).tolist()
        found = [self.walk(cell, chance, squares, random) for cell in first]
        return [cell for cell in dict.fromkeys(found) if cell >= 0] or [int(sticky.argmax())]
