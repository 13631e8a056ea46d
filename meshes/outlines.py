"""Closed outlines from loose lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..core.arrays import Floats, Mask, Shapes
from ..core.geometry.shapes import Geometry, parts

GAP = 0.05
"""In metres: the widest gap between lines that were meant to meet."""


def closed_outlines(lines: Sequence[Floats] | Shapes, gap: float = GAP) -> Shapes:
    """Every piece of ground that lines enclose, as polygons that do not overlap.

    Lines are shapely lines or arrays of points, in any order and direction. An end that stops
    within ``gap`` of another line is carried on to it, and an overshoot is left out.
    """
    listed = [
        line if isinstance(line, shapely.Geometry) else shapely.linestrings(line)
        for line in lines
        if isinstance(line, shapely.Geometry) or len(line) > 1
    ]
    plan = parts(shapely.force_2d(np.array(listed, dtype=object)), 1)
    plan = plan[shapely.length(plan) > 0]
    if not len(plan):
        return plan
    network = shapely.union_all(np.concatenate([plan, _bridges(plan, gap)]))
    pieces = parts(shapely.polygonize([network]), 2)
    return pieces[shapely.area(pieces) > gap / 4 * shapely.length(pieces)]


def _bridges(lines: Shapes, gap: float) -> Shapes:
    """Short lines from each loose end to the lines that it nearly meets."""
    open_lines = lines[~shapely.is_closed(lines)]
    tips = shapely.get_coordinates([shapely.get_point(open_lines, at) for at in (0, -1)])
    spots, count = np.unique(tips, axis=0, return_counts=True)
    if not len(spots):
        return lines[:0]
    ends = shapely.points(spots)
    targets = np.concatenate([lines, ends[count == 1]])
    end, target = shapely.STRtree(targets).query(ends, "dwithin", distance=gap)
    links = shapely.shortest_line(ends[end], targets[target])
    start, stop = shapely.get_coordinates(links).reshape(-1, 2, 2).transpose(1, 0, 2)
    reach = np.linalg.norm(stop - start, axis=1, keepdims=True)
    # A point on a line is not exactly on it in floating point, so go slightly past.
    past = np.where(target[:, None] < len(lines), 1e-5 * gap / np.maximum(reach, 1e-300), 0)
    ends_of_links = np.stack([start, stop + (stop - start) * past], axis=1)
    return shapely.linestrings(ends_of_links[reach[:, 0] > 0])


def enclosed(pieces: Shapes) -> Geometry:
    """The area that the pieces of :func:`closed_outlines` cover. One inside another is a hole.

    Outlines side by side within another are plots, and stay.
    """
    holed = pieces[shapely.get_num_interior_rings(pieces) > 0]
    shells = shapely.polygons(shapely.get_exterior_ring(holed))
    inside = shapely.STRtree(shapely.point_on_surface(pieces)).query(shells, "contains")[1]
    depth = np.bincount(inside, minlength=len(pieces))
    depth -= shapely.get_num_interior_rings(pieces) > 0
    inner = np.flatnonzero(depth % 2)
    one, other = shapely.STRtree(pieces[inner]).query(pieces[inner], "touches")
    beside = shapely.relate_pattern(pieces[inner[one]], pieces[inner[other]], "****1****")
    return shapely.union_all(np.delete(pieces, np.delete(inner, one[beside])))


def within_area(area: Geometry, points: Floats) -> Mask:
    """Which points of shape (n, 2) lie in an area or on its edge."""
    shapely.prepare(area)  # or shapely 2.0 walks every edge for every point
    return shapely.intersects_xy(area, points[:, 0], points[:, 1])


def without_slits(area: Geometry, gap: float) -> Geometry:
    """An area with the slits closed that are narrower than ``gap``, as rounding leaves them."""
    style = {"join_style": "mitre"}
    closed = area.buffer(gap / 2, **style).buffer(-gap / 2, **style)
    # Offsetting rounds the coordinates, so an area with no slit is left as it was drawn.
    if abs(closed.length - area.length) < 4 * gap or closed.area < 0.999 * area.area:
        return area
    return closed


def without_specks(area: Geometry, least: float) -> Geometry:
    """An area without the holes and the islands that are smaller than ``least`` m²."""
    pieces = parts(area, 2)
    rings, piece = shapely.get_rings(pieces, return_index=True)
    large = shapely.area(shapely.polygons(rings)) >= least
    if large.all() or not large.any():
        return area
    piece = np.unique(piece[large], return_inverse=True)[1]
    kept = shapely.polygons(rings[large], indices=piece)
    return kept[0] if len(kept) == 1 else shapely.multipolygons(kept)
