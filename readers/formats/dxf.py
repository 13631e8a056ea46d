"""DXF drawings: the model space, in world coordinates."""

from __future__ import annotations

import io
import logging
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats
from ..text import claimed_encoding, decode, encoding_of, read_bytes, true_encoding
from .blocks import BY_BLOCK, Block, Insert, expanded
from .drawing import Drawing, DrawingLayer, DrawingMesh, filled
from .dxf_solids import SOLID_KINDS, add_solid
from .site_file import MOST_BYTES, OSM_CREDIT, companion_crs, cut_off

BINARY_MARK = b"AutoCAD Binary DXF"
_UNITS = {
    1: "inches", 2: "feet", 3: "miles", 4: "millimetres", 5: "centimetres", 6: "metres",
    7: "kilometres", 10: "yards", 14: "decimetres", 21: "survey feet",
}  # fmt: skip
"""By the value of the header variable $INSUNITS."""
_CURVES = ("LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE")
_SAG = 1e-4
"""How far a chord may leave its curve, as a share of the curve's size."""
_MESH_FLAGS = 16 | 64
"""The flags of a POLYLINE that is a polygon mesh or a polyface mesh."""
_SPLINE_FRAME = 16
"""The flag of a polyline's vertex that is a spline's control point, and not on the line."""
_FIRST_IN_UTF8 = b"AC1021"
"""The version from which a DXF's text is UTF-8, whatever code page it names."""


def read_dxf(path: Path) -> Drawing:
    drawing = Drawing(path, "DXF", crs=companion_crs(path))
    with _quiet():
        document = _load(drawing)
        spelling = {layer.dxf.name.lower(): layer.dxf.name for layer in document.layers}
        frozen = {layer.dxf.name.lower() for layer in document.layers if layer.is_frozen()}

        def definition(name: Hashable) -> Block:
            layout = document.blocks.get(str(name))
            if layout is None or layout.block.is_xref:
                drawing.warn(f"The block '{name}' is not stored in this file, and is left out.")
                return Block(str(name))
            block = _block(str(name), layout, spelling, frozen)
            if not (block.inserts or any(block.layers.values())):
                # All text: a label, which marks the point at which it is inserted.
                block.layers[BY_BLOCK].add(shapely.Point(layout.block.dxf.base_point))
            return block

        drawing.layers = expanded(_block("", document.modelspace(), spelling, frozen), definition)
    for layer in document.layers:
        if (name := _text(layer.dxf.name)) in drawing.layers:
            drawing.layers[name].hidden = layer.is_off() or layer.is_frozen()
    labels = [item for item in document.modelspace() if item.dxftype() in ("TEXT", "MTEXT")]
    texts = (_text(item.plain_text()) for item in labels[:200])
    drawing.sample_text = ", ".join(f"'{text[:40]}'" for text in list(dict.fromkeys(texts))[:3])
    return drawing


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _load(drawing: Drawing) -> Any:
    from ezdxf import recover
    from ezdxf.filemanagement import read, readfile
    from ezdxf.lldxf.const import DXFError

    data = read_bytes(drawing.path, MOST_BYTES)
    encoding = None if data.startswith(BINARY_MARK) else encoding_of(data[:4096])
    marked = encoding is not None and encoding.startswith(("utf-8-sig", "utf-16", "utf-32"))
    if marked:
        data = decode(data).encode()
    # Recovery would mend a cut-off file without a word, and half the site would be missing.
    if b"EOF" not in data[-4096:] and not data.rstrip(b"\0\x1a \r\n").endswith(b"ENDSEC"):
        raise cut_off("the drawing stops before its end mark")
    page = None if encoding is None or marked else _code_page(drawing, data)
    try:
        document = read(io.StringIO(data.decode())) if marked else readfile(drawing.path, page)
    except (DXFError, OSError, ValueError):
        document, audit = recover.read(io.BytesIO(data))
        if audit.errors or audit.fixes:
            drawing.warn("It is damaged, and was mended on reading. Check that nothing is missing.")
    if b"$INSUNITS" in data:
        drawing.unit = _UNITS.get(document.header.get("$INSUNITS"), "")
    if b"libcadmapper" in data[:200]:  # which draws its towns from OpenStreetMap
        drawing.credits.append(OSM_CREDIT)
    return document


