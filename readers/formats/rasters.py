"""Grids of values: ESRI ASCII and GeoTIFF."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ..libraries import gis_library
from ..text import read_text
from ..units import length_named
from .site_file import (
    MOST_BYTES,
    MOST_PIXELS,
    SAVE_AGAIN,
    SiteFile,
    check_count,
    companion,
    companion_crs,
    cut_off,
    parsing,
)

MOST_POSTS = 9_000_000
"""A raster with more pixels on the site is read at a coarser step."""

_HEADER_LINE = re.compile(
    r"""[\s"]*(ncols|nrows|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|[xy]dim|nodata(?:_value)?)
    [ \t:=,;"]+([^\s;"]*[^\s;",])[ \t,;"]*""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_COMPANIONS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
"""GDAL would open the overviews and masks beside a file in any format, and some name others."""


@dataclass(eq=False)
class Raster(SiteFile):
    shape: tuple[int, int] = (0, 0)
    to_map: Floats = field(default_factory=lambda: np.eye(3))
    """Takes (column, row, 1), counted from the first pixel's outer corner, to (x, y, 1)."""
    load: Callable[[slice, slice, tuple[int, int]], Floats] = lambda *window: np.empty((0, 0))
    """The values of some rows and columns, thinned to a shape. No data is NaN."""

    @property
    def corners(self) -> Floats:
        rows, columns = self.shape
        return mapped(self.to_map, np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]]))

    def window(self, around: Floats | None = None) -> tuple[Floats, Floats]:
        """The values around some points of the map, or all of them, and their own ``to_map``."""
        first, last = np.zeros(2, int), np.array(self.shape[::-1])
        if around is not None:
            pixels = mapped(np.linalg.inv(self.to_map), around)
            first = np.clip(pixels.min(axis=0) - 3, 0, np.maximum(last - 2, 0)).astype(int)
            last = np.minimum(np.maximum(pixels.max(axis=0) + 4, first + 2), last).astype(int)
        size = last - first
        with parsing(self.path, self.format):
            check_count(size.prod(dtype=float), MOST_PIXELS, "pixels on the site")
            step = math.ceil(math.sqrt(size.prod(dtype=float) / MOST_POSTS))
            count = -(-size // step)
            rows, columns = slice(first[1], last[1]), slice(first[0], last[0])
            values = self.load(rows, columns, (int(count[1]), int(count[0])))
        values[~(np.abs(values) < 1e30)] = np.nan
        within = np.diag([*(size / count), 1.0])
        within[:2, 2] = first
        return values, self.to_map @ within


def mapped(matrix: Floats, points: np.ndarray) -> Floats:
    """Points of shape (n, 2) through a 3 × 3 affine matrix."""
    return points @ matrix[:2, :2].T + matrix[:2, 2]


def loader_of(values: np.ndarray, void: float = np.nan) -> Callable[..., Floats]:
    """The ``load`` of a raster whose values are all in memory."""

    def load(rows: slice, columns: slice, shape: tuple[int, int]) -> Floats:
        part = values[rows, columns]
        picks = [((np.arange(n) + 0.5) * of / n).astype(int) for n, of in zip(shape, part.shape)]
        picked = part[np.ix_(*picks)].astype(float)
        return np.where(picked == void, np.nan, picked)

    return load


def is_ascii_grid(head: str) -> bool:
    return bool(re.search(r'^[\s"]*n(cols|rows)\b', head[:2000], re.IGNORECASE | re.MULTILINE))


def read_ascii_grid(path: Path) -> Raster:
    text = read_text(path, MOST_BYTES).replace("−", "-")
    header, start = _grid_header(text)
    rows, columns = int(header["nrows"]), int(header["ncols"])
    check_count(rows * columns, MOST_PIXELS, "pixels")
    values = _grid_values(text, start, rows, columns)
    values[np.isclose(values, header.get("nodata", -9999), rtol=1e-7, atol=0)] = np.nan
    across, up = header["dx"], header["dy"]
    west = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - across / 2
    south = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - up / 2
    to_map = np.array([[across, 0, west], [0, -up, south + rows * up], [0, 0, 1]])
    crs, load = companion_crs(path), loader_of(values)
    return Raster(path, "ESRI ASCII grid", crs=crs, shape=(rows, columns), to_map=to_map, load=load)


def _grid_header(text: str) -> tuple[dict[str, float], int]:
    """The header's values by name, and where the body begins."""
    header: dict[str, float] = {}
    first = _HEADER_LINE.search(text, 0, 4000)
    at = first.start() if first else 0
    while line := _HEADER_LINE.match(text, at):
        name = line[1].lower().replace("centre", "center").removesuffix("_value")
        name = {"xdim": "dx", "ydim": "dy"}.get(name, name)
        try:
            header[name], at = float(line[2].replace(",", ".")), line.end()
        except ValueError:
            problem = f"The header's {line[1]} is '{line[2]}', which is not a number."
            raise InputError("", problem, SAVE_AGAIN) from None
    if "cellsize" in header:
        header = {"dx": header["cellsize"], "dy": header["cellsize"], **header}
    for shown, names in (
        ("ncols", ["ncols"]),
        ("nrows", ["nrows"]),
        ("xllcorner", ["xllcorner", "xllcenter"]),
        ("yllcorner", ["yllcorner", "yllcenter"]),
        ("cellsize", ["dx"]),
        ("cellsize", ["dy"]),
    ):
        value = next((header[name] for name in names if name in header), None)
        if value is None:
            raise InputError("", f"The grid's header has no {shown}.", SAVE_AGAIN)
        whole = shown[0] != "n" or value.is_integer()
        if not (abs(value) < 1e15 and whole and (value > 0 or shown.endswith("corner"))):
            raise InputError("", f"The header's {shown} cannot be {value:g}.", SAVE_AGAIN)
    return header, at


def _grid_values(text: str, start: int, rows: int, columns: int) -> Floats:
    body = text[start:].replace('"', "")
    if re.search(r"\d,-?\d+,|\.\d*,|,\s", body[:100_000]):
        body = body.replace(",", " ")
    lines = body.replace(",", ".").replace(";", " ").split("\n")
    found = []
    for number, line in enumerate(lines, text.count("\n", 0, start) + 1):
        try:
            found.append(np.array(line.split(), dtype=float))
        except ValueError as error:
            word = str(error).rpartition(": ")[2][:40]
            problem = f"Line {number} has {word}, which is not a number."
            raise InputError("", problem, "Put the NODATA_value where there is none.") from None
    values = np.concatenate(found)
    counts = f"its header promises {columns:,} × {rows:,} values, and it has {len(values):,}"
    if len(values) < rows * columns:
        raise cut_off(counts)
    if len(values) > rows * columns:
        raise InputError("", f"It has too many values: {counts}.", "Check ncols and nrows.")
    return values.reshape(rows, columns)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    rasterio = gis_library("rasterio", "A GeoTIFF")
    with rasterio.Env(**_NO_COMPANIONS), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(path.resolve(), driver="GTiff", OVERVIEW_LEVEL="NONE") as tiff:
            yield tiff


def read_geotiff(path: Path) -> Raster:
    def load(rows: slice, columns: slice, shape: tuple[int, int]) -> Floats:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        with _opened(path) as tiff:
            values = tiff.read(1, window=window, out_shape=shape, masked=True)
            with np.errstate(invalid="ignore"):
                return values.astype(float).filled(np.nan) * tiff.scales[0] + tiff.offsets[0]

    with _opened(path) as tiff:
        if tiff.count >= 3 and tiff.dtypes[0] == "uint8":
            mend = "Give a GeoTIFF with one band of heights or values, such as a DEM or DTM."
            raise InputError("", "It is a colour picture, not a grid of values.", mend)
        check_count(math.prod(tiff.block_shapes[0]), MOST_PIXELS // 2, "pixels in one block")
        unplaced = tiff.transform.is_identity and not tiff.crs
        raster = Raster(
            path,
            "GeoTIFF",
            height_unit=length_named(tiff.units[0]),
            crs=tiff.crs.to_wkt() if tiff.crs else companion_crs(path),
            shape=tiff.shape,
            to_map=_world_file(path) if unplaced else np.reshape(tuple(tiff.transform), (3, 3)),
            load=load,
        )
        if tiff.count > 1:
            raster.warn(f"It has {tiff.count} bands. The first is read.")
    if not (np.abs(raster.to_map) < 1e15).all() or not np.linalg.det(raster.to_map):
        raise InputError("", "Its pixels have no size.", SAVE_AGAIN)
    return raster


def _world_file(path: Path) -> Floats:
    world = companion(path, ".tfw", ".tifw", ".wld")
    if world is None:
        raise InputError(
            "",
            "This TIFF does not say where it lies, or how large its pixels are.",
            "Export it as a GeoTIFF, or put its .tfw file beside it.",
        )
    a, d, b, e, x, y = map(float, read_text(world, 10_000).replace(",", ".").split()[:6])
    return np.array([[a, b, x - (a + b) / 2], [d, e, y - (d + e) / 2], [0, 0, 1]])
