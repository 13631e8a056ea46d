"""Rays in plan, and the first of some straight walls that each meets."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes, Vectors, as_points


def strokes(start: Vectors, end: Vectors) -> Shapes:
    """Straight lines between pairs of points."""
    return shapely.linestrings(as_points(np.stack([start, end], axis=-1)))


def crossings(
    origins: Vectors, directions: Vectors, reach: float, start: Vectors, end: Vectors
) -> tuple[Ints, Ints, Floats]:
    """Each ray and wall that meet within ``reach``, and how far along the ray."""
    tree = shapely.STRtree(strokes(start, end))
    ray, wall = tree.query(strokes(origins, origins + reach * directions))
    along, apart, direction = (end - start)[wall], start[wall] - origins[ray], directions[ray]
    across = (direction.conj() * along).imag
    with np.errstate(divide="ignore", invalid="ignore"):
        far, share = (apart.conj() * along).imag / across, (apart.conj() * direction).imag / across
    meet = (far >= 0) & (far <= reach) & (share >= 0) & (share <= 1)
    return ray[meet], wall[meet], far[meet]


def first_hits(
    origins: Vectors, directions: Vectors, reach: float, start: Vectors, end: Vectors
) -> tuple[Floats, Ints]:
    """How far each ray goes, and the wall that stops it: infinity and -1 if none does."""
    ray, wall, far = crossings(origins, directions, reach, start, end)
    order = np.lexsort((-far, ray))
    distance, stop = np.full(len(origins), np.inf), np.full(len(origins), -1)
    last = order[np.diff(ray[order], append=-1) != 0]
    distance[ray[last]], stop[ray[last]] = far[last], wall[last]
    return distance, stop
