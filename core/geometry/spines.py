"""The centre lines of long, thin surfaces, and the surfaces between pairs of lines."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Mask, Shapes
from ..geometry.shapes import mitred
from .shapes import Geometry, line_segments, linework, parts

WIDEST_ROAD = 30.0
"""In metres. A wider outline is a ring road, and not the surface of a road."""
_LEAST_ELONGATION = 10
"""The perimeter of a road's surface is over this many times its breadth."""
_MOST_POINTS = 20_000
"""Of an outline, which bounds the time that its centre lines take."""
_SPUR = 1.6
"""A branch to a square corner is 1.41 times as long as its root is far from the outline."""
_KERBS_APART = (2.5, 25.0)
"""The least and the most metres between the two kerbs of a road."""
_KERB_STEP = 5.0
_PARALLEL = 0.97
"""The cosine of 14°."""
_PAIRED = 0.7
"""Lines are kerbs if this share of their length has another line beside it."""
_HAIR = 0.05


def breadth(surface: Geometry | Shapes) -> Floats:
    """The mean width of a long surface."""
    return 2 * shapely.area(surface) / shapely.length(surface)


def is_thin(surfaces: Shapes) -> Mask:
    wide = breadth(surfaces)
    return (wide < WIDEST_ROAD) & (shapely.length(surfaces) > _LEAST_ELONGATION * wide)


def merged_lines(lines: Shapes) -> Shapes:
    """Lines that meet end to end, with no third, as one."""
    return parts(shapely.line_merge(shapely.multilinestrings(lines)), 1) if len(lines) else lines


def loose_tips(lines: Shapes) -> Mask:
    """Which starts (row 0) and ends (row 1) of some lines meet no other."""
    tips = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    _, index, count = np.unique(
        shapely.get_coordinates(tips), axis=0, return_inverse=True, return_counts=True
    )
    return (count[index.ravel()] == 1).reshape(2, -1)


def spines(surface: Geometry) -> tuple[Shapes, Floats]:
    """The centre lines of one polygon, from junction to junction, and its width along each.

    They are the Voronoi edges of its outline, without the spurs that lead into corners.
    """
    wide = float(breadth(surface))
    outline = shapely.segmentize(surface.boundary, max(wide / 5, surface.length / _MOST_POINTS))
    edges = parts(shapely.voronoi_polygons(outline, only_edges=True), 1)
    core = shapely.buffer(surface, -wide / 8)
    shapely.prepare(core)
    # Points on one circle give several vertices in one place, which rounding makes one.
    inner = shapely.union_all(edges[shapely.contains(core, edges)], grid_size=_HAIR / 10)
    lines = merged_lines(parts(inner, 1))
    start, end, _ = line_segments(linework(surface))
    rim = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))

    def room(points: Shapes) -> Floats:
        return rim.query_nearest(points, return_distance=True, all_matches=False)[1]

    while len(lines) > 1:
        radius = np.maximum(*(room(shapely.get_point(lines, at)) for at in (0, -1)))
        spur = loose_tips(lines).any(axis=0) & (shapely.length(lines) < _SPUR * radius)
        if not spur.any():
            break
        lines = merged_lines(lines[~spur])
    if not len(lines):
        return lines, np.zeros(0)
    shares = np.linspace(0.1, 0.9, 9)
    spots = shapely.line_interpolate_point(lines[:, None], shares, normalized=True)
    widths = 2 * np.median(room(spots.ravel()).reshape(spots.shape), axis=1)
    lines = shapely.simplify(lines, wide / 20)
    for end_index, row in zip(*np.nonzero(loose_tips(lines))):
        lines[row] = _carried_on(lines[row], bool(end_index), surface, widths[row])
    return lines, widths.round(1)


def _carried_on(line: Geometry, at_end: bool, surface: Geometry, width: float) -> Geometry:
    """A centre line stops half a width short of its surface's end. This takes it there."""
    points = shapely.get_coordinates(line)[:: 1 if at_end else -1]
    ahead = (points[-1] - points[-2]) / np.hypot(*(points[-1] - points[-2]))
    ray = shapely.linestrings([points[-1], points[-1] + width * ahead])
    met = shapely.get_coordinates(shapely.intersection(ray, surface.boundary))
    if len(met):
        points[-1] = met[np.hypot(*(met - points[-1]).T).argmin()]
    return shapely.linestrings(points[:: 1 if at_end else -1])


def between_kerbs(lines: Shapes) -> Shapes:
    """The surfaces between lines that run in pairs. None unless most of their length does."""
    least, most = _KERBS_APART
    step = max(_KERB_STEP, shapely.length(lines).sum() / _MOST_POINTS)
    start, end, _ = line_segments(shapely.segmentize(lines, step))
    length = np.hypot(*(end - start).T)
    start, end, length = start[length > 0], end[length > 0], length[length > 0]
    along, middles = (end - start) / length[:, None], (start + end) / 2
    across = along[:, ::-1] * [1, -1]
    rays = shapely.linestrings(np.stack([middles - most * across, middles + most * across], axis=1))
    pieces = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))
    one, other = pieces.query(rays, "intersects")
    apart = ((middles[other] - middles[one]) * across[one]).sum(axis=1)
    pair = (np.abs((along[one] * along[other]).sum(axis=1)) > _PARALLEL) & (np.abs(apart) > least)
    order = np.flatnonzero(pair)[np.argsort(np.abs(apart[pair]), kind="stable")]
    nearest = order[np.unique(one[order], return_index=True)[1]]
    one, apart = one[nearest], apart[nearest]
    if not len(one) or length[one].sum() < _PAIRED * length.sum():
        return lines[:0]
    # Closing the gaps between the lines fills the junctions too. The lines then cut off the corners
    # of the blocks, which it also fills.
    kerbs, reach = shapely.multilinestrings(lines), 1.5 * np.percentile(np.abs(apart), 90)
    closed = shapely.buffer(shapely.buffer(kerbs, reach, cap_style="square"), -reach)
    found = parts(shapely.difference(closed, shapely.buffer(kerbs, _HAIR)), 2)
    between = shapely.points(middles[one] + across[one] * apart[:, None] / 2)
    held = np.bincount(shapely.STRtree(between).query(found, "contains")[0], minlength=len(found))
    found = found[held * step * np.median(np.abs(apart)) > shapely.area(found) / 2]
    return parts(mitred(found, _HAIR), 2)
