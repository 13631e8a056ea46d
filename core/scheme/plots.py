"""Plots: the pieces of land on which buildings stand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes

NO_PLOT = -1
"""In place of a plot's row, for what stands on none."""


@dataclass(frozen=True, eq=False)
class Plots:
    """A row for each plot. Its number in the files is its row plus 1."""

    outlines: Shapes
    """Polygons in plan, which do not overlap."""
    cut: bool = False
    """Whether each was cut for its building. Others were given, and may stand empty."""

    def __len__(self) -> int:
        return len(self.outlines)

    @property
    def areas(self) -> Floats:
        return shapely.area(self.outlines)

    def under(self, footprints: Shapes) -> Ints:
        """The plot in which the middle of each footprint lies."""
        found = np.full(len(footprints), NO_PLOT)
        middles = shapely.point_on_surface(footprints)
        footprint, plot = shapely.STRtree(self.outlines).query(middles, "intersects")
        found[footprint] = plot
        return found
