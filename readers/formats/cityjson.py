"""CityJSON: a layer for each type of object, and a mesh for each object, at its finest detail."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from .drawing import Drawing, DrawingMesh, cut_into_triangles
from .site_file import MOST_SHAPES, check_count

_DEPTHS = {
    "MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2,
}  # fmt: skip
"""How many lists lie round the list of a geometry's faces."""
_INDOORS = ("BuildingRoom", "BuildingStorey", "BuildingUnit", "BuildingFurniture")


def read_cityjson(path: Path, pieces: list[dict[str, Any]]) -> Drawing:
    """``pieces`` is the file's one object, or the lines of a CityJSON sequence."""
    drawing, top = Drawing(path, "CityJSON"), pieces[0]
    drawing.crs = str(top.get("metadata", {}).get("referenceSystem", ""))
    drawing.unit = "" if drawing.crs else "metres"
    scale, shift = (top.get("transform", {}).get(*key) for key in (("scale", 1), ("translate", 0)))
    for piece in pieces:
        objects = piece.get("CityObjects", {})
        check_count(len(objects), MOST_SHAPES, "objects")
        vertices = np.array(piece.get("vertices", []), float).reshape(-1, 3) * scale + shift
        for item in objects.values():
            forms = [form for form in item.get("geometry", ()) if form["type"] in _DEPTHS]
            if item["type"] in _INDOORS or not item.get("geometry"):
                continue
            layer = drawing.layers[item["type"].removesuffix("Part")]
            if not forms:
                layer.unread[item["geometry"][0]["type"]] += 1
                continue
            form = max(forms, key=lambda form: float(form.get("lod", 0)))
            if item.get("children") and float(form.get("lod", 1)) < 1:
                continue  # only the footprint of its parts
            faces = _faces(form["boundaries"], _DEPTHS[form["type"]])
            triangles = [_triangles(rings, vertices) for rings in faces if len(rings[0]) > 2]
            if triangles:
                layer.add_mesh(DrawingMesh.of(vertices, np.concatenate(triangles)))
    return drawing


def _faces(nested: list, depth: int) -> Iterator[list[list[int]]]:
    for item in nested:
        yield from _faces(item, depth - 1) if depth else [item]


def _triangles(rings: list[list[int]], vertices: Floats) -> Ints:
    corners = np.concatenate(rings)
    if len(corners) == 3:
        return corners[None]
    return corners[cut_into_triangles([vertices[ring] for ring in rings])]
