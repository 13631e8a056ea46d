"""Straight edges between the places where curved lines cross."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes

_BLOCK = 200_000
"""Segments compared at a time, which bounds the memory."""


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _crossings(start: Floats, along: Floats, real: Ints) -> tuple[Ints, Floats]:
    """The pairs of the ``real`` segments that cross, and how far along each they do."""
    from scipy.spatial import cKDTree

    middles = (start + along / 2)[real]
    reach = np.hypot(*along[real].T).max()
    order = np.argsort(middles[:, 1])
    heights = middles[order, 1]
    found_pairs, found_shares = [], []
    for first in range(0, len(order), _BLOCK):
        top = heights[first : first + _BLOCK][-1] + reach
        block = order[first : np.searchsorted(heights, top, side="right")]
        pairs = cKDTree(middles[block]).query_pairs(reach, output_type="ndarray")
        pairs = real[block[pairs[pairs[:, 0] < _BLOCK]]]
        pairs = pairs[np.abs(pairs[:, 0] - pairs[:, 1]) > 1]
        one, other = along[pairs[:, 0]], along[pairs[:, 1]]
        offset = start[pairs[:, 1]] - start[pairs[:, 0]]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.stack([_cross(offset, other), _cross(offset, one)], 1)
            shares /= _cross(one, other)[:, None]
        # The offset settles a crossing that falls on the joint of two segments.
        meet = ((shares >= -1e-7) & (shares < 1 - 1e-7)).all(axis=1)
        found_pairs.append(pairs[meet])
        found_shares.append(shares[meet])
    return np.concatenate(found_pairs), np.concatenate(found_shares)


def straight_edges(lines: Sequence[Floats], fixed: Sequence[Floats]) -> Shapes:
    """Chords from each crossing of ``lines`` to the next. The loose ends are dropped.

    A line whose last crossing is with one of the ``fixed`` lines ends just past it.
    """
    every = [*lines, *fixed]
    points = np.concatenate(every)
    owner = np.repeat(np.arange(len(every)), [len(line) for line in every])
    along = np.diff(points, axis=0)
    pairs, shares = _crossings(points[:-1], along, np.flatnonzero(owner[:-1] == owner[1:]))
    spots = points[pairs[:, 0]] + shares[:, :1] * along[pairs[:, 0]]

    segment, share, spots = pairs.T.ravel(), shares.T.ravel(), np.tile(spots, (2, 1))
    at_fixed = (owner[pairs[:, ::-1]] >= len(lines)).T.ravel()
    order = np.lexsort((share, segment))
    order = order[owner[segment[order]] < len(lines)]
    segment, spots, at_fixed = segment[order], spots[order], at_fixed[order]
    line = owner[segment]
    first, last = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    spots += 1e-3 * along[segment] * (at_fixed * (last * 1.0 - first))[:, None]
    keep = ~at_fixed | first | last
    spots, line = spots[keep], line[keep]
    ends = np.stack([spots[:-1], spots[1:]], axis=1)[line[:-1] == line[1:]]
    return shapely.linestrings(ends[(ends[:, 0] != ends[:, 1]).any(axis=1)])
