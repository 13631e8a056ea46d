"""Cutting a site into faces along lines."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Shapes
from ...core.geometry.contacts import WELD
from ...core.geometry.shapes import Geometry, line_segments, parts

_BAND = 60_000
"""Lines polygonized at a time, which bounds the memory."""


def all_faces(lines: Shapes) -> Shapes:
    """All the faces that lines enclose, wherever they cross."""
    network = shapely.union_all(shapely.multilinestrings(lines))
    pieces = shapely.get_parts(shapely.polygonize([network]))
    return pieces[shapely.area(pieces) > WELD * shapely.length(pieces) / 100]


def faces(boundary: Geometry, lines: Shapes) -> Shapes:
    """The pieces into which lines cut a site. They meet corner to corner, and cover it."""
    start, end, _ = line_segments(parts(boundary.boundary, 1))
    lines = np.concatenate([parts(lines, 1), shapely.linestrings(np.stack([start, end], axis=1))])
    _, south, _, north = shapely.bounds(lines).T
    cuts = np.quantile((south + north) / 2, np.linspace(0, 1, len(lines) // _BAND + 2))
    overlap = 0.1 * np.diff(cuts).max()
    cuts[[0, -1]] = -np.inf, np.inf
    shapely.prepare(boundary)
    while True:
        bands = []
        for low, high in zip(cuts, cuts[1:]):
            pieces = all_faces(lines[(north >= low - overlap) & (south <= high + overlap)])
            x, y = shapely.get_coordinates(shapely.point_on_surface(pieces)).T
            _, bottom, _, top = shapely.bounds(pieces).T
            whole = (bottom >= low - overlap) & (top <= high + overlap)
            mine = (y >= low) & (y < high) & shapely.contains_xy(boundary, x, y)
            bands.append(pieces[whole & mine])
        found = np.concatenate(bands)
        # A face taller than the overlap is in no band.
        covered = shapely.area(found).sum() >= (1 - 1e-9) * boundary.area
        if covered or len(bands) == 1 or overlap > north.max() - south.min():
            return found
        overlap *= 3


def in_reading_order(polygons: Shapes, size: float) -> Shapes:
    """Polygons sorted in rows from south to north, so that neighbours are close in memory."""
    x, y = shapely.get_coordinates(shapely.centroid(polygons)).T
    return polygons[np.lexsort((x, np.floor((y - y.min()) / size + 0.25)))]
