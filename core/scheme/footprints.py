"""Where a building stands in its cell, and the ground under it."""

from __future__ import annotations

from typing import Protocol

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes, runs
from ..geometry.shapes import largest_parts, less, parts, sides
from ..site.site import Site
from ..site.terrain import Terrain
from ..site.tessellation import Tessellation
from .segments import Segments

LEAST_SHARE = 0.1
"""A footprint smaller than this share of its cell is a sliver, and carries no building."""
_SHORTEST_SIDE = 0.005


class Land(Protocol):
    """What a footprint depends on. A plan is one."""

    site: Site
    cells: Tessellation

    @property
    def segments(self) -> Segments: ...


def kept_clear(land: Land) -> Shapes:
    """The surfaces of the roads, streams and streets, which no footprint overlaps."""
    features = [item.surface for item in land.site.of_kind("road", "stream") if item.width]
    return parts(np.array([*features, *land.segments.surfaces], dtype=object), 2)


def footprints(land: Land, cells: Ints, setbacks: Floats | float) -> Shapes:
    """One polygon for each of ``cells``; an empty one where there is no room for a building."""
    shapes = land.cells.polygons[cells]
    setbacks = np.broadcast_to(setbacks, len(shapes))
    inset = setbacks > 0
    shapes[inset] = shapely.buffer(shapes[inset], -setbacks[inset], join_style="mitre")
    shapes = largest_parts(less(shapes, kept_clear(land)))
    # CAD programs reject sides shorter than their tolerance, and corners in a straight wall are
    # only clutter.
    bent = shapely.get_num_coordinates(shapes) > 5
    shapes[bent] = shapely.simplify(shapes[bent], _SHORTEST_SIDE)
    shapes[shapely.area(shapes) < LEAST_SHARE * land.cells.areas[cells]] = shapely.Polygon()
    return shapes


def has_room(land: Land, setback: float) -> Mask:
    """The cells that keep a footprint at this setback."""
    cells = land.cells
    least = LEAST_SHARE * cells.areas
    room = cells.areas - 1.2 * setback * cells.perimeters > least
    for surface in kept_clear(land):
        room[cells.touching(surface)] = False
    # No shape keeps more of its area than a disc does.
    most = np.pi * np.maximum(np.sqrt(cells.areas / np.pi) - setback, 0) ** 2
    doubtful = np.flatnonzero(~room & (most >= least))
    if len(doubtful):
        room[doubtful] = ~shapely.is_empty(footprints(land, doubtful, setback))
    return room


def ground_range(terrain: Terrain, polygons: Shapes) -> tuple[Floats, Floats]:
    """The lowest and the highest ground under each polygon.

    The ground bends only at its grid lines, so it is sampled where the outline crosses one, along
    the outline between them, and at the posts inside.
    """
    if terrain.is_flat or not len(polygons):
        level = np.full(len(polygons), terrain.heights[0, 0])
        return level, level.copy()
    start, end, owner = sides(shapely.segmentize(polygons, min(terrain.spacing) / 2))
    points, owners = [start], [owner]
    tail, head = ((ends - terrain.origin) / terrain.spacing for ends in (start, end))
    for axis in (0, 1):
        cross = np.floor(tail[:, axis]) != np.floor(head[:, axis])
        one, other = tail[cross, axis], head[cross, axis]
        share = (np.floor(np.maximum(one, other)) - one) / (other - one)
        points.append(start[cross] + share[:, None] * (end - start)[cross])
        owners.append(owner[cross])

    box = (shapely.bounds(polygons).reshape(-1, 2, 2) - terrain.origin) / terrain.spacing
    first = np.ceil(box[:, 0]).astype(np.int64)
    count = np.maximum(np.floor(box[:, 1]).astype(np.int64) - first + 1, 0)
    polygon, place = runs(count.prod(axis=1))
    steps = np.stack(np.divmod(place, count[polygon, 1]), axis=1)
    posts = (first[polygon] + steps) * terrain.spacing + terrain.origin
    inside = shapely.intersects_xy(polygons[polygon], *posts.T)

    heights = terrain.height(np.concatenate([*points, posts[inside]]))
    owner = np.concatenate([*owners, polygon[inside]])
    lowest, highest = np.full(len(polygons), np.inf), np.full(len(polygons), -np.inf)
    np.minimum.at(lowest, owner, heights)
    np.maximum.at(highest, owner, heights)
    return lowest, highest
