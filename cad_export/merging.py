"""Joining the solids that share a wall."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.arrays import Ints, Shapes
from ..core.geometry.shapes import sides
from ..core.scheme.massing import Massing

_GAP = 0.01
"""Walls nearer than this, in metres, touch."""
_SHORTEST_WALL = 0.1
_MITRED = {"join_style": "mitre", "mitre_limit": 100}


def merged(massing: Massing, step: float) -> tuple[Ints, Shapes]:
    """The group of each solid, and each group's footprint.

    A group has one use and the same storeys, and floors within ``step`` m of each other.
    """
    grown = shapely.buffer(massing.footprints, _GAP, **_MITRED)
    group = _groups(massing, *_party_walls(massing, grown), step)
    footprints = massing.footprints.copy()
    order = np.argsort(group, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(members) == 1:
            continue
        whole = shapely.buffer(shapely.union_all(grown[members]), -_GAP, **_MITRED)
        if whole.geom_type == "Polygon" and not whole.is_empty:
            footprints[members[0]] = shapely.simplify(whole, _GAP / 10)
        else:
            group[members] = members
    _, first, row = np.unique(group, return_index=True, return_inverse=True)
    return row, footprints[first]


def _party_walls(massing: Massing, grown: Shapes) -> tuple[Ints, Ints]:
    """The pairs of like solids that share more than a corner."""
    one, other = shapely.STRtree(massing.footprints).query(grown)
    alike = one < other
    for values in (massing.use, massing.level, massing.storeys):
        alike &= values[one] == values[other]
    one, other = one[alike], other[alike]
    overlap = shapely.area(shapely.intersection(grown[one], massing.footprints[other]))
    shared = overlap > _SHORTEST_WALL * _GAP
    return one[shared], other[shared]


def _groups(massing: Massing, one: Ints, other: Ints, step: float) -> Ints:
    """Join the most nearly level pairs first, while a group's floors stay within the step.

    A solid in a cell that has another above or below it is never raised, lest the two collide.
    """
    stacked = np.bincount(massing.cell)[massing.cell] > 1
    lowest_limit = (massing.floor + np.where(stacked, 0, step) + 1e-6).tolist()
    highest, parent = massing.floor.tolist(), list(range(len(massing)))

    def root(solid: int) -> int:
        while parent[solid] != solid:
            parent[solid] = solid = parent[parent[solid]]
        return solid

    order = np.argsort(np.abs(massing.floor[one] - massing.floor[other]), kind="stable")
    for pair in zip(one[order].tolist(), other[order].tolist()):
        first, second = sorted(map(root, pair))
        floor = max(highest[first], highest[second])
        limit = min(lowest_limit[first], lowest_limit[second])
        if floor <= limit:
            parent[second], highest[first], lowest_limit[first] = first, floor, limit
    return np.array([root(solid) for solid in range(len(massing))])


def without_pinches(polygons: Shapes) -> Shapes:
    """Fill a centimetre round each point where a polygon touches itself.

    A courtyard that meets the outside at a corner would give a solid with four walls on one edge.
    """
    result = polygons.copy()
    start, end, owner = sides(polygons)
    walls = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))
    corner, wall = walls.query(shapely.points(start), "dwithin", distance=_GAP / 5)
    # A corner lies on the two walls that meet at it.
    pinched = np.bincount(corner, owner[corner] == owner[wall], len(start)) > 2
    for index in np.unique(owner[pinched]):
        points = shapely.points(start[pinched & (owner == index)])
        patches = shapely.buffer(points, _GAP, quad_segs=1)
        result[index] = shapely.simplify(shapely.union_all([polygons[index], *patches]), _GAP / 10)
    return result
