"""Counting neighbours. Beyond the site nothing is counted."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Ints, Mask
from ...site.tessellation import Tessellation
from .rows import Vicinity


def count(cells: Tessellation, vicinity: Vicinity, marked: Mask | Ints) -> Ints:
    """How many of each cell's neighbours are marked. A cell may bear up to three marks."""
    if cells.shape and (vicinity.by == "vertex" or vicinity.rings == 1):
        return _on_grid(marked.view(np.uint8).reshape(cells.shape), vicinity).reshape(-1)
    return (links(cells, vicinity) @ marked.astype(np.float32)).astype(np.int32)


def links(cells: Tessellation, vicinity: Vicinity) -> sparse.csr_matrix:
    if vicinity.by == "distance":
        return cells.within(vicinity.distance)
    return cells.neighbours(vicinity.by, vicinity.rings)


def _on_grid(grid: Ints, vicinity: Vicinity) -> Ints:
    # Three floors of 9 × 9 cells are the most that a byte can count.
    across: Ints = grid.astype(np.uint8 if vicinity.rings <= 4 else np.int16)
    steps = range(1, vicinity.rings + 1)
    for step in steps:
        across[:, step:] += grid[:, :-step]
        across[:, :-step] += grid[:, step:]
    found, beyond = across - grid, across if vicinity.by == "vertex" else grid
    for step in steps:
        found[step:] += beyond[:-step]
        found[:-step] += beyond[step:]
    return found
