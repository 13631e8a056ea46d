"""A site model: the massing on a block of its ground, as triangles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes
from ...core.geometry.shapes import Geometry, parts, sides
from ...core.scheme.massing import Massing
from ...core.site.site import Site
from ...core.site.terrain import Terrain

TOP, CUT = -1, -2
"""In place of a solid's index, for the faces of the ground and of the sides of its block."""
_SQUARES = 20_000
"""About how many squares the terrain is drawn with."""
_BLOCK_DEPTH = 0.018
"""The depth of the block below the lowest ground, as a share of the site's width."""
_RIM = 0.014
"""The margin of the block around the boundary, as a share of the site's width."""


@dataclass(frozen=True, eq=False)
class SiteModel:
    corners: Floats
    """Of each triangle, in shape (n, 3, 3), measured from ``origin``."""
    normals: Floats
    solid: Ints
    origin: Floats
    outline: Geometry
    """Of the block, in plan."""

    @classmethod
    def of(cls, site: Site, massing: Massing, squares: int = _SQUARES) -> SiteModel:
        outline = _block_outline(site)
        step = np.sqrt(outline.envelope.area / (100 if site.terrain.is_flat else squares))
        top, start, end = _ground(site.terrain, outline, step)
        level = top[..., 2].min() - _BLOCK_DEPTH * np.sqrt(outline.area)
        under_start, under_end = (ends * [1, 1, 0] + [0, 0, level] for ends in (start, end))
        cut = np.concatenate(
            [np.stack([under_start, under_end, end], 1), np.stack([under_start, end, start], 1)]
        )
        corners, solid = [top, cut], [np.full(len(top), TOP), np.full(len(cut), CUT)]
        if len(massing):
            # Down into the block, whose top is coarser than the terrain and may dip below it.
            mesh = massing.mesh
            owner, vertices = mesh.vertex_owner, mesh.vertices.copy()
            base = (massing.level[owner] == 0) & (vertices[:, 2] == massing.bottom[owner])
            vertices[base, 2] = np.maximum(vertices[base, 2] - step / 2, level)
            corners.append(vertices[mesh.faces])
            solid.append(mesh.face_owner)
        origin = np.array([*outline.centroid.coords[0], level])
        joined = np.concatenate(corners)
        joined -= origin
        normals = np.cross(joined[:, 1] - joined[:, 0], joined[:, 2] - joined[:, 0])
        normals /= np.maximum(np.linalg.norm(normals, axis=1), 1e-12)[:, None]
        return cls(joined, normals, np.concatenate(solid), origin, outline)


def _block_outline(site: Site) -> Geometry:
    """The boundary with a rim, and without its holes, narrow gaps and ragged edges."""
    boundary = site.boundary
    rim = _RIM * np.sqrt(boundary.convex_hull.area)
    pieces = shapely.simplify(_filled(boundary), rim / 4)
    grown = shapely.union_all(shapely.buffer(pieces, 3 * rim, join_style="mitre", mitre_limit=2))
    closed = shapely.buffer(shapely.union_all(_filled(grown)), -2 * rim, join_style="mitre")
    ragged = shapely.get_num_coordinates(shapely.simplify(closed, rim / 2)) > 24
    hull = closed.convex_hull
    known = site.terrain.is_flat or site.terrain.outline.covers(boundary.convex_hull)
    if ragged and known and closed.area > 0.85 * hull.area:
        closed = hull
    elif ragged:
        closed = shapely.union_all(_filled(closed.buffer(5 * rim).buffer(-5 * rim)))
    return shapely.simplify(closed, rim / 2)


def _filled(geometry: Geometry) -> Shapes:
    return shapely.polygons(shapely.get_exterior_ring(parts(geometry, 2)))


def _ground(terrain: Terrain, outline: Geometry, step: float) -> tuple[Floats, Floats, Floats]:
    """Triangles over an outline, and the start and end of each of their sides that lies on it."""
    west, south, east, north = outline.bounds
    x, y = np.meshgrid(
        np.arange(west - 0.37 * step, east + step, step),
        np.arange(south - 0.37 * step, north + step, step),
    )
    posts = terrain.lift(np.stack([x, y], axis=-1))
    squares = np.stack([posts[:-1, :-1], posts[:-1, 1:], posts[1:, 1:], posts[1:, :-1]], axis=2)
    squares = squares.reshape(-1, 4, 3)
    middles = squares.mean(axis=1)[:, :2].T
    band = shapely.buffer(outline.boundary, 0.75 * step)
    shapely.prepare([band, outline])
    near = shapely.intersects_xy(band, *middles)
    whole = squares[shapely.intersects_xy(outline, *middles) & ~near]
    pieces = parts(shapely.intersection(shapely.polygons(squares[near, :, :2]), outline), 2)
    mesh = terrain.drape(pieces)
    start, end, _ = sides(pieces)
    edge = shapely.buffer(outline.boundary, 1e-5 * step)
    shapely.prepare(edge)
    outer = shapely.intersects_xy(edge, *((start + end) / 2).T)
    top = np.concatenate([whole[:, [0, 1, 2]], whole[:, [0, 2, 3]], mesh.vertices[mesh.faces]])
    return top, terrain.lift(start[outer]), terrain.lift(end[outer])
