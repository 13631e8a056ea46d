"""Telling the ground from the other meshes of a model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, components
from ...core.geometry.shapes import Geometry
from ...meshes.terrain.triangles import area_vectors, plan_outline
from ..formats.drawing import DrawingLayer
from ..layers.strays import far_off

_WALL, _FLAT = 0.1, 1 - 1e-8
"""The upward part of a unit normal, under which a face is a wall and over which it is level."""
_OBJECT_WALLS = 0.2
"""A piece whose walls exceed this share of its plan area may be an object on the ground."""
_OBJECT_SIZE = 0.25
"""Such an object covers less than this share of the largest piece."""
_SLOPING_SHARE = 0.1
"""A surface is sloping terrain if over this share of its plan is neither level nor wall."""
_SHEET_COVER = 0.6
"""Terrain covers over this share of its convex hull, and scattered buildings do not."""
_LAYERED = 1.2
"""Faces with this many times the area of their outline must lie over one another."""
_TILE_GAP = 0.03
"""Tiles of one terrain are nearer together than this share of their width."""
_TILE_OVERLAP = 0.1
"""Surfaces that overlap by more than this share are different terrains, and not tiles."""


class Surface:
    """The triangles of some layers, in metres, without strays and what stands on the ground."""

    def __init__(self, layers: Sequence[DrawingLayer]) -> None:
        self.layers = list(layers)
        meshes = [mesh for layer in layers for mesh in layer.meshes]
        corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in meshes])
        vertices, faces = _welded(corners)
        piece = components(len(vertices), faces[:, 1:].ravel(), faces[:, 0].repeat(2))
        stray = far_off(vertices[:, :2])
        if stray.sum() > 2:  # several far vertices are strays only as a separate piece
            stray &= ~np.isin(piece, piece[~stray])
        self.strays: Floats = vertices[stray]
        kept = ~stray[faces].any(axis=1)
        corners, piece = corners[kept], piece[faces[kept, 0]]

        normals = area_vectors(corners)
        area, plan = np.linalg.norm(normals, axis=1), np.abs(normals[:, 2])
        is_wall = plan < _WALL * area
        plans, walls, slopes = (
            np.bincount(piece, weights, 1)
            for weights in (plan, area * is_wall, plan * (~is_wall & (plan < _FLAT * area)))
        )
        standing = (walls > _OBJECT_WALLS * plans) & (plans < _OBJECT_SIZE * plans.max())
        is_town = plans[walls > 0.3 * plans].sum() > 0.8 * plans.sum() > 1.6 * plans.max()
        self.is_sloping = bool(slopes.sum() > _SLOPING_SHARE * plans.sum() and not is_town)
        standing &= self.is_sloping
        self.objects = int((standing & (plans > 0)).sum())
        self.corners: Floats = corners[~standing[piece]]

    @cached_property
    def outline(self) -> Geometry:
        return plan_outline(self.corners)

    @property
    def area(self) -> float:
        return self.outline.area

    @property
    def is_sheet(self) -> bool:
        """Whether it is one continuous surface, as terrain is and a group of buildings is not."""
        return self.area > _SHEET_COVER * self.outline.convex_hull.area

    @property
    def is_layered(self) -> bool:
        """Whether much of it lies over itself, beyond having an underside."""
        normals = area_vectors(self.corners)
        up = normals[:, 2][np.abs(normals[:, 2]) < _FLAT * np.linalg.norm(normals, axis=1)]
        return float(max(up[up > 0].sum(), -up[up < 0].sum())) > _LAYERED * self.area

    def touches(self, other: Surface) -> bool:
        return shapely.distance(self.outline, other.outline) < _TILE_GAP * np.sqrt(self.area)

    def overlaps(self, other: Surface) -> bool:
        return (self.outline & other.outline).area > _TILE_OVERLAP * min(self.area, other.area)


def _welded(corners: Floats) -> tuple[Floats, Ints]:
    points = corners.reshape(-1, 3)
    order = np.lexsort(points.T)
    fresh = np.concatenate([[True], np.diff(points[order], axis=0).any(axis=1)])[: len(points)]
    index = np.empty(len(points), int)
    index[order] = np.cumsum(fresh) - 1
    return points[order][fresh], index.reshape(-1, 3)
