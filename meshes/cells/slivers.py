"""Merging slivers, the small pieces beside a boundary or between close lines, into neighbours."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes
from ...core.geometry.contacts import mesh_contacts
from ...core.geometry.shapes import Geometry, parts

_SIZE_COST = 0.5
"""The cost of the merged area, so that the smaller of two neighbours is chosen."""
_OVERSIZE_COST = 5
"""The further cost of the area beyond the limit."""
_BARRIER_COST = 100
"""Far above the other costs, so that a barrier is crossed only as a last resort."""
_SHARED_EDGE_GAIN = 3
"""The gain from a long shared edge, which makes a compact cell."""


def merge_small(
    polygons: Shapes, least: float, most: float, barrier: Geometry | None = None
) -> Shapes:
    """Merge each polygon under ``least`` m² with a neighbour, keeping under ``most`` if it can.

    A sliver joins the neighbour with which it makes the most compact shape, and crosses the lines
    of ``barrier`` only if it has no other. One with no neighbour stays as it is. The polygons must
    meet corner to corner, and still do afterwards.
    """
    area, perimeter = shapely.area(polygons), shapely.length(polygons)
    if not (area < least).any():
        return polygons
    first, second, length = mesh_contacts(polygons)
    first, second, length = first[length > 0], second[length > 0], length[length > 0]
    barred = _barred(polygons, first, second, barrier)
    count, group = len(polygons), np.arange(len(polygons))
    while (wanted := (area[first] < least) | (area[second] < least)).any():
        one, other = first[wanted], second[wanted]
        joint = area[one] + area[other]
        outline = perimeter[one] + perimeter[other] - 2 * length[wanted]
        # A sliver prefers the neighbour with which it shares most of its outline.
        shared_share = length[wanted] / np.where(
            area[one] < area[other], perimeter[one], perimeter[other]
        )
        cost = (
            _SIZE_COST * joint / most
            - _SHARED_EDGE_GAIN * shared_share
            + _OVERSIZE_COST * np.maximum(joint / most - 1, 0)
        )
        taken = _best_pairs(one, other, cost + _BARRIER_COST * (barred[wanted] > 0), area < least)
        area[one[taken]], perimeter[one[taken]] = joint[taken], outline[taken]
        renumber = np.arange(count)
        renumber[other[taken]] = one[taken]
        group, first, second = renumber[group], renumber[first], renumber[second]
        unmerged = first != second
        key = (np.minimum(first, second) * count + np.maximum(first, second))[unmerged]
        key, pair = np.unique(key, return_inverse=True)
        first, second = np.divmod(key, count)
        length, barred = (np.bincount(pair, of[unmerged]).astype(float) for of in (length, barred))
    return _union_groups(polygons, group)


def _best_pairs(one: Ints, other: Ints, cost: Floats, small: np.ndarray) -> np.ndarray:
    """Pairs that share no polygon, each the cheapest of every sliver in it."""
    rank = np.empty(len(cost), dtype=np.int64)
    rank[np.argsort(cost.round(9), kind="stable")] = np.arange(len(cost))

    def cheapest(among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        best = np.full(len(small), len(cost))
        np.minimum.at(best, np.concatenate([one[among], other[among]]), np.tile(rank[among], 2))
        return best[one] == rank, best[other] == rank

    for_one, for_other = cheapest(np.ones(len(cost), dtype=bool))
    for_one, for_other = cheapest((for_one | ~small[one]) & (for_other | ~small[other]))
    return for_one & for_other


def _barred(polygons: Shapes, first: Ints, second: Ints, barrier: Geometry | None) -> Floats:
    """1 for each pair whose shared edge runs along the barrier."""
    barred = np.zeros(len(first))
    if barrier is not None and not barrier.is_empty:
        band = shapely.buffer(barrier, 1e-4, quad_segs=1)
        shapely.prepare(band)
        beside = shapely.intersects(band, polygons)
        pairs = np.flatnonzero(beside[first] & beside[second])
        shared = shapely.intersection(polygons[first[pairs]], polygons[second[pairs]])
        barred[pairs] = shapely.contains(band, shared)
    return barred


def _union_groups(polygons: Shapes, group: Ints) -> Shapes:
    order = np.argsort(group, kind="stable")
    _, starts, counts = np.unique(group[order], return_index=True, return_counts=True)
    merged = polygons[order[starts]]
    for count in np.unique(counts[counts > 1]):
        rows = np.flatnonzero(counts == count)
        members = polygons[order[starts[rows, None] + np.arange(count)]]
        merged[rows] = shapely.union_all(members, axis=1)
    single = shapely.get_type_id(merged) == shapely.GeometryType.POLYGON
    return np.concatenate([merged[single], parts(merged[~single], 2)])
