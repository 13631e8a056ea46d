"""OBJ, PLY and STL. None of them states its units, or which way is up."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...meshes.terrain.triangles import area_vectors
from ..text import read_bytes, read_text
from .drawing import Drawing, DrawingMesh, Layers
from .site_file import MOST_BYTES, MOST_VERTICES, SAVE_AGAIN, check_count, cut_off

STL_HEAD, STL_FACE = 84, 50
"""Bytes of a binary STL."""
_PLY_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "float": "f4", "double": "f8",
}  # fmt: skip
_Y_UP_RATIO = 1.5
"""A mesh has y up if its faces show this many times more area along y than along x or z."""


def read_obj(path: Path) -> Drawing:
    """Each object or group is a layer."""
    drawing, name = Drawing(path, "OBJ"), path.stem
    vertices: list[list[str]] = []
    items: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for number, line in enumerate(read_text(path, MOST_BYTES).replace("\\\n", " ").split("\n"), 1):
        key, *words = line.partition("#")[0].split() or [""]
        if len(words) < {"v": 3, "f": 3, "l": 2}.get(key, 0):
            raise cut_off(f"line {number} is not whole")
        if key == "v":
            vertices.append([word.replace(",", ".") for word in words[:3]])
        elif key in ("f", "l"):
            at = (int(word.partition("/")[0]) for word in words)
            items[name, key].append([i - 1 if i >= 0 else len(vertices) + i for i in at])
        elif key in ("o", "g") and words:
            name = " ".join(words)
        elif key == "surf":
            drawing.layers[name].unread["NURBS surface"] += 1
    points = np.array(vertices, dtype=float).reshape(-1, 3)
    for (name, key), rows in items.items():
        if key == "f":
            drawing.layers[name].add_mesh(DrawingMesh.of(points, rows))
        for row in rows if key == "l" else ():
            drawing.layers[name].add_line(points[row])
    if not items and not drawing.layers:
        _add_cloud(drawing, points)
    return _upright(drawing)


def read_stl(path: Path) -> Drawing:
    data = read_bytes(path, MOST_BYTES)
    count = int.from_bytes(data[STL_HEAD - 4 : STL_HEAD], "little")
    if len(data) != STL_HEAD + STL_FACE * count and re.search(rb"facet\s+normal", data[:999], re.I):
        if b"endsolid" not in data[-999:].lower():
            raise cut_off("it has no 'endsolid'")
        found = re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data, re.IGNORECASE)
        points = np.array(found, dtype=float).reshape(-1, 3)
    elif len(data) < STL_HEAD + STL_FACE * count:
        raise cut_off(f"it promises {count:,} triangles, or it is not an STL")
    else:
        layout = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
        points = np.frombuffer(data, layout, count, STL_HEAD)["corners"].reshape(-1, 3)
    drawing = Drawing(path, "STL")
    with np.errstate(invalid="ignore"):
        drawing.layers[path.stem].add_mesh(
            DrawingMesh.of(points, np.arange(len(points)).reshape(-1, 3))
        )
    _warn_if_rounded(drawing, points)
    return _upright(drawing)


def read_ply(path: Path) -> Drawing:
    data = read_bytes(path, MOST_BYTES)
    if not (end := re.search(rb"end_header[ \t]*(\r\n|\r|\n)", data)):
        raise cut_off("its header has no end")
    header = data[: end.start()].decode("latin-1")
    body = _PlyBody(data[end.end() :], header)
    elements = {}
    for part in re.split(r"(?m)^element\s+", header.replace("\r", "\n"))[1:]:
        name, count = part.split()[:2]
        check_count(int(count), 2 * MOST_VERTICES, f"{name} entries")
        properties = [line.split() for line in re.findall(r"(?m)^property\s+(.*)", part)]
        elements[name] = body.element(int(count), properties)
    if not {"x", "y", "z"} <= set(elements.get("vertex", ())):
        raise InputError("", "Its vertices have no x, y and z.", SAVE_AGAIN)
    points = np.column_stack([elements["vertex"][axis] for axis in "xyz"])
    lists = [rows for key, rows in elements.get("face", {}).items() if key.startswith("vertex_ind")]
    drawing = Drawing(path, "PLY")
    if lists and len(lists[0]):
        drawing.layers[path.stem].add_mesh(DrawingMesh.of(points, lists[0]))
    else:
        _add_cloud(drawing, points)
    _warn_if_rounded(drawing, points)
    return _upright(drawing)


class _PlyBody:
    """Reads a PLY's elements in turn. Text is made into doubles first, and read as binary is."""

    def __init__(self, data: bytes, header: str) -> None:
        self.is_text = bool(re.search(r"format\s+ascii", header))
        self.is_big_endian = "binary_big_endian" in header
        self.data = np.array(data.split(), dtype="<f8").tobytes() if self.is_text else data
        self.at = 0

    def element(self, count: int, properties: list[list[str]]) -> dict[str, np.ndarray | list]:
        if count <= 0 or not properties:
            return {words[-1]: [] for words in properties}
        start, layout = self.at, self._layout(properties)
        if start + count * layout.itemsize <= len(self.data):
            rows = np.frombuffer(self.data, layout, count, start)
            lengths = [rows[name] for name in layout.names or () if name.startswith("#")]
            if all((length == length[0]).all() for length in lengths):
                self.at += rows.nbytes
                return {words[-1]: rows[words[-1]] for words in properties}
        uneven = []
        for _ in range(count):
            uneven.append(self._take(layout := self._layout(properties), self.at))
            self.at += layout.itemsize
        return {words[-1]: [row[words[-1]] for row in uneven] for words in properties}

    def _layout(self, properties: list[list[str]]) -> np.dtype:
        """Of the next row, whose lists each begin with their length."""
        fields: list[tuple] = []
        for *types, name in properties:
            if types[0] == "list":
                length = self._take(self._type(types[1]), self.at + np.dtype(fields).itemsize)
                fields.append((f"#{name}", self._type(types[1])))
                fields.append((name, self._type(types[2]), (int(length),)))
            else:
                fields.append((name, self._type(types[0])))
        return np.dtype(fields)

    def _type(self, name: str) -> np.dtype:
        code = "f8" if self.is_text else _PLY_TYPES.get(name, name)
        return np.dtype(code).newbyteorder(">" if self.is_big_endian else "<")

    def _take(self, layout: np.dtype, at: int) -> np.ndarray:
        if at + layout.itemsize > len(self.data):
            raise cut_off("it has fewer vertices or faces than its header promises")
        return np.frombuffer(self.data, layout, 1, at)[0]


