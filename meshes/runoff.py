"""Where rain runs from cell to cell."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..core.arrays import Floats, Ints
from ..core.site.tessellation import Tessellation


def receivers(cells: Tessellation, heights: Floats) -> Ints:
    """The neighbour into which each cell drains, or ``len(cells)`` where water leaves the site.

    Water takes the steepest way down. A pit fills to its lowest rim and spills there: the minimum
    spanning tree over the passes between cells holds the lowest way out from every cell.
    """
    from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

    count, (first, second, _) = len(cells), cells.contacts
    rim = np.flatnonzero(cells.on_rim)
    run = np.hypot(*(cells.centres[first] - cells.centres[second]).T)
    above = heights - heights.min() + 1
    # Among equal passes, the lower other end wins, which keeps water to the floor of a pit.
    passes = np.maximum(above[first], above[second]) + 1e-9 * (above[first] + above[second])
    ends = (np.concatenate([first, rim]), np.concatenate([second, np.full(len(rim), count)]))
    graph = sparse.csr_matrix((np.concatenate([passes, above[rim]]), ends), (count + 1,) * 2)
    way_out = breadth_first_order(minimum_spanning_tree(graph), count, directed=False)[1]
    way_out[way_out < 0] = count

    filled, ahead = np.append(heights, -np.inf), way_out
    while (ahead != count).any():
        filled, ahead = np.maximum(filled, filled[ahead]), ahead[ahead]

    drop = (filled[first] - filled[second]) / np.maximum(run, 1e-9)
    upper, lower = np.where(drop > 0, first, second), np.where(drop > 0, second, first)
    steepest = np.zeros(count)
    np.maximum.at(steepest, upper, np.abs(drop))
    chosen = (np.abs(drop) == steepest[upper]) & (drop != 0)
    way_out[upper[chosen]] = lower[chosen]
    return way_out[:count]


def runoff(cells: Tessellation, heights: Floats) -> Floats:
    """The area of the site, in m², that drains through each cell, its own included."""
    count = len(cells)
    total, ahead = np.append(cells.areas, 0.0), np.append(receivers(cells, heights), count)
    while (ahead != count).any():
        total, ahead = total + np.bincount(ahead, total, count + 1), ahead[ahead]
        total[count] = 0.0
    return total[:count]
