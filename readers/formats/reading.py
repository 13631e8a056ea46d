"""Telling what a site file is by its content, and reading it."""

from __future__ import annotations

import gc
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ...core.errors import Audit, InputError, placed
from ..text import decode, encoding_of, read_bytes, read_text
from .archives import unpacked
from .cityjson import read_cityjson
from .drawing import Drawing
from .dxf import BINARY_MARK, read_dxf
from .geojson import read_geojson
from .gis import read_geopackage, read_shapefile
from .joining import joined
from .kml import read_kml
from .landxml import read_landxml
from .las import read_las
from .mesh_files import STL_FACE, STL_HEAD, read_obj, read_ply, read_stl
from .osm import read_osm_pbf, read_osm_xml, read_overpass
from .other_formats import KNOWN, refuse_by_content, refuse_by_ending
from .points import is_point_list, read_points
from .rasters import Raster, is_ascii_grid, read_ascii_grid, read_geotiff
from .rhino import read_3dm
from .site_file import MOST_BYTES, MOST_VERTICES, SAVE_AGAIN, check_count, parsing
from .srtm import is_srtm, read_srtm
from .window import Window

Reader = Callable[..., "Drawing | Raster"]

_ARCHIVE, _POINT_LIST = "archive", "list of points"
_READ_IN_PART = ("GeoTIFF", "GeoPackage", "point cloud")


@dataclass(frozen=True)
class _Purpose:
    point_order: str
    window: Window | None
    as_ground: bool


def read_site_file(
    path: Path, point_order: str = "", window: Window | None = None, as_ground: bool = False
) -> Drawing | Raster:
    """Any file of terrain or outlines. Its ending does not matter.

    Of a large file, only the ``window`` is read. Of an archive that holds both rasters and
    drawings, the rasters are read ``as_ground``, and otherwise the drawings.
    """
    purpose = _Purpose(point_order, window, as_ground)
    with placed(path):
        format, reader = _reader(path, purpose)
        if format not in _READ_IN_PART:
            check_count(path.stat().st_size, MOST_BYTES, "bytes")
    with parsing(path, format), _without_collecting():
        content = reader(path)
        if isinstance(content, Drawing):
            _check_vertices(content)
        return content


def read_tiles(
    paths: Sequence[Path], point_order: str = "", window: Window | None = None
) -> Drawing | Raster:
    """The files of one ground, as one."""
    audit, tiles = Audit(), []
    for path in paths:
        with audit.at(path):
            tiles.append(read_site_file(path, point_order, window, as_ground=True))
    audit.raise_faults()
    with placed(paths[0]):
        return joined(tiles, as_tiles=True)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A parser makes millions of lists, and looking them over for cycles would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _reader(path: Path, purpose: _Purpose) -> tuple[str, Reader]:
    head, window = _head(path), purpose.window
    if is_srtm(path, head):
        return "SRTM tile", read_srtm
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise InputError("", "The file is empty.", "Copy, download or export it again.")
    by_mark: tuple[tuple[bytes, str, Reader], ...] = (
        (rb"II[*+]\0|MM\0[*+]", "GeoTIFF", read_geotiff),
        (rb"3D Geometry File Format", "Rhino model", read_3dm),
        (rb"\0\0\x27\x0a", "Shapefile", partial(read_shapefile, window=window)),
        (rb"SQLite format 3\0.{52}GP", "GeoPackage", partial(read_geopackage, window=window)),
        (BINARY_MARK, "DXF", read_dxf),
        (rb"(\xef\xbb\xbf)?ply\s", "PLY", read_ply),
        (rb"LASF", "point cloud", partial(read_las, window=window)),
        (rb".{6}OSMHeader", "OpenStreetMap file", partial(read_osm_pbf, window=window)),
        (rb"PK\x03\x04|\x1f\x8b\x08|BZh\d1AY", _ARCHIVE, partial(_read_archive, purpose=purpose)),
    )
    by_text: tuple[tuple[str, str, Reader], ...] = (
        (r"\A(\s*999\s*\n.*\n)*\s*0\s*\n\s*SECTION", "DXF", read_dxf),
        (r'\A\s*(\{|\[\s*\{)\s*"', "JSON file", partial(_read_json, window=window)),
        (r"<(\w+:)?LandXML\b", "LandXML", read_landxml),
        (r"<(\w+:)?kml\b", "KML", read_kml),
        (r"<osm[\s>]", "OpenStreetMap file", partial(read_osm_xml, window=window)),
        (r"(?i)\A\s*solid\b.*\s*facet", "STL", read_stl),
        (r"(?m)^v[ \t]+[-+.\d]", "OBJ", read_obj),
    )
    for mark, format, reader in by_mark:
        if re.match(mark, head, re.DOTALL):
            return format, reader
    if STL_HEAD + STL_FACE * int.from_bytes(head[80:84], "little") == path.stat().st_size:
        return "STL", read_stl
    text = decode(head) if encoding_of(head) else ""
    for pattern, format, reader in by_text:
        if re.search(pattern, text):
            return format, reader
    if is_ascii_grid(text):
        return "ESRI ASCII grid", read_ascii_grid
    refuse_by_content(head)
    if is_point_list(text):
        return _POINT_LIST, partial(read_points, order=purpose.point_order)
    if path.suffix.lower() == ".stl" and not text:
        return "STL", read_stl
    refuse_by_ending(path)
    raise InputError("", "It is not a kind of site file that Terracell reads.", KNOWN)


