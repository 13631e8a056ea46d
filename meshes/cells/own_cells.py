"""The designer's own cells: parcels, or the faces of a mesh."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Ints, Shapes
from ...core.errors import Fault, InputError
from ...core.geometry.contacts import Contacts
from ...core.geometry.shapes import Geometry, parts, sides
from ...core.limits import MOST_CELLS
from ...core.site.tessellation import Tessellation
from ..outlines import without_slits

_MOST_REPORTED = 10
"""Overlaps that an error lists one by one."""
_FACING = 0.94
"""The cosine of the angle within which two sides can be one edge."""
_GAP_SHARE = 0.03
"""The gap tolerance, as a share of a typical cell's width."""
_WIDEST_GAP = 0.5
"""In metres. A wider gap is real, such as a path between parcels."""


def gap_tolerance(polygons: Shapes) -> float:
    """The widest gap or overlap, in metres, that counts as a rounding error in the drawing."""
    return min(_GAP_SHARE * float(np.sqrt(np.median(shapely.area(polygons)))), _WIDEST_GAP)


def own_cells(shapes: Shapes, metres_per_unit: float = 1.0) -> Tessellation:
    """Cells from polygons in metres, as they are drawn. Each part of a multipolygon is a cell.

    Small gaps, T-junctions and rounding are tolerated when finding neighbours. Overlaps are an
    InputError, whose places are in the designer's units.
    """
    polygons = parts(shapely.force_2d(np.asarray(shapes, dtype=object)), 2)
    if len(polygons) > MOST_CELLS:
        problem = f"There are {len(polygons):,} cells, and the limit is {MOST_CELLS:,}."
        raise InputError("", problem, "Keep only those of the site.")
    tangled = ~shapely.is_valid(polygons)
    polygons[tangled] = shapely.make_valid(polygons[tangled])
    polygons = parts(polygons, 2)
    polygons = polygons[shapely.area(polygons) > 1e-6 * shapely.length(polygons)]
    if not len(polygons):
        raise InputError("", "No outline encloses any area in plan.", "Give closed outlines.")
    gap = gap_tolerance(polygons)
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", distance=gap)
    order = np.lexsort((second, first))
    first, second = (side[order][(first < second)[order]] for side in (first, second))
    _refuse_overlaps(polygons, first, second, gap, metres_per_unit)
    length = _shared_lengths(polygons, first, second, gap)
    cells = Tessellation(polygons, Contacts(first, second, np.where(length > 2 * gap, length, 0.0)))
    cells.are_parcels = True
    return cells


def _refuse_overlaps(polygons: Shapes, first: Ints, second: Ints, gap: float, unit: float) -> None:
    shared = shapely.intersection(polygons[first], polygons[second])
    shared = shared[shapely.area(shared) > gap**2 / 2]
    shared = shared[~shapely.is_empty(shapely.buffer(shared, -gap / 2))]
    shared = shared[np.argsort(-shapely.area(shared), kind="stable")]
    faults = []
    for overlap in shared[:_MOST_REPORTED]:
        x, y = shapely.get_coordinates(overlap.representative_point())[0] / unit
        problem = f"Two cells overlap by {overlap.area:,.1f} m² at x = {x:.2f}, y = {y:.2f}."
        faults.append(Fault("", problem, "Trim or remove one, or leave out its layer.", overlap))
    if len(shared) > _MOST_REPORTED:
        faults.append(Fault("", f"There are {len(shared) - _MOST_REPORTED:,} smaller overlaps."))
    if faults:
        raise InputError.of(faults)


def _shared_lengths(polygons: Shapes, first: Ints, second: Ints, gap: float) -> np.ndarray:
    """For each pair, the length over which their sides face each other within the gap."""
    start, end, cell = sides(polygons)
    real = (start != end).any(axis=1)
    tail, head, cell = start[real] @ [1, 1j], end[real] @ [1, 1j], cell[real]
    ends = np.stack([start[real], end[real]], axis=1)
    near_each = shapely.box(*(ends.min(axis=1) - gap).T, *(ends.max(axis=1) + gap).T)
    one, other = shapely.STRtree(shapely.linestrings(ends)).query(near_each)
    length = np.abs(head - tail)
    heading = (head - tail) / length
    facing = (cell[one] < cell[other]) & ((heading[one] / heading[other]).real < -_FACING)
    one, other = one[facing], other[facing]

    # The other side, in a frame where this one runs from 0 along the real axis.
    near, far = ((point[other] - tail[one]) / heading[one] for point in (head, tail))
    lean = (far - near).imag / (far - near).real
    lean = np.where(np.abs(lean) < 1e-12, 1e-12, lean)
    limits = near.real + (np.array([[-gap], [gap]]) - near.imag) / lean
    low = np.maximum(np.maximum(near.real, 0), limits.min(axis=0))
    high = np.minimum(np.minimum(far.real, length[one]), limits.max(axis=0))
    count = len(polygons)
    pairs, keys = first * count + second, cell[one] * count + cell[other]
    shared = (high > low) & np.isin(keys, pairs)
    pair = np.searchsorted(pairs, keys[shared])
    return np.bincount(pair, (high - low)[shared], len(pairs)).astype(float)


def covered_ground(polygons: Shapes) -> Geometry:
    """The outline of the site that some cells cover, with the gaps within tolerance closed."""
    return without_slits(shapely.union_all(polygons), gap_tolerance(polygons))
