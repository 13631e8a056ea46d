"""A site's existing roads, as centre lines that meet only at their ends."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes
from ..geometry.shapes import Geometry, parts
from ..geometry.spines import loose_tips, merged_lines
from ..site.existing import STREET, ExistingRoads
from ..site.road_shapes import drawn_roads
from ..site.site import Site

_REACH = 30.0
"""How far outside the boundary a road still serves a site that no road enters, in metres."""
_PRECISION = 1e-3
"""In metres. Coordinates are rounded to this, so that lines that cross share a point."""
_GAP = 1.0
"""A road drawn to within this of another, in metres, was meant to meet it."""
_VERGE, _LEAST_FRONTAGE = 10.0, 30.0
"""A road runs beside a site if its edge is within the first of these metres for the second."""


def site_streets(site: Site) -> ExistingRoads:
    """The existing roads that give access, in the site and round it."""
    listed = [
        drawn_roads(item.geometry, item.width)[0] if item.roads is None else item.roads
        for item in site.of_kind("road")
    ]
    roads = ExistingRoads.joined(listed or [ExistingRoads.of(np.empty(0, dtype=object))])
    return roads[roads.are(STREET)]


def existing_roads(site: Site, width: float) -> tuple[list[tuple[Floats, float]], Geometry]:
    """The points and width of each piece of road, and the land outside the site that leads to them.

    ``width`` is that of a road that has none of its own.
    """
    drawn = site_streets(site)
    widths = np.where(drawn.widths > 0, drawn.widths, width)
    close = shapely.distance(drawn.lines, site.boundary) < widths / 2 + _GAP + _REACH
    drawn, widths = drawn[close], widths[close]
    if not len(drawn):
        return [], shapely.Polygon()
    margin = widths.max() / 2 + _GAP
    near, verge, far = (
        shapely.buffer(site.boundary, margin + by, quad_segs=2) for by in (0, _VERGE, _REACH)
    )
    lines = parts(shapely.intersection(drawn.lines, far), 1)
    if not len(lines):
        return [], shapely.Polygon()
    noded = shapely.union_all(_closed_up(lines), grid_size=_PRECISION)
    enters = shapely.intersection(noded, near).length > 4 * margin
    pieces, beside = _trimmed(noded, near, verge) if enters else (parts(noded, 1), False)
    pieces = _without_stubs(merged_lines(pieces))
    roads = list(zip(map(shapely.get_coordinates, pieces), widths[_rows(pieces, drawn)].tolist()))
    reach, limit = (_REACH, far) if not enters else (_VERGE, verge) if beside else (0, near)
    strip = shapely.buffer(shapely.multilinestrings(pieces), margin + _GAP + reach, quad_segs=2)
    return roads, shapely.intersection(strip, shapely.buffer(limit, 0.01))


def road_classes(site: Site, roads: list[tuple[Floats, float]]) -> list[str]:
    """The class of each piece from :func:`existing_roads`. It is empty if the file gave none."""
    drawn = site_streets(site)
    pieces = np.array([shapely.linestrings(points) for points, _ in roads], dtype=object)
    return drawn.classes[_rows(pieces, drawn)].tolist() if roads else []


def _rows(pieces: Shapes, drawn: ExistingRoads) -> Ints:
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    return shapely.STRtree(drawn.lines).nearest(middles)


def _trimmed(roads: Geometry, near: Geometry, verge: Geometry) -> tuple[Shapes, bool]:
    """The roads within an outline, those that run beside it, and those that lead from one of these
    to another. Also whether any run beside it.
    """
    inside = parts(shapely.intersection(roads, near, grid_size=_PRECISION), 1)
    outside = merged_lines(parts(shapely.difference(roads, near, grid_size=_PRECISION), 1))
    beside = shapely.length(shapely.intersection(outside, verge)) > _LEAST_FRONTAGE
    pieces = np.concatenate([inside, outside[beside], outside[~beside]])
    kept = len(inside) + beside.sum()
    while (loose := _dead_ends(pieces) & (np.arange(len(pieces)) >= kept)).any():
        pieces = pieces[~loose]
    return pieces, bool(beside.any())


def _dead_ends(pieces: Shapes) -> Mask:
    return loose_tips(pieces).any(axis=0)


def _closed_up(lines: Shapes) -> Shapes:
    """The lines, with each end that stops just short of another line carried across it."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    end, line = shapely.STRtree(lines).query(ends, predicate="dwithin", distance=_GAP)
    short = (line != end % len(lines)) & ~shapely.intersects(ends[end], lines[line])
    gaps = shapely.get_coordinates(shapely.shortest_line(ends[end], lines[line])[short])
    start, across = gaps[::2], gaps[1::2] - gaps[::2]
    beyond = start + across * (1 + 0.01 / np.maximum(np.hypot(*across.T), 1e-9))[:, None]
    return np.concatenate([lines, shapely.linestrings(np.stack([start, beyond], axis=1))])


def _without_stubs(pieces: Shapes, least: float = _GAP) -> Shapes:
    """The pieces, less the short dead ends that overshoot a junction."""
    kept = pieces[~_dead_ends(pieces) | (shapely.length(pieces) >= least)]
    return merged_lines(kept) if len(kept) else pieces
