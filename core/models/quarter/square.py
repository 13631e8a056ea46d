"""Where the streets make a centre: the square, and the main street that passes it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Shapes, as_points, as_vectors, components, unit
from ...geometry.shapes import Geometry, largest_parts, mitred, parts, sides
from .cuts import LARGEST_SQUARE
from .outlook import Points, as_lines, skew
from .plot import UrbanPlot, overshooting
from .settings import BlockSettings
from .sightlines import SAME_JUNCTION

_LARGEST_SHARE = 0.07
"""The square takes no more than about this share of the plot."""
_SIZE_COST, _SHAPE_COST, _OFF_CENTRE_COST = 0.6, 1.5, 1.4
"""Of a square that is e times too large or small, of one with no breadth, and of one at the plot's
edge."""
_SET_BACK_COST, _FORECOURT_COST = 0.6, 1.2
"""Of a square that is a strip before one side of a block, and of one that is a gap in its rows."""
_SET_BACK = 9.0
"""In metres. Buildings behind a deeper strip would no longer stand on their street."""
_LEAST_BLOCK = 1.55
"""In edge depths. A block that is left thinner behind the strip cannot close round a court."""
_WITH_GREEN, _LARGEST_GREEN = 1.35, 3.2
"""In squares. Of a larger block, only one end is paved and the rest is green; up to the second."""
_CONVEX = 0.93
"""A block that fills less of its convex hull is not seen as one space."""
_SMALLEST, _FORECOURT = 0.3, 0.6
"""In squares: the least that still is one, and a gap in the rows, which should not be wide."""
_FORECOURTS_TRIED = 16
"""So many are tried, from the middle of the plot outward."""
_WASTE_COST = 2.0
"""Of leaving a block that was cut for the square: more than any of the above."""
_PRECISION = 0.01
"""In metres. Coordinates are rounded to this, so that the square and its verges become one."""
_STRAIGHT_ON = 75.0
"""Two streets that are this far from square, in degrees, and meet, are one street."""


def wanted_area(plot: UrbanPlot, settings: BlockSettings) -> float:
    return min(settings.square_area, _LARGEST_SHARE * float(plot.outline.area))


class Centre(NamedTuple):
    place: Geometry
    """The square with its green, between the pavements."""
    paved_share: float
    cost: float


def choose_centre(
    plot: UrbanPlot,
    streets: Points,
    blocks: Shapes,
    settings: BlockSettings,
    left_at: complex | None,
) -> Centre:
    """The best place for the square.

    It is a small block with streets all round it, so that buildings face it on every side. Failing
    that, one side of a block stands back from its street; or it is a forecourt at a junction.
    ``blocks`` are the closed ones, and ``left_at`` is the middle of one that was cut for it.
    """
    area, half = wanted_area(plot, settings), settings.street_width / 2
    if not area or not len(streets) + len(plot.roads):
        return Centre(shapely.Polygon(), 1.0, 0.0)
    blocks = parts(mitred(blocks, -half), 2)
    blocks = _on_open_land(plot, blocks)
    is_thin = shapely.is_empty(mitred(blocks, -_LEAST_BLOCK * settings.edge_depth / 2))
    small = shapely.area(blocks) < np.where(is_thin, _LARGEST_GREEN, LARGEST_SQUARE) * area
    small &= shapely.area(blocks) > _CONVEX * shapely.area(shapely.convex_hull(blocks))
    places, cost = _judged(plot, blocks[small], area, _WITH_GREEN * area)
    if left_at is not None:
        # That block is too thin to build on, so another square would waste it.
        cost += _WASTE_COST * ~shapely.contains_xy(places, left_at.real, left_at.imag)
    whole_blocks = len(places)
    # The others are only sought if they could cost less.
    if cost.min(initial=np.inf) > _SET_BACK_COST + _WASTE_COST * (left_at is not None):
        side = np.sqrt(_FORECOURT * area)
        corners = _forecourts(plot, streets, side, half)
        away = np.abs(as_vectors(shapely.get_coordinates(shapely.centroid(corners))) - plot.middle)
        corners = corners[np.argsort(away, kind="stable")[:_FORECOURTS_TRIED]]
        corners = shapely.difference(corners, _paved(plot, streets, half))
        corners, corner_cost = _judged(plot, _on_open_land(plot, corners), side**2)
        strips, strip_cost = _judged(plot, _strips(blocks[~is_thin], settings), side**2, thin=True)
        others = np.append(corner_cost + _FORECOURT_COST, strip_cost + _SET_BACK_COST)
        places = np.concatenate([places, corners, strips])
        cost = np.append(cost, others + _WASTE_COST * (left_at is not None))
    if not len(places):
        return Centre(shapely.Polygon(), 1.0, 2 * _FORECOURT_COST)
    best = int(cost.argmin())
    has_green = best < whole_blocks and places[best].area > _WITH_GREEN * area
    return Centre(places[best], area / places[best].area if has_green else 1.0, float(cost[best]))


def square_and_green(
    plot: UrbanPlot, streets: Points, centre: Centre, settings: BlockSettings
) -> tuple[Geometry, Geometry]:
    """Each out to the centre lines of the streets round it."""
    half = settings.street_width / 2
    verges = shapely.intersection(mitred(centre.place, half), _paved(plot, streets, half))
    whole = shapely.union(centre.place, verges, grid_size=_PRECISION)
    if centre.paved_share == 1:
        return whole, shapely.Polygon()
    end = _paved_end(centre.place, centre.paved_share, plot.middle, half)
    return whole & end, whole - end


def _paved(plot: UrbanPlot, streets: Points, half: float) -> Geometry:
    lines = shapely.multilinestrings(np.concatenate([overshooting(streets), plot.roads]))
    return shapely.buffer(lines, half, cap_style="flat", quad_segs=2)


def _on_open_land(plot: UrbanPlot, places: Shapes) -> Shapes:
    places, cut = places.copy(), ~shapely.covers(plot.free, places)
    places[cut] = largest_parts(shapely.intersection(places[cut], plot.free))
    return places


def _judged(
    plot: UrbanPlot, places: Shapes, area: float, most: float = np.inf, thin: bool = False
) -> tuple[Shapes, Floats]:
    """Those that are large enough, and their costs. No more than the ``most`` of one is paved."""
    places = places[shapely.area(places) > _SMALLEST * area]
    areas, middles = shapely.area(places), shapely.get_coordinates(shapely.centroid(places))
    cost = _SIZE_COST * np.abs(np.log(np.minimum(areas, most) / area))
    if not thin:
        cost += _SHAPE_COST * np.abs(1 - 16 * areas / shapely.length(places) ** 2)
    return places, cost + _OFF_CENTRE_COST * np.abs(as_vectors(middles) - plot.middle) / plot.radius


def _paved_end(block: Geometry, share: float, middle: complex, margin: float) -> Geometry:
    """A rectangle over the end of a block that is nearer to the middle, and a margin round it."""
    corners = as_vectors(shapely.get_coordinates(shapely.oriented_envelope(block)))[:4]
    first = int(np.abs(corners - middle).argmin())
    spans = corners[[first - 1, first - 3]] - corners[first]
    across, along = spans[np.argsort(np.abs(spans))]
    back, aside = (2 * margin * unit(span) for span in (along, across))
    ends = np.array([-back, share * along, share * along, -back])
    flanks = np.array([-aside, -aside, across + aside, across + aside])
    return shapely.polygons(as_points(corners[first] + ends + flanks))


def _strips(blocks: Shapes, settings: BlockSettings) -> Shapes:
    """Along each side of each block that can spare one, from corner to corner."""
    blocks = shapely.simplify(blocks, SAME_JUNCTION)
    tails, heads, block = sides(blocks)
    start, end = as_vectors(tails), as_vectors(heads)
    along = _SET_BACK * unit(end - start)
    corners = [start - along, end + along, end + (1 + 1j) * along, start + (1j - 1) * along]
    bands = shapely.polygons(as_points(np.stack(corners, axis=1)).reshape(-1, 4, 2))
    left = mitred(shapely.difference(blocks[block], bands), -_LEAST_BLOCK * settings.edge_depth / 2)
    spare = ~shapely.is_empty(left)
    return largest_parts(shapely.intersection(blocks[block[spare]], bands[spare]))


def _forecourts(plot: UrbanPlot, streets: Points, side: float, half: float) -> Shapes:
    """Squares to each side of each street, at its ends and its middle; with none, of each road."""
    pieces = streets if len(streets) else plot.outlook.streets
    along = unit(pieces[:, 1] - pieces[:, 0])
    starts = [pieces[:, 0], pieces.mean(axis=1) - along * (side + half) / 2]
    starts.append(pieces[:, 1] - along * (side + half))
    corners = np.array([0, 1, 1 + 1j, 1j]) * (side + half)
    shapes = np.array([corners, np.conj(corners)])
    rings = np.array(starts)[..., None, None] + along[:, None, None] * shapes
    return shapely.polygons(as_points(rings.reshape(-1, 4)))


def main_street(streets: Points, square: Geometry, width: float) -> Shapes:
    """The pieces of the longest straight run of new streets; of those that pass the square.

    It is wider than the others, so it is not one that turns a corner into another.
    """
    lines, spans = as_lines(streets), streets[:, 1] - streets[:, 0]
    if not len(lines):
        return lines
    ends = shapely.points(as_points(streets.ravel()))
    end, street = shapely.STRtree(lines).query(ends, "dwithin", distance=SAME_JUNCTION)
    end, street = end[end // 2 != street], street[end // 2 != street]
    is_end = np.abs(streets[street] - streets.ravel()[end, None]).min(axis=1) < SAME_JUNCTION
    in_line = skew(unit(spans[end // 2]), unit(spans[street])) > _STRAIGHT_ON
    run = components(len(lines), end[is_end & in_line] // 2, street[is_end & in_line])
    corners = end[is_end & ~in_line & (np.bincount(end)[end] == 1)] // 2
    lengths = np.bincount(run, np.abs(spans))
    passes = np.bincount(run, shapely.dwithin(lines, square, width)) > 0
    turns = np.isin(np.arange(len(lengths)), run[corners])
    best = np.lexsort((lengths, passes, (lengths > 0) & ~turns))[-1]
    return lines[(run == best) & ~np.isin(np.arange(len(lines)), corners)]
