"""Existing buildings from the meshes and outlines that stand for them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse

from ..core.arrays import Floats, Ints, Mask, Shapes
from ..core.site.existing import DrawnBuildings, valid_parts
from .outlines import closed_outlines, enclosed
from .terrain.triangles import plan_outline

_WELD = 0.005
"""Corners that round to the same multiple of this, in metres, are one."""
_WALL = 0.1
"""A face is a wall if its normal rises by less than this."""
_SAME_ROOF = 0.99
"""A face of a solid is a floor if higher ones cover this share of it."""
_LEAST_ROOF = 0.5
"""In m². A smaller one is a chimney, or a sliver of a curved wall."""


def upright_solids(meshes: Sequence[tuple[Floats, bool]]) -> DrawnBuildings:
    """An outline for each roof, as high as its ridge. So a tower on a podium gives two.

    Each mesh is triangles of shape (n, 3, 3), and whether it is whole. The others are faces, which
    are joined where they share corners. A mesh with no walls is only an outline, of height 0.
    """
    found: list[tuple[object, float, float]] = []
    if meshes:
        corners = np.concatenate([triangles for triangles, _ in meshes])
        groups = [number if whole else -1 for number, (_, whole) in enumerate(meshes)]
        group = np.repeat(groups, [3 * len(triangles) for triangles, _ in meshes])
        keys = np.column_stack([group, np.rint(corners.reshape(-1, 3) / _WELD).astype(np.int64)])
        _, first, index = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        faces = index.reshape(-1, 3)
        corners = corners.reshape(-1, 3)[first][faces]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        lying = np.abs(normals[:, 2]) > _WALL * np.linalg.norm(normals, axis=1)
        patch = np.full(len(faces), -1)
        patch[lying] = _pieces(faces[lying], len(first))
        for rows in _grouped(_pieces(faces, len(first))):
            found += _roofs(corners[rows], patch[rows])
    footprints, row = valid_parts(np.array([shape for shape, *_ in found], dtype=object))
    large = shapely.area(footprints) >= _LEAST_ROOF
    footprints, row = footprints[large], row[large]
    feet, tops = np.array([levels for _, *levels in found]).reshape(-1, 2)[row].T
    walled = tops > feet
    if len(row):  # A tower that is drawn apart from its podium stands where the podium does.
        inner = shapely.point_on_surface(footprints)
        upper, lower = shapely.STRtree(footprints).query(inner, "within")
        both = walled[upper] & walled[lower]
        np.minimum.at(feet, upper[both], feet[lower[both]])
    return DrawnBuildings(footprints, tops - feet, feet)


def _pieces(faces: Ints, count: int) -> Ints:
    """A number for each face, which is the same for those that are joined."""
    from scipy.sparse.csgraph import connected_components

    links = (faces[:, :2].ravel(), faces[:, 1:].ravel())
    graph = sparse.coo_matrix((np.ones(len(links[0])), links), (count, count))
    return connected_components(graph, directed=False)[1][faces[:, 0]]


def _grouped(labels: Ints) -> list[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _roofs(corners: Floats, patch: Ints) -> list[tuple[object, float, float]]:
    """The outline, foot and top of each roof of one solid."""
    foot, top = float(corners[..., 2].min()), float(corners[..., 2].max())
    if (patch >= 0).all():
        return [(plan_outline(corners), foot, foot)]
    lying = [corners[patch >= 0][rows] for rows in _grouped(patch[patch >= 0])]
    if not lying or max(faces[..., 2].max() for faces in lying) < (foot + top) / 2:
        walls = shapely.linestrings(corners[..., :2])  # It has no lid.
        return [(enclosed(closed_outlines(walls)), foot, top)]
    roofs, covered = [], shapely.Polygon()
    for faces in sorted(lying, key=lambda faces: -faces[..., 2].max()):
        outline = plan_outline(faces)
        if shapely.intersection(outline, covered).area < _SAME_ROOF * outline.area:
            roofs.append((outline, foot, float(faces[..., 2].max())))
            covered = shapely.union(covered, outline)
    return roofs


def with_courtyards(rings: Shapes, has_height: Mask) -> tuple[Shapes, Ints]:
    """Outlines, less those wholly within them that have no height; and the index of each."""
    outer, inner = shapely.STRtree(rings).query(rings, "contains_properly")
    depth = np.bincount(inner, minlength=len(rings))
    is_hole, rings = (depth % 2 == 1) & ~has_height, rings.copy()
    cuts = is_hole[inner] & (depth[outer] == depth[inner] - 1)
    for one, hole in zip(outer[cuts], inner[cuts]):
        rings[one] = shapely.difference(rings[one], rings[hole])
    pieces, index = valid_parts(rings[~is_hole])
    return pieces, np.flatnonzero(~is_hole)[index]
