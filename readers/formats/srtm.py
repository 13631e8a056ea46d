"""SRTM tiles: a square degree of heights, with no header. The file's name gives its place."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ..projections import LONGITUDE_LATITUDE
from .rasters import Raster, loader_of
from .site_file import cut_off

_SIDES = {2 * side**2: side for side in (1201, 3601)}
"""The heights along a side, by the size of the file: one for every 3 seconds of arc, or every 1."""
_PLACE = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.IGNORECASE)
_VOID = -32768


def is_srtm(path: Path, head: bytes) -> bool:
    if path.stat().st_size in _SIDES and _PLACE.search(path.name):
        return True
    return path.suffix.lower() == ".hgt" and bool(head) and not head.startswith((b"PK", b"<"))


def read_srtm(path: Path) -> Raster:
    side, place = _SIDES.get(path.stat().st_size), _PLACE.search(path.name)
    if side is None:
        raise cut_off("an SRTM tile has 1201 × 1201 or 3601 × 3601 heights")
    if place is None:
        problem = "An SRTM tile's name gives its place, and this name does not."
        raise InputError("", problem, "Give it back its own name, such as N46E009.hgt.")
    south = int(place[2]) * (-1 if place[1] in "Ss" else 1)
    west = int(place[4]) * (-1 if place[3] in "Ww" else 1)
    step = 1 / (side - 1)
    raster = Raster(
        path,
        "SRTM tile",
        height_unit="metres",
        crs=LONGITUDE_LATITUDE,
        shape=(side, side),
        to_map=np.array([[step, 0, west - step / 2], [0, -step, south + 1 + step / 2], [0, 0, 1]]),
        load=loader_of(np.fromfile(path, ">i2").reshape(side, side), _VOID),
    )
    raster.warn(
        f"SRTM has a height only every {30 * 3600 // (side - 1)} m, and takes in roofs and trees. "
        "For more than a first sketch, give a survey as 'terrain'."
    )
    return raster
