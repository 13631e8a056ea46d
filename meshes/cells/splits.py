"""Splitting cells that came out too large."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes
from ...core.geometry.shapes import line_segments, sides
from .faces import all_faces

_SNAP = 0.13
"""A cut that ends within this share of its length from a corner ends at the corner."""
_BLOCK = 3000
"""Cells cut at a time, which bounds the memory."""


def split(polygons: Shapes, large: Ints, directions: Floats) -> Shapes:
    """Cut each ``large`` polygon in two, along its unit direction or across it.

    The polygons must meet corner to corner, and still do afterwards.
    """
    cuts, owner = _cuts(polygons[large], directions)
    order = np.argsort(shapely.bounds(polygons[large])[owner, 1], kind="stable")
    for first in range(0, len(order), _BLOCK):
        polygons = _recut(polygons, cuts[order[first : first + _BLOCK]])
    return polygons


def _recut(polygons: Shapes, cuts: Shapes) -> Shapes:
    """The polygons that the cuts touch, made again with the cuts among their sides."""
    _, low, _, high = shapely.total_bounds(cuts)
    _, south, _, north = shapely.bounds(polygons).T
    near = np.flatnonzero((north >= low) & (south <= high))
    touched = np.unique(near[shapely.STRtree(polygons[near]).query(cuts, "intersects")[1]])
    pieces = all_faces(np.concatenate([shapely.get_rings(polygons[touched]), cuts]))
    spots = shapely.STRtree(shapely.point_on_surface(pieces))
    inside = np.unique(spots.query(polygons[touched], "contains")[1])
    return np.concatenate([np.delete(polygons, touched), pieces[inside]])


def _cuts(polygons: Shapes, directions: Floats) -> tuple[Shapes, Ints]:
    """Segments through each polygon's centroid, across its longer extent, and their polygons."""
    corners, _, owner = sides(polygons)
    middles = shapely.get_coordinates(shapely.centroid(polygons))
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    across = directions[:, ::-1] * [-1, 1]
    extents = []
    for axis in (directions, across):
        reach = np.einsum("ij,ij->i", corners - middles[owner], axis[owner])
        extents.append(np.maximum.reduceat(reach, starts) - np.minimum.reduceat(reach, starts))
    half = np.where((extents[0] < extents[1])[:, None], directions, across)
    half = half * np.add(*extents)[:, None]
    lines = shapely.linestrings(np.stack([middles - half, middles + half], axis=1))
    pieces, polygon = shapely.get_parts(shapely.intersection(lines, polygons), return_index=True)
    start, end, piece = line_segments(pieces)
    polygon, along = polygon[piece], end - start

    targets = shapely.multipoints(corners, indices=owner)[polygon]
    ends = []
    for point, outward in ((start, -along), (end, along)):
        link = shapely.shortest_line(targets, shapely.points(point))
        corner = shapely.get_coordinates(link)[::2]
        snaps = shapely.length(link) < _SNAP * np.hypot(*along.T)
        ends.append(np.where(snaps[:, None], corner, point + 1e-4 * outward))
    return shapely.linestrings(np.stack(ends, axis=1)), polygon
