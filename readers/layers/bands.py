"""Contours from the filled bands, or stacked areas, that a GIS makes of them."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Shapes
from ...core.geometry.shapes import Geometry, parts


def band_contours(areas: Shapes, heights: Floats, are_tops: bool) -> list[Geometry]:
    """The edges of areas, as lines at their heights, without the edge of the map.

    A height is that of the area's lower edge, unless they ``are_tops``. So an edge that two
    bands share has one height, and not two.
    """
    polygons, area = shapely.get_parts(areas, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined, spots = ring[1:] == ring[:-1], points[:, 0] + 1j * points[:, 1]
    ends = np.sort(np.column_stack([spots[:-1], spots[1:]])[joined], axis=1)
    level = heights[area[polygon[ring[1:][joined]]]]
    order = np.argsort(level if are_tops else -level, kind="stable")
    plan = np.stack([ends.real, ends.imag], axis=-1)[order]
    edges, first, count = np.unique(plan, axis=0, return_index=True, return_counts=True)
    level = level[order][first]
    if (count > 1).mean() > 0.5:
        inner = count > 1
    else:
        sides = np.array([points.min(axis=0), points.max(axis=0)])[:, None, None]
        on_side = np.abs(edges - sides) <= 1e-6 * np.ptp(points, axis=0)
        inner = ~on_side.all(axis=2).any(axis=(0, 2))
    lines: list[Geometry] = []
    for height in np.unique(level[inner]):
        pieces = shapely.multilinestrings(shapely.linestrings(edges[inner & (level == height)]))
        lines += list(shapely.force_3d(parts(shapely.line_merge(pieces), 1), height))
    return lines
