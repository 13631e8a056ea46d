"""The level of a surface of triangles at points in plan."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints, as_vectors

_ON_EDGE = 1e-6
"""A point within this of a triangle, in metres, is in it."""


def plan_areas(corners: Floats) -> Floats:
    """Of triangles in shape (n, 3, 2 or 3); negative for a clockwise one."""
    flat = as_vectors(corners)
    return ((flat[:, 1] - flat[:, 0]).conj() * (flat[:, 2] - flat[:, 0])).imag / 2


class Facets:
    """Anticlockwise triangles in shape (n, 3, 3), each with some area in plan."""

    def __init__(self, corners: Floats, margin: float = _ON_EDGE) -> None:
        """A triangle's plane is taken to run on for ``margin`` m where no other lies."""
        self.corners, self.margin = corners, margin

    @cached_property
    def _tree(self) -> shapely.STRtree:
        flat = self.corners[..., :2]
        diagonals = np.stack([flat.min(axis=1) - self.margin, flat.max(axis=1) + self.margin], 1)
        return shapely.STRtree(shapely.linestrings(diagonals))

    def over(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Each pair of a point and a triangle that holds it, and the triangle's level there."""
        if not len(points) or not len(self.corners):
            return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        point, face = self._tree.query(shapely.points(points[:, :2]))
        flat = as_vectors(self.corners)
        sides = flat[:, [2, 0, 1]] - flat[:, [1, 2, 0]]
        away = as_vectors(points)[point, None] - flat[:, [1, 2, 0]][face]
        weights = (sides.conj()[face] * away).imag
        inward = weights / np.abs(sides)[face]
        depth = np.minimum(np.minimum(inward[:, 0], inward[:, 1]), inward[:, 2]).clip(max=0)
        best = np.full(len(points), -self.margin)
        np.maximum.at(best, point, depth)
        held = depth >= best[point] - _ON_EDGE
        point, face, weights = point[held], face[held], weights[held].clip(0)
        return point, face, (weights * self.corners[face, :, 2]).sum(axis=1) / weights.sum(axis=1)

    def height(self, points: Floats, lowest: bool = False) -> Floats:
        """The highest level at each point, or the lowest; NaN where there is no triangle."""
        point, _, found = self.over(points)
        levels = np.full(len(points), np.nan)
        (np.fmin if lowest else np.fmax).at(levels, point, found)
        return levels
