"""The levels of the free ground: banks where there is room, and a step where there is not."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...geometry.break_lines import edge_keys
from ..finished_ground import LOWEST_WALL, Grading
from .works import FREE, KEPT, PATH, PLATFORM, STREET

_AT_TOE = 0.03
"""Free ground within this of the old, in metres, is left as it was."""
WIDEST_SHARE = 0.9
"""A point beyond this share of the widest bank is at its toe, which is nearer on a bend."""


class _Slopes:
    """How far the ground may rise along each edge: as a bank does, or as the old ground did."""

    def __init__(self, points: Floats, old: Floats, faces: Ints, slope: float) -> None:
        self.count = len(points)
        keys = np.unique(edge_keys(faces, np.roll(faces, -1, axis=1), self.count))
        one, other = np.divmod(keys, self.count)
        tail, head = np.concatenate([one, other]), np.concatenate([other, one])
        bank = slope * np.hypot(*(points[head] - points[tail]).T)
        rise = np.maximum(bank, old[head] - old[tail])
        self.up = sparse.csr_matrix((rise, (tail, head)), (self.count + 1,) * 2)
        self.down = self.up.T.tocsr()

    def highest(self, levels: Floats, given: Mask) -> Floats:
        """The highest that each point can lie, with some points at the given levels."""
        return self._least(self.up, levels, given)

    def lowest(self, levels: Floats, given: Mask) -> Floats:
        return -self._least(self.down, -levels, given)

    def _least(self, rises: sparse.csr_matrix, levels: Floats, given: Mask) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        if not len(rows := np.flatnonzero(given)):
            return np.full(self.count, np.inf)
        datum = levels[rows].min() - 1
        source = (levels[rows] - datum, (np.full(len(rows), self.count), rows))
        ways = rises + sparse.csr_matrix(source, rises.shape)
        return dijkstra(ways, indices=self.count)[:-1] + datum


def free_levels(
    points: Floats, old: Floats, faces: Ints, meets: Ints, wanted: Floats, grading: Grading
) -> Floats:
    """The level of the free ground's ``faces`` at each point.

    A point ``meets`` a kind of region, or ``FREE`` for none, whose level there is ``wanted``. Kept
    ground is met first, then streets, paths and platforms, each as nearly as banks allow.
    """
    from scipy.spatial import cKDTree

    slopes = _Slopes(points, old, faces, grading.bank_slope)
    used = np.bincount(faces.ravel(), minlength=len(points)) > 0
    designed = used & (meets != FREE) & (meets != KEPT)
    beyond_banks = np.ones(len(points), dtype=bool)
    for edge, times in ((meets == PLATFORM, 1.0), (meets != PLATFORM, grading.widening)):
        reach = WIDEST_SHARE * times * grading.widest_bank
        away = cKDTree(points[designed & edge]).query(points, distance_upper_bound=reach)[0]
        beyond_banks &= away >= reach
    given = used & ~designed & ((meets == KEPT) | beyond_banks)
    levels = old.copy()
    low, high = slopes.lowest(levels, given), slopes.highest(levels, given)
    for kind in (STREET, PATH, PLATFORM):
        if not (edge := used & (meets == kind)).any():
            continue
        aim = wanted
        if kind != PLATFORM:
            # No bank digs under the foot of another edge's wall, or is heaped on its top.
            floor = slopes.lowest(np.minimum(wanted, old), edge)
            aim = np.clip(wanted, floor, slopes.highest(np.maximum(wanted, old), edge))
        aim = np.clip(aim, low, high)
        # Where two edges are still too near for a bank, the upper one stands on a wall.
        met = slopes.highest(aim, edge)[edge]
        if grading.split_walls:
            met = (met + slopes.lowest(aim, edge)[edge]) / 2
        levels[edge] = met
        low = np.maximum(low, slopes.lowest(levels, edge))
        high = np.minimum(high, slopes.highest(levels, edge))
    between = used & (meets == FREE)
    levels[between] = np.clip(old, low, high)[between]
    levels = np.where(np.abs(levels - old) < _AT_TOE, old, levels)
    return np.where(designed & (np.abs(levels - wanted) < LOWEST_WALL), wanted, levels)
