"""Array types, and index arithmetic that several modules share."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .progress import may_stop

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Shapes = NDArray[Any]
"""An array of shapely geometries."""
Vectors = NDArray[np.complex128]
"""Points or directions in plan, as x + iy."""
V = TypeVar("V", complex, Vectors)


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of consecutive runs: each item's run, and its place in that run.

    ``runs([2, 0, 3])`` is ``([0, 0, 2, 2, 2], [0, 1, 0, 1, 2])``.
    """
    may_stop()
    counts = np.asarray(counts, dtype=np.int64)
    run = np.arange(len(counts)).repeat(counts)
    place = np.arange(len(run))
    place -= (counts.cumsum() - counts).repeat(counts)
    return run, place


def angle_between(first: Floats | float, second: Floats | float) -> Floats:
    """The smaller angle between two bearings, from 0 to 180 degrees."""
    return np.abs((np.subtract(first, second) + 180.0) % 360.0 - 180.0)


def components(count: int, first: Ints, second: Ints) -> Ints:
    """For each of ``count`` items, the lowest item to which some pairs join it.

    On the few hundred pairs of a frame, making a sparse matrix for scipy would take longer.
    """
    lowest = np.arange(count)
    while len(first):
        upper = np.maximum(first, second)
        np.minimum.at(lowest, upper, np.minimum(first, second))
        ahead = lowest[upper]
        while ((further := lowest[ahead]) != ahead).any():
            lowest[upper] = ahead = further
        lowest = lowest[lowest]
        first, second = lowest[first], lowest[second]
        apart = first != second
        first, second = first[apart], second[apart]
    return lowest


def unit(vectors: V) -> V:
    """The same directions with a length of 1. Nought stays nought."""
    return vectors / (abs(vectors) + 1e-300)


def as_points(vectors: Vectors | complex) -> Floats:
    return np.array(vectors, dtype=complex, order="C")[..., None].view(float)


def as_vectors(points: Floats) -> Vectors:
    return points[..., 0] + 1j * points[..., 1]
