"""KML, as Google Earth saves it. Each folder is a layer. Links are never followed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry
from ..projections import LONGITUDE_LATITUDE
from .drawing import BROKEN, Drawing, DrawingLayer
from .site_file import MOST_SHAPES, check_count, read_xml

_UNREAD = {
    "NetworkLink": "links to other files",
    "GroundOverlay": "pictures",
    "Model": "3D models",
    "Track": "tracks",
}


def read_kml(path: Path) -> Drawing:
    root = read_xml(path)
    check_count(sum(1 for _ in root.iter("Placemark")), MOST_SHAPES, "placemarks")
    drawing = Drawing(path, "KML", crs=LONGITUDE_LATITUDE, height_unit="metres")
    _add_folder(drawing, root, (), False)
    if links := sum(1 for _ in root.iter("NetworkLink")):
        drawing.warn(f"Links to other files are never followed, and are left out: {links:,}.")
    return drawing


def _add_folder(drawing: Drawing, folder: Element, steps: tuple[str, ...], hidden: bool) -> None:
    name = "::".join(steps) or drawing.path.stem
    for item in folder:
        unticked = hidden or item.findtext("visibility", "").strip() in ("0", "false")
        if item.tag == "Document":
            _add_folder(drawing, item, steps, unticked)
        elif item.tag == "Folder":
            step = item.findtext("name", "").strip() or "Folder"
            _add_folder(drawing, item, (*steps, step), unticked)
        elif item.tag == "Placemark":
            layer = drawing.layers[f"{name}::hidden" if unticked and not hidden else name]
            layer.hidden = unticked
            _add_placemark(item, layer)
        elif item.tag in _UNREAD:
            drawing.layers[name].unread[_UNREAD[item.tag]] += 1


def _add_placemark(mark: Element, layer: DrawingLayer) -> None:
    record = {key: text.strip() for key in ("name", "description") if (text := mark.findtext(key))}
    record |= {item.get("name", ""): item.findtext("value", "") for item in mark.iter("Data")}
    record |= {item.get("name", ""): item.text or "" for item in mark.iter("SimpleData")}
    for item in _geometries(mark):
        if item.tag in _UNREAD:
            layer.unread[_UNREAD[item.tag]] += 1
            continue
        try:
            shape = _shape(item)
        except (ValueError, IndexError, shapely.errors.GEOSException):
            layer.unread[BROKEN] += 1
            continue
        if item.findtext("altitudeMode", "").strip() == "relativeToGround":
            height = shapely.get_coordinates(shape, include_z=True)[:, 2].max()
            own = {"height": float(height), **record} if height > 0 else record
            layer.add(shapely.force_3d(shapely.force_2d(shape)), own)
        else:
            layer.add(shape, record)


def _geometries(parent: Element) -> Iterator[Element]:
    for item in parent:
        if item.tag == "MultiGeometry":
            yield from _geometries(item)
        elif item.tag in ("Point", "LineString", "LinearRing", "Polygon", *_UNREAD):
            yield item


def _shape(item: Element) -> Geometry:
    if item.tag == "Polygon":
        outer, inner = (
            [_places(ring) for ring in item.iterfind(f"{side}BoundaryIs/LinearRing")]
            for side in ("outer", "inner")
        )
        return shapely.Polygon(outer[0], inner)
    places = _places(item)
    if item.tag == "LinearRing":
        return shapely.polygons(places)
    return shapely.Point(places[0]) if item.tag == "Point" else shapely.linestrings(places)


def _places(item: Element) -> Floats:
    words = re.sub(r"\s*,\s*", ",", item.findtext("coordinates", "")).split()
    return np.array([[*word.strip(",").split(","), 0][:3] for word in words], float).reshape(-1, 3)
