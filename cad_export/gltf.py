"""A scene as binary glTF 2.0: a node, a mesh and a material for each layer."""

from __future__ import annotations

import json
import struct
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.version import VERSION
from .coordinates import FileCoordinates
from .geometry import Colour, Content, Mesh, Roofs, Solids
from .scene import Scene

_LINES, _TRIANGLES = 1, 4
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963


def write_glb(scene: Scene, local: FileCoordinates, path: Path) -> None:
    """glTF is in metres with y up, and in single precision, so it needs a ``local`` origin."""
    origin = np.array([*local.offset, 0.0]) * local.unit
    tables: dict[str, list[Any]] = defaultdict(list)
    data = bytearray()
    for index, layer in enumerate(scene.layers):
        name = " / ".join(layer.path)
        mode, points, indices = _primitive(layer.content)
        positions = ((points - origin)[:, [0, 2, 1]] * [1, 1, -1]).astype("<f4")
        primitive = {
            "attributes": {"POSITION": _accessor(tables, data, positions)},
            "indices": _accessor(tables, data, indices.ravel().astype("<u4")),
            "material": index,
            "mode": mode,
        }
        tables["materials"].append(_material(name, layer.colour, isinstance(layer.content, Mesh)))
        tables["meshes"].append({"name": name, "primitives": [primitive]})
        tables["nodes"].append({"name": name, "mesh": index, "extras": _totals(layer.content)})
    asset = {"version": "2.0", "generator": f"Terracell {VERSION}", "extras": local.record()}
    document = {
        "asset": asset | ({"copyright": "; ".join(scene.credits)} if scene.credits else {}),
        "scene": 0,
        "scenes": _scenes(scene),
        "buffers": [{"byteLength": len(data)}],
        **tables,
    }
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    with path.open("wb") as file:
        file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(data)))
        file.write(struct.pack("<I4s", len(text), b"JSON") + text)
        file.write(struct.pack("<I4s", len(data), b"BIN\0"))
        file.write(data)


def _scenes(scene: Scene) -> list[dict[str, Any]]:
    """glTF cannot switch a layer off, so such layers stand in a second scene."""
    nodes = {
        name: [n for n, layer in enumerate(scene.layers) if layer.shown == shown]
        for name, shown in ((scene.title, True), ("Layers that are off", False))
    }
    return [{"name": name, "nodes": own} for name, own in nodes.items() if own]


def _primitive(content: Content) -> tuple[int, Floats, Ints]:
    """Without normals, a viewer shades every face flat."""
    if isinstance(content, Mesh):
        return _TRIANGLES, content.vertices, content.triangles()
    if isinstance(content, (Solids, Roofs)):
        mesh = content.triangles()
        return _TRIANGLES, mesh.vertices, mesh.faces
    starts = np.delete(np.arange(len(content.points)), np.cumsum(content.counts) - 1)
    return _LINES, content.points, np.stack([starts, starts + 1], axis=1)


def _accessor(tables: dict[str, list[Any]], data: bytearray, values: np.ndarray) -> int:
    """Append positions or indices to the buffer, and return the number by which they are known."""
    index = len(tables["accessors"])
    view = {"buffer": 0, "byteOffset": len(data), "byteLength": values.nbytes}
    accessor: dict[str, Any] = {"bufferView": index, "count": len(values)}
    if values.ndim == 2:
        view["target"] = _VERTEX_BUFFER
        accessor |= {"type": "VEC3", "componentType": _FLOAT}
        accessor |= {"min": values.min(axis=0).tolist(), "max": values.max(axis=0).tolist()}
    else:
        view["target"] = _INDEX_BUFFER
        accessor |= {"type": "SCALAR", "componentType": _UNSIGNED_INT}
    tables["bufferViews"].append(view)
    tables["accessors"].append(accessor)
    data += values.tobytes()
    return index


def _material(name: str, colour: Colour, both_sides: bool) -> dict[str, Any]:
    """glTF's colours are linear, where a screen's are sRGB."""
    screen = np.array(colour) / 255
    linear = np.where(screen <= 0.04045, screen / 12.92, ((screen + 0.055) / 1.055) ** 2.4)
    matt = {"baseColorFactor": [*linear.round(5).tolist(), 1], "metallicFactor": 0}
    return {"name": name, "pbrMetallicRoughness": matt, "doubleSided": both_sides}


def _totals(content: Content) -> dict[str, Any]:
    if not isinstance(content, Solids) or "use" not in content.columns:
        return {}
    floor_area = float(content.columns["floor_area_m2"].sum())
    return {
        "use": content.columns["use"][0],
        "buildings": len(np.unique(content.columns["building"])),
        "floor_area_m2": floor_area,
    }
