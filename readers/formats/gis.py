"""GeoJSON, Shapefile and GeoPackage."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.errors import InputError
from ..libraries import gis_library
from ..projections import LONGITUDE_LATITUDE, system_named
from ..text import read_text
from .drawing import Drawing, DrawingLayer, Record
from .site_file import MOST_BYTES, MOST_SHAPES, check_count, companion, cut_off


def read_geojson(path: Path) -> Drawing:
    text = read_text(path, MOST_BYTES)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        if not error.msg.startswith("Extra data"):
            raise
        content = [json.loads(line) for line in text.split("\n") if line.strip()]
    top = content if isinstance(content, dict) else {"features": content}
    if not {"features", "geometry", "geometries", "coordinates"} & set(top):
        raise _not_geojson()
    drawing = Drawing(path, "GeoJSON")
    layer = drawing.layers[str(top.get("name") or path.stem)]
    for geometry, record in _features(top):
        layer.add(_shape(geometry), record)
    stated = top.get("crs") or {}
    names = stated.get("properties", {}) if isinstance(stated, dict) else {"name": stated}
    drawing.crs = str(names.get("name") or names.get("code") or "")
    if layer and (not drawing.crs or drawing.crs.endswith(("CRS84", ":4326"))):
        drawing.crs = LONGITUDE_LATITUDE
        if np.median(np.abs(layer.vertices[:, :2]).max(axis=1)) > 180:
            drawing.crs = ""
            drawing.warn("GeoJSON should be in longitude and latitude, and this is not.")
    return drawing


def _not_geojson() -> InputError:
    return InputError("", "It is JSON, but not GeoJSON.", "Export the layer as GeoJSON.")


def _features(item: Any) -> Iterator[tuple[Any, Record]]:
    if not isinstance(item, dict) or "attributes" in item:
        raise _not_geojson()
    if "features" in item:
        check_count(len(item["features"]), MOST_SHAPES, "features")
        for feature in item["features"]:
            yield from _features(feature)
    elif geometry := item.get("geometry") if item.get("type") == "Feature" else item:
        yield geometry, item.get("properties") or {}


def _shape(geometry: dict[str, Any]) -> Any:
    from shapely.geometry import shape

    def in_space(nested: list) -> list:
        if nested and not isinstance(nested[0], list):
            return [nested[0], nested[1], (nested[2:3] or [0])[0] or 0]
        return list(map(in_space, nested))

    if "geometries" in geometry:
        return shapely.GeometryCollection(list(map(_shape, geometry["geometries"])))
    return shape({"type": geometry["type"], "coordinates": in_space(geometry["coordinates"])})


def read_shapefile(path: Path) -> Drawing:
    with path.open("rb") as file:
        promised = 2 * int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < promised:
        raise cut_off(f"its header promises {promised:,} bytes")
    if path.suffix.lower() != ".shp" or not companion(path, ".shx"):
        mend = "Name the .shp, and keep its .shx, .dbf and .prj beside it."
        raise InputError("", "A Shapefile is several files, and they are not all here.", mend)
    drawing = _read_layers(Drawing(path, "Shapefile"))
    if not companion(path, ".dbf"):
        drawing.warn("There is no .dbf beside it, so its shapes have no attributes.")
    return drawing


def read_geopackage(path: Path) -> Drawing:
    return _read_layers(Drawing(path, "GeoPackage"))


def _read_layers(drawing: Drawing) -> Drawing:
    pyogrio = gis_library("pyogrio", f"A {drawing.format}")
    path = str(drawing.path.resolve())
    if "!" in path:  # pyogrio takes what follows for a file within an archive
        raise InputError("", "Its path has a '!', which GDAL misreads.", "Rename it, or move it.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, kind in pyogrio.list_layers(path):
            if kind is None:
                continue
            check_count(pyogrio.read_info(path, layer=name)["features"], MOST_SHAPES, "features")
            facts, _, binary, columns = pyogrio.raw.read(path, layer=name, datetime_as_string=True)
            layer = drawing.layers[name]
            rows = zip(*(column.tolist() for column in columns))
            for shape in shapely.force_3d(shapely.from_wkb(binary, on_invalid="ignore")):
                record = dict(zip(facts["fields"], next(rows, ())))
                if shape is None:
                    layer.unread["without a shape"] += 1
                else:
                    layer.add(shape, record)
            _join_system(drawing, layer, facts["crs"] or "")
    return drawing


def _join_system(drawing: Drawing, layer: DrawingLayer, crs: str) -> None:
    """A GeoPackage's layers each have their own system. All are brought into the first."""
    if not crs or not layer or "Undefined" in crs[:40]:
        return
    drawing.crs = drawing.crs or crs
    if crs != drawing.crs:
        source, target = system_named(crs), system_named(drawing.crs)
        drawing.layers[layer.name] = layer.moved(
            lambda points: np.column_stack([source.to(target, points[:, :2]), points[:, 2]])
        )