def _add_cloud(drawing: Drawing, points: Floats) -> None:
    if len(points):
        drawing.warn("It has no faces, so its vertices are read as survey points.")
        drawing.layers[drawing.path.stem].add(shapely.multipoints(points))


def _warn_if_rounded(drawing: Drawing, points: Floats) -> None:
    if points.dtype == np.float32 and len(points) and np.isfinite(points).all():
        step = np.spacing(np.abs(points).max())
        if step > 1e-4 * np.ptp(points.astype(float), axis=0).max():
            drawing.warn(f"So far from the origin, it holds coordinates only to {step:g} units.")


def _upright(drawing: Drawing) -> Drawing:
    """Turn a terrain that was saved with y up, as many programs save it, so that z is up."""
    meshes = [mesh for layer in drawing.layers.values() for mesh in layer.meshes]
    corners = np.concatenate([np.empty((0, 3, 3)), *(m.vertices[m.triangles] for m in meshes)])
    if len(corners) and (np.abs(corners) < 1e15).all():
        facing = np.abs(area_vectors(corners)).sum(axis=0)
        if facing[1] > _Y_UP_RATIO * max(facing[0], facing[2]):
            drawing.warn("Its faces look along y, so y is taken to be up, and -z to be north.")
            layers = drawing.layers.items()
            drawing.layers = Layers({name: layer.moved(_y_up) for name, layer in layers})
    return drawing


def _y_up(points: Floats) -> Floats:
    return points[:, [0, 2, 1]] * [1, -1, 1]
