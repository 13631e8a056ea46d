"""LandXML: surfaces, survey points, parcels, alignments and plan features. Northing is first."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ...core.arrays import Floats
from ..units import length_named
from .drawing import Drawing, DrawingLayer, DrawingMesh
from .site_file import read_xml

_PLAN_LAYERS = {"Parcel": "Parcels", "Alignment": "Alignments", "PlanFeature": "Plan features"}


def read_landxml(path: Path) -> Drawing:
    root = read_xml(path)
    drawing = Drawing(path, "LandXML")
    for units in root.iterfind("Units/*[@linearUnit]"):
        drawing.unit = length_named(units.get("linearUnit"))
        heights = length_named(units.get("elevationUnit"))
        drawing.height_unit = "" if "feet" in heights and "feet" in drawing.unit else heights
        if drawing.height_unit not in ("", drawing.unit):
            drawing.warn(f"It says that its heights are in {heights}. If not, set 'height units'.")
    for system in root.iterfind("CoordinateSystem"):
        code = system.get("epsgCode", "")
        drawing.crs = f"EPSG:{code}" if code.isdecimal() else system.get("ogcWktCode", "")
    named = {point.get("name"): point for point in root.iter("CgPoint") if point.text}
    for surface in root.iter("Surface"):
        name = surface.get("name") or "Surface"
        while name in drawing.layers:
            name += "'"
        drawing.layers[name].description = f"{surface.get('desc', '')} {surface.get('state', '')}"
        _add_surface(surface, drawing.layers[name])
    for point in root.iter("CgPoint"):
        if (point.text or "").strip():
            drawing.layers["Points"].add(shapely.Point(_point(point, named)), point.attrib)
    for tag, name in _PLAN_LAYERS.items():
        for item in root.iter(tag):
            for geometry in item.iterfind("CoordGeom"):
                pieces = [_piece(piece, named) for piece in geometry]
                for line in _chained(
                    [piece for piece in pieces if len(piece) > 1], tag == "Parcel"
                ):
                    is_area = tag == "Parcel" and len(line) > 3
                    shape = shapely.polygons(line) if is_area else shapely.linestrings(line)
                    drawing.layers[name].add(shape, item.attrib)
    return drawing


def _numbers(element: Element) -> list[float]:
    return [float(word) for word in re.split(r"[\s,]+", element.text or "") if word]


def _point(element: Element, named: dict[str | None, Element]) -> Floats:
    north, east, *rest = _numbers(element) or _numbers(named[element.get("pntRef")])
    return np.array([east, north, rest[0] if rest else 0.0])


def _point_list(parent: Element) -> Floats:
    for tag, size in (("PntList3D", 3), ("PntList2D", 2)):
        if (found := parent.find(tag)) is not None:
            points = np.reshape(_numbers(found), (-1, size))
            return np.pad(points, ((0, 0), (0, 3 - size)))[:, [1, 0, 2]]
    return np.empty((0, 3))


def _add_surface(surface: Element, layer: DrawingLayer) -> None:
    points = surface.findall("Definition/Pnts/P")
    index = {point.get("id"): at for at, point in enumerate(points)}
    vertices = np.reshape([_point(point, {}) for point in points], (-1, 3))
    faces = [
        [index.get(word, -1) for word in (face.text or "").split()]
        for face in surface.iterfind("Definition/Faces/F")
        if not int(face.get("i") or 0) & 1  # an invisible face lies outside the surface
    ]
    if faces:
        layer.add_mesh(DrawingMesh.of(vertices, faces))
        return
    listed = [vertices, *map(_point_list, surface.iter("DataPoints"))]
    layer.add(shapely.multipoints(np.concatenate(listed)))
    for line in surface.iter("Breakline"):
        layer.add_line(_point_list(line))
    for contour in surface.iter("Contour"):
        layer.add_line(_point_list(contour) * [1, 1, 0] + [0, 0, float(contour.get("elev", 0))])


def _piece(piece: Element, named: dict[str | None, Element]) -> Floats:
    found = {item.tag: item for item in piece}
    if "Start" not in found or "End" not in found or piece.tag == "IrregularLine":
        return _point_list(piece)
    start, end = _point(found["Start"], named), _point(found["End"], named)
    share = np.linspace(0, 1, 25)[1:-1, None]
    if piece.tag == "Curve" and "Center" in found:
        centre = complex(*_point(found["Center"], named)[:2])
        first, last = complex(*start[:2]) - centre, complex(*end[:2]) - centre
        sense = -1 if piece.get("rot") == "cw" else 1
        turn = sense * ((sense * (np.angle(last) - np.angle(first))) % (2 * np.pi))
        arc = centre + first * np.exp(1j * turn * share)
        return np.vstack([start, np.hstack([arc.real, arc.imag, start[2] + 0 * share]), end])
    if piece.tag == "Spiral" and "PI" in found:  # near enough: the parabola with its tangents
        corner = _point(found["PI"], named)
        bend = (1 - share) ** 2 * start + 2 * share * (1 - share) * corner + share**2 * end
        return np.vstack([start, bend, end])
    return np.array([start, end])


def _chained(pieces: list[Floats], close: bool) -> list[Floats]:
    """Pieces end to end, each turned to follow the last. A ring that closes ends its line."""
    if not pieces:
        return []
    if len(pieces) > 1:
        gaps = np.linalg.norm(pieces[0][[0, -1], None, :2] - pieces[1][[0, -1], :2], axis=2)
        pieces[0] = pieces[0][:: -1 if gaps[0].min() < gaps[1].min() else 1]
    near = 1e-5 * np.ptp(np.concatenate(pieces)[:, :2], axis=0).max()
    lines = [pieces[0]]
    for piece in pieces[1:]:
        to_start, to_end = np.linalg.norm(piece[[0, -1], :2] - lines[-1][-1, :2], axis=1)
        if np.linalg.norm(lines[-1][0, :2] - lines[-1][-1, :2]) < near < min(to_start, to_end):
            lines.append(piece)
        else:
            turned = piece[:: -1 if to_end < to_start else 1]
            lines[-1] = np.concatenate([lines[-1], turned[int(min(to_start, to_end) < near) :]])
    return [np.concatenate([line, line[:1]]) for line in lines] if close else lines
