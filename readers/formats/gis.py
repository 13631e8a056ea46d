"""Shapefile and GeoPackage."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np
import shapely

from ...core.errors import InputError
from ..libraries import gis_library
from ..projections import system_named
from ..text import read_text, true_encoding
from .drawing import BROKEN, SHAPELESS, Drawing, DrawingLayer, attribute_names
from .site_file import MOST_SHAPES, OSM_CREDIT, check_count, companion, cut_off
from .window import Window

_OSM_ATTRIBUTES = {"osm_id", "osmid", "osm_way_id", "@id", "highway", "building:levels"}
"""Only what was made from OpenStreetMap has these."""
_DBF_SAMPLE = 4_000_000
_UNSPECIFIC_LANGUAGES = (0, 0x03, 0x57)
"""The language codes of a .dbf that programs write whatever its text is: none, and Western."""


def read_shapefile(path: Path, window: Window | None = None) -> Drawing:
    with path.open("rb") as file:
        promised = 2 * int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < promised:
        raise cut_off(f"its header promises {promised:,} bytes")
    if path.suffix.lower() != ".shp" or not companion(path, ".shx"):
        mend = "Name the .shp, and keep its .shx, .dbf and .prj beside it."
        raise InputError("", "A Shapefile is several files, and they are not all here.", mend)
    table = companion(path, ".dbf")
    drawing = _read_layers(Drawing(path, "Shapefile"), window, _encoding(table) if table else None)
    if not table:
        drawing.warn("There is no .dbf beside it, so its shapes have no attributes.")
    return drawing


def _encoding(table: Path) -> str | None:
    """That of a .dbf's text, where it is not the one that the Shapefile claims."""
    with table.open("rb") as file:
        data = file.read(_DBF_SAMPLE)
    page, start = companion(table, ".cpg"), int.from_bytes(data[8:10], "little")
    if len(data) < 32 or (not page and data[29] not in _UNSPECIFIC_LANGUAGES):
        return None
    titles = [data[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32)]
    text = b" ".join([*titles, *data[start:].replace(b"\0", b" ").split()])
    return true_encoding(text, read_text(page, 1000) if page else "")


def read_geopackage(path: Path, window: Window | None = None) -> Drawing:
    return _read_layers(Drawing(path, "GeoPackage"), window)


def _read_layers(drawing: Drawing, window: Window | None, encoding: str | None = None) -> Drawing:
    pyogrio = gis_library("pyogrio", f"A {drawing.format}")
    path = str(drawing.path.resolve())
    if "!" in path:  # pyogrio takes what follows for a file within an archive
        raise InputError("", "Its path has a '!', which GDAL misreads.", "Rename it, or move it.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, kind in pyogrio.list_layers(path):
            if kind is None:
                continue
            about = pyogrio.read_info(path, layer=name, encoding=encoding)
            crs = "" if "Undefined" in (about["crs"] or "")[:40] else about["crs"] or ""
            box = window.box_in(crs) if window and about["features"] > window.most_whole else None
            if box is None:
                check_count(about["features"], MOST_SHAPES, "features")
            drawing.windowed |= box is not None
            facts, _, binary, columns = pyogrio.raw.read(
                path,
                layer=name,
                encoding=encoding,
                bbox=None if box is None else tuple(box.ravel()),
                datetime_as_string=True,
            )
            layer = drawing.layers[name]
            rows = zip(*(column.tolist() for column in columns))
            shapes = shapely.force_3d(shapely.from_wkb(binary, on_invalid="ignore"))
            for shape, stored, empty in zip(shapes, binary, shapely.is_empty(shapes)):
                record = dict(zip(facts["fields"], next(rows, ())))
                if shape is None:
                    layer.unread[SHAPELESS if stored is None else BROKEN] += 1
                elif not empty:
                    layer.shapes.append(shape)
                    layer.records.append(record)
            if layer and crs:  # each table has its own system, and all are brought into the first
                drawing.crs = drawing.crs or crs
                drawing.layers[name] = in_system(layer, crs, drawing.crs)
    credit_by_attributes(drawing)
    return drawing


def in_system(layer: DrawingLayer, crs: str, wanted: str) -> DrawingLayer:
    if crs == wanted or not layer:
        return layer
    source, target = system_named(crs), system_named(wanted)
    return layer.moved(
        lambda points: np.column_stack([source.to(target, points[:, :2]), points[:, 2]])
    )


def credit_by_attributes(drawing: Drawing) -> None:
    if _OSM_ATTRIBUTES & {name.lower() for name in attribute_names(drawing.layers.values())}:
        drawing.credits.append(OSM_CREDIT)