def _code_page(drawing: Drawing, data: bytes) -> str | None:
    def variable(name: bytes) -> bytes:
        found = re.search(rb"\$" + name + rb"\s+\d+\s+(\S+)", data[:65_536])
        return found[1] if found else b""

    claim = variable(b"DWGCODEPAGE").decode("latin-1")
    claim = "utf-8" if variable(b"ACADVER") >= _FIRST_IN_UTF8 else claim
    words = [] if data.isascii() else re.findall(rb"(?m)^.*[\x80-\xff].*$", data)
    page = true_encoding(b"\n".join(words), claim)
    if page and page not in ("utf-8", claimed_encoding(claim) or "cp1252"):
        drawing.warn(
            f"Its text is not in the encoding that it names, and is read as {page}. If the names "
            "of its layers look wrong, type them rightly in the settings, and they will be found."
        )
    return page


def _text(text: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

    if "\\" in text:
        text = decode_mif_to_unicode(decode_dxf_unicode(text))
    return text.encode(errors="replace").decode()


def _block(name: str, entities: Iterable[Any], spelling: dict[str, str], frozen: set[str]) -> Block:
    block = Block(name)
    faces: dict[DrawingLayer, list[Any]] = defaultdict(list)
    for entity in entities:
        kind, typed = entity.dxftype(), _layer_of(entity)
        if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
            continue  # such as the states of a dynamic block that are not shown
        layer = block.layers[_text(spelling.setdefault(typed.lower(), typed))]
        if kind == "INSERT":
            block.inserts.append(_insert(entity, layer.name, typed.lower() in frozen))
        elif kind == "3DFACE":
            first, second, third = (entity.dxf.get(f"vtx{at}", (0, 0, 0)) for at in range(3))
            faces[layer].append([first, second, third, entity.dxf.get("vtx3", third)])
        else:
            _add(entity, kind, layer)
    for layer, quads in faces.items():
        corners = np.array([[tuple(corner) for corner in quad] for quad in quads])
        layer.add_mesh(DrawingMesh.of(corners, np.arange(4 * len(quads)).reshape(-1, 4)))
    return block


def _layer_of(entity: Any) -> str:
    if entity.dxf.is_supported("layer"):
        return entity.dxf.layer
    known = hasattr(entity, "graphic_properties")  # of an object that ezdxf only stores
    return entity.graphic_properties().get("layer", BY_BLOCK) if known else BY_BLOCK


def _insert(entity: Any, layer: str, frozen: bool) -> Insert:
    def matrices() -> Iterator[Floats]:
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield np.array(list(copy.matrix44().rows())).T

    record = {_text(item.dxf.tag): _text(item.dxf.text) for item in entity.attribs}
    name = _text(entity.dxf.get("name", ""))
    return Insert(name, layer, matrices, entity.mcount, record, frozen)


def _add(entity: Any, kind: str, layer: DrawingLayer) -> None:
    from ezdxf.path import from_hatch, make_path
    from ezdxf.render import MeshBuilder

    if kind == "POINT":
        layer.add(shapely.Point(entity.dxf.location.xyz))
    elif kind == "LINE":
        layer.add_line([entity.dxf.start.xyz, entity.dxf.end.xyz])
    elif kind == "MESH" or (kind == "POLYLINE" and entity.dxf.flags & _MESH_FLAGS):
        mesh = (MeshBuilder.from_mesh if kind == "MESH" else MeshBuilder.from_polyface)(entity)
        layer.add_mesh(DrawingMesh.of([vertex.xyz for vertex in mesh.vertices], mesh.faces))
    elif kind in ("HATCH", "MPOLYGON"):
        paths = (part for path in from_hatch(entity) for part in path.sub_paths())
        layer.add(filled([_flattened(path) for path in paths]))
    elif kind in ("LWPOLYLINE", "POLYLINE") and not entity.has_arc:
        layer.add_line(_straight_polyline(entity), _thickness(entity))
    elif kind == "SPLINE":
        layer.add_line(_spline(entity))
    elif kind in _CURVES:
        layer.add_line(_flattened(make_path(entity, segments=8)), _thickness(entity))
    elif kind in SOLID_KINDS:
        add_solid(entity, layer)
    elif kind == "TEXT":
        place = entity.ocs().to_wcs(entity.get_placement()[1] or (0, 0, 0))
        layer.add_text(kind, _text(entity.plain_text()), place.xyz)
    elif kind == "MTEXT":
        layer.add_text(kind, _text(entity.plain_text()), entity.dxf.insert.xyz)
    else:
        layer.unread[kind] += 1


def _thickness(entity: Any) -> dict[str, float]:
    """How far a curve is extruded upward, as buildings are in AutoCAD."""
    rise = entity.dxf.is_supported("thickness") and entity.dxf.get("thickness", 0)
    return {"thickness": abs(rise)} if rise else {}


def _straight_polyline(entity: Any) -> Floats:
    if entity.dxftype() == "LWPOLYLINE":
        points = np.array(entity.get_points("xyb"), dtype=float).reshape(-1, 3)
        points[:, 2] = entity.dxf.elevation
    else:
        drawn = (item for item in entity.vertices if not item.dxf.flags & _SPLINE_FRAME)
        points = np.array([item.dxf.location.xyz for item in drawn]).reshape(-1, 3)
        if entity.is_2d_polyline and entity.dxf.elevation[2]:
            points[:, 2] = entity.dxf.elevation[2]
    if not getattr(entity, "is_3d_polyline", False):
        axes = entity.ocs()
        points = points @ np.array([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz])
    return np.concatenate([points, points[:1]]) if entity.is_closed else points


def _spline(entity: Any) -> Floats:
    from scipy.interpolate import BSpline

    if max(len(entity.control_points), len(entity.fit_points)) < 2:
        return np.empty((0, 3))
    if entity.closed and not len(entity.control_points) and len(entity.fit_points) > 2:
        return _loop_through(np.array(entity.fit_points, dtype=float))
    curve = entity.construction_tool()
    points, knots = np.array([point.xyz for point in curve.control_points]), np.array(curve.knots())
    weights = np.array(curve.weights() or np.ones(len(points)))[:, None]
    spans = np.unique(knots[curve.degree : len(knots) - curve.degree])
    each = 1 if curve.degree == 1 else max(4, 128 // len(spans))
    at = np.interp(np.arange(each * (len(spans) - 1) + 1) / each, range(len(spans)), spans)
    found = BSpline(knots, np.hstack([(points - points[0]) * weights, weights]), curve.degree)(at)
    return _closed_if_near(found[:, :3] / found[:, 3:] + points[0])


def _loop_through(points: Floats) -> Floats:
    from scipy.interpolate import CubicSpline

    points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
    if len(points) < 3 or not np.isfinite(points).all():
        return points
    loop = np.concatenate([points, points[:1]])
    along = np.append(0, np.linalg.norm(np.diff(loop, axis=0), axis=1).cumsum())
    each = max(4, 128 // len(points))
    at = np.interp(np.arange(each * len(points) + 1) / each, range(len(loop)), along)
    return _closed_if_near(CubicSpline(along, loop - loop[0], bc_type="periodic")(at) + loop[0])


def _flattened(path: Any) -> Floats:
    controls = np.array([point.xyz for point in path.control_vertices()]).reshape(-1, 3)
    size = np.ptp(controls, axis=0).max() if len(controls) else 0
    if not (path.has_curves and 1e-9 * np.abs(controls).max() < size < np.inf):
        return controls
    return _closed_if_near(np.array([point.xyz for point in path.flattening(_SAG * size, 2)]))


def _closed_if_near(line: Floats) -> Floats:
    if np.abs(line[-1] - line[0]).max() < 1e-7 * np.ptp(line, axis=0).max():
        line[-1] = line[0]
    return line
