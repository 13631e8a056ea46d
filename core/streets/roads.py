"""A site's existing roads, as centre lines that meet only at their ends."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Mask, Shapes
from ..geometry.shapes import Geometry, parts
from ..site.site import Feature, Site

_REACH = 30.0
"""How far outside the boundary a road still serves a site that no road enters, in metres."""
_PRECISION = 1e-3
"""In metres. Coordinates are rounded to this, so that lines that cross share a point."""
_GAP = 1.0
"""A road drawn to within this of another, in metres, was meant to meet it."""
_WIDEST_ROAD = 30
"""In metres. A wider outline is a ring road, and not the surface of a road."""
_LEAST_ELONGATION = 10
"""The perimeter of a road's surface is over this many times its width."""


def existing_roads(site: Site, width: float) -> tuple[list[tuple[Floats, float]], Geometry]:
    """The points and width of each piece of road, and the land outside the site that leads to them.

    ``width`` is that of a road that has none of its own.
    """
    features = site.of_kind("road")
    drawn = [shapely.multilinestrings(_centre_lines(item)) for item in features]
    if not drawn:
        return [], shapely.Polygon()
    widths = np.array([item.width or width for item in features])
    margin = widths.max() / 2 + _GAP
    near, far = (shapely.buffer(site.boundary, by, quad_segs=2) for by in (margin, margin + _REACH))
    lines = parts(shapely.intersection(shapely.force_2d(drawn), far), 1)
    if not len(lines):
        return [], shapely.Polygon()
    noded = shapely.union_all(_closed_up(lines), grid_size=_PRECISION)
    enters = shapely.intersection(noded, near).length > 4 * margin
    pieces = _without_stubs(_merged(_trimmed(noded, near) if enters else parts(noded, 1)))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    distances = np.nan_to_num(shapely.distance(middles[:, None], np.array(drawn)), nan=np.inf)
    roads = [
        (shapely.get_coordinates(piece), float(widths[index]))
        for piece, index in zip(pieces, distances.argmin(axis=1))
    ]
    reach = margin + _GAP + (0 if enters else _REACH)
    beside = shapely.buffer(shapely.multilinestrings(pieces), reach, quad_segs=2)
    return roads, shapely.intersection(beside, shapely.buffer(near if enters else far, 0.01))


def _trimmed(roads: Geometry, near: Geometry) -> Shapes:
    """The roads within an outline, and those outside it that lead from one of them to another."""
    inside = parts(shapely.intersection(roads, near, grid_size=_PRECISION), 1)
    pieces = np.concatenate(
        [inside, _merged(parts(shapely.difference(roads, near, grid_size=_PRECISION), 1))]
    )
    while (loose := _dead_ends(pieces) & (np.arange(len(pieces)) >= len(inside))).any():
        pieces = pieces[~loose]
    return pieces


def _merged(lines: Shapes) -> Shapes:
    return parts(shapely.line_merge(shapely.multilinestrings(lines)), 1) if len(lines) else lines


def _dead_ends(pieces: Shapes) -> Mask:
    tips = np.concatenate([shapely.get_point(pieces, 0), shapely.get_point(pieces, -1)])
    _, index, count = np.unique(
        shapely.get_coordinates(tips), axis=0, return_inverse=True, return_counts=True
    )
    return (count[index.ravel()] == 1).reshape(2, -1).any(axis=0)


def _centre_lines(road: Feature) -> Shapes:
    """Its lines. An outline is a ring road, unless it is thin enough to be a road's surface."""
    lines = list(parts(road.geometry, 1))
    for polygon in parts(road.geometry, 2):
        breadth = 2 * polygon.area / polygon.length
        thin = breadth < _WIDEST_ROAD and polygon.length > _LEAST_ELONGATION * breadth
        lines += list(_spine(polygon, breadth) if thin else shapely.get_rings(polygon))
    return np.array([shapely.LineString(line.coords) for line in lines], dtype=object)


def _spine(surface: Geometry, breadth: float) -> Shapes:
    """The centre line of a long, thin surface: its outline's Voronoi edges, without short spurs."""
    outline = shapely.segmentize(surface.boundary, max(breadth / 2, surface.length / 20_000))
    edges = parts(shapely.voronoi_polygons(outline, only_edges=True), 1)
    core = shapely.buffer(surface, -breadth / 4)
    shapely.prepare(core)
    spine = _merged(edges[shapely.contains(core, edges)])
    return shapely.simplify(_without_stubs(spine, breadth), breadth / 20)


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
    return _merged(kept) if len(kept) else pieces
