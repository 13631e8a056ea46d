"""Filling shapes into arrays of pixels, row by row. Pixel (row, column) has its middle at +0.5."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import numpy as np
from PIL import Image

from ...core.arrays import Floats, Ints, Mask, runs

BAND = 32
"""Rows of pixels that are handled at a time: few enough to stay in the cache."""
_MOST_PIXELS = 60_000
"""Filled at a time. Faces may lie many deep, and this bounds the memory."""
_MOST_THREADS = 4
"""Each holds a band, so this bounds the memory too."""
_DEPTH_STEPS = 2**29
_NO_FACE = 2**62 + 2**32 - 1
"""A great depth, above a face of -1."""


def owners(start: Floats, end: Floats, owner: Ints, shape: tuple[int, int]) -> Ints:
    """The polygon that holds each pixel, or -1, from the polygons' sides in pixels."""
    rising = (start[:, 1] < end[:, 1])[:, None]
    low, high = np.where(rising, start, end), np.where(rising, end, start)
    first, last = _pixel(low[:, 1], shape[0]), _pixel(high[:, 1], shape[0])
    side, place = runs(last - first)
    row = first[side] + place
    crossing = row * (shape[1] + 1) + _pixel(_x_at(low[side], high[side], row + 0.5), shape[1])
    order = np.lexsort((crossing, owner[side]))
    left, right = crossing[order].reshape(-1, 2).T
    image = np.full((shape[0], shape[1] + 1), -1, dtype=np.int32)
    span, place = runs(right - left)
    image.ravel()[left[span] + place] = owner[side[order[::2]]][span]
    return image[:, :-1]


def reach_pixels(corners: Floats, shape: tuple[int, int]) -> Mask:
    """Whether the box round each triangle holds the middle of a pixel."""
    places = [_pixel(corners[..., axis], shape[1 - axis]).T for axis in (0, 1)]
    wide, high = ((one != two) | (one != three) for one, two, three in places)
    return wide & high


class DepthRaster:
    """Triangles that hide each other, filled some rows at a time.

    ``corners`` has the column, row and depth of each triangle's corners, in shape (n, 3, 3).
    """

    def __init__(self, corners: Floats, shape: tuple[int, int]) -> None:
        self._corners, self._columns = np.ascontiguousarray(corners), shape[1]
        self._nearest = float(corners[..., 2].min(initial=0)) - 1
        self._unit = (float(corners[..., 2].max(initial=0)) + 1 - self._nearest) / _DEPTH_STEPS
        self._first, self._last = (
            _pixel(reduce(end, corners[..., 1].T), shape[0]) for end in (np.minimum, np.maximum)
        )

    def rows(self, top: int, bottom: int) -> tuple[Ints, Floats]:
        """The nearest face at each pixel and its depth: -1 and a great depth if there is none."""
        # A whole number holds the depth above the face's index, so that one minimum settles both.
        buffer = np.full((bottom - top) * self._columns, _NO_FACE, dtype=np.int64)
        pixel, count, key, step = self._spans(top, bottom)
        for part in _batches(count):
            each = count[part]
            before, place = np.cumsum(each) - each, np.arange(each.sum())
            keys = step[part].repeat(each)
            keys *= place  # it may overflow, and then comes round again in the sum
            keys += (key[part] - before * step[part]).repeat(each)
            place += (pixel[part] - before).repeat(each)
            np.minimum.at(buffer, place, keys)
        words = buffer.view(np.int32).reshape(-1, self._columns, 2)
        faces, steps = words.transpose(2, 0, 1)[:: 1 if np.little_endian else -1]
        depths = steps.astype(np.float32)
        depths *= self._unit
        depths += self._nearest
        return faces, depths

    def _spans(self, top: int, bottom: int) -> tuple[Ints, Ints, Ints, Ints]:
        """Each row of each triangle: its first pixel, their number, the key there and its step."""
        face = np.flatnonzero((self._first < bottom) & (self._last > top))
        order = 3 * face + np.argsort(self._corners[face, :, 1], axis=1).T
        a, b, c = self._corners.reshape(-1, 3).take(order, axis=0).transpose(0, 2, 1)
        normal = np.cross(b - a, c - a, axis=0)
        edge_on = np.abs(normal[2]) < 1e-9
        slopes = -normal[:2] / np.where(edge_on, 1, normal[2]) / self._unit
        plane = [*a[:2], (a[2] - self._nearest) / self._unit, *slopes, _lean(a, c)]
        # Each is cut into its halves above and below the middle corner.
        halves = np.hstack([[*plane, *one[:2], _lean(one, end)] for one, end in ((a, b), (b, c))])
        rows = _pixel(np.array([a[1], b[1], c[1]]), bottom).clip(top)
        first, counts = rows[:2].ravel(), (np.diff(rows, axis=0) * ~edge_on).ravel()
        row = (first - np.cumsum(counts) + counts).repeat(counts) + np.arange(counts.sum())
        x, y, depth, across, down, lean, short_x, short_y, short_lean = halves.repeat(counts, 1)
        level = row + 0.5
        one = _pixel(x + lean * (level - y), self._columns)
        other = _pixel(short_x + short_lean * (level - short_y), self._columns)
        left = np.minimum(one, other)
        depth += across * (left + 0.5 - x) + down * (level - y)
        key, step = (
            steps.clip(-_DEPTH_STEPS, _DEPTH_STEPS).astype(np.int64) << 32
            for steps in (depth, across)
        )
        key += np.tile(face, 2).repeat(counts)
        return (row - top) * self._columns + left, np.abs(one - other), key, step


