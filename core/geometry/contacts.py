"""Which cells touch, and along how much edge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Shapes
from .shapes import sides

WELD = 1e-6
"""Corners nearer than this, in metres, are one corner."""


class Contacts(NamedTuple):
    """Each pair of touching cells once, with ``first < second``."""

    first: Ints
    second: Ints
    length: Floats
    """Of their shared edge, in metres; 0 where they share only a corner."""


def weld(points: Floats) -> tuple[Floats, Ints]:
    """The distinct points in plan, and each given point's index among them."""
    # The odd offset keeps round coordinates away from the steps of the rounding.
    steps = np.floor((points - points.min(axis=0)) / WELD + 0.3719).astype(np.int64)
    order = np.lexsort((steps[:, 0], steps[:, 1]))
    fresh = np.concatenate([[True], np.diff(steps[order], axis=0).any(axis=1)])
    index = np.empty(len(points), dtype=np.int64)
    index[order] = np.cumsum(fresh) - 1
    return points[order[fresh]], index


def mesh_contacts(polygons: Shapes) -> Contacts:
    """The contacts of polygons that meet corner to corner, as the faces of a mesh do."""
    start, end, cell = sides(polygons)
    corners, index = weld(np.concatenate([start, end]))
    tail, head = np.split(index, 2)
    count = len(polygons)
    at_corner = sparse.csr_matrix((np.ones(len(cell)), (cell, tail)), (count, len(corners)))
    touching = sparse.triu(at_corner @ at_corner.T, 1).tocsr()
    touching.sort_indices()
    first, second = (side.astype(np.int64) for side in touching.nonzero())

    key = np.minimum(tail, head) * len(corners) + np.maximum(tail, head)
    order = np.argsort(key, kind="stable")
    one, other = order[:-1], order[1:]
    shared = (key[one] == key[other]) & (cell[one] != cell[other]) & (tail[one] != head[one])
    one, other = one[shared], other[shared]
    pair = np.searchsorted(first * count + second, cell[one] * count + cell[other])
    length = np.bincount(pair, np.hypot(*(end[one] - start[one]).T), len(first))
    return Contacts(first, second, length.astype(float))
