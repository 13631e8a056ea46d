"""Patches: the connected groups of some cells."""

from __future__ import annotations

import numpy as np
import shapely
from scipy import sparse

from ..arrays import Ints, Mask, Shapes, components, runs
from .tessellation import Tessellation


def patches(links: sparse.csr_matrix, chosen: Mask) -> Ints:
    """The patch of each chosen cell, numbered from 0 by falling size; -1 for the other cells.

    ``links`` is symmetric, as those of a tessellation are.
    """
    cells, patch = np.flatnonzero(chosen), np.full(len(chosen), -1)
    starts = links.indptr[cells]
    one, place = runs(links.indptr[cells + 1] - starts)
    other = links.indices[starts[one] + place]
    joined = chosen[other] & (other > cells[one])
    lowest = components(len(cells), one[joined], np.searchsorted(cells, other[joined]))
    patch[cells] = np.argsort(np.argsort(-np.bincount(lowest), kind="stable"))[lowest]
    return patch


def patch_sizes(patch: Ints) -> Ints:
    """For each cell, how many cells its patch has; 0 outside the patches."""
    return np.append(np.bincount(patch[patch >= 0]), 0)[patch]


def patches_holding(patch: Ints, marked: Mask) -> Mask:
    """The cells of the patches that have a marked cell."""
    return (patch >= 0) & np.isin(patch, patch[marked])


def patch_outlines(cells: Tessellation, patch: Ints) -> Shapes:
    """The ground that each patch covers."""
    order = np.argsort(patch, kind="stable")
    starts = np.searchsorted(patch[order], np.arange(patch.max() + 2))
    outlines = np.empty(len(starts) - 1, dtype=object)
    for number, (start, end) in enumerate(zip(starts, starts[1:])):
        outlines[number] = shapely.union_all(cells.polygons[order[start:end]])
    return outlines
