"""The ground as it will be, once the streets and the platforms of buildings are made."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FinishedGround:
    """A mesh of triangles, which has a step wherever a wall retains it."""

    vertices: Floats
    faces: Ints
    """Anticlockwise from above. Each has some area in plan."""
    walls: Floats
    """The upright faces of the retaining walls, in shape (n, 4, 3)."""

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.vertices[self.faces][..., :2]))

    def height(self, points: Floats) -> Floats:
        """The level under points of shape (n, 2): the upper one on a wall, and NaN off the mesh."""
        point, face = self._tree.query(shapely.points(points[:, :2]), "intersects")
        first, second, third = self.vertices[self.faces[face]].swapaxes(0, 1)
        normal = np.cross(second - first, third - first)
        drop = ((points[point, :2] - first[:, :2]) * normal[:, :2]).sum(axis=1) / normal[:, 2]
        levels = np.full(len(points), np.nan)
        np.fmax.at(levels, point, first[:, 2] - drop)
        return levels
