"""Keeping the ground under a street or a path, whose triangles are not its own."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Ints, as_vectors
from ...geometry.break_lines import edge_keys
from ...geometry.contacts import weld
from ...geometry.facets import Facets


def drops(surface: Facets, vertices: Floats, faces: Ints) -> Floats:
    """How far each vertex must sink, so that no face rises through a surface.

    Two meshes differ most at a vertex of one of them, or where their edges cross.
    """
    drop = np.zeros(len(vertices))
    if not len(faces) or not len(surface.corners):
        return drop
    corners = surface.corners.reshape(-1, 3)
    points, index = weld(corners[:, :2])
    theirs, own = np.column_stack([points, np.full(len(points), np.inf)]), np.unique(faces)
    np.minimum.at(theirs[:, 2], index, corners[:, 2])
    drop[own] = np.fmax(vertices[own, 2] - surface.height(vertices[own], lowest=True), 0)
    point, face, found = Facets(vertices[faces]).over(theirs)
    np.maximum.at(drop, faces[face].ravel(), (found - theirs[point, 2]).repeat(3))

    edges, others = _edges(faces), theirs[_edges(index.reshape(-1, 3))]
    tree = shapely.STRtree(shapely.linestrings(others[..., :2]))
    one, other = tree.query(shapely.linestrings(vertices[edges, :2]))
    edges, others = edges[one], others[other]
    (a, b), (c, d) = as_vectors(vertices)[edges].T, as_vectors(others).T
    turn = ((b - a).conj() * (d - c)).imag
    turn[np.abs(turn) < 1e-9] = np.nan
    along, across = (((c - a).conj() * line).imag / turn for line in (d - c, b - a))
    crossed = (np.abs(along - 0.5) <= 0.5) & (np.abs(across - 0.5) <= 0.5)
    above = _between(vertices[edges, 2], along) - _between(others[..., 2], across)
    np.maximum.at(drop, edges[crossed].ravel(), above[crossed].repeat(2))
    return drop


def _edges(faces: Ints) -> Ints:
    count = int(faces.max()) + 1
    keys = np.unique(edge_keys(faces, np.roll(faces, -1, axis=1), count))
    return np.stack(np.divmod(keys, count), axis=1)


def _between(pairs: Floats, shares: Floats) -> Floats:
    return pairs[:, 0] + shares * (pairs[:, 1] - pairs[:, 0])
