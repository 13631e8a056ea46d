"""The ground: heights on a regular grid, in metres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Mask, Shapes, runs
from ..errors import InputError
from ..geometry.shapes import Geometry, sides
from ..geometry.triangles import Triangles, flat
from ..progress import may_stop


@dataclass(frozen=True, eq=False)
class Terrain:
    """Heights at the points of a regular grid, called posts. All terrain is resampled to this."""

    heights: Floats
    """A row for each y, rising, and a column for each x. No gaps: see :meth:`from_grid`."""
    origin: tuple[float, float]
    """The x and y of the first post."""
    spacing: tuple[float, float]
    outline: Geometry
    """Where the heights are known. Outside it they only continue the nearest ground."""

    @classmethod
    def from_grid(
        cls,
        heights: Floats,
        origin: tuple[float, float],
        spacing: tuple[float, float],
        outline: Geometry | None = None,
    ) -> Terrain:
        """Terrain from heights with NaN for no data.

        By default the outline takes each known post as the middle of a pixel.
        """
        heights = np.array(heights, dtype=float)
        known = np.isfinite(heights)
        if heights.ndim != 2 or min(heights.shape) < 2 or not known.any():
            raise InputError("", "The terrain has no heights.", "It needs at least 2 × 2 of them.")
        if outline is None:
            outline = _pixel_outline(known, origin, spacing)
        return cls(_continued(heights, known), origin, spacing, outline)

    @classmethod
    def flat(cls, outline: Geometry, height: float = 0.0) -> Terrain:
        west, south, east, north = outline.bounds
        return cls(np.full((2, 2), height), (west, south), (east - west, north - south), outline)

    @cached_property
    def is_flat(self) -> bool:
        return bool(np.ptp(self.heights) < 1e-6)

    @cached_property
    def steepest(self) -> float:
        """No gradient of the ground, as rise over run, is greater than this."""
        rises = [np.abs(np.diff(self.heights, axis=1 - n)).max() / self.spacing[n] for n in (0, 1)]
        return float(np.hypot(*rises))

    @cached_property
    def highest(self) -> float:
        return float(self.heights.max())

    @cached_property
    def ceiling(self) -> Floats:
        """For each post, the highest ground in the square to its north-east."""
        heights = np.pad(self.heights, (0, 1), "edge")
        heights = np.maximum(heights[1:], heights[:-1])
        return np.maximum(heights[:, 1:], heights[:, :-1])

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The x of each column, and the y of each row."""
        rows, columns = self.heights.shape
        return (
            self.origin[0] + self.spacing[0] * np.arange(columns),
            self.origin[1] + self.spacing[1] * np.arange(rows),
        )

    def height(self, points: Floats) -> Floats:
        """The bilinear height under points of shape (..., 2).

        The slope runs on for half a spacing past the last post, to the edge of its pixel.
        """
        may_stop()
        rows, columns = self.heights.shape
        points = np.asarray(points, dtype=float)
        x = (points[..., 0] - self.origin[0]) / self.spacing[0]
        y = (points[..., 1] - self.origin[1]) / self.spacing[1]
        # For the few points of most calls, np.clip is much slower.
        x = np.minimum(np.maximum(x, -0.5), columns - 0.5)
        y = np.minimum(np.maximum(y, -0.5), rows - 0.5)
        column = np.minimum(x.astype(np.intp), columns - 2)
        row = np.minimum(y.astype(np.intp), rows - 2)
        x, y = x - column, y - row
        post, z, west = row * columns + column, self.heights.ravel(), 1 - x
        south = z.take(post) * west + z[1:].take(post) * x
        north = z[columns:].take(post) * west + z[columns + 1 :].take(post) * x
        return south * (1 - y) + north * y

    def lift(self, points: Floats) -> Floats:
        """Points of shape (..., 2) on the ground, with their z."""
        points = np.asarray(points, dtype=float)[..., :2]
        return np.concatenate([points, self.height(points)[..., None]], axis=-1)

    def drape(self, polygons: Shapes, lift: float = 0.0) -> Triangles:
        """Polygons as triangles, with their corners ``lift`` m above the ground."""
        mesh = flat(polygons)
        return mesh._replace(vertices=self.lift(mesh.vertices) + np.array([0, 0, lift]))

    def __str__(self) -> str:
        low, high = self.heights.min(), self.heights.max()
        return f"Terrain: {self.outline.area / 1e4:.1f} ha, from {low:.1f} to {high:.1f} m"


