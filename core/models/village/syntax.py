"""Hillier's x–y syntax: closed space opens onto open space, and open space is all of a piece."""

from __future__ import annotations

import numpy as np

from ...arrays import Ints, Mask
from ...site.patches import patch_sizes, patches, patches_holding
from ...site.tessellation import Tessellation
from .settings import VillageSettings

CARRIER, OPEN, CLOSED = 0, 1, 2
"""Undeveloped space, y-space and x-space."""


def beside(cells: Tessellation, chosen: Mask, by: str = "edge") -> Mask:
    """The cells with a chosen neighbour."""
    return cells.neighbours(by) @ chosen > 0


def amid(cells: Tessellation, chosen: Mask, share: float) -> Mask:
    """The chosen cells with chosen cells along every edge, and as ``share`` of all around."""
    around = cells.neighbours("vertex")
    enough = around @ chosen >= share * np.diff(around.indptr) - 1e-6
    return chosen & enough & ~beside(cells, ~chosen) & ~cells.on_rim


def squares(cells: Tessellation, open_: Mask, settings: VillageSettings) -> Mask:
    """Open space of the second or third order, with the open space round it that makes it so."""
    found = open_
    for _ in range(settings.square_order - 1):
        found = amid(cells, found, settings.square_openness)
    for _ in range(settings.square_order - 1):
        found = found | open_ & beside(cells, found, "vertex")
    return patch_sizes(patches(cells.neighbours("edge"), found)) >= settings.smallest_square


def on_a_square(cells: Tessellation, square: Mask, settings: VillageSettings) -> Mask:
    edges, around = (cells.neighbours(by) @ square for by in ("edge", "vertex"))
    return (edges >= settings.shop_edges) & (around >= settings.shop_neighbours)


def reached(cells: Tessellation, open_: Mask, seeds: Mask) -> Mask:
    """The open space that one can walk to from a seed, edge by edge."""
    return patches_holding(patches(cells.neighbours("edge"), open_ | seeds), seeds)


def cul_de_sacs(cells: Tessellation, open_: Mask, seeds: Mask) -> Ints:
    """As patches, the passages one cell wide, and two or more long, that lead nowhere."""
    edges, through = cells.neighbours("edge"), open_ | seeds
    while (ends := through & ~seeds & (edges @ through <= 1)).any():
        through = through & ~ends
    patch = patches(edges, open_ & ~through)
    return np.where(patch_sizes(patch) >= 2, patch, -1)


def islands(cells: Tessellation, carrier: Mask, open_: Mask) -> Ints:
    """As patches, the undeveloped land that shares no edge with open space."""
    edges = cells.neighbours("edge")
    accessible = patches_holding(patches(edges, carrier), beside(cells, open_))
    return patches(edges, carrier & ~accessible)
