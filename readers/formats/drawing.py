"""Points, lines, areas and meshes on layers: what every file that is not a raster holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import mapbox_earcut
import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes, runs
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry, parts
from ...meshes.outlines import closed_outlines, enclosed
from .site_file import SAVE_AGAIN, SiteFile

Record = Mapping[str, object]
"""The attributes, or the user text, of one shape."""
Move = Callable[[Floats], Floats]
"""From points of shape (n, 3) to others."""

BROKEN, SHAPELESS = "broken", "without a shape"
"""Two kinds of object that are not read."""
_MOST_LISTED = 30
_LONGEST_HEIGHT = 20
"""In letters. A longer text is a note."""


@dataclass(frozen=True, eq=False)
class DrawingMesh:
    vertices: Floats
    corners: Ints
    """The vertices of all faces, one face after another."""
    sizes: Ints
    """The number of corners of each face."""
    is_surface: bool = False
    """Its faces only stand in for one surface; the designer did not draw them."""

    @classmethod
    def of(cls, vertices: object, faces: Sequence | Ints, is_surface: bool = False) -> DrawingMesh:
        points = np.asarray(vertices, dtype=float).reshape(-1, 3)
        if isinstance(faces, np.ndarray):
            corners, sizes = faces.ravel().astype(int), np.full(len(faces), faces.shape[1])
        else:
            faces = [face for face in faces if len(face) > 2]
            corners = np.fromiter((corner for face in faces for corner in face), int)
            sizes = np.fromiter(map(len, faces), int)
        if ((corners < 0) | (corners >= len(points))).any():
            raise InputError("", "A face names a vertex that the mesh lacks.", SAVE_AGAIN)
        used, corners = np.unique(corners, return_inverse=True)
        return cls(points[used], corners, sizes, is_surface)

    @cached_property
    def triangles(self) -> Ints:
        starts, few = np.cumsum(self.sizes) - self.sizes, self.sizes <= 4
        face, place = runs(np.where(few, self.sizes - 2, 0))
        fans = starts[face, None] + np.column_stack([0 * place, place + 1, place + 2])
        others = [
            start + cut_into_triangles([self.vertices[self.corners[start : start + size]]])
            for start, size in zip(starts[~few], self.sizes[~few])
        ]
        return self.corners[np.concatenate([fans, *others])]

    @property
    def polygons(self) -> Shapes:
        """Each face in plan."""
        plan = self.vertices[self.corners, :2]
        return shapely.polygons(shapely.linearrings(plan, indices=runs(self.sizes)[0]))


def cut_into_triangles(rings: Sequence[Floats]) -> Ints:
    """The triangles of a flat face at any angle: its outer ring, then its holes."""
    points = np.concatenate(rings) - rings[0][0]
    outer = points[: len(rings[0])]
    normal = np.cross(outer, np.roll(outer, -1, axis=0)).sum(axis=0)
    flat = np.ascontiguousarray(np.delete(points, np.abs(normal).argmax(), axis=1))
    ends = np.cumsum([len(ring) for ring in rings], dtype=np.uint32)
    return mapbox_earcut.triangulate_float64(flat, ends).reshape(-1, 3).astype(int)


def filled(rings: Sequence[Floats]) -> Geometry:
    """The area within rings of shape (n, 3), where a ring within another is a hole."""
    closed = [np.concatenate([ring, ring[:1]]) for ring in rings if len(ring) > 2]
    return shapely.force_3d(enclosed(closed_outlines(closed, 0)), rings[0][0, 2] if closed else 0)


@dataclass(eq=False)
class DrawingLayer:
    name: str
    hidden: bool = False
    description: str = ""
    shapes: list[Geometry] = field(default_factory=list)
    """With z, which is 0 where the file gives none."""
    records: list[Record] = field(default_factory=list)
    meshes: list[DrawingMesh] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)
    """How many there are of each kind of object that has no shape here, such as text."""
    labels: list[tuple[str, Floats]] = field(default_factory=list)
    """The short texts with digits, which may be heights, each with its place."""

    def add(self, shape: Geometry, record: Record | None = None) -> None:
        if not shape.is_empty:
            self.shapes.append(shape)
            self.records.append(record or {})

    def add_line(self, points: object, record: Record | None = None) -> None:
        line = np.asarray(points, dtype=float).reshape(-1, 3)
        if len(line) > 1:
            with np.errstate(invalid="ignore"):
                self.add(shapely.linestrings(line), record)

    def add_mesh(self, mesh: DrawingMesh) -> None:
        if len(mesh.sizes):
            self.meshes.append(mesh)

    def add_text(self, kind: str, text: str, place: object) -> None:
        self.unread[kind] += 1
        if len(text := text.strip()) <= _LONGEST_HEIGHT and any(map(str.isdigit, text)):
            self.labels.append((text, np.asarray(place, dtype=float)))

    def take(self, other: DrawingLayer, record: Record | None = None) -> None:
        """Add all that is on another layer. ``record`` is for the shapes that have less."""
        self.shapes += other.shapes
        self.records += [{**record, **own} for own in other.records] if record else other.records
        self.meshes += other.meshes
        self.unread += other.unread
        self.labels += other.labels

    def __bool__(self) -> bool:
        return bool(self.shapes or self.meshes)

    def parts(self, dimension: int) -> Shapes:
        """Its single points (0), lines (1) or polygons (2)."""
        return parts(np.array(self.shapes, dtype=object), dimension)

    @property
    def vertices(self) -> Floats:
        drawn = shapely.get_coordinates(np.array(self.shapes, dtype=object), include_z=True)
        return np.concatenate([drawn, *(mesh.vertices for mesh in self.meshes)])

    def moved(self, move: Move) -> DrawingLayer:
        shapes = shapely.transform(np.array(self.shapes, dtype=object), move, include_z=True)
        meshes = [replace(mesh, vertices=move(mesh.vertices)) for mesh in self.meshes]
        places = move(np.array([place for _, place in self.labels])) if self.labels else ()
        labels = [(text, place) for (text, _), place in zip(self.labels, places)]
        return replace(self, shapes=list(shapes), meshes=meshes, labels=labels)

    def keeping(self, wanted: Iterable[object]) -> DrawingLayer:
        """With only those shapes for which ``wanted`` is true."""
        at = [index for index, keep in enumerate(wanted) if keep]
        shapes, records = [self.shapes[i] for i in at], [self.records[i] for i in at]
        return replace(self, shapes=shapes, records=records)

    def __str__(self) -> str:
        lines = self.parts(1)
        closed = int(shapely.is_closed(lines).sum())
        counts = {
            "point": len(self.parts(0)),
            "open line": len(lines) - closed,
            "closed line": closed,
            "area": len(self.parts(2)),
            "surface": sum(mesh.is_surface for mesh in self.meshes),
            "face": sum(len(mesh.sizes) for mesh in self.meshes if not mesh.is_surface),
        }
        words = [f"{n:,} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n]
        words += [f"{n:,} {kind}" for kind, n in self.unread.items()]
        if self and np.any(heights := self.vertices[:, 2]):
            ends = dict.fromkeys(f"{z:.6g}" for z in (heights.min(), heights.max()))
            words.append("z " + " to ".join(ends))
        return f"'{self.name}' ({', '.join(words + ['hidden'] * self.hidden)})"


class Layers(dict[str, DrawingLayer]):
    """Layers by name, each made when it is first asked for."""

    def __missing__(self, name: str) -> DrawingLayer:
        return self.setdefault(name, DrawingLayer(name))


@dataclass(eq=False)
class Drawing(SiteFile):
    layers: Layers = field(default_factory=Layers)
    order_in_doubt: str = ""
    """For a list of points that does not say which column is the northing: the order taken."""
    sample_text: str = ""


def attribute_names(layers: Iterable[DrawingLayer]) -> list[str]:
    return list({key: 0 for layer in layers for record in layer.records for key in record})


def listed(layers: Sequence[DrawingLayer]) -> str:
    """Layers with what is on each, for a message."""
    shown = sorted(layers, key=lambda layer: not layer)[:_MOST_LISTED]
    more = len(layers) - len(shown)
    return ", ".join(map(str, shown)) + f", and {more:,} more" * (more > 0)


def names(layers: Sequence[DrawingLayer]) -> str:
    more = len(layers) - _MOST_LISTED
    shown = ", ".join(f"'{layer.name}'" for layer in layers[:_MOST_LISTED])
    return shown + f", and {more:,} more" * (more > 0)
