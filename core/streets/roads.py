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
_VERGE = 20.0
"""In a town, a road serves a site if it comes within so many metres of it."""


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
    near, far = (shapely.buffer(site.boundary, by, quad_segs=2) for by in (margin, margin + _REACH))
    lines = parts(shapely.intersection(_closed_up(drawn.lines, drawn.widths), far), 1)
    if not len(lines):
        return [], shapely.Polygon()
    noded = shapely.union_all(lines, grid_size=_PRECISION)
    served = _round_plot(noded, site.boundary) if site.context.extent else lines[:0]
    enters = not len(served) and shapely.intersection(noded, near).length > 4 * margin
    kept = _trimmed(noded, near) if enters else served if len(served) else parts(noded, 1)
    pieces = _without_stubs(merged_lines(kept), drawn)
    roads = list(zip(map(shapely.get_coordinates, pieces), widths[_rows(pieces, drawn)].tolist()))
    reach, limit = (0, near) if enters else (_REACH, far)
    if len(served):
        reach, limit = _VERGE, shapely.buffer(site.boundary, _VERGE + _GAP, quad_segs=2)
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


def _round_plot(roads: Geometry, boundary: Geometry) -> Shapes:
    """The roads that come near a plot, and the side streets that are joined to them."""
    networks = parts(shapely.buffer(roads, _PRECISION * 10, quad_segs=1), 2)
    networks = networks[shapely.distance(networks, boundary) <= _VERGE]
    lines = parts(roads, 1)
    return lines[np.unique(shapely.STRtree(lines).query(networks, "intersects")[1])]


def _trimmed(roads: Geometry, near: Geometry) -> Shapes:
    """The roads within an outline, and those outside it that lead from one of them to another."""
    inside = parts(shapely.intersection(roads, near, grid_size=_PRECISION), 1)
    outside = merged_lines(parts(shapely.difference(roads, near, grid_size=_PRECISION), 1))
    pieces = np.concatenate([inside, outside])
    while (loose := _dead_ends(pieces) & (np.arange(len(pieces)) >= len(inside))).any():
        pieces = pieces[~loose]
    return pieces


def _dead_ends(pieces: Shapes) -> Mask:
    return loose_tips(pieces).any(axis=0)


def _closed_up(lines: Shapes, widths: Floats) -> Shapes:
    """The lines, with each end that stops just short of another road carried across its middle."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    reach = widths / 2 + _GAP
    end, line = shapely.STRtree(lines).query(ends, predicate="dwithin", distance=reach.max())
    other, apart = line != end % len(lines), shapely.distance(ends[end], lines[line])
    # An end that has met nothing goes to the nearest road on whose surface it lies.
    order = np.flatnonzero(other & (apart <= reach[line]))
    order = order[np.argsort(apart[order], kind="stable")]
    nearest = np.isin(np.arange(len(end)), order[np.unique(end[order], return_index=True)[1]])
    tips = shapely.intersection(
        lines[end % len(lines)], shapely.buffer(ends[end], 2 * apart + _GAP)
    )
    on_surface = nearest & ~shapely.intersects(tips, lines[line])
    short = other & (apart > 0) & ((apart <= _GAP) | on_surface)
    gaps = shapely.get_coordinates(shapely.shortest_line(ends[end], lines[line])[short])
    start, across = gaps[::2], gaps[1::2] - gaps[::2]
    beyond = start + across * (1 + 0.01 / np.maximum(np.hypot(*across.T), 1e-9))[:, None]
    return np.concatenate([lines, shapely.linestrings(np.stack([start, beyond], axis=1))])


def _without_stubs(pieces: Shapes, drawn: ExistingRoads) -> Shapes:
    """The pieces, less the dead ends that only overshoot a junction, to the far kerb at most."""
    piece, road = shapely.STRtree(drawn.lines).query(pieces, "dwithin", distance=_GAP)
    least = np.full(len(pieces), _GAP)
    np.maximum.at(least, piece, drawn.widths[road] / 2 + _GAP)
    kept = pieces[~_dead_ends(pieces) | (shapely.length(pieces) >= least)]
    return merged_lines(kept) if len(kept) else pieces
