"""Cells whose edges follow the contours, the fall lines, and the roads and streams."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Shapes
from ...core.geometry.shapes import Geometry, line_segments, linework, mitred, parts
from ...core.progress import Progress, silent
from ...core.site.site import Site
from ...core.site.tessellation import Tessellation
from .cross_field import CrossField, cross_field
from .crossings import straight_edges
from .faces import faces, in_reading_order
from .grid import grid_cells
from .slivers import merge_small
from .splits import split
from .streamlines import STEP, streamlines

_MERGE_BELOW, _SPLIT_ABOVE = 0.48, 1.7
"""The areas, as shares of the one asked for, outside which a cell is merged or split."""
_COUNT_TOLERANCE = 0.03
"""The share by which the number of cells may differ from the one asked for."""
FOLLOWED = ("road", "stream")
"""The kinds of feature along which cells run."""
_LEVEL = 0.002
"""Ground that is nowhere steeper than this is flat."""
_ROUNDS = 12
"""The most rounds of splitting and merging."""
_BOUNDARY_TOLERANCE = 0.8
"""In cells. The boundary is simplified by this much before its directions are read."""
_CLEAR_DIRECTION = 0.2
"""How well a boundary's sides must agree, from 0 to 1, to turn the grid. A circle's do not."""
_EXTENSION = 1.5
"""In cells: enough to carry the end of a line across its last cell."""


def topographic_cells(
    site: Site, size: float, angle: float = 0.0, progress: Progress = silent
) -> Tessellation:
    """Lines are traced one cell apart along and down the slopes, and the areas between are cells.

    Flat ground gives a regular grid, square to the boundary unless ``angle`` turns it.
    """
    given = [feature.geometry for feature in site.of_kind(*FOLLOWED)]
    features = _lines_on(site.boundary, np.array(given, dtype=object))
    # Steps of a pixel in a boundary give no direction.
    rim = shapely.get_rings(parts(shapely.simplify(site.boundary, _BOUNDARY_TOLERANCE * size), 2))
    if not len(features) and site.terrain.steepest <= _LEVEL:
        return grid_cells(site, size, angle or _main_angle(rim))

    field = cross_field(site.terrain, rim, features, size)
    guides = _sampled(np.concatenate([features, rim]), size)
    traced, done, total = [], 0, round(site.boundary.area / size**2)
    for line in streamlines(field, _inside(field, site.boundary), guides):
        traced.append(line)
        done += len(line) - 2
        progress("tracing cells", min(int(done * STEP / 2), total), total)
    progress("cutting cells", 0, 0)
    fixed = _sampled(np.concatenate([features, parts(site.boundary.boundary, 1)]), size)
    lines = [straight_edges(traced, fixed), features, _extensions(features, size)]
    pieces = faces(site.boundary, np.concatenate(lines))
    progress("evening cells", 0, 0)
    pieces = _evened(pieces, field, size, shapely.multilinestrings(features))
    return Tessellation(in_reading_order(pieces, size))


def _main_angle(rim: Shapes) -> float:
    """The turn of the grid that is most nearly square to the sides, in degrees."""
    start, end, _ = line_segments(rim)
    along = (end - start) @ np.array([1, 1j])
    cross = np.sum(np.exp(4j * np.angle(along)) * np.abs(along) ** 2)
    clear = abs(cross) > _CLEAR_DIRECTION * np.sum(np.abs(along) ** 2)
    return round(float(np.degrees(np.angle(cross))) / 4, 9) if clear else 0.0


def _lines_on(boundary: Geometry, geometries: Shapes) -> Shapes:
    """The lines and outlines of some geometry, up to just outside the boundary."""
    lines = linework(geometries)
    if not len(lines):
        return lines
    near = mitred(boundary, 0.01)
    return parts(shapely.intersection(shapely.force_2d(lines), near), 1)


def _extensions(lines: Shapes, size: float) -> Shapes:
    """Segments that extend the loose ends of lines, so that their last cells are cut through."""
    pieces = []
    for number, line in enumerate(lines):
        points, others = shapely.get_coordinates(line), np.delete(lines, number)
        for end, before in ((points[0], points[1]), (points[-1], points[-2])):
            joined = line.is_closed or shapely.dwithin(others, shapely.Point(end), 1e-3).any()
            if not joined and (length := np.hypot(*(end - before))):
                pieces.append([end, end + (end - before) * _EXTENSION * size / length])
    return shapely.linestrings(np.reshape(pieces, (-1, 2, 2)))


def _sampled(lines: Shapes, size: float) -> list[Floats]:
    return [shapely.get_coordinates(line) for line in shapely.segmentize(lines, STEP * size)]


def _inside(field: CrossField, boundary: Geometry) -> np.ndarray:
    """The nodes of the field on the site or next to it."""
    from scipy.ndimage import binary_dilation

    row, column = np.indices(field.crosses.shape) * field.step
    shapely.prepare(boundary)
    inside = shapely.intersects_xy(boundary, column + field.origin[0], row + field.origin[1])
    return binary_dilation(inside)


def _evened(pieces: Shapes, field: CrossField, size: float, barrier: Geometry) -> Shapes:
    """Split the large pieces and merge the small, until their number is that asked for."""
    wanted = max(1.0, shapely.area(pieces).sum() / size**2)
    least, most = _MERGE_BELOW * size**2, _SPLIT_ABOVE * size**2
    pieces = merge_small(pieces, least, most, barrier)
    for number in range(_ROUNDS):
        areas = shapely.area(pieces)
        order, excess = np.argsort(areas, kind="stable"), len(pieces) - wanted
        allowed = max(0.5, _COUNT_TOLERANCE * wanted)
        count = int(np.count_nonzero(areas > most))
        # The last few that will not split evenly are left, so long as none is far too large.
        if number and count <= 0.005 * len(pieces) and areas.max() < 1.4 * most:
            count = 0
        if excess + count < -allowed:
            count = min(len(pieces), round(-excess))
        if count:
            large = order[-count:]
            middles = shapely.get_coordinates(shapely.centroid(pieces[large]))
            pieces = merge_small(
                split(pieces, large, field.directions(middles)), least, most, barrier
            )
        elif excess > allowed:
            limit = areas[order[max(0, round(excess) - 1)]] * (1 + 1e-9)
            pieces = merge_small(pieces, limit, most, barrier)
        else:
            break
    return pieces
