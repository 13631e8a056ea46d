"""Square and hexagonal cells."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Shapes
from ...core.geometry.shapes import Geometry
from ...core.site.site import Site
from ...core.site.tessellation import Grid, Tessellation
from .faces import faces, in_reading_order
from .slivers import merge_small

_MERGE_BELOW = 0.45
"""A piece under this share of a cell's area is too small to build on, and joins a neighbour."""
_MERGE_UP_TO = 1.8
"""A merged cell stays under this many times a cell's area, if it can."""
_AREA_TOLERANCE = 0.05
"""If the mean area is wrong by more than this share, the cells are made less square."""


def cut_to(boundary: Geometry, ends: Floats, size: float) -> Shapes:
    """The cells that segments of shape (n, 2, 2) make of a site, with small pieces merged."""
    pieces = faces(boundary, shapely.linestrings(ends))
    return in_reading_order(
        merge_small(pieces, _MERGE_BELOW * size**2, _MERGE_UP_TO * size**2), size
    )


class _Turned:
    """A site's boundary in a frame that is turned by an angle, and starts at its corner."""

    def __init__(self, boundary: Geometry, angle: float) -> None:
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        self.axes = np.array([[cos, sin], [-sin, cos]])
        points = shapely.get_coordinates(boundary)
        local = (points - points[0]) @ self.axes.T
        self.corner = points[0] + local.min(axis=0) @ self.axes
        self.extent = np.ptp(local, axis=0)
        self.boundary = shapely.transform(boundary, lambda xy: (xy - self.corner) @ self.axes.T)

    def cells(self, ends: Floats, size: float) -> Tessellation:
        pieces = cut_to(self.boundary, ends, size)
        (ax, ay), (bx, by), (x, y) = *self.axes, self.corner

        def back(xy: Floats) -> Floats:
            # Not a matrix product, whose rounding may differ between two copies of one corner.
            return np.stack(
                [xy[:, 0] * ax + xy[:, 1] * bx + x, xy[:, 0] * ay + xy[:, 1] * by + y], 1
            )

        return Tessellation(shapely.transform(pieces, back))


def _counts(extent: Floats, size: float) -> tuple[int, int]:
    """Columns and rows that span an extent, with a mean area as near ``size``² as they can be."""
    few = max(1, round(extent.min() / size))
    many = max(1, round(extent.max() / size))
    if abs(few * many * size**2 / extent.prod() - 1) > _AREA_TOLERANCE:
        many = max(1, round(extent.prod() / size**2 / few))
    return (few, many) if extent[0] < extent[1] else (many, few)


def grid_cells(site: Site, size: float, angle: float = 0.0) -> Tessellation:
    """A grid cut to the boundary, stretched a little so that whole cells span the site."""
    frame = _Turned(site.boundary, angle)
    (width, depth), (columns, rows) = frame.extent, _counts(frame.extent, size)
    if frame.boundary.area >= (1 - 1e-8) * width * depth:
        x, y = frame.corner
        return Grid((rows, columns), (width / columns, depth / rows), (x, y), angle)
    xs, ys = np.linspace(0, width, columns + 1), np.linspace(0, depth, rows + 1)
    xs[[0, -1]], ys[[0, -1]] = (-size, width + size), (-size, depth + size)
    nodes = np.stack(np.meshgrid(xs, ys), axis=-1)
    across = np.stack([nodes[1:-1, :-1], nodes[1:-1, 1:]], axis=2)
    up = np.stack([nodes[:-1, 1:-1], nodes[1:, 1:-1]], axis=2)
    return frame.cells(np.concatenate([across.reshape(-1, 2, 2), up.reshape(-1, 2, 2)]), size)


def hex_cells(site: Site, size: float, angle: float = 0.0) -> Tessellation:
    """Regular hexagons, in rows along the turned x axis, cut to the boundary."""
    frame = _Turned(site.boundary, angle)
    side = size * (2 / 27**0.5) ** 0.5
    unit = side * np.array([3**0.5, 1]) / 2
    columns, rows = (frame.extent / (unit * [2, 3])).astype(int) + 3
    row, column = np.indices((rows, columns)).reshape(2, -1) - 1
    # Corners are whole multiples of the unit, so that shared ones are exactly equal.
    middles = np.stack([2 * column + row % 2, 3 * row], axis=1)
    three_sides = np.array([[[1, -1], [1, 1]], [[1, 1], [0, 2]], [[0, 2], [-1, 1]]])
    ends = (middles[:, None, None] + three_sides).reshape(-1, 2, 2) * unit
    return frame.cells(ends + unit * [0.5, 1.25], size)
