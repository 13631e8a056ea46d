"""Voronoi cells round evenly scattered points."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry
from ...core.site.site import Site
from ...core.site.tessellation import Tessellation
from .grid import cut_to

_RELAXATIONS = 8
"""Rounds of Lloyd's method. More give more regular cells."""
_SAMPLES = 3
"""Sample points along one side of a cell, from which its centroid is estimated."""


def voronoi_cells(site: Site, size: float, random: np.random.Generator) -> Tessellation:
    """Points are scattered at random, then moved to their cells' centroids (Lloyd's method)."""
    from scipy.spatial import cKDTree

    corner = np.array(site.boundary.bounds[:2])
    boundary = shapely.transform(site.boundary, lambda xy: xy - corner)
    samples = _samples(boundary, size / _SAMPLES, random)
    count = max(1, min(len(samples), round(boundary.area / size**2)))
    # Taking every so-many-th sample along a winding path spreads the points evenly at the start.
    band = np.floor(samples[:, 1] / size)
    path = np.lexsort((samples[:, 0] * (1 - 2 * (band % 2)), band))
    points = samples[
        path[((np.arange(count) + random.random(count)) * len(path) / count).astype(int)]
    ]
    for _ in range(_RELAXATIONS):
        owner = cKDTree(points).query(samples)[1]
        weight = np.bincount(owner, minlength=len(points))
        sums = np.stack([np.bincount(owner, axis, len(points)) for axis in samples.T], axis=1)
        points = sums[weight > 0] / weight[weight > 0, None]
    pieces = cut_to(boundary, _edges(points, max(boundary.bounds) + size), size)
    return Tessellation(shapely.transform(pieces, lambda xy: xy + corner))


def _samples(boundary: Geometry, step: float, random: np.random.Generator) -> Floats:
    x, y = (np.arange(0, span + step, step) for span in boundary.bounds[2:])
    spots = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    spots += step * (random.random(spots.shape) - 0.5)
    shapely.prepare(boundary)
    inside = spots[shapely.contains_xy(boundary, *spots.T)]
    return inside if len(inside) else shapely.get_coordinates(boundary.representative_point())


def _edges(points: Floats, extent: float) -> Floats:
    """The Voronoi edges: they join the centres of neighbouring Delaunay triangles."""
    from scipy.spatial import Delaunay

    far = extent * np.array([[-3, -3.1], [4.2, -3], [4, 4.3], [-3.4, 4]])
    mesh = Delaunay(np.concatenate([points, far]))
    first, second, third = (mesh.points[mesh.simplices[:, n]] @ np.array([1, 1j]) for n in range(3))
    one, other = second - first, third - first
    centre = first + (abs(one) ** 2 * other - abs(other) ** 2 * one) / (
        2j * (one.conj() * other).imag
    )
    triangle, side = np.nonzero(mesh.neighbors > np.arange(len(centre))[:, None])
    ends = np.stack([centre[triangle], centre[mesh.neighbors[triangle, side]]], axis=1)
    return np.stack([ends.real, ends.imag], axis=-1)
