"""Joining the solids that share a wall."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.arrays import Ints, Shapes
from ..core.scheme.buildings import Buildings, Parts
from ..core.scheme.massing import Massing
from ..core.scheme.shares import CellShares

_GAP = 0.01
"""Walls nearer than this, in metres, touch."""
_SHORTEST_WALL = 0.1
"""In metres. Solids that share less than this touch only at a corner."""
_MITRED = {"join_style": "mitre", "mitre_limit": 100}


def merged(massing: Massing, step: float) -> Massing:
    """Joined solids take the highest of their floors and the lowest of their bases."""
    if not len(massing):
        return massing
    row, footprints = _joined(massing, step)
    order = np.argsort(row, kind="stable")
    starts = np.flatnonzero(np.diff(row[order], prepend=-1))
    first, old = order[starts], massing.buildings
    kept, building = np.unique(massing.building[first], return_inverse=True)
    parts = Parts(
        building=building,
        use=massing.use[first],
        footprints=footprints,
        level=massing.level[first],
        storeys=massing.storeys[first],
        bottom=np.minimum.reduceat(massing.bottom[order], starts),
        floor=np.maximum.reduceat(massing.floor[order], starts),
        top=np.maximum.reduceat(massing.top[order], starts),
        roof_rise=massing.roof_rise[first],
        ridge_direction=massing.ridge_direction[first],
        floor_areas=np.add.reduceat(massing.floor_areas[order], starts),
        dwellings=np.add.reduceat(massing.dwellings[order], starts),
    )
    entrance = np.maximum.reduceat(old.entrance[massing.building[order]], starts)
    buildings = Buildings(
        use=old.use[kept],
        type=old.type[kept],
        plot=old.plot[kept],
        cell=old.cell[kept],
        entrance=entrance[np.searchsorted(building, np.arange(len(kept)))],
        parts=parts,
    )
    part, cell, share, covered = massing.shares
    share = share * massing.floor_areas[part] / parts.floor_areas[row[part]]
    by_part = np.argsort(row[part], kind="stable")
    shares = CellShares(row[part][by_part], cell[by_part], share[by_part], covered[by_part])
    return Massing.from_buildings(buildings, shares, massing.cell_count, *massing.warnings)


def _joined(massing: Massing, step: float) -> tuple[Ints, Shapes]:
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
    """The pairs of like flat-roofed buildings, of one part each, that share a wall."""
    one, other = shapely.STRtree(massing.footprints).query(grown)
    whole = (np.bincount(massing.building)[massing.building] == 1) & (massing.roof_rise == 0)
    alike = (one < other) & whole[one] & whole[other]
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
