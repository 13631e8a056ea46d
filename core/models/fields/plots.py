"""Plots and blocks: their numbers on the cells, and their outlines."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, Shapes, components
from ...geometry.shapes import largest_parts, less, mitred, parts
from ...scheme.plan import Plan
from ...scheme.plots import Plots
from ...site.tessellation import Tessellation

PLOT, BLOCK = "plot", "block"
BLOCKS = "blocks"
_TOLERANCE = 1e-3
"""In metres. Outlines that are this near are taken to meet."""
_TOUCHING = 10 * _TOLERANCE
"""A plot this near to the paving is on the street, with room for the simplifying of its outline."""
_LEAST_OVERLAP = 0.2 * _TOLERANCE
"""In m², of a cell with a verge that is grown by the tolerance: a shared side of 0.2 m, not a
corner."""


def fronting(plan: Plan) -> Mask:
    """The cells that share an edge with a street cell, and are not street cells."""
    street = plan.uses.street[plan.use]
    return (plan.cells.neighbours("edge") @ street > 0) & ~street


def widen(cells: Tessellation, plot: Ints, free: Mask) -> bool:
    """Equations 3.14 to 3.17: each free cell beside a plot joins it. Returns whether any did."""
    cell, other = cells.neighbours("edge").nonzero()
    joins = free[cell] & (plot[cell] == 0) & (plot[other] > 0)
    cell, label = cell[joins], plot[other[joins]]
    order = np.lexsort((label, cell))
    first = order[np.diff(cell[order], prepend=-1) != 0]
    plot[cell[first]] = label[first]
    return bool(len(first))


def pieces_of(cells: Tessellation, plot: Ints) -> Ints:
    """A number for each unbroken piece of each plot; 0 off the plots."""
    cell, other = cells.neighbours("edge").nonzero()
    same = (plot[cell] == plot[other]) & (plot[cell] > 0)
    return np.where(plot > 0, components(len(plot), cell[same], other[same]) + 1, 0)


def flanking(plan: Plan, land: Mask, width: float) -> Ints:
    """Plots of about ``width`` along both sides of every street, which share out ``land``."""
    from scipy.spatial import cKDTree

    # In a set order and direction, which a graph that was saved and loaded does not keep.
    lines = shapely.normalize(shapely.multilinestrings(plan.segments.lines))
    lines = parts(shapely.line_merge(lines), 1)
    plot = np.zeros(len(land), dtype=np.int64)
    gates = [np.empty((0, 2))]
    for line in lines:
        count = max(1, round(line.length / width))
        marks = (np.arange(count) + 0.5) * line.length / count
        behind, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(line, np.maximum(marks + by, 0)))
            for by in (-0.5, 0.5)
        )
        middle, aside = (ahead + behind) / 2, (ahead - behind)[:, ::-1] * [1, -1]
        gates += [middle + aside, middle - aside]
    if len(lines):
        plot[land] = cKDTree(np.vstack(gates)).query(plan.cells.centres[land])[1] + 1
    return plot


def served(plan: Plan, plot: Ints, front: Mask, least: float) -> Ints:
    """The plots, each unbroken and on a street. A piece that is not joins a plot that is.

    So does a piece of less than ``least`` m², if it has a neighbour.
    """
    cells = plan.cells
    piece = pieces_of(cells, np.where(plan.uses.street[plan.use], 0, plot))
    fronts = np.bincount(piece, front) > 0
    large = np.bincount(piece, cells.areas) >= least
    kept = np.where((fronts & large)[piece], piece, 0)
    while widen(cells, kept, piece > 0):
        pass
    kept = np.where((kept == 0) & fronts[piece], piece, kept)
    while widen(cells, kept, piece > 0):
        pass
    return _numbered(kept)


def _numbered(labels: Ints) -> Ints:
    """The same groups, numbered from 1 with no gaps."""
    return np.searchsorted(np.unique(np.append(labels, 0)), labels)


def draw_plots(plan: Plan, plot: Ints) -> None:
    """Put the plots and the blocks into the plan, as conditions and as outlines."""
    surfaces = plan.segments.surfaces
    paved = shapely.union_all(surfaces)
    outlines = _outlines(plan, plot, surfaces)
    touches = np.zeros(len(outlines), dtype=bool)
    tree = shapely.STRtree(np.concatenate([surfaces, _courts(plan, surfaces)]))
    touches[tree.query(outlines, predicate="dwithin", distance=_TOUCHING)[0]] = True
    plan.conditions[PLOT] = _numbered(np.where(np.append(False, touches)[plot], plot, 0))
    plan.plots = Plots(outlines[touches])

    blocks = parts(shapely.difference(plan.site.boundary, paved), 2)
    blocks = blocks[shapely.area(blocks) >= plan.cells.size**2 / 2]
    block, cell = shapely.STRtree(shapely.points(plan.cells.centres)).query(blocks, "contains")
    numbers = np.zeros(len(plot), dtype=np.int64)
    numbers[cell] = block + 1
    plan.conditions[BLOCK] = np.where(plan.uses.street[plan.use], 0, numbers)
    plan.outlines[BLOCKS] = blocks


def _courts(plan: Plan, surfaces: Shapes) -> Shapes:
    """The street cells that no centre line passes through, which are paved whole."""
    court = plan.uses.street[plan.use]
    court[shapely.STRtree(plan.cells.polygons).query(surfaces, "intersects")[1]] = False
    return plan.cells.polygons[court]


def _outlines(plan: Plan, plot: Ints, surfaces: Shapes) -> Shapes:
    """Each plot's cells, carried over the verges of the street cells up to the kerb."""
    cells = plan.cells
    own = np.flatnonzero(plot)
    verges, owners = _verges(plan, plot, surfaces)
    shapes, labels = np.concatenate([cells.polygons[own], verges]), np.append(plot[own], owners)
    order = np.argsort(labels, kind="stable")
    groups = np.split(shapes[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(own) else []
    merged = np.empty(len(groups), dtype=object)
    merged[:] = [shapely.union_all(group) for group in groups]
    return shapely.simplify(largest_parts(less(merged, surfaces)), _TOLERANCE)


def _verges(plan: Plan, plot: Ints, surfaces: Shapes) -> tuple[Shapes, Ints]:
    """The unpaved pieces of the street cells, and the plot that takes each."""
    cells = plan.cells
    street = plan.uses.street[plan.use]
    crossed = np.zeros(len(plot), dtype=bool)
    crossed[shapely.STRtree(cells.polygons).query(surfaces, "intersects")[1]] = True
    verges = parts(less(cells.polygons[street & crossed], surfaces), 2)
    front = np.flatnonzero(fronting(plan) & (plot > 0))
    grown = mitred(verges, _TOLERANCE)
    verge, cell = shapely.STRtree(cells.polygons[front]).query(grown, "intersects")
    shared: Floats = shapely.area(shapely.intersection(grown[verge], cells.polygons[front[cell]]))
    order = np.argsort(-shared.round(7), kind="stable")[: np.count_nonzero(shared > _LEAST_OVERLAP)]
    claims = list(zip(verge[order].tolist(), plot[front[cell[order]]].tolist()))
    owner: dict[int, int] = {}
    with_frontage: set[int] = set()
    for piece, label in claims:  # Every plot gets one piece before any gets a second.
        if piece not in owner and label not in with_frontage:
            owner[piece] = label
            with_frontage.add(label)
    for piece, label in claims:
        owner.setdefault(piece, label)
    return verges[list(owner)], np.array(list(owner.values()), dtype=np.int64)
