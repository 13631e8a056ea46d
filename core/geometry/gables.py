"""Pitched roofs as closed meshes."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Shapes, runs
from .shapes import sides
from .triangles import Triangles, prisms

EAVES = 0.15
"""The thickness of a roof at its lowest edge, in metres. With none, faces would have no area."""
_ON_RIDGE = 1e-3
"""A corner this near the ridge in plan, in metres, is the ridge's end."""


def gables(outlines: Shapes, base: Floats, rise: Floats, direction: Floats) -> Triangles:
    """A roof over each convex outline, whose ridge runs across its middle, ``rise`` above ``base``.

    ``direction`` is the ridge's, in radians anticlockwise from the x axis.
    """
    count = len(outlines)
    if not count:
        return prisms(outlines, base, base)
    start, end, owner = sides(outlines)
    middles = np.column_stack([np.bincount(owner, xy) for xy in start.T])
    middles /= np.bincount(owner)[:, None]
    across = np.column_stack([-np.sin(direction), np.cos(direction)])[owner]
    tail, head = (((ends - middles[owner]) * across).sum(axis=1) for ends in (start, end))
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, owner, tail)
    np.maximum.at(high, owner, tail)
    tail, head = (offsets - (low + high)[owner] / 2 for offsets in (tail, head))

    crossed = (tail * head < 0) & (np.minimum(np.abs(tail), np.abs(head)) > _ON_RIDGE)
    share = tail[crossed] / (tail - head)[crossed]
    points = np.concatenate([start, start[crossed] + share[:, None] * (end - start)[crossed]])
    offset, owner = np.append(tail, 0 * share), np.append(owner, owner[crossed])
    # Each ring starts at one end of its ridge, so that no triangle of its fan crosses the ridge.
    turn = np.arctan2(*(points - middles[owner]).T[::-1])
    first = np.lexsort((np.abs(offset), owner))[np.searchsorted(np.sort(owner), np.arange(count))]
    order = np.lexsort(((turn - turn[first][owner]) % (2 * np.pi), owner))
    points, offset, owner = points[order], offset[order], owner[order]

    slope = 1 - np.abs(offset) / ((high - low)[owner] / 2)
    upper = base[owner] + EAVES + (rise[owner] - EAVES) * slope
    return Triangles.between(points, owner, base[owner], upper, *_fans(np.bincount(owner)))


def _fans(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For rings of so many corners: the corner after each, and triangles from the first."""
    first = np.cumsum(counts) - counts
    ring, place = runs(counts)
    fan, step = runs(counts - 2)
    faces = np.stack([0 * step, step + 1, step + 2], axis=1) + first[fan, None]
    return first[ring] + (place + 1) % counts[ring], faces
