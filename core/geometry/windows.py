"""What lies straight before the windows of buildings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes, as_points, as_vectors, runs, unit
from .rays import first_hits
from .shapes import line_segments, sides

_WINDOW_SPACING = 3.0
"""In metres along a wall: about one room."""
FACING = -0.7
"""Two walls face each other if the cosine between their normals is below this, or within 45°."""
_OUTSIDE = 0.01


class Outlooks(NamedTuple):
    """A row for each window that looks at another building."""

    building: Ints
    other: Ints
    """-1 for an existing building."""
    distance: Floats
    facing: Mask
    """Whether it looks at a wall that has windows and faces it."""


def outlooks(windows: Shapes, footprints: Shapes, existing: Shapes, reach: float) -> Outlooks:
    """``windows`` has lines for each footprint, with the building on their left.

    Every wall of an ``existing`` building is taken to have windows.
    """
    lines, owner = shapely.get_parts(windows, return_index=True)
    tails, heads, line = line_segments(lines)
    start, wall = as_vectors(tails), as_vectors(heads - tails)
    counts = np.ceil(np.abs(wall) / _WINDOW_SPACING).astype(np.int64)
    of, place = runs(counts)
    outward = -1j * wall[of] / np.abs(wall[of])
    points = start[of] + wall[of] * (place + 0.5) / counts[of] + _OUTSIDE * outward
    tails, heads, solid = sides(np.concatenate([footprints, existing]))
    distance, stop = first_hits(points, outward, reach, as_vectors(tails), as_vectors(heads))
    building = owner[line[of]]
    sees = (stop >= 0) & (solid[stop] != building)
    stop, distance, outward = stop[sees], distance[sees], outward[sees]
    other = np.where(solid[stop] < len(footprints), solid[stop], -1)
    across = as_vectors(heads - tails)[stop]
    facing = (-1j * across / np.abs(across) * outward.conj()).real < FACING
    new = np.flatnonzero(facing & (other >= 0))
    spots = (points[sees] + distance * outward)[new]
    # At the very end of a blind wall, a spot would also lie on the wall round the corner.
    spots += 3 * _OUTSIDE * unit(as_vectors(tails + heads)[stop[new]] / 2 - spots)
    spots = shapely.points(as_points(spots))
    facing[new] = shapely.distance(windows[other[new]], spots) < _OUTSIDE
    return Outlooks(building[sees], other, distance + _OUTSIDE, facing)
