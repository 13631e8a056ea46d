"""Koenig and Bauriedel's measures of a settlement. Each is ``None`` where it has no meaning."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..site.patches import patches
from ..site.tessellation import Tessellation


def cluster_sizes(cells: Tessellation, settled: Mask) -> Ints:
    """The settled cells of each cluster, largest first. A street divides no cluster."""
    cluster = patches(cells.neighbours("vertex", 2), settled)
    return np.bincount(cluster[settled])


def rank_size_exponent(sizes: Ints | Floats) -> float | None:
    """α in size = largest × rank^α, by least squares on the logarithms. Zipf's rule has −1."""
    if len(sizes) < 2:
        return None
    ranks = np.arange(1, len(sizes) + 1)
    return round(float(np.polyfit(np.log(ranks), np.log(np.sort(sizes)[::-1]), 1)[0]), 3)


def dissimilarity(settled: Ints, cells: Ints) -> float | None:
    """Duncan's index, from each district's settled cells and all its cells.

    It is the share of the settled cells that would have to move for all to be equally dense.
    """
    free = cells - settled
    if not settled.any() or not free.any():
        return None
    return round(float(np.abs(settled / settled.sum() - free / free.sum()).sum() / 2), 3)


def r_squared(one: Floats, other: Floats) -> float | None:
    """The share of the variance of one that a straight line through the other explains."""
    if len(one) < 3 or min(np.ptp(one), np.ptp(other)) < 1e-12:
        return None
    return round(float(np.corrcoef(one, other)[0, 1] ** 2), 3)
