"""An outline that is given only by its corners."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...core.errors import InputError
from ..formats.drawing import Drawing, DrawingLayer

_MOST_CORNERS = 5000
"""More points are a survey."""


def joined_corners(drawing: Drawing, layers: Sequence[DrawingLayer]) -> list[DrawingLayer]:
    """If there is only one layer, of points: the outline through them, in their order."""
    if len(layers) != 1 or layers[0].meshes or shapely.get_dimensions(layers[0].shapes).any():
        return list(layers)
    corners = layers[0].vertices[:, :2]
    hull = shapely.multipoints(corners).convex_hull
    if len(corners) > _MOST_CORNERS or not hull.area:
        return list(layers)
    rings, start = list[np.ndarray](), 0
    for at in range(len(corners)):  # a corner that comes again closes its ring
        if at > start + 2 and (corners[at] == corners[start]).all():
            rings, start = [*rings, corners[start:at]], at + 1
    if len(corners) - start > 2:
        rings.append(corners[start:])
    outlines = [shapely.linearrings(ring) for ring in rings]
    if not all(outline.is_simple for outline in outlines):
        if len(np.unique(corners, axis=0)) >= len(hull.exterior.coords):
            raise InputError(
                "",
                f"Its {len(corners):,} points make no outline: joined in their order, they cross.",
                "List the corners in order round the site. Give a survey as 'terrain'.",
            )
        drawing.warn("Its corners are not in order round the site. They are joined round its edge.")
        outlines = [hull.exterior]
    shapes = [shapely.force_3d(shapely.LineString(outline)) for outline in outlines]
    return [replace(layers[0], shapes=shapes, records=[{} for _ in shapes])]
