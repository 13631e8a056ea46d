"""The quantities that a brief can ask for. Each declares how it is measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Literal

import numpy as np
import shapely

from ..arrays import Floats, Mask
from ..measures.buildings import window_distances
from ..measures.earthworks import earthworks
from ..measures.neighbours import LOWEST_SUN, SunLoss
from ..measures.network import street_distances
from ..measures.sunlight import sun_on_buildings, sun_on_open_spots
from ..scheme.plan import Plan


@dataclass(frozen=True)
class Total:
    """One figure for the whole plan, from the uses that a line counts."""

    figure: Callable[[Plan, Mask], float]


@dataclass(frozen=True)
class Each:
    """A figure for each of many things. A line is judged by the worst, or by the ground's mean."""

    of: Literal["building", "open ground", "new street"]
    figures: Callable[[Plan], Floats]
    """One for each of the massing's buildings, of ``OpenSpots``, or of the new segments."""


@dataclass(frozen=True)
class Quantity:
    unit: str
    help: str
    measured: Total | Each
    aims: tuple[str, ...] = ("target", "min", "max")
    takes: tuple[str, ...] = ()
    """Which of ``use`` and ``zone`` can narrow it."""
    tolerance: float = 0.0
    """The usual one of a target, in its unit. With none it is a share of the target."""
    counts: Literal["built", "open"] = "built"
    """The kind of use that it is about, where a line names none."""
    needs_sun: bool = False
    """Whether it traces the sun. That takes seconds, and lower buildings give more of it."""

    def is_of_each(self, thing: str) -> bool:
        return isinstance(self.measured, Each) and self.measured.of == thing


def _floor_area(plan: Plan, uses: Mask) -> float:
    return float(plan.massing.floor_areas[uses[plan.massing.use]].sum())


def _floor_area_ratio(plan: Plan, uses: Mask) -> float:
    return _floor_area(plan, uses) / float(plan.cells.areas.sum())


def _coverage(plan: Plan, uses: Mask) -> float:
    covered = plan.massing.covered_areas[uses[plan.massing.use]]
    return float(100 * covered.sum() / plan.cells.areas.sum())


def _land_share(plan: Plan, uses: Mask) -> float:
    return float(100 * plan.land_areas()[uses[:-1]].sum() / plan.cells.areas.sum())


def _share(plan: Plan, uses: Mask) -> float:
    if not plan.uses.built[uses].all():
        return _land_share(plan, uses)
    return 100 * _floor_area(plan, uses) / (_floor_area(plan, plan.uses.built) or 1)


def _dwellings(plan: Plan, uses: Mask) -> float:
    return float(plan.massing.dwellings[uses[plan.massing.use]].sum())


def _middles(plan: Plan) -> Floats:
    return shapely.get_coordinates(shapely.centroid(plan.massing.buildings.footprints))


def _heights(plan: Plan) -> Floats:
    return plan.massing.buildings.top - plan.site.terrain.height(_middles(plan))


def _storeys(plan: Plan) -> Floats:
    return plan.massing.buildings.upper_storeys.astype(float)


def _sun_lost(plan: Plan) -> Floats:
    count = len(plan.massing.buildings)
    return SunLoss.of(plan).worst(count) if count else np.zeros(0)


def _new_gradients(plan: Plan) -> Floats:
    segments = plan.segments
    return segments.gradients[~segments.existing]


def _highest_wall(plan: Plan, _: Mask) -> float:
    return float(earthworks(plan).wall_height.max())


def _earth_moved(plan: Plan, _: Mask) -> float:
    works = earthworks(plan)
    return float(works.cut.sum() + works.fill.sum())


USE_AND_ZONE = ("use", "zone")
QUANTITIES = {
    "far": Quantity(
        "", "Floor area ratio: all floor area over the site's area.", Total(_floor_area_ratio)
    ),
    "coverage": Quantity(
        "%", "The footprints' share of the site.", Total(_coverage), tolerance=1.0
    ),
    "share": Quantity(
        "%",
        "A built use's share of all floor area; any other use's share of the site.",
        Total(_share),
        takes=("use",),
        tolerance=3.0,
    ),
    "open space": Quantity(
        "%", "The open uses' share of the site.", Total(_land_share), tolerance=1.0, counts="open"
    ),
    "dwellings": Quantity(
        "",
        "Floor area over the dwelling size; whole in each building of a type.",
        Total(_dwellings),
        takes=("use",),
    ),
    "height": Quantity(
        "m",
        "Of any building, from the ground at its middle to the top of its roof.",
        Each("building", _heights),
        aims=("max",),
        takes=USE_AND_ZONE,
    ),
    "storeys": Quantity(
        "",
        "Of any building, from its entrance up.",
        Each("building", _storeys),
        aims=("max",),
        takes=USE_AND_ZONE,
    ),
    "window distance": Quantity(
        "m",
        "From any building's windows, straight out to windows that face them.",
        Each("building", window_distances),
        aims=("min",),
    ),
    "distance to street": Quantity(
        "m",
        "From any building's middle to the centre line of a connected street.",
        Each("building", lambda plan: street_distances(plan, _middles(plan))),
        aims=("max",),
        takes=USE_AND_ZONE,
    ),
    "street gradient": Quantity(
        "%", "Of any part of a new street.", Each("new street", _new_gradients), aims=("max",)
    ),
    "retaining wall": Quantity(
        "m", "The height of any retaining wall.", Total(_highest_wall), aims=("max",)
    ),
    "earthworks": Quantity("m³", "Cut and fill together.", Total(_earth_moved), aims=("max",)),
    "sun on facades": Quantity(
        "h",
        "At the lowest window of any building's sunniest wall.",
        Each("building", sun_on_buildings),
        aims=("min",),
        takes=USE_AND_ZONE,
        needs_sun=True,
    ),
    "sun on open space": Quantity(
        "h",
        "The mean over the open uses' ground.",
        Each("open ground", sun_on_open_spots),
        aims=("min",),
        takes=USE_AND_ZONE,
        counts="open",
        needs_sun=True,
    ),
    "sun lost by neighbours": Quantity(
        "h",
        f"Along the ground floor of any wall of an existing building, above {LOWEST_SUN:g}°.",
        Each("building", _sun_lost),
        aims=("max",),
        needs_sun=True,
    ),
}
