"""Telling what a site file is by its content, and reading it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ...core.errors import InputError, placed
from ..text import decode, encoding_of, read_bytes
from .drawing import Drawing
from .dxf import BINARY_MARK, read_dxf
from .gis import read_geojson, read_geopackage, read_shapefile
from .landxml import read_landxml
from .mesh_files import STL_FACE, STL_HEAD, read_obj, read_ply, read_stl
from .points import is_point_list, read_points
from .rasters import Raster, is_ascii_grid, read_ascii_grid, read_geotiff
from .rhino import read_3dm
from .site_file import MOST_BYTES, MOST_VERTICES, SAVE_AGAIN, check_count, parsing

Reader = Callable[[Path], "Drawing | Raster"]

_KNOWN = (
    "Expected GeoTIFF, an ESRI ASCII grid, DXF, 3dm, GeoJSON, Shapefile, GeoPackage, LandXML, "
    "OBJ, PLY, STL or a list of points."
)
_BY_MARK: tuple[tuple[bytes, str, Reader], ...] = (
    (rb"II[*+]\0|MM\0[*+]", "GeoTIFF", read_geotiff),
    (rb"3D Geometry File Format", "Rhino model", read_3dm),
    (rb"\0\0\x27\x0a", "Shapefile", read_shapefile),
    (rb"SQLite format 3\0.{52}GP", "GeoPackage", read_geopackage),
    (BINARY_MARK, "DXF", read_dxf),
    (rb"(\xef\xbb\xbf)?ply\s", "PLY", read_ply),
)
_BY_TEXT: tuple[tuple[str, str, Reader], ...] = (
    (r"\A(\s*999\s*\n.*\n)*\s*0\s*\n\s*SECTION", "DXF", read_dxf),
    (r"<(\w+:)?LandXML\b", "LandXML", read_landxml),
    (r'\A\s*(\{|\[\s*\{)\s*"', "GeoJSON", read_geojson),
    (r"(?i)\A\s*solid\b.*\s*facet", "STL", read_stl),
    (r"(?m)^v[ \t]+[-+.\d]", "OBJ", read_obj),
)
_OTHERS = (
    (rb"AC10\d\d|AC[12]\.", "a DWG drawing", "Save it as DXF."),
    (rb"%PDF", "a PDF", "Ask for the drawing as DXF."),
    (rb"PK\x03\x04", "a zip archive, a KMZ or a workbook", "Unpack it, or save its points as CSV."),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!", "a packed archive", "Unpack it."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", "Give heights as GeoTIFF, or a drawing as DXF."),
    (rb"LASF", "a LAS or LAZ point cloud", "Export its ground points as XYZ, or as a GeoTIFF."),
    (rb"\xff\xfe\xff\x0eS\0k", "a SketchUp model", "Export it as DXF, OBJ or STL."),
    (rb"\xd0\xcf\x11\xe0", "a Revit or Office file", "Export it as DXF, or its points as CSV."),
    (rb"ISO-10303", "an IFC or STEP model", "Export it as DXF or OBJ."),
    (rb"SQLite format", "a database, but not a GeoPackage", "Export it as a GeoPackage."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the real file with 'git lfs pull'."),
    (rb"(?i).{0,200}<(!doctype )?html", "a web page", "Download the file itself again."),
    (rb".{0,200}<(OGR)?VRT", "a VRT, which only names other files", "Give one of those."),
    (rb".{0,400}<(\w+:)?(kml|gpx|osm|FeatureCol)", "KML, GML, GPX or OSM", "Export it as GeoJSON."),
    (rb"DSAA|north:", "a Surfer or GRASS grid", "Export it as GeoTIFF or an ESRI ASCII grid."),
    (rb"(\xef\xbb\xbf)?\s*<", "XML, but not LandXML", _KNOWN),
)


def read_site_file(path: Path, point_order: str = "") -> Drawing | Raster:
    """Any file of terrain or outlines. Its ending does not matter."""
    with placed(path):
        format, reader = _reader(path, point_order)
        if format not in ("GeoTIFF", "GeoPackage"):
            check_count(path.stat().st_size, MOST_BYTES, "bytes")
    with parsing(path, format):
        content = reader(path)
        if isinstance(content, Drawing):
            _check_vertices(content)
        return content


def _reader(path: Path, point_order: str) -> tuple[str, Reader]:
    head = _head(path)
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise InputError("", "The file is empty.", "Copy, download or export it again.")
    for mark, format, reader in _BY_MARK:
        if re.match(mark, head, re.DOTALL):
            return format, reader
    if STL_HEAD + STL_FACE * int.from_bytes(head[80:84], "little") == path.stat().st_size:
        return "STL", read_stl
    text = decode(head) if encoding_of(head) else ""
    for pattern, format, reader in _BY_TEXT:
        if re.search(pattern, text):
            return format, reader
    if is_ascii_grid(text):
        return "ESRI ASCII grid", read_ascii_grid
    for mark, what, mend in _OTHERS:
        if re.match(mark, head, re.DOTALL):
            raise InputError("", f"It is {what}, which Terracell does not read.", mend)
    if is_point_list(text):
        return "list of points", partial(read_points, order=point_order)
    ending = path.suffix.lower()
    if ending == ".stl" and not text:
        return "STL", read_stl
    if ending in (".dbf", ".prj", ".cpg"):
        raise InputError("", "It is only a part of a Shapefile.", "Name the .shp beside it.")
    raise InputError("", "It is not a kind of site file that Terracell reads.", _KNOWN)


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
