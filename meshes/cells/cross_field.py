"""The directions in which the edges of topographic cells run.

A cross is four directions at right angles. It is stored as one complex number whose angle is four
times theirs, so that crosses can be added, blurred and interpolated.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats, Shapes
from ...core.geometry.shapes import line_segments
from ...core.site.terrain import Terrain

NODES_PER_CELL = 2
"""The field's resolution: nodes along one side of a cell."""
_MARGIN = 3
"""How far the field extends beyond the site, in cells."""
_SMOOTHING = 0.72
"""The ground is blurred by this many cells, so that edges follow its form and not its bumps."""
_FULL_SLOPE = 0.1
"""From this gradient up, the terrain has its full weight. Flatter ground has less."""
_BOUNDARY_WEIGHT, _FEATURE_WEIGHT = 0.25, 2.5
"""Against the terrain's 1: roads and streams override it, and the boundary does not."""
_COARSE_WEIGHT = 0.12
"""The weight of the direction of the surroundings, which decides on flat ground."""
_LINE_BLUR = 0.9
"""In nodes. It spreads a line's direction to the cells beside it."""


@dataclass(frozen=True, eq=False)
class CrossField:
    """Unit crosses on a square grid of nodes: a row for each y, a column for each x."""

    crosses: np.ndarray
    origin: Floats
    step: float

    def directions(self, points: Floats) -> Floats:
        """One unit direction of the cross nearest to each point."""
        column, row = np.rint((points - self.origin) / self.step).astype(np.intp).T
        angle = np.angle(self.crosses[row, column]) / 4
        return np.stack([np.cos(angle), np.sin(angle)], axis=1)


def cross_field(terrain: Terrain, boundary: Shapes, features: Shapes, size: float) -> CrossField:
    """Crosses along the contours and fall lines, and along the given lines.

    Flat ground has no direction of its own, and takes one from the nearest slopes and lines.
    """
    west, south, east, north = shapely.total_bounds(boundary)
    step, margin = size / NODES_PER_CELL, _MARGIN * size
    x, y = (np.arange(a - margin, b + margin, step) for a, b in ((west, east), (south, north)))
    origin = np.array([x[0], y[0]])
    wanted = _ground_crosses(terrain, np.stack(np.meshgrid(x, y), axis=-1), step, size)
    for lines, weight in ((boundary, _BOUNDARY_WEIGHT), (features, _FEATURE_WEIGHT)):
        start, end, _ = line_segments(shapely.segmentize(lines, step / 2))
        along = (end - start) @ np.array([1, 1j])
        column, row = np.rint(((start + end) / 2 - origin) / step).astype(np.intp).T
        drawn = np.zeros_like(wanted)
        np.add.at(drawn, (row, column), np.exp(4j * np.angle(along)) * np.abs(along) / step)
        wanted += 2 * weight * _blurred(drawn, _LINE_BLUR)
    return CrossField(_filled(wanted, _COARSE_WEIGHT), origin, step)


def _blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    from scipy.ndimage import gaussian_filter

    return gaussian_filter(values, sigma)


def _ground_crosses(terrain: Terrain, nodes: Floats, step: float, size: float) -> np.ndarray:
    offsets = step * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 4
    up, across = np.gradient(sum(terrain.height(nodes + by) for by in offsets) / 4, step)
    # Only measured ground is blurred, so that the slope stays true up to its edge.
    shapely.prepare(terrain.outline)
    known = shapely.intersects_xy(terrain.outline, nodes[..., 0], nodes[..., 1]).astype(float)
    sigma = _SMOOTHING * size / step
    share = np.maximum(_blurred(known, sigma), 0.05)
    gradient = _blurred((across + 1j * up) * known, sigma) / share
    return np.exp(4j * np.angle(gradient)) * np.minimum(np.abs(gradient) / _FULL_SLOPE, 1) ** 2


def _filled(wanted: np.ndarray, coarse_weight: float) -> np.ndarray:
    """Unit crosses. Where one is weak, it takes its direction from a grid half as fine."""
    if max(wanted.shape) > 2:
        coarse = _filled(_blurred(wanted, 1.0)[::2, ::2], coarse_weight / 2)
        finer = coarse.repeat(2, axis=0).repeat(2, axis=1)[: len(wanted), : wanted.shape[1]]
        wanted = wanted + coarse_weight * _blurred(finer, 1.0)
    return np.exp(1j * np.angle(wanted + 1e-12))
