"""How densely a plan is built, as a whole and round each cell.

These count whole cells, as Koenig's "Generating urban structures" does. The coverage and the floor
area ratio of a run's summary measure the massing instead, after setbacks and streets.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..scheme.conditions import Measure
from ..scheme.plan import Plan

LOCAL_RINGS = 2


def density(plan: Plan) -> float:
    """The share of the cells that are built."""
    return float(plan.built.mean())


def lot_coverage(plan: Plan) -> float:
    """The share of the site's area that lies in built cells."""
    return float(np.average(plan.built, weights=plan.cells.areas))


def floor_area_ratio(plan: Plan) -> float:
    """The area of all the storeys, over the site's."""
    return float(np.average(plan.storeys(), weights=plan.cells.areas))


def open_sides(plan: Plan) -> Ints:
    """How many of the cells along each cell's edges are unbuilt. The site's edge counts as one."""
    cells = plan.cells
    return (cells.neighbours("edge") @ ~plan.built).astype(np.int64) + cells.on_rim


def light_and_air(plan: Plan, sides: int = 1) -> float:
    """The share of the built cells that have at least so many open sides; 1 if none is built."""
    built = plan.built
    return float((open_sides(plan)[built] >= sides).mean()) if built.any() else 1.0


def _local_mean(plan: Plan, values: np.ndarray, weights: Floats) -> Floats:
    near = plan.cells.neighbours("vertex", LOCAL_RINGS)
    return (near @ (values * weights) + values * weights) / (near @ weights + weights)


MEASURES = (
    Measure(
        "local density",
        "%",
        "The share of the cells within two rings that are built.",
        lambda plan: _local_mean(plan, 100.0 * plan.built, np.ones(len(plan.cells))),
    ),
    Measure(
        "local floor area ratio",
        "",
        "The area of the storeys within two rings, over the area of those cells.",
        lambda plan: _local_mean(plan, plan.storeys(), plan.cells.areas),
    ),
    Measure("open sides", "", "How many cells along its edges are unbuilt.", open_sides),
)
