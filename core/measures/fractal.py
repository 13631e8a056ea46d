"""How much of the plane a pattern fills: 1 for a line, 2 for a solid patch.

Estimates move by about 0.2 with the method and the size of the pattern, so state the method with
the figure. Both give ``None`` for a pattern that is too small to span a range of scales.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..site.tessellation import Tessellation

_SCALES = 12


def box_dimension(cells: Tessellation, pattern: Mask | Ints) -> float | None:
    """By box counting: how fast the boxes that hold part of ``pattern`` multiply as they shrink.

    The boxes divide the pattern's extent evenly, from four along its longer side down to boxes
    two cells wide. A cell is in the box that holds its centre.
    """
    points = cells.centres[pattern]
    if not len(points):
        return None
    points = points - points.min(axis=0) + cells.size / 2
    extent = points.max(axis=0) + cells.size / 2
    finest = int(extent.max() / (2 * cells.size) + 1e-6)
    if finest < 8:
        return None
    divisions = np.unique(np.geomspace(4, finest, _SCALES).round())
    boxes = []
    for along in divisions:
        counts = np.maximum((along * extent / extent.max()).round(), 1)
        column, row = np.floor(points / extent * counts + 1e-6).astype(np.int64).T
        boxes.append(np.count_nonzero(np.bincount(row * int(counts[0]) + column)))
    return _slope(divisions, np.array(boxes))


def radial_dimension(
    cells: Tessellation, pattern: Mask | Ints, centre: Floats | None = None
) -> float | None:
    """By radius: how fast the area of ``pattern`` within a distance of its centre grows.

    The distances run from three cells to the pattern's radius of gyration, beyond which its edge
    would show. ``centre`` is the seed's position; by default it is the pattern's centre of area.
    """
    points, areas = cells.centres[pattern], cells.areas[pattern]
    if not len(points):
        return None
    middle = np.average(points, axis=0, weights=areas) if centre is None else centre
    distance = np.hypot(*(points - middle).T)
    gyration = float(np.sqrt(np.average(distance**2, weights=areas)))
    nearest = max(3 * cells.size, distance.min())
    if gyration < 2 * nearest:
        return None
    radii = np.geomspace(nearest, gyration, _SCALES)
    return _slope(radii, np.array([areas[distance <= radius + 1e-6].sum() for radius in radii]))


def _slope(scales: Floats, amounts: Floats) -> float:
    return round(float(np.polyfit(np.log(scales), np.log(amounts), 1)[0]), 3)
