"""Rhino models. rhino3dm cannot mesh, so a surface without a render mesh is sampled here."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...meshes.outlines import within_area
from ...meshes.terrain.contours import resampled
from ...meshes.terrain.points import triangulated
from ..units import length_named
from .blocks import Block, Insert, expanded
from .drawing import Drawing, DrawingLayer, DrawingMesh, Record, cut_into_triangles, filled
from .site_file import SAVE_AGAIN, cut_off

_END_MARK = b"\xff\x7f\x00\x00"
"""The code of a 3dm file's last chunk. A file without it is cut off."""
_MOST_SUBDIVIDED = 20_000
"""A SubD with this many faces is fine enough already, and is not subdivided."""


def read_3dm(path: Path) -> Drawing:
    import rhino3dm

    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4096))
        if _END_MARK not in file.read():
            raise cut_off("the model stops before its end mark")
    model = rhino3dm.File3dm.Read(str(path))
    if model is None:
        mend = f"{SAVE_AGAIN} If it is from a newer Rhino, save it as Rhino 8."
        raise InputError("", "This Rhino model is damaged, or too new to open.", mend)
    drawing = Drawing(path, "Rhino model", length_named(model.Settings.ModelUnitSystem.name))
    paths = {layer.Index: layer.FullPath for layer in model.Layers}
    objects = {item.Attributes.Id: item for item in model.Objects}
    definitions = {item.Id: item for item in model.InstanceDefinitions}

    def definition(key: Hashable) -> Block:
        found = definitions.get(key)
        name, members = (found.Name, found.GetObjectIds()) if found else (str(key), ())
        if not members:
            drawing.warn(f"The block '{name}' is not stored in this file, and is left out.")
        stored = (objects[member] for member in members if member in objects)
        return _block(name, (item for item in stored if item.Attributes.Visible), paths)

    placed = [
        item
        for item in objects.values()
        if not item.Attributes.IsInstanceDefinitionObject
        and item.Attributes.ActiveSpace != rhino3dm.ActiveSpace.PageSpace
    ]
    shown = [item for item in placed if item.Attributes.Mode != rhino3dm.ObjectMode.Hidden]
    if 0 < len(shown) < len(placed):
        drawing.warn(f"{len(placed) - len(shown):,} hidden objects are left out.")
    drawing.layers = expanded(_block("", shown or placed, paths), definition)
    for layer in model.Layers:
        for name in drawing.layers if not layer.Visible else ():
            drawing.layers[name].hidden |= f"{name}::".startswith(f"{layer.FullPath}::")
    return drawing


def _block(name: str, objects: Iterable[Any], paths: dict[int, str]) -> Block:
    import rhino3dm

    block = Block(name)
    for item in objects:
        geometry, record = item.Geometry, dict(item.Attributes.GetUserStrings() or ())
        layer = block.layers[paths.get(item.Attributes.LayerIndex, "Default")]
        if isinstance(geometry, rhino3dm.InstanceReference):
            block.inserts.append(_insert(geometry, layer.name, record))
        else:
            _add(geometry, layer, record)
    return block


def _insert(reference: Any, layer: str, record: Record) -> Insert:
    matrix = np.array([[getattr(reference.Xform, f"M{i}{j}") for j in range(4)] for i in range(4)])
    return Insert(reference.ParentIdefId, layer, lambda: iter([matrix]), 1, record)


def _add(geometry: Any, layer: DrawingLayer, record: Record) -> None:
    import rhino3dm

    if isinstance(geometry, rhino3dm.Extrusion):
        geometry = geometry.ToBrep(True)
    elif isinstance(geometry, rhino3dm.Surface):
        geometry = rhino3dm.Brep.CreateFromSurface(geometry)
    elif isinstance(geometry, rhino3dm.SubD):
        geometry.Subdivide(2 if geometry.FaceCount < _MOST_SUBDIVIDED else 0)
        geometry = rhino3dm.Mesh.CreateFromSubDControlNet(geometry, False)
    if isinstance(geometry, rhino3dm.Point):
        layer.add(shapely.Point(_array([geometry.Location])[0]), record)
    elif isinstance(geometry, rhino3dm.PointCloud):
        layer.add(shapely.multipoints(_array(geometry.GetPoints())), record)
    elif isinstance(geometry, rhino3dm.Curve):
        layer.add_line(_curve(geometry), record)
    elif isinstance(geometry, rhino3dm.Mesh):
        layer.add_mesh(_mesh(geometry))
    elif isinstance(geometry, rhino3dm.Brep):
        _add_brep(geometry, layer, record)
    elif isinstance(geometry, rhino3dm.TextDot):
        layer.add_text("TextDot", geometry.Text, _array([geometry.Point])[0])
    elif isinstance(geometry, rhino3dm.Text):
        layer.add_text("Text", geometry.PlainText, _array([geometry.Plane.Origin])[0])
    else:
        layer.unread[type(geometry).__name__] += 1


