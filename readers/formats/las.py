"""LAS and LAZ point clouds: their ground points, read a chunk at a time and thinned on the way."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...meshes.terrain.points import MOST_POINTS
from ..libraries import gis_library
from .drawing import Drawing
from .site_file import check_count, companion_crs, cut_off
from .window import Window, meets

MOST_CLOUD_POINTS = 200_000_000
"""A few minutes of reading. Survey agencies' tiles hold a tenth of this."""
_CHUNK = 1_000_000
_GROUND = (2, 8)
"""The classes of the LAS standard for the ground, and for its key points."""
_UNSORTED = (0, 1)
"""The classes of points that no one has classified."""
_VERTICAL_UNITS_KEY, _UNITS = 4099, {9001: "metres", 9002: "feet", 9003: "survey feet"}
"""The GeoTIFF key for the unit of heights, and its values."""
_CLOUD_REACH = 0.6
"""The share of a window's margin that is kept of a cloud, so that the site has more points."""


def read_las(path: Path, window: Window | None = None) -> Drawing:
    laspy = gis_library("laspy", "A LAS or LAZ point cloud")
    with path.open("rb") as file, laspy.open(file) as cloud:
        header = cloud.header
        check_count(header.point_count, MOST_CLOUD_POINTS, "points")
        promised = header.offset_to_point_data + header.point_count * header.point_format.size
        if header.are_points_compressed:
            gis_library("lazrs", "A LAZ point cloud")
        elif path.stat().st_size < promised:
            raise cut_off(f"its header promises {header.point_count:,} points")
        drawing = Drawing(path, "point cloud", height_unit=_height_unit(header))
        drawing.crs = _system(header) or companion_crs(path)
        box = window.box_in(drawing.crs, _CLOUD_REACH) if window else None
        drawing.windowed = box is not None
        ground, unsorted = _Thinned(), _Thinned()
        if box is None or meets(box, header.mins[:2], header.maxs[:2]):
            for chunk in cloud.chunk_iterator(_CHUNK):
                points = np.column_stack([chunk.x, chunk.y, chunk.z])
                kept = ~np.asarray(chunk.withheld, bool)
                if box is not None:
                    kept &= meets(box, points[:, :2], points[:, :2])
                ground.add(points[kept & np.isin(chunk.classification, _GROUND)])
                if not len(ground.points):
                    unsorted.add(points[kept & np.isin(chunk.classification, _UNSORTED)])
    if len(ground.points):
        drawing.layers["ground"].add(shapely.multipoints(ground.points))
    elif len(unsorted.points):
        drawing.layers["ground"].add(shapely.multipoints(unsorted.points))
        drawing.warn(
            "None of its points is classed as ground, so all are taken, with any roofs and trees. "
            "If there are some, give a classified cloud or a terrain model (DTM) as 'terrain'."
        )
    elif box is None:
        mend = "Give a cloud with points of class 2, or a terrain model (DTM)."
        raise InputError("", "It has no ground points.", mend)
    return drawing


class _Thinned:
    """Points, of which only one in each square stays once there are too many."""

    def __init__(self) -> None:
        self.points: Floats = np.empty((0, 3))
        self._side = 0.0

    def add(self, more: Floats) -> None:
        points = np.concatenate([self.points, more])
        if self._side and len(more):
            points = self._one_a_square(points)
        while len(points) > MOST_POINTS:
            spread = np.ptp(np.quantile(points[:, :2], [0.05, 0.95], axis=0), axis=0)
            self._side = 1.2 * self._side or float(np.sqrt(spread.prod() / MOST_POINTS)) or 1e-9
            points = self._one_a_square(points)
        self.points = points

    def _one_a_square(self, points: Floats) -> Floats:
        square = np.floor(points[:, :2] / self._side)
        return points[np.unique(square[:, 0] + 1j * square[:, 1], return_index=True)[1]]


def _system(header: Any) -> str:
    pyproj = gis_library("pyproj", "A point cloud")
    try:
        system = header.parse_crs()
    except pyproj.exceptions.CRSError:
        return ""
    return system.to_wkt() if system else ""


def _height_unit(header: Any) -> str:
    keys = (key for entry in header.vlrs.get("GeoKeyDirectoryVlr") for key in entry.geo_keys)
    codes = (key.value_offset for key in keys if key.id == _VERTICAL_UNITS_KEY)
    return _UNITS.get(next(codes, 0), "")
