"""The part of the blocks on which each use may be built."""

from __future__ import annotations

import shapely

from ...arrays import Shapes
from ...geometry.shapes import Geometry, parts
from ...kept.store import recall
from .land import OFF_PAVING, BuildingLand

MOST_GROUNDS = 8
"""So many are kept for the next run: a few uses, before and after their paths are laid."""


class Allowed:
    def __init__(self, land: BuildingLand, within: Geometry | None = None) -> None:
        self.land = land
        self._whole = land.whole if within is None else shapely.intersection(land.whole, within)
        self._of_use: dict[int, Geometry] = {}
        self._of_cells: dict[bytes, Geometry] = {}
        self._margins: dict[float, Geometry] = {}

    def ground(self, use: int) -> Geometry:
        """The blocks without what is kept or barred. Uses with the same bars share one."""
        if use not in self._of_use:
            land, cells = self.land, self.land.barred_cells(use)
            if (key := cells.tobytes()) not in self._of_cells:
                given = self._whole, land.kept, land.plan.cells.polygons[cells]
                self._of_cells[key] = recall(
                    _without, given, lambda: _without(*given), MOST_GROUNDS
                )
                shapely.prepare(self._of_cells[key])
            self._of_use[use] = self._of_cells[key]
        return self._of_use[use]

    def margin(self, width: float) -> Geometry:
        """The strip along the boundary where that lies on no street."""
        if width not in self._margins:
            lines = shapely.simplify(shapely.line_merge(self.land.blind_edges), 1e-3)
            self._margins[width] = shapely.buffer(lines, width - 0.01, quad_segs=2)
            shapely.prepare(self._margins[width])
        return self._margins[width]


def _joined(cells: Shapes) -> Geometry:
    """The barred cells seldom change with the streets."""
    return recall(_joined, (cells,), lambda: shapely.union_all(cells), MOST_GROUNDS)


def _without(blocks: Geometry, kept: Geometry, cells: Shapes) -> Geometry:
    blocks = shapely.multipolygons(parts(blocks, 2)) or shapely.Polygon()
    barred = shapely.union(_joined(cells), shapely.buffer(kept, OFF_PAVING, quad_segs=1))
    left = blocks if barred.is_empty else shapely.difference(blocks, barred)
    return shapely.multipolygons(parts(left, 2)) or shapely.Polygon()
