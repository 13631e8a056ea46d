"""The solids that the files hold, numbered alike in all of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..core.arrays import Floats, Ints, Shapes
from ..core.scheme.massing import Massing
from .merging import merged, without_pinches
from .settings import ExportSettings


@dataclass(frozen=True, eq=False)
class WrittenSolids:
    """A row for each solid that is written. Its number in every file is its row plus 1."""

    use: Ints
    footprints: Shapes
    level: Ints
    storeys: Ints
    bottom: Floats
    floor: Floats
    top: Floats
    floor_areas: Floats
    of_solid: Ints
    """The row in which each solid of the massing is."""

    @classmethod
    def of(cls, massing: Massing, settings: ExportSettings | None = None) -> WrittenSolids:
        """Merged solids take the highest of their floors and the lowest of their bases."""
        row: Ints = np.arange(len(massing))
        footprints = shapely.remove_repeated_points(massing.footprints)
        if settings and settings.merge_buildings and len(massing):
            row, footprints = merged(massing, settings.merge_step)
        holed = shapely.get_num_interior_rings(footprints) > 0
        footprints[holed] = without_pinches(footprints[holed])
        order = np.argsort(row, kind="stable")
        starts = np.flatnonzero(np.diff(row[order], prepend=-1))
        first = order[starts]
        return cls(
            use=massing.use[first],
            footprints=footprints,
            level=massing.level[first],
            storeys=massing.storeys[first],
            bottom=np.minimum.reduceat(massing.bottom[order], starts),
            floor=np.maximum.reduceat(massing.floor[order], starts),
            top=np.maximum.reduceat(massing.top[order], starts),
            floor_areas=np.add.reduceat(massing.floor_areas[order], starts),
            of_solid=row,
        )

    def __len__(self) -> int:
        return len(self.use)

    @property
    def numbers(self) -> Ints:
        return np.arange(1, len(self) + 1)
