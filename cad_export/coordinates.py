"""From the metres of the core to the coordinates of a file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..core.arrays import Floats, Shapes
from ..core.site.site import Coordinates, Site


@dataclass(frozen=True)
class FileCoordinates:
    """A file's unit, and where its 0, 0 lies in the site's own coordinates."""

    coordinates: Coordinates
    offset: tuple[float, float] = (0.0, 0.0)
    """In the site's unit. Add it to the file's x and y to get the site's. Heights never move."""

    @classmethod
    def of(cls, site: Site, local: bool = False) -> FileCoordinates:
        """The site's own coordinates, or with ``local`` a round point south-west of it as 0, 0."""
        if not local:
            return cls(site.coordinates)
        unit = site.coordinates.metres_per_unit
        step = 10.0 ** round(np.log10(100 / unit) - 0.1)
        west, south = np.floor(np.array(site.boundary.bounds[:2]) / unit / step + 1e-9) * step
        return cls(site.coordinates, (float(west), float(south)))

    @property
    def unit(self) -> float:
        """In metres."""
        return self.coordinates.metres_per_unit

    @property
    def decimals(self) -> int:
        """How many decimal places of the unit hold a micrometre."""
        return max(0, round(6 + np.log10(self.unit) + 0.3))

    def points(self, points: Floats) -> Floats:
        """Points of shape (..., 2) or (..., 3), from metres to the file's coordinates."""
        return points / self.unit - np.array([*self.offset, 0.0])[: points.shape[-1]]

    def shapes(self, shapes: Shapes) -> Shapes:
        """As :meth:`points`, for shapes that are all in plan or all in 3D."""
        return shapely.transform(shapes, self.points, include_z=bool(shapely.has_z(shapes).any()))

    def record(self) -> dict[str, str | float]:
        """What a file says of its own coordinates."""
        return {
            "unit": self.coordinates.unit,
            "metres_per_unit": self.unit,
            "offset_x": self.offset[0],
            "offset_y": self.offset[1],
            "crs": self.coordinates.crs,
        }
