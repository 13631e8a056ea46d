"""A site model: the massing and its town on a block of their ground, as triangles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.geometry.shapes import Geometry
from ...core.geometry.triangles import Triangles
from ...core.scheme.plan import Plan
from .block import GroundBlock, block_outline

_SQUARES = 20_000
"""About how many squares the terrain is drawn with."""


class Material(IntEnum):
    """What a face is part of."""

    GROUND = 0
    EARTHWORKS = 1
    BLOCK_SIDE = 2
    RETAINING_WALL = 3
    CARRIAGEWAY = 4
    PAVEMENT = 5
    PATH = 6
    BRIDGE = 7
    CONTEXT = 8
    BUILDING = 9
    ROOF = 10
    NOTHING = 11


Faces = tuple[Material, Floats, "Ints | int"]
"""Triangles in shape (n, 3, 3), and the row of the solid that each belongs to."""


@dataclass(frozen=True, eq=False)
class SiteModel:
    corners: Floats
    """Of each triangle, in shape (n, 3, 3), measured from ``origin``."""
    normals: Floats
    material: Ints
    owner: Ints
    """The row of the massing, or of the context, that a face of a building belongs to."""
    origin: Floats
    outline: Geometry
    """Of the block, in plan."""

    @classmethod
    def of(cls, plan: Plan, outline: Geometry | None = None) -> SiteModel:
        """On a block with this ``outline``, or on one that holds the whole site."""
        outline = block_outline(plan.site) if outline is None else outline
        block = GroundBlock.of(plan.site, plan.finished_ground, outline, _SQUARES)
        return cls.on(block, outline, *_standing(plan, block), *built_ground(plan))

    @classmethod
    def on(cls, block: GroundBlock, outline: Geometry, *others: Faces) -> SiteModel:
        faces: list[Faces] = [
            (Material.GROUND, block.top, 0),
            (Material.EARTHWORKS, block.earthworks, 0),
            (Material.BLOCK_SIDE, block.sides, 0),
            *others,
        ]
        origin = np.array([*outline.centroid.coords[0], block.base])
        joined = np.concatenate([corners for _, corners, _ in faces])
        joined -= origin
        normals = np.cross(joined[:, 1] - joined[:, 0], joined[:, 2] - joined[:, 0])
        normals /= np.maximum(np.linalg.norm(normals, axis=1), 1e-12)[:, None]
        material = np.concatenate([np.full(len(corners), kind) for kind, corners, _ in faces])
        owner = np.concatenate([np.broadcast_to(rows, len(corners)) for _, corners, rows in faces])
        return cls(joined, normals, material, owner, origin, outline)

    def only(self, faces: Mask | Ints) -> SiteModel:
        rows = ("corners", "normals", "material", "owner")
        return replace(self, **{name: getattr(self, name)[faces] for name in rows})


def _standing(plan: Plan, block: GroundBlock) -> Iterator[Faces]:
    massing, context = plan.massing, plan.site.context
    if len(massing):
        grounded = np.diff(massing.building, prepend=-1).astype(bool) & (massing.level <= 0)
        yield Material.BUILDING, *_sunk(massing.mesh, massing.bottom, grounded, block)
        yield Material.ROOF, massing.roofs.vertices[massing.roofs.faces], massing.roofs.face_owner
    if len(context):
        grounded = np.ones(len(context), dtype=bool)
        yield Material.CONTEXT, *_sunk(context.mesh, context.bottom, grounded, block)


def _sunk(
    mesh: Triangles, bottom: Floats, grounded: Mask, block: GroundBlock
) -> tuple[Floats, Ints]:
    """Down into the block, whose top is coarser than the terrain and may dip below it."""
    owner, vertices = mesh.vertex_owner, mesh.vertices.copy()
    base = grounded[owner] & (vertices[:, 2] == bottom[owner])
    vertices[base, 2] = np.maximum(vertices[base, 2] - block.step / 2, block.base)
    return vertices[mesh.faces], mesh.face_owner


def built_ground(plan: Plan) -> Iterator[Faces]:
    """What is built into the finished ground."""
    if plan.finished_ground is None:
        return
    walls = plan.finished_ground.walls
    both_sides = walls[:, [[0, 1, 2], [0, 2, 3], [2, 1, 0], [3, 2, 0]]]
    yield Material.RETAINING_WALL, both_sides.reshape(-1, 3, 3), 0
