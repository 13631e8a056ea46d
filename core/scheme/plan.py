"""The plan that every stage works on."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes
from ..errors import placed
from ..geometry.shapes import ASIDE, parts
from ..settings.words import choose, match
from ..site.site import Feature, Site
from ..site.tessellation import Tessellation
from .buildings import Buildings
from .cell_buildings import cell_buildings
from .conditions import measures
from .finished_ground import PLATFORM_LIFT, FinishedGround, Grading, raised
from .grading.mesh import graded
from .grading.works import Platforms, Works
from .massing import Massing
from .open_ground import OpenGround
from .paths import NO_PATHS, path_surfaces
from .paving import Paving
from .plots import NO_PLOT, Plots
from .segments import Segments, street_state
from .shares import CellShares
from .uses import OFF, Uses

T = TypeVar("T")


class Plan:
    """Each cell's use and storeys, which cells are fixed, the streets, and what is built.

    A new plan is off everywhere, except where a feature fixes its cells to a use.
    """

    def __init__(self, site: Site, cells: Tessellation, uses: Uses) -> None:
        self.site, self.cells, self.uses = site, cells, uses
        self.use: Ints = np.full(len(cells), OFF, dtype=np.int16)
        """Each cell's index in ``uses``, or OFF."""
        self.fixed: Mask = np.zeros(len(cells), dtype=bool)
        """The cells that no stage may change."""
        self.stack: Mask = np.zeros((0, len(cells)), dtype=bool)
        """The storeys that stages have set: a row a level from the ground, a column a cell.

        A built cell whose column is empty has the storeys of its use. Read it through
        :meth:`occupied` and :meth:`storeys`.
        """
        self.streets: Any | None = None
        """The street graph that ``segments.py`` describes, once a stage has made one."""
        self.plots: Plots | None = None
        self.buildings: Buildings | None = None
        """Those that a stage has placed. With none, each built cell is a building."""
        self.open_ground: OpenGround | None = None
        """The gardens and the shared ground between placed buildings."""
        self.paths: Segments = NO_PATHS
        """The footpaths and steps, as ``paths.py`` describes them."""
        self.grading: Grading | None = None
        """How the ground is shaped, once a stage has decided it."""
        self.conditions: dict[str, np.ndarray] = {}
        """Per-cell arrays that stages have added, for later stages and for the outputs."""
        self.outlines: dict[str, Shapes] = {}
        """Polygons or lines in plan that stages have added, by the name of their CAD layer."""
        self._kept: dict[str, tuple[object, Any]] = {}
        for feature in site.features:
            if feature.use:
                with placed(f"Feature '{feature.name}'"):
                    covered = covered_cells(cells, feature)
                    self.use[covered], self.fixed[covered] = uses.index(feature.use), True

    def __str__(self) -> str:
        on = np.count_nonzero(self.use != OFF)
        return f"Plan: {on:,} of {len(self.cells):,} cells on, {self.built.sum():,} built"

    @property
    def built(self) -> Mask:
        return self.uses.built[self.use]

    @property
    def segments(self) -> Segments:
        return self._once("segments", street_state(self.streets), lambda: Segments.of(self.streets))

    @property
    def paving(self) -> Paving:
        """The outlines and surfaces of the streets, made once for each state of them."""
        segments = self.segments
        return self._once("paving", (segments, self.site), lambda: Paving(segments, self.site))

    @property
    def massing(self) -> Massing:
        """The solids of the plan as it stands, made once for each state of it."""
        if (buildings := self.buildings) is not None:
            state: object = (buildings, self.cells)
            return self._once("massing", state, lambda: self._massing_of(buildings))
        cells = (self.use.tobytes(), self.stack.tobytes(), self._lifts.tobytes())
        state = (self.site, self.cells, self.uses, self.plots, self.segments, self.paths, cells)
        return self._once("massing", state, lambda: self.cell_massing(self.built))

    def _massing_of(self, buildings: Buildings) -> Massing:
        shares = CellShares.by_area(buildings, self.cells)
        return Massing.from_buildings(buildings, shares, len(self.cells))

    def cell_massing(self, cells: Mask) -> Massing:
        """One solid a cell, for those of some cells that are built."""
        built = np.flatnonzero(cells & self.built & ~self.built_already())
        made = cell_buildings(self, built, self.uses, self.use, self.occupied(), self.plots)
        if len(self._lifts):
            made = raised(made, self._lifts[made.cell])
        bare = len(built) - len(np.unique(made.cell))
        warning = (
            f"{bare:,} built cells have no building, because their setback, a street or an "
            "existing building leaves no room. Lower the setback, or raise 'cell size'."
        )
        shares = CellShares.of_own_cells(made)
        return Massing.from_buildings(made, shares, len(self.cells), *[warning] * bool(bare))

    @property
    def _lifts(self) -> Floats:
        return self.conditions.get(PLATFORM_LIFT, np.zeros(0))

    def built_already(self) -> Mask:
        """The cells that hold the use of existing buildings, which keep their own outlines."""

        def find() -> Mask:
            held = np.zeros(len(self.cells), dtype=bool)
            for feature in self.site.of_kind("building"):
                if feature.use and feature.buildings is not None:
                    held[covered_cells(self.cells, feature)] = True
            return held

        return self._once("built already", (self.site, self.cells), find)

    def _once(self, name: str, state: object, make: Callable[[], T]) -> T:
        """What ``make`` gives. It is kept for as long as all that it depends on stays equal."""
        if name not in self._kept or self._kept[name][0] != state:
            self._kept[name] = (state, make())
        return self._kept[name][1]

    @property
    def finished_ground(self) -> FinishedGround | None:
        """The ground made to fit the streets, paths and buildings, once for each state of them.

        A plan with no new street, path or ``grading`` has none: its ground stays as it is.
        """
        if self.grading is None and self.segments.existing.all() and not len(self.paths):
            return None
        grading, buildings = self.grading or Grading(), self.massing.buildings

        def make() -> FinishedGround:
            paths = path_surfaces(self.paths, self.paving.level)
            works = Works(
                self.site, self.segments, self.paving, paths, Platforms.of(buildings), self.gardens
            )
            return graded(works, grading)

        return self._once(
            "finished ground", (self.paving, self.paths, buildings, self.open_ground, grading), make
        )

    @property
    def gardens(self) -> Shapes:
        """The open ground that lies on plots."""
        ground = self.open_ground
        return np.empty(0, object) if ground is None else ground.outlines[ground.plot != NO_PLOT]

    def take_ground(self, other: Plan) -> None:
        """Take the levels of a copy of this plan, and all that has been made from them."""
        self.grading, self.buildings, self._kept = other.grading, other.buildings, other._kept
        self.conditions[PLATFORM_LIFT] = other.conditions[PLATFORM_LIFT]

    def ground_level(self, points: Floats) -> Floats:
        """The finished ground under points of shape (n, 2), or the terrain where there is none."""
        levels = self.site.terrain.height(points)
        if self.finished_ground is None:
            return levels
        finished = self.finished_ground.height(points)
        return np.where(np.isnan(finished), levels, finished)

    @property
    def drawn_outlines(self) -> dict[str, Shapes]:
        """The plots and the stages' other outlines, by the name of their CAD layer."""
        return {**({} if self.plots is None else {"Plots": self.plots.outlines}), **self.outlines}

    def storeys(self) -> Ints:
        """How many storeys each cell has. With placed buildings, those that stand on it."""
        if self.buildings is not None:
            return self.massing.cell_storeys
        own = self.stack.sum(axis=0) * self.built
        return np.where(own > 0, own, self.uses.storeys[self.use])

    def land_areas(self) -> Floats:
        """The m² of each use: of its cells, or with placed buildings, what it really covers.

        A built use then has its footprints, and the first street use all that is paved.
        """
        count = len(self.uses)
        if self.open_ground is None:
            return np.bincount(self.use + 1, self.cells.areas, count + 1)[1:]
        massing, ground = self.massing, self.open_ground
        areas = np.bincount(ground.use + 1, ground.areas, count + 1)[1:].astype(float)
        areas += np.bincount(massing.use, massing.covered_areas, count)

        def paved() -> float:
            ways = shapely.union_all([self.paving.outline, *self.paths.surfaces])
            return float(shapely.intersection(ways, self.site.boundary).area)

        streets = np.flatnonzero(self.uses.street)[:1]
        areas[streets] += self._once("paved area", (self.paving, self.paths), paved)
        return areas

    def occupied(self) -> Mask:
        """The storeys that exist: a row a level from the ground, a column a cell."""
        own = self.stack & self.built
        plain = np.where(own.any(axis=0), 0, self.uses.storeys[self.use])
        result = np.arange(max(len(own), plain.max()))[:, None] < plain
        result[: len(own)] |= own
        return result

    def put(self, cells: Ints | Mask | int, use: Ints | int) -> None:
        """Give cells a use, with that use's own storeys."""
        self.use[cells], self.stack[:, cells] = use, False

    def set_storeys(self, cells: Ints | Mask, counts: Ints | int) -> None:
        """Give cells so many storeys from the ground up. 0 returns them to those of their use."""
        counts = np.atleast_1d(counts)
        missing = int(counts.max(initial=0)) - len(self.stack)
        if missing > 0:
            self.stack = np.pad(self.stack, ((0, missing), (0, 0)))
        self.stack[:, cells] = np.arange(len(self.stack))[:, None] < counts

    def known_conditions(self) -> dict[str, np.ndarray]:
        """The site's conditions and those that stages have added."""
        return {**self.cells.conditions, **self.conditions}

    def condition(self, name: str) -> np.ndarray:
        """A known condition, or else a measure of the plan as it stands."""
        known = self.known_conditions()
        if found := match(name, known):
            return known[found]
        return measures()[choose(name, [*known, *measures()], "a condition")].compute(self)

    def copy(self) -> Plan:
        """A plan that can change without changing this one."""
        other = copy.copy(self)
        other.use, other.fixed, other.stack = self.use.copy(), self.fixed.copy(), self.stack.copy()
        other.streets = None if self.streets is None else self.streets.copy()
        other.conditions = {name: values.copy() for name, values in self.conditions.items()}
        other.outlines, other._kept = dict(self.outlines), dict(self._kept)
        return other


def covered_cells(cells: Tessellation, feature: Feature) -> Ints:
    """The cells that a feature claims.

    These are the cells whose centres it covers, those that its lines cross, and those that hold
    its points or the middles of its polygons. A line along the edges of cells claims one side.
    """
    surface = feature.surface
    near = cells.touching(surface)
    shapely.prepare(surface)
    inside = near[shapely.intersects_xy(surface, *cells.centres[near].T)]
    lines = shapely.multilinestrings(parts(feature.geometry, 1))
    aside = shapely.transform(lines, lambda xy: xy + ASIDE)
    spots = [parts(feature.geometry, 0), shapely.point_on_surface(parts(feature.geometry, 2))]
    held = cells.locate(shapely.get_coordinates(np.concatenate(spots)))
    return np.unique(np.concatenate([inside, cells.touching(aside), held[held >= 0]]))