def _array(points: Iterable[Any]) -> Floats:
    return np.array([(point.X, point.Y, point.Z) for point in points]).reshape(-1, 3)


def _curve(curve: Any) -> Floats:
    import rhino3dm

    if isinstance(curve, rhino3dm.PolyCurve):
        pieces = [_curve(curve.SegmentCurve(at)) for at in range(curve.SegmentCount)]
        points = np.concatenate([np.empty((0, 3)), *pieces[:1], *(part[1:] for part in pieces[1:])])
    elif isinstance(curve, rhino3dm.PolylineCurve):
        points = _array(map(curve.Point, range(curve.PointCount)))
    elif (nurbs := curve.ToNurbsCurve()) is None:
        return np.empty((0, 3))
    else:
        knots = np.array([nurbs.Knots[at] for at in range(len(nurbs.Knots))])
        spans = np.unique(np.clip(knots, nurbs.Domain.T0, nurbs.Domain.T1))
        each = 1 if nurbs.Degree == 1 else max(4, 128 // len(spans))
        at = np.interp(np.arange(each * (len(spans) - 1) + 1) / each, range(len(spans)), spans)
        points = _array(map(nurbs.PointAt, at.tolist()))
    if curve.IsClosed and len(points):
        points[-1] = points[0]
    return points


def _mesh(mesh: Any, is_surface: bool = False) -> DrawingMesh:
    vertices, faces = mesh.Vertices, mesh.Faces
    points = _array(map(vertices.Point3dAt, range(len(vertices))))
    quads = np.array([faces[at] for at in range(len(faces))], dtype=int).reshape(-1, 4)
    return DrawingMesh.of(points, quads, is_surface)


def _add_brep(brep: Any, layer: DrawingLayer, record: Record) -> None:
    import rhino3dm

    edges = [_curve(brep.Edges[at]) for at in range(len(brep.Edges))]
    faces = [brep.Faces[at] for at in range(len(brep.Faces))]
    level = bool(edges) and np.ptp(np.concatenate(edges)[:, 2]) < 1e-9
    for face in faces:
        loops = sorted(face.Loops, key=lambda loop: loop.LoopType.name != "Outer")
        rings = [ring for loop in loops if len(ring := _ring(loop, edges)) > 2]
        rendered = face.GetMesh(rhino3dm.MeshType.Any)
        if rings and face.IsPlanar() and level:
            layer.add(filled(rings), record)
        elif rings and face.IsPlanar():
            layer.add_mesh(DrawingMesh.of(np.concatenate(rings), cut_into_triangles(rings), True))
        elif rendered is not None and len(faces) > 1:
            layer.add_mesh(_mesh(rendered, True))
        else:
            _add_sampled(face, rings, max(12, int(160 / len(faces) ** 0.5)), layer)


def _ring(loop: Any, edges: list[Floats]) -> Floats:
    trims = [trim for trim in loop.Trims if trim.EdgeIndex >= 0]
    pieces = [edges[trim.EdgeIndex][:: -1 if trim.IsReversed else 1][:-1] for trim in trims]
    return np.concatenate([np.empty((0, 3)), *pieces])


def _add_sampled(face: Any, rings: list[Floats], count: int, layer: DrawingLayer) -> None:
    """A curved face as triangles, trimmed in plan by its edges."""
    us, vs = (np.linspace(span.T0, span.T1, count).tolist() for span in map(face.Domain, (0, 1)))
    points = _array(face.PointAt(u, v) for u in us for v in vs)
    outline = filled(rings)
    if outline.area <= 1e-6 * outline.length**2:  # a wall, or a closed surface
        post = np.arange(count**2).reshape(count, count)
        quads = np.stack([post[:-1, :-1], post[1:, :-1], post[1:, 1:], post[:-1, 1:]], axis=-1)
        layer.add_mesh(DrawingMesh.of(points, quads.reshape(-1, 4), True))
        return
    step = outline.length / (8 * count)
    rim = [resampled(np.concatenate([ring, ring[:1]]), step) for ring in rings]
    inner = points[within_area(outline.buffer(-step / 2), points[:, :2])]
    vertices, triangles = triangulated(np.concatenate([*rim, inner]))
    kept = within_area(outline, vertices[triangles, :2].mean(axis=1))
    layer.add_mesh(DrawingMesh.of(vertices, triangles[kept], True))
