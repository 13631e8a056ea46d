"""Counting neighbours. Beyond the site nothing is counted."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...site.tessellation import Tessellation
from .rows import Tally, Vicinity

SCALE_HELP = (
    "Counts are written for a square grid. With yes, they are scaled to each cell's own number of "
    "neighbours: 4 of 8 is 3 of 6."
)


def count(cells: Tessellation, vicinity: Vicinity, marked: Mask | Ints) -> Ints:
    """How many of each cell's neighbours are marked. A cell may bear up to three marks."""
    if cells.shape and (vicinity.by == "vertex" or vicinity.rings == 1):
        return _on_grid(marked.view(np.uint8).reshape(cells.shape), vicinity).reshape(-1)
    return (links(cells, vicinity) @ marked.astype(np.float32)).astype(np.int32)


def scales(cells: Tessellation, vicinity: Vicinity, floors: int, whole: bool) -> Floats | None:
    """Each cell's neighbours over those of a square cell, or None if nothing needs scaling.

    ``floors`` others count: by one cell each, or with their ``whole`` neighbourhoods. A cell that
    the boundary deprives of neighbours is scaled as a usual one, as it is on a grid.
    """
    if cells.shape or vicinity.by == "distance":
        return None
    rings = vicinity.rings
    square = 2 * rings * (rings + 1) * (2 if vicinity.by == "vertex" else 1)
    own = np.diff(links(cells, vicinity).indptr)
    outer = cells.on_rim | (count(cells, vicinity, cells.on_rim) > 0)
    usual = np.median(own[~outer]) if not outer.all() else own.max()
    own = np.where(outer, np.maximum(own, usual), own)
    layers = 1 + floors * whole
    return (own * layers + floors) / (square * layers + floors)


def holds_scaled(tally: Tally, found: Ints, scale: Floats) -> Mask:
    """Whether counts are in a tally, when they are divided by their scales and rounded.

    None stays none. A span that no count could fall in, as 2 of 8 on hexagons, takes the nearest.
    """
    holds = np.zeros(len(found), dtype=bool)
    for low, high in tally.spans:
        first = np.maximum(np.ceil((low - 0.5) * scale - 1e-9), min(low, 1))
        last = np.inf if high is None else (np.ceil((high + 0.5) * scale - 1e-9) - 1) * (high > 0)
        nearest = np.maximum(np.floor(low * scale + 0.5), 1)
        holds |= np.where(last < first, found == nearest, (found >= first) & (found <= last))
    return holds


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
