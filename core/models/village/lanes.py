"""Lanes through the open space of a village, once it has grown."""

from __future__ import annotations

from math import ceil

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...site.patches import patches
from ...site.tessellation import Tessellation
from .syntax import beside, reached

_SQUARE_COST = 0.1
"""Of crossing a cell of a square, against up to 1 for others: squares are paved anyway."""
_BATCH_GROWTH = 1.3
"""Each batch of houses is this many times the last, so that a large village needs few searches."""


def _cheapest_ways(edges: sparse.csr_matrix, costs: Floats, start: Mask) -> tuple[Floats, Ints]:
    """The least sum of ``costs`` on a way from ``start`` to each cell, and the cell before it."""
    from scipy.sparse.csgraph import dijkstra

    graph = sparse.csr_matrix((costs[edges.indices], edges.indices, edges.indptr), edges.shape)
    return dijkstra(graph, indices=np.flatnonzero(start), min_only=True, return_predecessors=True)[
        :2
    ]


def rejoining_lanes(
    cells: Tessellation, open_: Mask, closed: Mask, seeds: Mask, costs: Floats
) -> Mask:
    """The cells to open so that quarters which were cut off are reached again.

    ``costs`` is what it costs to open each cell, in houses. A quarter gets the cheapest lane if it
    has more houses than the lane costs.
    """
    edges, lanes = cells.neighbours("edge"), np.zeros(len(cells), dtype=bool)
    joined = reached(cells, open_, seeds)
    quarter = patches(edges, open_ & ~joined)
    if not joined.any() or quarter.max() < 0:
        return lanes
    house, door = edges[closed & ~beside(cells, joined)].nonzero()
    served = np.unique(np.stack([quarter[door], house])[:, quarter[door] >= 0], axis=1)[0]
    houses = np.bincount(served, minlength=quarter.max() + 1)
    costs = np.where(open_ | seeds, 1e-6, costs)
    far, back = _cheapest_ways(edges, costs, joined)
    by_distance = np.flatnonzero((quarter >= 0) & np.isfinite(far))
    by_distance = by_distance[np.argsort(far[by_distance], kind="stable")]
    for gate in by_distance[np.unique(quarter[by_distance], return_index=True)[1]]:
        way = [gate]
        while not joined[way[-1]]:
            way.append(back[way[-1]])
        if costs[way[:-1]].sum() < houses[quarter[gate]]:
            lanes[way] = joined[way] = True
    return lanes & ~open_ & ~seeds


def doorways(cells: Tessellation, open_: Mask, houses: Mask, costs: Floats, most: float) -> Mask:
    """The cells to open so that houses with no door get one, where that costs ``most`` or less."""
    edges, lanes = cells.neighbours("edge"), open_.copy()
    waiting = houses & ~beside(cells, open_)
    if waiting.any() and open_.any():
        far, back = _cheapest_ways(edges, costs, open_)
        house, neighbour = edges[waiting].nonzero()
        door = _nearest_doors(house, neighbour, far)
        _trace(lanes, door[far[door] <= most], back)
    return lanes & ~open_


def _nearest_doors(goal: Ints, door: Ints, far: Floats) -> Ints:
    """Of the doors of each goal, the nearest."""
    order = np.argsort(far[door], kind="stable")
    return door[order[np.unique(goal[order], return_index=True)[1]]]


def _trace(lanes: Mask, ends: Ints, back: Ints) -> None:
    """Add to the lanes the ways back to them from some ends."""
    while len(ends := ends[~lanes[ends]]):
        lanes[ends], ends = True, back[ends]


def needed_lanes(cells: Tessellation, open_: Mask, houses: Mask, seeds: Mask, square: Mask) -> Mask:
    """Few of the open cells, all joined to a seed, that reach every house and every square."""
    return _gathered(cells, open_, houses, seeds, square)[0]


def lane_tree(cells: Tessellation, open_: Mask, houses: Mask, roots: Mask) -> Ints:
    """For each cell of a lane to a house, the next cell on its way to a root; -1 for the others."""
    return _gathered(cells, open_, houses, roots, np.zeros(len(cells), dtype=bool))[1]


def _gathered(
    cells: Tessellation, open_: Mask, houses: Mask, seeds: Mask, square: Mask
) -> tuple[Mask, Ints]:
    """The farthest house gets its lane first. The others join the lanes in ever larger batches, by
    the ways that pass the most doors, so that short branches gather onto long trunks.
    """
    edges, lanes, batch = cells.neighbours("edge"), seeds.copy(), 1.0
    squares, tree = patches(edges, square), np.full(len(cells), -1)
    while lanes.any():
        lanes |= square & np.isin(squares, squares[lanes])
        waiting = (houses & ~beside(cells, lanes)) | (square & ~lanes)
        costs = np.where(open_, np.where(square, _SQUARE_COST, 1 / (1 + edges @ waiting)), np.inf)
        far, back = _cheapest_ways(edges, costs, lanes)
        goal, door = edges[waiting].nonzero()
        door = np.where(square[waiting][goal], np.flatnonzero(waiting)[goal], door)
        door = _nearest_doors(goal, door, far)
        door = door[np.argsort(-far[door], kind="stable")]
        door = door[np.isfinite(far[door])]
        if not len(door):
            break
        before = lanes.copy()
        _trace(lanes, door[:: ceil(len(door) / batch)], back)
        tree = np.where(lanes & ~before, back, tree)
        batch *= _BATCH_GROWTH
    return lanes, tree
