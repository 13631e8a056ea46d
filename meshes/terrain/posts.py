"""The regular grid to which terrain is resampled. A post is one grid point, with its height."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry
from ...core.site.terrain import Terrain

_FEWEST_POSTS, _MOST_POSTS = 40_000, 1_000_000
"""The lower limit keeps small sites smooth, and the upper one bounds the memory."""
_MARGIN = 0.1
"""The terrain kept around the part that is needed, as a share of that part's size."""


@dataclass(frozen=True)
class Posts:
    origin: Floats
    spacing: Floats
    shape: tuple[int, int]

    @classmethod
    def over(cls, outline: Geometry, spacing: float, within: Geometry | None = None) -> Posts:
        """Posts about ``spacing`` apart, from edge to edge of an outline or of the part needed."""
        low, high = np.reshape(outline.bounds, (2, 2))
        if within is not None and within.intersection(outline.envelope).area > 0:
            near, far = np.reshape(within.bounds, (2, 2))
            margin = _MARGIN * (far - near).max()
            low, high = np.maximum(low, near - margin), np.minimum(high, far + margin)
        size = high - low
        spacing = np.clip(
            spacing, np.sqrt(size.prod() / _MOST_POSTS), np.sqrt(size.prod() / _FEWEST_POSTS)
        )
        steps = np.clip(np.ceil(size / spacing), 3, 10_000).astype(int)
        return cls(low, size / steps, (int(steps[1]) + 1, int(steps[0]) + 1))

    @property
    def points(self) -> Floats:
        """Every post, row by row."""
        return np.indices(self.shape)[::-1].reshape(2, -1).T * self.spacing + self.origin

    def place(self, points: Floats) -> Floats:
        """The column and row of points, with fractions."""
        return (points[..., :2] - self.origin) / self.spacing

    def terrain(self, heights: Floats, outline: Geometry) -> Terrain:
        far = self.origin + self.spacing * (np.array(self.shape[::-1]) - 1)
        if not np.allclose([*self.origin, *far], outline.bounds, rtol=0, atol=1e-6):
            outline = outline & shapely.box(*self.origin, *far)
        (x, y), (across, up) = self.origin.tolist(), self.spacing.tolist()
        return Terrain.from_grid(heights.reshape(self.shape), (x, y), (across, up), outline)


def checked_points(points: object) -> Floats:
    """An array of shape (n, 3), all finite."""
    array = np.asarray(points, dtype=float)
    if not array.size:
        return np.empty((0, 3))
    if array.ndim != 2 or array.shape[1] != 3 or not np.isfinite(array).all():
        raise InputError("", "Some points are not three finite numbers.", "Give x, y and z.")
    return array


def no_ground(things: str) -> InputError:
    problem = f"The {things} cover no ground: seen from above, they lie on one line."
    return InputError("", problem, f"Give {things} that spread over the site.")
