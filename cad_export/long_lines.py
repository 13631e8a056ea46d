"""The edges of many cells as a few long lines."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.arrays import Ints, Shapes, components
from ..core.geometry.contacts import weld
from ..core.geometry.shapes import sides


def long_lines(polygons: Shapes) -> Shapes:
    """Lines that hold each edge once. On a grid they are its rows and columns.

    Every edge is pointed the same general way. At each corner the edges that arrive are paired
    with those that leave in the order of their headings, so no line can return on itself.
    """
    corners, index = weld(np.concatenate(sides(polygons)[:2]))
    order = np.argsort((corners - corners[0]) @ [1.0, 0.3719], kind="stable")
    corners, ends = corners[order], np.sort(np.argsort(order)[index].reshape(2, -1), axis=0)
    edges = np.unique((ends[0] * len(corners) + ends[1])[ends[0] != ends[1]])
    tail, head = np.divmod(edges, len(corners))
    step = corners[head] - corners[tail]
    heading = np.arctan2(step[:, 1], step[:, 0])
    at_head, at_tail = _ports(head, heading), _ports(tail, heading)
    _, arriving, leaving = np.intersect1d(at_head, at_tail, assume_unique=True, return_indices=True)
    line = components(len(edges), arriving, leaving)
    stops = np.unique(np.concatenate([line * len(corners) + end for end in (tail, head)]))
    line, corner = np.divmod(stops, len(corners))
    return shapely.linestrings(corners[corner], indices=np.unique(line, return_inverse=True)[1])


def _ports(corner: Ints, heading: np.ndarray) -> Ints:
    """A number for each edge's corner and its rank there by heading."""
    order = np.lexsort((heading, corner))
    rank = np.empty(len(corner), dtype=np.int64)
    rank[order] = np.arange(len(corner)) - np.searchsorted(corner[order], corner[order])
    return corner * len(corner) + rank
