"""How far it is to walk to open space."""

from __future__ import annotations

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Mask, Shapes
from ..geometry.contacts import weld
from ..geometry.shapes import line_segments, parts
from ..scheme.conditions import Measure
from ..scheme.plan import Plan

_STEP = 2.0
"""Between the points of a street at which one can join or leave it, in metres."""


def walk_to_open_space(plan: Plan) -> Floats:
    """In plan, from the middle of each cell to that of an open one; infinite if there is no way."""
    is_open = plan.uses.open[plan.use]
    if not is_open.any():
        return np.full(len(plan.cells), np.inf)
    source, target = plan.cells.neighbours("edge").nonzero()
    step = np.hypot(*(plan.cells.centres[source] - plan.cells.centres[target]).T)
    lines = plan.segments.lines
    if not len(lines):
        roads = [road.geometry for road in plan.site.of_kind("road")]
        lines = parts(shapely.union_all(roads), 1)
    if not len(lines):
        # The walk is traced back from the open space, and ends at the first building.
        clear = ~plan.built[source]
        ways = sparse.csr_matrix((step[clear], (source[clear], target[clear])), (len(is_open),) * 2)
        return dijkstra(ways, indices=np.flatnonzero(is_open), min_only=True)
    walk = np.where(is_open, 0.0, _by_street(plan, lines, is_open))
    np.minimum.at(walk, target[is_open[source]], step[is_open[source]])
    return walk


def _by_street(plan: Plan, lines: Shapes, is_open: Mask) -> Floats:
    """Straight to the nearest street, along the streets, and straight to an open cell."""
    from scipy.spatial import cKDTree

    start, end, _ = line_segments(shapely.segmentize(shapely.force_2d(lines), _STEP))
    points, index = weld(np.concatenate([start, end]))
    one, other = np.unique(np.sort(index.reshape(2, -1), axis=0), axis=1)
    aside, nearest = cKDTree(points).query(plan.cells.centres)
    last_leg = np.full(len(points), np.inf)
    np.minimum.at(last_leg, nearest[is_open], aside[is_open] + 1e-9)
    gates = np.flatnonzero(np.isfinite(last_leg))
    lengths = np.concatenate([np.hypot(*(points[one] - points[other]).T), last_leg[gates]])
    ends = np.concatenate([one, gates]), np.concatenate([other, np.full(len(gates), len(points))])
    ways = sparse.csr_matrix((lengths, ends), (len(points) + 1,) * 2)
    return aside + dijkstra(ways, directed=False, indices=len(points))[nearest]


MEASURES = (
    Measure(
        "walk to open space",
        "m",
        "To the nearest cell of an open use: next door, or along the streets. On a site with no "
        "street or road, over unbuilt cells.",
        walk_to_open_space,
    ),
)
