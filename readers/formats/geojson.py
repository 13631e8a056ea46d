"""GeoJSON."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ...core.arrays import Floats
from ...core.errors import InputError
from ..projections import LONGITUDE_LATITUDE
from .drawing import BROKEN, SHAPELESS, Drawing, DrawingLayer, Record
from .gis import credit_by_attributes
from .other_formats import not_read
from .site_file import MOST_SHAPES, check_count
from .window import Window

_BAD_SHAPE = (ValueError, TypeError, IndexError, KeyError, shapely.errors.ShapelyError)
_MOST_NAMED = 3


def read_geojson(path: Path, content: Any, window: Window | None = None) -> Drawing:
    top = content if isinstance(content, dict) else {"features": content}
    if top.get("type") == "Topology":
        raise not_read("TopoJSON", "Open it in QGIS, and export it as GeoJSON.")
    if not {"features", "geometry", "geometries", "coordinates"} & set(top):
        raise InputError("", "It is JSON, but not GeoJSON.", "Export the layer as GeoJSON.")
    stated = top.get("crs") or {}
    names = stated.get("properties", {}) if isinstance(stated, dict) else {"name": stated}
    drawing = Drawing(path, "GeoJSON", crs=str(names.get("name") or names.get("code") or ""))
    in_degrees = not drawing.crs or drawing.crs.endswith(("CRS84", ":4326"))
    layer, features = drawing.layers[str(top.get("name") or path.stem)], list(_features(top))
    box = None
    if window and len(features) > window.most_whole:
        box = window.box_in(LONGITUDE_LATITUDE if in_degrees else drawing.crs)
    drawing.windowed, broken = box is not None, []
    is_near = _near_test(box)
    for number, (geometry, record) in enumerate(features, 1):
        if not geometry:
            layer.unread[SHAPELESS] += 1
        elif is_near(geometry) and not _add(layer, geometry, record):
            broken.append(number)
    if broken and layer:
        which = ", ".join(map(str, broken[:_MOST_NAMED])) + ", …" * (len(broken) > _MOST_NAMED)
        drawing.warn(
            f"Broken shapes, such as a ring of two points, are left out: {len(broken):,} "
            f"(feature {which})."
        )
    elif broken:
        layer.unread[BROKEN] = len(broken)
    if layer and in_degrees:
        drawing.crs = LONGITUDE_LATITUDE
        if np.median(np.abs(layer.vertices[:, :2]).max(axis=1)) > 180:
            drawing.crs = ""
            drawing.warn("GeoJSON should be in longitude and latitude, and this is not.")
    credit_by_attributes(drawing)
    return drawing


def _features(item: Any) -> Iterator[tuple[Any, Record]]:
    if not isinstance(item, dict):
        raise InputError("", "It is JSON, but not GeoJSON.", "Export the layer as GeoJSON.")
    if "attributes" in item:
        raise not_read("Esri's JSON, not GeoJSON", "Export the layer as GeoJSON.")
    if "features" in item:
        check_count(len(item["features"]), MOST_SHAPES, "features")
        for feature in item["features"]:
            yield from _features(feature)
    else:
        geometry = item.get("geometry") if item.get("type") == "Feature" else item
        yield geometry, item.get("properties") or {}


def _near_test(box: Floats | None) -> Any:
    """A test of whether a geometry reaches into the box, which is quicker than making its shape."""
    if box is None:
        return lambda geometry: True
    west, south, east, north = box.ravel().tolist()

    def reaches(nested: list) -> bool:
        if isinstance(nested[0], list) and isinstance(nested[0][0], list):
            return any(map(reaches, nested))
        x, y, *_ = zip(*(nested if isinstance(nested[0], list) else [nested]))
        return min(x) <= east and max(x) >= west and min(y) <= north and max(y) >= south

    def is_near(geometry: Any) -> bool:
        try:
            return reaches(geometry["coordinates"])
        except _BAD_SHAPE:  # a collection, or a fault to be reported
            return True

    return is_near


def _add(layer: DrawingLayer, geometry: Any, record: Record) -> bool:
    """Add all that is sound of a geometry, and say whether that was all of it."""
    try:
        layer.add(_shape(geometry), record)
    except _BAD_SHAPE:
        for part in _parts(geometry):
            _add(layer, part, record)
        return False
    return True


def _parts(geometry: Any) -> list[Any]:
    """The members of a broken geometry; or a polygon without its collapsed holes."""
    if not isinstance(geometry, dict):
        return []
    kind, nested = str(geometry.get("type")), geometry.get("coordinates")
    if not isinstance(nested, list):
        return list(geometry.get("geometries") or ())
    if kind.startswith("Multi"):
        return [{"type": kind[5:], "coordinates": part} for part in nested]
    if kind == "Polygon":
        holes = [ring for ring in nested[1:] if isinstance(ring, list) and len(ring) > 3]
        if len(holes) < len(nested) - 1:
            return [{"type": kind, "coordinates": [nested[0], *holes]}]
    return []


def _shape(geometry: dict[str, Any]) -> Any:
    def in_space(nested: list) -> list:
        if nested and not isinstance(nested[0], list):
            return [float(nested[0]), float(nested[1]), (nested[2:3] or [0])[0] or 0]
        return list(map(in_space, nested))

    if "geometries" in geometry:
        return shapely.GeometryCollection(list(map(_shape, geometry["geometries"])))
    return shape({"type": geometry["type"], "coordinates": in_space(geometry["coordinates"])})