def _read_json(path: Path, window: Window | None) -> Drawing:
    text = read_text(path, MOST_BYTES)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        if not error.msg.startswith("Extra data"):
            raise
        content = [json.loads(line) for line in text.split("\n") if line.strip()]
    pieces = content if isinstance(content, list) else [content]
    if pieces[0].get("type") == "CityJSON":
        return read_cityjson(path, pieces)
    if "elements" in pieces[0]:
        return read_overpass(path, pieces[0], window)
    return read_geojson(path, content, window)


def _read_archive(path: Path, purpose: _Purpose) -> Drawing | Raster:
    folder = Path(tempfile.mkdtemp(prefix="terracell-"))
    remove = partial(shutil.rmtree, folder, ignore_errors=True)
    try:
        files = _read_members(path, unpacked(path, folder), purpose)
        whole = replace(joined(files, as_tiles=False), path=path, paths=[])
    except BaseException:
        remove()
        raise
    if isinstance(whole, Raster):  # whose pixels are loaded later
        weakref.finalize(whole.load, remove)
    else:
        remove()
    return whole


def _read_members(path: Path, members: list[Path], purpose: _Purpose) -> list[Drawing | Raster]:
    formats, unknown = {}, []
    for member in members:
        try:
            formats[member] = _reader(member, purpose)[0]
        except InputError as error:
            unknown.append((error.faults[0].mend == KNOWN, member.name, error.faults[0]))
    usable = [member for member, format in formats.items() if format != _ARCHIVE]
    # Beside other site files, text with numbers in it is a note, and JSON describes them.
    usable = [
        member
        for member in usable
        if formats[member] != _POINT_LIST and not re.search(r"(?i)meta.*\.json$", member.name)
    ] or usable
    if not usable and formats:
        raise InputError("", "It holds another archive, which is not opened.", "Unpack it.")
    if not usable and unknown:
        _, name, fault = min(unknown, key=lambda entry: entry[0])
        raise InputError(f"{path} ({name})", fault.problem, fault.mend)
    if not usable:
        raise InputError("", "It holds no site file.", KNOWN)
    files = []
    for member in usable:
        try:
            files.append(read_site_file(member, purpose.point_order, purpose.window))
        except InputError as error:
            place = f"{path} ({member.name})"
            raise InputError.of(replace(fault, place=place) for fault in error.faults) from None
    files = [file for file in files if isinstance(file, Raster) == purpose.as_ground] or files
    if inner := [member.name for member in formats if formats[member] == _ARCHIVE]:
        files[0].warnings.append(f"{path.name}: The archive {inner[0]} within it is not opened.")
    return files


def _head(path: Path) -> bytes:
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(65_536)
        special = "\0" in str(path) or (path.exists() and not path.is_dir())
    except OSError:
        special = False
    if special:
        raise InputError("", "It is not an ordinary file.", "Check the path.")
    return read_bytes(path, 0)  # which says why it cannot be had


def _check_vertices(drawing: Drawing) -> None:
    count = 0
    for layer in drawing.layers.values():
        count += len(vertices := layer.vertices)
        check_count(count, MOST_VERTICES, "vertices")
        if not np.isfinite(vertices).all() or (np.abs(vertices[:, :2]) > 1e21).any():
            problem = f"Some coordinates on '{layer.name}' are not finite numbers."
            raise InputError("", problem, SAVE_AGAIN)
