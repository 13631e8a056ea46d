"""The coarse level of cells: groups of nine, which carry the potential and the nodes."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...site.tessellation import Tessellation

_GROUP = 9
_ROUNDING_PASSES = 3
"""Of k-means. A few make the groups compact, and keep their sizes near nine."""


class Groups:
    """Squares of 3 × 3 on a whole grid, and compact groups of about nine on any other cells."""

    def __init__(self, cells: Tessellation) -> None:
        self.of: Ints = _squares(*cells.shape) if cells.shape else _compact(cells.centres)
        """Each cell's group."""
        self.sizes: Ints = np.bincount(self.of)
        off_middle = np.hypot(*(cells.centres - _middles(cells.centres, self.of)[self.of]).T)
        self.members: Ints = np.lexsort((off_middle, self.of))
        """The cells, group by group, and in each from its middle outwards."""
        self._starts = np.cumsum(self.sizes) - self.sizes
        first, second, length = cells.contacts
        one, other = self.of[first], self.of[second]
        self.around = self._links(one, other)
        """1 for two groups that touch, if only at a corner."""
        beside = self._links(one[length > 0], other[length > 0])
        shared = self.sums(np.bincount(first, length, len(cells)))
        shared += self.sums(np.bincount(second, length, len(cells)))
        sides_outside = (self.sums(cells.perimeters) - shared) / np.sqrt(self.sums(cells.areas))
        counted = 1 + np.diff(beside.indptr) + sides_outside
        self.averaging = sparse.diags(1 / counted) @ (beside + sparse.identity(len(self)))
        """The mean of a group and those along its edges. What lies outside the site counts as 0."""

    def __len__(self) -> int:
        return len(self.sizes)

    def cells_of(self, group: int) -> Ints:
        """From its middle outwards."""
        return self.members[self._starts[group] : self._starts[group] + self.sizes[group]]

    @property
    def middles(self) -> Ints:
        """The middle cell of each group."""
        return self.members[self._starts]

    def sums(self, values: Floats) -> Floats:
        return np.bincount(self.of, values, len(self)).astype(float)

    def counts(self, chosen: Mask) -> Ints:
        return np.bincount(self.of[chosen], minlength=len(self))

    def _links(self, one: Ints, other: Ints) -> sparse.csr_matrix:
        ends = (one[one != other], other[one != other])
        links = sparse.csr_matrix((np.ones(len(ends[0])), ends), (len(self),) * 2)
        return (links + links.T).sign()


def _squares(rows: int, columns: int) -> Ints:
    row, column = np.indices((rows, columns)).reshape(2, -1) // 3
    return row * (column.max() + 1) + column


def _middles(points: Floats, group: Ints) -> Floats:
    return (
        np.stack([np.bincount(group, axis) for axis in points.T], 1) / np.bincount(group)[:, None]
    )


def _compact(points: Floats) -> Ints:
    """Halve the cells across their longer side down to nine, then round off by k-means."""
    from scipy.spatial import cKDTree

    group, count = np.zeros(len(points), dtype=np.int64), 0
    waiting = [np.arange(len(points))]
    while waiting:
        cells = waiting.pop()
        if (wanted := round(len(cells) / _GROUP)) < 2:
            group[cells], count = count, count + 1
            continue
        along = points[cells, np.ptp(points[cells], axis=0).argmax()]
        cells, cut = cells[np.argsort(along, kind="stable")], len(cells) * (wanted // 2) // wanted
        waiting += [cells[cut:], cells[:cut]]
    for _ in range(_ROUNDING_PASSES):
        nearest = cKDTree(_middles(points, group)).query(points)[1]
        group = np.unique(nearest, return_inverse=True)[1]
    return group
