"""Where the streets make a centre: the square, and the main street that passes it."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Shapes, as_points, as_vectors, components
from ...geometry.shapes import Geometry, largest_parts, mitred, parts
from .cuts import LARGEST_SQUARE, SAME_JUNCTION
from .outlook import Points, as_lines, direction, skew
from .plot import UrbanPlot, overshooting
from .settings import BlockSettings

_LARGEST_SHARE = 0.07
"""The square takes no more than about this share of the plot."""
_SIZE_COST, _SHAPE_COST, _OFF_CENTRE_COST, _FORECOURT_COST = 0.6, 1.5, 1.1, 0.8
"""Of a square that is e times too large or small, of one with no breadth, of one at the plot's
edge, and of one that is only part of a block."""
_WASTE_COST = 2.0
"""Of leaving a block that was cut for the square: more than any of the above."""
_PRECISION = 0.01
"""In metres. Coordinates are rounded to this, so that the square and its verges become one."""
_STRAIGHT_ON = 75.0
"""Two streets that are this far from square, in degrees, and meet, are one street."""


def wanted_area(plot: UrbanPlot, settings: BlockSettings) -> float:
    return min(settings.square_area, _LARGEST_SHARE * float(plot.outline.area))


def choose_square(
    plot: UrbanPlot, streets: Points, settings: BlockSettings, left_at: complex | None
) -> tuple[Geometry, float]:
    """The best place for the square, out to the centre lines round it, and its cost.

    It is a small block with streets all round it, so that buildings face it on every side. Failing
    that it is a forecourt: the corner of a block at a junction, or a bay beside a street.
    ``left_at`` is the middle of a block that was cut for it.
    """
    area = wanted_area(plot, settings)
    lines = np.concatenate([overshooting(streets), plot.roads])
    if not area or not len(lines):
        return shapely.Polygon(), 0.0
    streets_here = shapely.union_all(lines)
    half = settings.street_width / 2
    blocks = mitred(parts(shapely.polygonize([streets_here]), 2), -half)
    blocks = blocks[shapely.area(blocks) < LARGEST_SQUARE * area]
    forecourts = _forecourts(plot, streets, np.sqrt(area), half)
    paved = shapely.buffer(streets_here, half, cap_style="flat")
    places = np.concatenate([blocks, shapely.difference(forecourts, paved)])
    land = shapely.intersection(plot.outline, plot.land)
    places = largest_parts(shapely.intersection(places, land))
    extra = _FORECOURT_COST * (np.arange(len(places)) >= len(blocks))
    large = shapely.area(places) > area / LARGEST_SQUARE
    places, extra = places[large], extra[large]
    if not len(places):
        return shapely.Polygon(), 2 * _FORECOURT_COST
    areas, middles = shapely.area(places), shapely.get_coordinates(shapely.centroid(places))
    cost = extra + _SIZE_COST * np.abs(np.log(areas / area))
    cost += _SHAPE_COST * np.abs(1 - 16 * areas / shapely.length(places) ** 2)
    cost += _OFF_CENTRE_COST * np.abs(as_vectors(middles) - plot.middle) / plot.radius
    if left_at is not None:
        # That block is too thin to build on, so another square would waste it.
        cost += _WASTE_COST * ~shapely.contains_xy(places, left_at.real, left_at.imag)
    best = places[cost.argmin()]
    verges = shapely.intersection(mitred(best, half), paved)
    return shapely.union(best, verges, grid_size=_PRECISION), float(cost.min())


def _forecourts(plot: UrbanPlot, streets: Points, side: float, half: float) -> Shapes:
    """Squares to each side of each street, at its two ends; with no new street, of each road."""
    pieces = streets if len(streets) else plot.outlook.streets
    pieces = np.vstack([pieces, pieces[:, ::-1]])
    corners = np.array([0, 1, 1 + 1j, 1j]) * (side + half)
    shapes = np.array([corners, np.conj(corners)])
    along = direction(pieces[:, 1] - pieces[:, 0])
    rings = pieces[:, 0, None, None] + along[:, None, None] * shapes
    return shapely.polygons(as_points(rings.reshape(-1, 4)))


def main_street(streets: Points, square: Geometry, width: float) -> Shapes:
    """The pieces of the longest straight run of new streets; of those that pass the square."""
    lines, spans = as_lines(streets), streets[:, 1] - streets[:, 0]
    if not len(lines):
        return lines
    gaps = np.abs(streets[:, None, :, None] - streets[None, :, None, :]).min(axis=(2, 3))
    in_line = skew(direction(spans)[:, None], direction(spans)) > _STRAIGHT_ON
    run = components(len(lines), *np.nonzero(in_line & (gaps < SAME_JUNCTION)))
    lengths = np.bincount(run, np.abs(spans))
    passes = np.bincount(run, shapely.dwithin(lines, square, width)) > 0
    return lines[run == (lengths * (passes if passes.any() else 1)).argmax()]
