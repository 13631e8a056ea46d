"""Corridors: the routes by which the flock passed between the sensitive areas."""

from __future__ import annotations

import numpy as np
import shapely
from scipy import sparse

from ...arrays import Floats, Ints, Mask, Shapes
from ...site.patches import patch_sizes, patches
from ...site.tessellation import Tessellation

SMALLEST_HABITAT = 4
"""In cells. A smaller sensitive spot is not worth a corridor."""


def habitats(cells: Tessellation, found: Mask) -> Ints:
    """As patches, the sensitive areas that the flock has found."""
    patch = patches(cells.neighbours("vertex"), found)
    return np.where(patch_sizes(patch) >= SMALLEST_HABITAT, patch, -1)


def routes(cells: Tessellation, habitat: Ints, traffic: Floats, barred: Mask) -> list[Ints]:
    """The fewest and most flown routes that join all the habitats, each as its cells in order.

    A step costs its length over the square of the ``traffic`` there, and cannot be taken where no
    agent flew. The routes are the minimum spanning tree of the cheapest between habitats.
    """
    from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

    if habitat.max() < 1:
        return []
    passable = ((traffic > 0) & ~barred) | (habitat >= 0)
    one, other = sparse.triu(cells.neighbours("edge")).nonzero()
    one, other = (end[passable[one] & passable[other]] for end in (one, other))
    toll = (traffic.mean() / np.maximum(traffic, 1e-9)) ** 2
    steps = np.hypot(*(cells.centres[one] - cells.centres[other]).T) * (toll[one] + toll[other])
    graph = sparse.csr_matrix((steps, (one, other)), (len(cells),) * 2)
    far, back, source = dijkstra(
        graph,
        directed=False,
        indices=np.flatnonzero(habitat >= 0),
        min_only=True,
        return_predecessors=True,
    )
    nearest = np.where(source >= 0, habitat[np.maximum(source, 0)], -1)
    meets = np.flatnonzero(nearest[one] != nearest[other])
    meets = meets[np.argsort((far[one] + steps + far[other])[meets], kind="stable")]
    pairs = np.sort([nearest[one[meets]], nearest[other[meets]]], axis=0)
    pairs, rank = np.unique(pairs, axis=1, return_index=True)
    tree = minimum_spanning_tree(sparse.csr_matrix((rank + 1, pairs), (habitat.max() + 1,) * 2))

    def way_home(cell: int) -> list[int]:
        way = [cell]
        while back[way[-1]] >= 0:
            way.append(back[way[-1]])
        return way

    chosen = meets[np.sort(tree.data).astype(int) - 1]
    return [np.array(way_home(one[step])[::-1] + way_home(other[step])) for step in chosen]


def strips(cells: Tessellation, ways: list[Ints], width: float) -> tuple[Shapes, Mask]:
    """A strip of this width along each route, and the cells that lie in the strips."""
    outlines, inside = np.empty(len(ways), dtype=object), np.zeros(len(cells), dtype=bool)
    for number, way in enumerate(ways):
        points = cells.centres[way]
        # Through the middles of its steps, a staircase of cells becomes a slanting line.
        line = shapely.LineString([points[0], *(points[1:] + points[:-1]) / 2, points[-1]])
        strip = shapely.buffer(line, width / 2, quad_segs=4)
        near = cells.touching(strip)
        held = np.union1d(way, near[shapely.intersects_xy(strip, *cells.centres[near].T)])
        inside[held] = True
        outlines[number] = shapely.union_all(cells.polygons[held])
    return outlines, inside
