"""Centre lines and widths from roads in any form: lines, surfaces, outlines or pairs of kerbs."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Shapes
from ..geometry.shapes import Geometry, mitred, parts
from ..geometry.spines import WIDEST_ROAD, between_kerbs, breadth, is_thin, spines
from .existing import ExistingRoads, merged

_SEAM = 0.25
"""Surfaces within twice so many metres of each other are one."""
_ON_KERB = 1.0
"""In metres. A line that runs this near a road's surface is its edge, or a marking on it."""


def drawn_roads(shapes: Geometry | Shapes, width: float = 0.0) -> tuple[ExistingRoads, Geometry]:
    """The roads, and their shape in plan: the surfaces of those that have one, and the lines.

    ``width`` is that of the centre lines. With none, lines that run in pairs are kerbs. An outline
    is a ring road, unless it is thin enough to be a road's surface.
    """
    plan = shapely.force_2d(shapes)
    lines, areas = parts(plan, 1), parts(shapely.make_valid(plan), 2)
    lines = lines[shapely.length(lines) > 0]
    blocks = breadth(areas) >= WIDEST_ROAD
    rings = [shapely.LineString(ring.coords) for ring in shapely.get_rings(areas[blocks])]
    surfaces = [*areas[~blocks], *_thin_outlines(lines)]
    lines = _off(lines, surfaces)
    if not width and len(lines):
        surfaces += list(between_kerbs(lines))
        lines = _off(lines, surfaces)
    lines = np.array([*lines, *rings], dtype=object)
    found, joined = [ExistingRoads.of(lines, width)], _joined(surfaces)
    for surface in joined:
        centres, widths = spines(surface)
        found.append(ExistingRoads.of(centres, widths))
    return ExistingRoads.joined(found), shapely.union_all([*joined, *lines])


def _joined(surfaces: list[Geometry]) -> Shapes:
    if len(whole := merged(surfaces)) < 1 or len(surfaces) < 2:
        return whole
    grown = shapely.union_all(mitred(whole, _SEAM))
    return parts(mitred(grown, -_SEAM), 2)


def _thin_outlines(lines: Shapes) -> Shapes:
    """The thin surfaces that closed lines bound. One within another is a block between roads."""
    closed = lines[shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)]
    area = shapely.Polygon()
    filled = [shapely.make_valid(shapely.polygons(shapely.get_coordinates(r))) for r in closed]
    for polygon in sorted(parts(np.array(filled, dtype=object), 2), key=lambda one: -one.area):
        area = area - polygon if area.contains_properly(polygon) else area | polygon
    pieces = parts(area, 2)
    return pieces[is_thin(pieces)]


def _off(lines: Shapes, surfaces: list[Geometry]) -> Shapes:
    """The lines that do not lie mostly on some surfaces."""
    if not surfaces or not len(lines):
        return lines
    on = shapely.intersection(lines, shapely.buffer(shapely.union_all(surfaces), _ON_KERB))
    return lines[shapely.length(on) < shapely.length(lines) / 2]
