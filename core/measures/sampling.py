"""Points that stand for the areas of polygons, and for the walls of buildings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes
from ..geometry.shapes import sides
from ..scheme.massing import Massing
from ..scheme.plan import Plan
from ..site.terrain import Terrain

_OUTSIDE = 0.05
_OPEN_SPOTS = 4000
"""Over the whole site. Their mean hours of sun are then within a few minutes of the true mean."""
_LEAST_WALL = 0.25
"""A wall shorter than this share of its building's longest has no window."""


class Spots(NamedTuple):
    points: Floats
    """On the ground, with their z."""
    areas: Floats
    owner: Ints

    @classmethod
    def of(cls, polygons: Shapes, terrain: Terrain, divisions: int = 2) -> Spots:
        """The middles of the polygons' triangles, each side of which is first divided."""
        steps = [(i, j) for i in range(divisions) for j in range(divisions - i)]
        upright = [(i + 1 / 3, j + 1 / 3) for i, j in steps]
        turned = [(i + 2 / 3, j + 2 / 3) for i, j in steps if i + j < divisions - 1]
        shares = np.array([(i, j, divisions - i - j) for i, j in upright + turned]) / divisions
        mesh = terrain.drape(polygons)
        corners = mesh.vertices[mesh.faces][..., :2]
        one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
        areas = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2 / len(shares)
        points = terrain.lift((shares @ corners).reshape(-1, 2))
        return cls(points, areas.repeat(len(shares)), mesh.face_owner.repeat(len(shares)))


class OpenSpots(NamedTuple):
    """The unbuilt ground: a row for each unbuilt cell, or for points all over the open ground."""

    points: Floats
    """In plan."""
    areas: Floats
    use: Ints
    cell: Ints

    @classmethod
    def of(cls, plan: Plan) -> OpenSpots:
        cells, ground = plan.cells, plan.open_ground
        if ground is None:
            own = np.flatnonzero(~plan.built)
            return cls(cells.centres[own], cells.areas[own], plan.use[own], own)
        west, south, east, north = plan.site.boundary.bounds
        step = np.sqrt(plan.site.boundary.area / _OPEN_SPOTS)
        grid = (
            np.mgrid[west + step / 2 : east : step, south + step / 2 : north : step]
            .reshape(2, -1)
            .T
        )
        piece, spot = shapely.STRtree(shapely.points(grid)).query(ground.outlines, "contains")
        return cls(
            grid[spot], np.full(len(spot), step**2), ground.use[piece], cells.nearest(grid[spot])
        )


class Walls(NamedTuple):
    middles: Floats
    """In plan, just outside the wall."""
    normals: Floats
    solid: Ints

    @classmethod
    def of(cls, massing: Massing) -> Walls:
        start, end, solid = sides(massing.footprints)
        length, longest = np.hypot(*(end - start).T), np.zeros(len(massing))
        np.maximum.at(longest, solid, length)
        keep = length >= _LEAST_WALL * longest[solid]
        normals = (end - start)[keep, ::-1] * [1, -1] / length[keep, None]
        return cls((start + end)[keep] / 2 + _OUTSIDE * normals, normals, solid[keep])