def ground_range(terrain: Terrain, polygons: Shapes) -> tuple[Floats, Floats]:
    """The lowest and the highest ground under each polygon.

    The ground bends only at its grid lines, so it is sampled where the outline crosses one, along
    the outline between them, and at the posts inside.
    """
    if terrain.is_flat or not len(polygons):
        level = np.full(len(polygons), terrain.heights[0, 0])
        return level, level.copy()
    start, end, owner = sides(shapely.segmentize(polygons, min(terrain.spacing) / 2))
    points, owners = [start], [owner]
    tail, head = ((ends - terrain.origin) / terrain.spacing for ends in (start, end))
    for axis in (0, 1):
        cross = np.floor(tail[:, axis]) != np.floor(head[:, axis])
        one, other = tail[cross, axis], head[cross, axis]
        share = (np.floor(np.maximum(one, other)) - one) / (other - one)
        points.append(start[cross] + share[:, None] * (end - start)[cross])
        owners.append(owner[cross])

    box = (shapely.bounds(polygons).reshape(-1, 2, 2) - terrain.origin) / terrain.spacing
    first = np.ceil(box[:, 0]).astype(np.int64)
    count = np.maximum(np.floor(box[:, 1]).astype(np.int64) - first + 1, 0)
    polygon, place = runs(count.prod(axis=1))
    steps = np.stack(np.divmod(place, count[polygon, 1]), axis=1)
    posts = (first[polygon] + steps) * terrain.spacing + terrain.origin
    inside = shapely.intersects_xy(polygons[polygon], *posts.T)

    heights = terrain.height(np.concatenate([*points, posts[inside]]))
    owner = np.concatenate([*owners, polygon[inside]])
    lowest, highest = np.full(len(polygons), np.inf), np.full(len(polygons), -np.inf)
    np.minimum.at(lowest, owner, heights)
    np.maximum.at(highest, owner, heights)
    return lowest, highest


def _pixel_outline(
    known: Mask, origin: tuple[float, float], spacing: tuple[float, float]
) -> Geometry:
    steps = np.diff(np.pad(known, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    row, first = np.nonzero(steps == 1)
    last = np.nonzero(steps == -1)[1]
    pixels = shapely.simplify(shapely.union_all(shapely.box(first, row, last, row + 1)), 0)
    return shapely.transform(pixels, lambda xy: (xy - 0.5) * spacing + origin)


def _continued(heights: Floats, known: Mask) -> Floats:
    """Fill the gaps so that slopes at the edge of the data stay true.

    The first two posts past an edge continue its slope; the rest take the nearest height.
    """
    if known.all():
        return heights
    from scipy.ndimage import distance_transform_edt

    heights = np.where(known, heights, np.nan)
    for _ in range(2):
        padded = np.pad(heights, 2, constant_values=np.nan)
        total, count = np.zeros(heights.shape), np.zeros(heights.shape)
        for axis, step in ((0, 1), (0, -1), (1, 1), (1, -1)):
            guess = (2 * np.roll(padded, step, axis) - np.roll(padded, 2 * step, axis))[2:-2, 2:-2]
            total += np.nan_to_num(guess)
            count += np.isfinite(guess)
        fill = np.isnan(heights) & (count > 0)
        heights[fill] = total[fill] / count[fill]
    nearest = distance_transform_edt(np.isnan(heights), return_distances=False, return_indices=True)
    return heights[tuple(nearest)]
