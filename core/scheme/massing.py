"""Massing: the buildings of a plan, as upright prisms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes
from .footprints import footprints, ground_range
from .plan import Plan

FOOTING = 0.1
"""How far a base goes below uneven ground, in metres, so that no light shows under it."""


@dataclass(frozen=True, eq=False)
class Massing:
    """A row for each closed solid: one unbroken run of storeys in one cell. Levels are in metres.

    A cell's ground floor is level with the ground at its middle, or higher where more than half
    of that storey would be dug in. A solid on the ground reaches down to the lowest ground under
    it; that base is not floor area.
    """

    cell: Ints
    use: Ints
    footprints: Shapes
    level: Ints
    """The number of its lowest storey; 0 stands on the ground."""
    storeys: Ints
    bottom: Floats
    floor: Floats
    """The level of its lowest floor."""
    top: Floats
    cell_count: int
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: Plan) -> Massing:
        built = np.flatnonzero(plan.built)
        shapes = footprints(plan, built, plan.uses.setback[plan.use[built]])
        stands = ~shapely.is_empty(shapes)
        cells, shapes = built[stands], shapes[stands]
        terrain, height = plan.site.terrain, plan.uses.storey_height[plan.use[cells]]
        lowest, highest = ground_range(terrain, shapes)
        middle = terrain.height(shapely.get_coordinates(shapely.centroid(shapes)))
        ground_floor = np.maximum(np.clip(middle, lowest, highest), highest - height / 2)
        base = lowest - FOOTING * (highest - lowest > 1e-6)

        columns = np.pad(plan.occupied()[:, cells].T, ((0, 0), (1, 1))).astype(np.int8)
        steps = np.diff(columns, axis=1)
        column, level = np.nonzero(steps == 1)
        storeys = np.nonzero(steps == -1)[1] - level
        floor = ground_floor[column] + level * height[column]
        warning = (
            f"{len(built) - len(cells):,} built cells have no building, because their setback or "
            "a street leaves no room. Lower the setback, or raise 'cell size'."
        )
        return cls(
            cell=cells[column],
            use=plan.use[cells][column],
            footprints=shapes[column],
            level=level,
            storeys=storeys,
            bottom=np.where(level == 0, base[column], floor),
            floor=floor,
            top=floor + storeys * height[column],
            cell_count=len(plan.cells),
            warnings=() if stands.all() else (warning,),
        )

    def __len__(self) -> int:
        return len(self.cell)

    def __str__(self) -> str:
        return f"Massing: {len(self):,} solids, {self.floor_areas.sum():,.0f} m² of floor"

    @property
    def floor_areas(self) -> Floats:
        return shapely.area(self.footprints) * self.storeys

    @property
    def cell_floor_areas(self) -> Floats:
        return np.bincount(self.cell, self.floor_areas, self.cell_count).astype(float)

    @property
    def cell_storeys(self) -> Ints:
        return np.bincount(self.cell, self.storeys, self.cell_count).astype(np.int64)

    @property
    def cell_footprints(self) -> Floats:
        """The area of each cell that is built over, at any level."""
        areas = np.zeros(self.cell_count)
        areas[self.cell] = shapely.area(self.footprints)
        return areas
