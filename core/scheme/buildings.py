"""Buildings, and the upright parts of which they are made. Levels are in metres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints, Shapes


@dataclass(frozen=True, eq=False)
class Parts:
    """A row for each closed solid: an unbroken run of storeys with one outline and one use.

    A house is one part. A tower on a podium is two, and so are flats over shops.
    """

    building: Ints
    """Its building's row. The parts of a building follow each other, from the lowest up."""
    use: Ints
    footprints: Shapes
    level: Ints
    """The number of its lowest storey; 0 is the ground floor, and -1 a lower ground floor."""
    storeys: Ints
    bottom: Floats
    """A part on the ground has a base that reaches down to it. The base is not floor area."""
    floor: Floats
    """The level of its lowest floor."""
    top: Floats
    """Of its walls."""
    roof_rise: Floats
    """From ``top`` to the ridge of a pitched roof, which needs a convex footprint. 0 if flat."""
    ridge_direction: Floats
    """In radians anticlockwise from the x axis."""
    floor_areas: Floats
    dwellings: Floats

    def __len__(self) -> int:
        return len(self.building)

    @property
    def storey_heights(self) -> Floats:
        return (self.top - self.floor) / self.storeys


@dataclass(frozen=True, eq=False)
class Buildings:
    """A row for each building. Its number in every file is its row plus 1."""

    use: Ints
    type: np.ndarray
    """The name of its building type."""
    plot: Ints
    """The row of its plot, or ``NO_PLOT``."""
    cell: Ints
    """The cell whose use put it there."""
    entrance: Floats
    """The level of the floor at which it is entered."""
    parts: Parts

    def __len__(self) -> int:
        return len(self.use)

    @property
    def numbers(self) -> Ints:
        return np.arange(1, len(self) + 1)

    @cached_property
    def footprints(self) -> Shapes:
        """The ground that each is built over, at any level."""
        pieces, ends = self.parts.footprints, np.append(self._first_parts[1:], len(self.parts))
        whole = pieces[self._first_parts]
        for row in np.flatnonzero(ends - self._first_parts > 1):
            whole[row] = shapely.union_all(pieces[self._first_parts[row] : ends[row]])
        return whole

    @property
    def floor_areas(self) -> Floats:
        return np.add.reduceat(self.parts.floor_areas, self._first_parts)

    @property
    def dwellings(self) -> Floats:
        return np.add.reduceat(self.parts.dwellings, self._first_parts)

    @property
    def level(self) -> Ints:
        """The number of the lowest storey of each."""
        return self.parts.level[self._first_parts]

    @property
    def storeys(self) -> Ints:
        """From the lowest to the highest."""
        above = self.parts.level + self.parts.storeys
        return np.maximum.reduceat(above, self._first_parts) - self.level

    @property
    def bottom(self) -> Floats:
        return np.minimum.reduceat(self.parts.bottom, self._first_parts)

    @property
    def top(self) -> Floats:
        """With the roof."""
        return np.maximum.reduceat(self.parts.top + self.parts.roof_rise, self._first_parts)

    @cached_property
    def _first_parts(self) -> Ints:
        return np.flatnonzero(np.diff(self.parts.building, prepend=-1))
