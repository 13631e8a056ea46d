"""The buildings of a playing run as a mesh, in which only the cells that change are made again."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..cad_export.geometry import Mesh
from ..core.arrays import Floats, Ints, Mask, Shapes
from ..core.geometry.shapes import sides
from ..core.scheme.massing import Massing
from ..core.scheme.plan import Plan
from ..core.scheme.segments import Segments
from ..core.scheme.uses import OFF
from ..report.graphics import palette
from ..report.graphics.colouring import Colouring
from .values import Coloured

_SHADES = np.array([1.0, 0.88, 0.76, 0.62])
"""Of a roof, and of walls from sunny to shaded. Grasshopper draws a coloured mesh unlit."""

Streets = frozenset[tuple[bytes, float]]


def streets_of(plan: Plan) -> Streets:
    """Each segment's points and width. A stage changes its graph in place, so these tell."""
    edges = () if plan.streets is None else plan.streets.edges(data=True)
    return frozenset((np.asarray(e["path"], float).tobytes(), e["width"]) for *_, e in edges)


class _Faces(NamedTuple):
    vertices: Floats
    cell: Ints
    shade: Ints
    """Like ``cell``, one for each vertex."""
    faces: Ints

    def only(self, cells: Mask) -> _Faces:
        kept = cells[self.cell]
        rows = np.flatnonzero(kept)
        faces = (np.cumsum(kept) - 1).take(self.faces.compress(kept[self.faces[:, 0]], axis=0))
        return _Faces(self.vertices.take(rows, axis=0), self.cell[rows], self.shade[rows], faces)

    def plus(self, other: _Faces) -> _Faces:
        moved = other._replace(faces=other.faces + len(self.vertices))
        return _Faces._make(map(np.concatenate, zip(self, moved)))


_NOTHING = _Faces(np.zeros((0, 3)), np.zeros(0, int), np.zeros(0, int), np.zeros((0, 4), int))


@dataclass(frozen=True, eq=False)
class _Paved(Segments):
    @cached_property
    def surfaces(self) -> Shapes:
        return super().surfaces


class _Part(Plan):
    """A plan that is off but for some cells, with streets that are already worked out."""

    def __init__(self, plan: Plan, cells: Mask, segments: Segments) -> None:
        vars(self).update(vars(plan))
        self.use, self._segments = np.where(cells, plan.use, OFF), segments

    @property
    def segments(self) -> Segments:
        return self._segments


class Standing:
    """Follows one site and its cells. The solids are those of ``Massing.of``."""

    def __init__(self) -> None:
        self._shown: Plan | None = None
        self._faces = _NOTHING
        self._streets: Streets = frozenset()
        self._segments = _Paved.of(None)
        self.mesh = Mesh(_NOTHING.vertices, _NOTHING.faces)
        """The same object for as long as no building changes."""

    def follow(self, plan: Plan, streets: Streets) -> None:
        changed = self._rebuilt(plan)
        if streets != self._streets:
            changed |= _beside(plan, streets ^ self._streets) & plan.built
            self._streets, self._segments = streets, _Paved.of(plan.streets)
        if changed.any():
            self._faces = self._faces.only(~changed)
            if (changed & plan.built).any():
                massing = Massing.of(_Part(plan, changed, self._segments))
                self._faces = self._faces.plus(_faces_of(plan, massing))
            self.mesh = Mesh(self._faces.vertices, self._faces.faces)
        self._shown = copy.copy(plan)
        self._shown.use, self._shown.stack = plan.use.copy(), plan.stack.copy()

    def coloured(self, colouring: Colouring) -> Coloured:
        first = colouring.classes % len(colouring.colours) * len(_SHADES)
        colours = (colouring.colours[:, None] * _SHADES[:, None]).reshape(-1, 3)
        return Coloured(self.mesh, colours, first[self._faces.cell] + self._faces.shade)

    def _rebuilt(self, plan: Plan) -> Mask:
        """The cells whose own building is not the one that is shown."""
        old = self._shown
        if old is None or old.uses != plan.uses:
            return np.ones(len(plan.cells), dtype=bool)
        levels = min(len(old.stack), len(plan.stack))
        storeys = [
            old.stack[:levels] != plan.stack[:levels],
            old.stack[levels:],
            plan.stack[levels:],
        ]
        differs = (old.use != plan.use) | np.concatenate(storeys).any(axis=0)
        return differs & (old.built | plan.built)


def _beside(plan: Plan, streets: Streets) -> Mask:
    near = np.zeros(len(plan.cells), dtype=bool)
    for points, width in streets:
        line = shapely.linestrings(np.frombuffer(points).reshape(-1, 3))
        reach = shapely.buffer(shapely.envelope(line), width, join_style="mitre")
        near[plan.cells.touching(reach)] = True
    return near


def _faces_of(plan: Plan, massing: Massing) -> _Faces:
    """A quad for each wall, the roofs, and the undersides of what stands clear of the ground."""
    if not len(massing):
        return _NOTHING
    caps = plan.site.terrain.drape(massing.footprints)
    solid, faces = caps.vertex_owner, _walls(plan, massing)

    def cap(level: Floats, shade: int, corners: list[int]) -> _Faces:
        vertices = np.column_stack([caps.vertices[:, :2], level[solid]])
        return _Faces(vertices, solid, np.full(len(solid), shade), caps.faces[:, corners])

    faces = faces.plus(cap(massing.top, 0, [0, 1, 2, 2]))
    if massing.level.any():
        faces = faces.plus(cap(massing.bottom, 2, [2, 1, 0, 0]).only(massing.level > 0))
    return faces._replace(cell=massing.cell[faces.cell])


def _walls(plan: Plan, massing: Massing) -> _Faces:
    """With the number of its solid in the place of each vertex's cell."""
    start, end, solid = sides(massing.footprints)
    length = np.hypot(*(end - start).T)
    start, end, solid, length = (values[length > 1e-6] for values in (start, end, solid, length))
    corners = np.empty((len(solid), 4, 3))
    corners[..., :2] = np.stack([start, end, end, start], axis=1)
    corners[:, :2, 2], corners[:, 2:, 2] = massing.bottom[solid, None], massing.top[solid, None]
    outward = (end - start)[:, ::-1] * np.array([1, -1]) / length[:, None]
    sunny = outward @ palette.heading(plan.site, palette.afternoon(plan.site))
    shade = 3 - np.digitize(sunny, [-0.4, 0.4])
    quads = np.arange(4 * len(solid)).reshape(-1, 4)
    return _Faces(corners.reshape(-1, 3), solid.repeat(4), shade.repeat(4), quads)
