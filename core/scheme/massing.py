"""Massing: the buildings of a plan as solids, which every measure, picture and file reads."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes
from ..geometry.gables import gables
from ..geometry.shapes import without_pinches
from ..geometry.triangles import Triangles, prisms
from .buildings import Buildings, Parts
from .shares import CellShares


@dataclass(frozen=True, eq=False)
class Massing(Parts):
    """A row for each closed solid, which is one part of a building. Get it as ``plan.massing``."""

    buildings: Buildings
    shares: CellShares
    cell_count: int
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: Any) -> Massing:
        """The same as ``plan.massing``."""
        return plan.massing

    @classmethod
    def from_buildings(
        cls, buildings: Buildings, shares: CellShares, cell_count: int, *warnings: str
    ) -> Massing:
        rows = {field.name: getattr(buildings.parts, field.name) for field in fields(Parts)}
        return cls(
            **rows, buildings=buildings, shares=shares, cell_count=cell_count, warnings=warnings
        )

    def __str__(self) -> str:
        return f"Massing: {len(self):,} solids, {self.floor_areas.sum():,.0f} m² of floor"

    @cached_property
    def cell(self) -> Ints:
        """The cell whose use put each solid there."""
        return self.buildings.cell[self.building]

    @cached_property
    def profiles(self) -> Shapes:
        """The footprints as they are extruded: mended where a solid would not be closed."""
        shapes = shapely.remove_repeated_points(self.footprints)
        holed = shapely.get_num_interior_rings(shapes) > 0
        if holed.any():
            shapes[holed] = without_pinches(shapes[holed])
        return shapes

    @cached_property
    def mesh(self) -> Triangles:
        """All the solids as one mesh, whose owners are their rows."""
        return prisms(self.profiles, self.bottom, self.top)

    @cached_property
    def roofs(self) -> Triangles:
        """The pitched roofs as closed meshes, whose owners are the solids under them."""
        rows = np.flatnonzero(self.roof_rise > 0)
        levels = (self.top[rows], self.roof_rise[rows])
        mesh = gables(self.profiles[rows], *levels, self.ridge_direction[rows])
        return mesh._replace(vertex_owner=rows[mesh.vertex_owner], face_owner=rows[mesh.face_owner])

    def in_cells(self, amounts: Floats) -> Floats:
        """An amount for each solid, shared among the cells under it."""
        part, cell, share, _ = self.shares
        return np.bincount(cell, amounts[part] * share, self.cell_count).astype(float)

    @property
    def covered_areas(self) -> Floats:
        """The ground that each solid is built over, and no lower one is."""
        return np.bincount(self.shares.part, self.shares.covered, len(self)).astype(float)

    @property
    def cell_floor_areas(self) -> Floats:
        return self.in_cells(self.floor_areas)

    @property
    def cell_footprints(self) -> Floats:
        """The area of each cell that is built over, at any level."""
        return np.bincount(self.shares.cell, self.shares.covered, self.cell_count).astype(float)

    @property
    def cell_storeys(self) -> Ints:
        """Where they differ within a cell, their mean over its footprint."""
        return np.rint(self.cell_floor_areas / self.cell_footprints.clip(1e-9)).astype(np.int64)