def nearest_depths(corners: Floats, shape: tuple[int, int]) -> Floats:
    """Of the nearest triangle at each pixel, or infinity. See :class:`DepthRaster`."""
    raster, found = DepthRaster(corners, shape), np.empty(shape, dtype=np.float32)

    def fill(top: int) -> None:
        faces, depths = raster.rows(top, min(top + BAND, shape[0]))
        depths[faces < 0] = np.inf
        found[top : top + BAND] = depths

    in_bands(fill, shape[0])
    return found


def in_bands(draw: Callable[[int], None], rows: int) -> None:
    """Call ``draw`` with the top row of each band, on several cores: numpy lets other threads run.

    It must write to nothing but its own rows.
    """
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        list(threads.map(draw, range(0, rows, BAND)))


def packed(colours: Floats) -> Ints:
    """Each colour as one number, which is quicker to look up than three."""
    channels = np.column_stack([255 * colours, np.full(len(colours), 255)])
    return channels.round().astype(np.uint8).view(np.uint32)[:, 0]


def unpacked(pixels: Ints) -> Image.Image:
    """An image from an array of :func:`packed` colours."""
    return Image.frombytes(
        "RGB", pixels.shape[::-1], np.ascontiguousarray(pixels).data, "raw", "RGBX"
    )


def _lean(start: Floats, end: Floats) -> Floats:
    """Columns to a row along some sides, whose ends have a row of x and a row of y."""
    return (end[0] - start[0]) / np.maximum(end[1] - start[1], 1e-12)


def _x_at(low: Floats, high: Floats, y: Floats) -> Floats:
    return low[:, 0] + (high[:, 0] - low[:, 0]) * (y - low[:, 1]) / (high[:, 1] - low[:, 1])


def _pixel(place: Floats, count: int) -> Ints:
    """The first pixel whose middle is at or past a place."""
    return np.ceil(place - 0.5).clip(0, count).astype(np.int64)


def _batches(sizes: Ints) -> Iterator[slice]:
    total = np.cumsum(sizes)
    cuts = np.searchsorted(total, np.arange(_MOST_PIXELS, sizes.sum(), _MOST_PIXELS))
    ends = sorted({0, *cuts.tolist(), len(sizes)})
    return map(slice, ends, ends[1:])
