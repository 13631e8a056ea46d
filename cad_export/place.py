"""Where a site lies on the earth, for the sun studies of CAD programs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.site.site import Site
from ..readers.projections import system_named


@dataclass(frozen=True, eq=False)
class EarthPlace:
    """Angles are in degrees."""

    point: Floats
    """The middle of the site on the ground, in metres. The rest is said of this point."""
    north: float
    """Anticlockwise from the y axis."""
    latitude: float
    """The one for which Terracell counted the sun."""
    longitude: float | None
    """Known only from a coordinate system."""

    @property
    def time_zone(self) -> int:
        """The hours ahead of Greenwich that put noon nearest to 12:00. It is not the legal zone."""
        return round((self.longitude or 0) / 15)

    @classmethod
    def of(cls, site: Site) -> EarthPlace:
        point = site.terrain.lift(np.array(site.boundary.centroid.coords[0]))
        return cls(point, site.north, site.latitude, _longitude(site, point[:2]))


def _longitude(site: Site, point: Floats) -> float | None:
    coordinates = site.coordinates
    if not coordinates.crs:
        return None
    try:
        degrees = system_named(coordinates.crs).degrees(point / coordinates.metres_per_unit)
    except InputError:  # A saved run may be opened where the 'gis' extra is not installed.
        return None
    return float(degrees[0]) if np.isfinite(degrees).all() else None
