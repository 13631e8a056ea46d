"""Coordinate systems. No transformation uses the network, or a grid that a file names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .libraries import gis_library
from .units import unit_of

LONGITUDE_LATITUDE = "OGC:CRS84"
_DATUM_SHIFT = 500.0
"""In metres: about the most by which datums differ."""


def _pyproj() -> Any:
    return gis_library("pyproj", "A coordinate system")


@contextmanager
def _offline() -> Iterator[None]:
    network = _pyproj().network
    before = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(before)


class System:
    """A coordinate system on the earth. Its x is always the easting, or the longitude."""

    def __init__(self, crs: Any) -> None:
        heights = [axis for axis in crs.axis_info if axis.direction == "up"]
        self.height_unit = unit_of(heights[0].unit_conversion_factor) if heights else ""
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        if crs.is_bound and "PARAMETERFILE" in crs.to_wkt():
            crs = crs.source_crs
        self._crs = crs.to_2d()
        self.name: str = crs.name
        self.wkt: str = self._crs.to_wkt()
        self.in_degrees: bool = crs.is_geographic
        self.on_earth: bool = crs.is_geographic or crs.is_projected
        self.unit = "" if self.in_degrees else unit_of(crs.axis_info[0].unit_conversion_factor)

    def same_as(self, other: System) -> bool:
        return self is other or self._crs.equals(other._crs, ignore_axis_order=True)

    def to(self, other: System, points: Floats) -> Floats:
        """Points of shape (n, 2) in the other system. Those that it cannot hold are infinite."""
        with _offline():
            try:
                x, y = _transformer(self, other).transform(*np.asarray(points).T.tolist())
            except _pyproj().exceptions.ProjError:
                problem = f"There is no way from '{self.name}' to '{other.name}'."
                raise InputError("", problem, "Save the site's files in one system.") from None
        return np.column_stack([x, y])

    def degrees(self, point: Floats) -> Floats:
        """The longitude and latitude of a point."""
        return self.to(system_named(LONGITUDE_LATITUDE), np.reshape(point, (1, 2)))[0]

    def stretch(self, point: Floats) -> float:
        """The scale error of this projection at a point, as a share, in the worse direction."""
        step = 100 / self._crs.axis_info[0].unit_conversion_factor
        ends = point + np.array([[0, 0], [step, 0], [0, step]])
        here, *others = self.to(system_named(LONGITUDE_LATITUDE), ends)
        earth = _pyproj().Geod(ellps="WGS84")
        return max(abs(100 / max(earth.inv(*here, *other)[2], 1e-9) - 1) for other in others)


@lru_cache(maxsize=32)
def _transformer(source: System, target: System) -> Any:
    return _pyproj().Transformer.from_crs(source._crs, target._crs, always_xy=True)


@lru_cache(maxsize=32)
def system_named(text: str) -> System:
    """The system of some WKT, or of a code such as EPSG:2193."""
    pyproj, text = _pyproj(), text.strip()
    code = re.search(r"(EPSG|ESRI)(?:[:/][\d.]*[:/]|[: ]*)(\d+)$", text, re.IGNORECASE)
    try:
        with _offline():
            if "[" in text:
                return System(pyproj.CRS.from_wkt(text))
            if text.upper().endswith("CRS84"):
                return System(pyproj.CRS.from_epsg(4326))
            if code:
                return System(pyproj.CRS.from_authority(code[1].upper(), code[2]))
            if text.isdecimal():
                return System(pyproj.CRS.from_epsg(text))
    except pyproj.exceptions.CRSError:
        pass
    problem = f"'{' '.join(text.split())[:60]}' is not a known coordinate system."
    raise InputError("", problem, "Expected a code such as EPSG:2193.")


def utm_zone(longitude: float, latitude: float) -> System:
    """The map in metres that suits a place."""
    zone = int((longitude + 180) % 360 // 6) + 1
    return system_named(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")


def maps_that_put(place: Floats, box: Floats) -> list[str]:
    """The codes and names of the projections that put a longitude and latitude in a box (in m).

    The most local come first.
    """
    pyproj, (x, y) = _pyproj(), place.tolist()
    known = pyproj.database.query_crs_info(
        "EPSG", "PROJECTED_CRS", pyproj.aoi.AreaOfInterest(x, y, x, y)
    )
    found = []
    for info in sorted(
        known, key=lambda info: np.ptp(np.reshape(info.area_of_use.bounds, (2, 2)), axis=0).prod()
    ):
        crs = pyproj.CRS.from_epsg(info.code)
        try:
            # On the map's own datum: that is quick, and near enough to tell maps apart.
            to_map = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
        except pyproj.exceptions.ProjError:
            continue
        at = np.multiply(to_map.transform(x, y), crs.axis_info[0].unit_conversion_factor)
        if (box[0] - _DATUM_SHIFT < at).all() and (at < box[1] + _DATUM_SHIFT).all():
            found.append(f"EPSG:{info.code} ({info.name})")
    return found
