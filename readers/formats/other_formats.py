"""The formats that are known but not read, each with the way to convert it."""

from __future__ import annotations

import re
from pathlib import Path

from ...core.errors import InputError

KNOWN = (
    "Expected GeoTIFF, an ESRI ASCII grid, an SRTM tile, DXF, 3dm, GeoJSON, Shapefile, GeoPackage, "
    "KML, OpenStreetMap, CityJSON, LandXML, LAS, LAZ, OBJ, PLY, STL or a list of points."
)
_AS_TABLE = "Open it in QGIS, and export it as a GeoPackage."
_AS_GRID = "Open it in QGIS, and export it as GeoTIFF."
_AS_CLOUD = "Open it in CloudCompare, and save it as LAS or LAZ."
_BY_CONTENT = (
    (rb"AC10\d\d|AC[12]\.", "a DWG drawing", "Save it as DXF, in Rhino or any CAD program."),
    (rb"%PDF", "a PDF", "Ask for the drawing as DXF."),
    (rb"7z\xbc\xaf|Rar!|\xfd7zXZ|.{257}ustar", "a 7z, RAR, xz or tar archive", "Unpack it."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", "Give heights as GeoTIFF, or a drawing as DXF."),
    (rb"\xff\xfe\xff\x0eS\0k", "a SketchUp model", "Export it as DXF, OBJ or STL."),
    (rb"\xd0\xcf\x11\xe0", "a Revit, DGN or Office file", "Export it as DXF, or points as CSV."),
    (rb"ISO-10303", "an IFC or STEP model", "Export it as DXF or OBJ."),
    (rb"glTF|Kaydara FBX|.{0,300}<COLLADA", "a glTF, FBX or COLLADA model", "Export it as OBJ."),
    (rb"SQLite format", "a database, but not a GeoPackage", "Export it as a GeoPackage."),
    (rb"fgb\x03", "a FlatGeobuf file", _AS_TABLE),
    (rb"PAR1", "a GeoParquet file", _AS_TABLE),
    (rb"ASTM-E57", "an E57 point cloud", _AS_CLOUD),
    (rb"EHFA_HEADER", "an ERDAS IMAGINE grid", _AS_GRID),
    (rb"\0\0\0\x0cjP  ", "a JPEG 2000 picture or grid", _AS_GRID),
    (rb"CDF[\x01\x02]|\x89HDF", "a NetCDF or HDF grid", _AS_GRID),
    (rb"DSAA|DS[BR]B|north:", "a Surfer or GRASS grid", _AS_GRID),
    (rb"UHL1", "a DTED grid", _AS_GRID),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the real file with 'git lfs pull'."),
    (rb"(?i).{0,200}<(!doctype )?html", "a web page", "Download the file itself again."),
    (rb".{0,200}<(OGR)?VRT", "a VRT, which only names other files", "Give those files."),
    (
        rb".{0,2000}<(\w+:)?CityModel",
        "CityGML",
        "Convert it to CityJSON, with 'citygml-tools to-cityjson'.",
    ),
    (rb".{0,400}<gpx", "GPX", _AS_TABLE),
    (rb".{0,2000}(<(\w+:)?FeatureCol|opengis\.net/gml)", "GML", _AS_TABLE),
    (rb"(\xef\xbb\xbf)?\s*<", "XML, but not LandXML, KML or OpenStreetMap", KNOWN),
)
_BY_ENDING = (
    (r"gdb|gdbtabl[ex]", "an Esri geodatabase", _AS_TABLE),
    (r"tab|mif|mid", "a MapInfo table", _AS_TABLE),
    (r"adf|bil|flt|dem|ecw", "a grid of heights in a GIS program's own format", _AS_GRID),
    (r"o5m", "OpenStreetMap as o5m", "Convert it to PBF, with osmconvert."),
    (r"rcp|rcs|zlas", "a point cloud in a program's own format", "Export it as LAS or LAZ."),
    (r"dgn|vwx|pln", "a CAD program's own file", "Export it as DXF."),
)


def not_read(what: str, mend: str) -> InputError:
    return InputError("", f"It is {what}, which Terracell does not read.", mend)


def refuse_by_content(head: bytes) -> None:
    for mark, what, mend in _BY_CONTENT:
        if re.match(mark, head, re.DOTALL):
            raise not_read(what, mend)


def refuse_by_ending(path: Path) -> None:
    ending = path.suffix.lower()[1:]
    if ending in ("dbf", "prj", "cpg"):
        raise InputError("", "It is only a part of a Shapefile.", "Name the .shp beside it.")
    for endings, what, mend in _BY_ENDING:
        if re.fullmatch(endings, ending):
            raise not_read(what, mend)
