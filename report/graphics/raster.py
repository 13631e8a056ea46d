"""Filling shapes into arrays of pixels, row by row. Pixel (row, column) has its middle at +0.5."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PIL import Image

from ...core.arrays import Floats, Ints, runs

_BATCH = 200_000
"""Rows of faces, or pixels, handled at a time. It bounds memory, and keeps the work in the cache.
"""
_DEPTH_STEPS = 2**29
_FAR = 2**62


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


def nearest_faces(corners: Floats, shape: tuple[int, int]) -> tuple[Ints, Floats]:
    """The nearest triangle at each pixel and its depth: -1 and a great depth where there is none.

    ``corners`` has the column, row and depth of each triangle's corners, in shape (n, 3, 3).
    """
    # A whole number holds the depth above the face's index, so that one minimum settles both.
    buffer = np.full(shape, _FAR + 2**32 - 1, dtype=np.int64)
    nearest = float(corners[..., 2].min(initial=0)) - 1
    unit = (float(corners[..., 2].max(initial=0)) + 1 - nearest) / _DEPTH_STEPS
    top, bottom = (_pixel(y, shape[0]) for y in (corners[..., 1].min(1), corners[..., 1].max(1)))
    for batch in _batches(bottom - top):
        face, row, left, count, depth, slope = _spans(corners[batch], shape)
        step = np.clip(slope / unit, -_DEPTH_STEPS, _DEPTH_STEPS).astype(np.int64) << 32
        key = (((depth - nearest) / unit).astype(np.int64) << 32) + face + batch.start
        pixel = row * shape[1] + left
        for part in _batches(count):
            each = count[part]
            place = np.arange(each.sum()) - np.repeat(np.cumsum(each) - each, each)
            keys = np.repeat(key[part], each) + place * np.repeat(step[part], each)
            np.minimum.at(buffer.ravel(), np.repeat(pixel[part], each) + place, keys)
    halves = buffer.view(np.int32).reshape(*shape, 2)[..., :: 1 if np.little_endian else -1]
    depths = halves[..., 1].astype(np.float32)
    depths *= unit
    depths += nearest
    return halves[..., 0], depths


def packed(colours: Floats) -> Ints:
    """Each colour as one number, which is quicker to look up than three."""
    channels = np.column_stack([255 * colours, np.full(len(colours), 255)])
    return channels.round().astype(np.uint8).view(np.uint32)[:, 0]


def unpacked(pixels: Ints) -> Image.Image:
    """An image from an array of :func:`packed` colours."""
    return Image.frombytes("RGB", pixels.shape[::-1], pixels.tobytes(), "raw", "RGBX")


def _spans(corners: Floats, shape: tuple[int, int]) -> tuple[np.ndarray, ...]:
    """Each row of each triangle: its first pixel, their number, the depth there and its slope."""
    order = np.argsort(corners[..., 1], axis=1)
    a, b, c = np.take_along_axis(corners, order[..., None], axis=1).transpose(1, 0, 2)
    normal = np.cross(b - a, c - a)
    edge_on = np.abs(normal[:, 2]) < 1e-9
    across, down = (-normal[:, :2] / np.where(edge_on, 1, normal[:, 2])[:, None]).T
    first = _pixel(a[:, 1], shape[0])
    face, place = runs((_pixel(c[:, 1], shape[0]) - first) * ~edge_on)
    row = first[face] + place
    y = row + 0.5
    a, b, c = (corner.take(face, axis=0) for corner in (a, b, c))
    upper = (y < b[:, 1])[:, None]
    one = _pixel(_x_at(a, c, y), shape[1])
    other = _pixel(_x_at(np.where(upper, a, b), np.where(upper, b, c), y), shape[1])
    left, slope = np.minimum(one, other), across[face]
    depth = a[:, 2] + slope * (left + 0.5 - a[:, 0]) + down[face] * (y - a[:, 1])
    count = np.abs(one - other)
    return face, row, left, count, np.where(count > 0, depth, 0), slope


def _x_at(low: Floats, high: Floats, y: Floats) -> Floats:
    return low[:, 0] + (high[:, 0] - low[:, 0]) * (y - low[:, 1]) / (high[:, 1] - low[:, 1])


def _pixel(place: Floats, count: int) -> Ints:
    """The first pixel whose middle is at or past a place."""
    return np.clip(np.ceil(place - 0.5), 0, count).astype(np.int64)


def _batches(sizes: Ints) -> Iterator[slice]:
    total = np.cumsum(sizes)
    cuts = np.searchsorted(total, np.arange(_BATCH, total[-1] if len(total) else 0, _BATCH))
    ends = np.unique([0, *cuts, len(sizes)]).tolist()
    return map(slice, ends, ends[1:])
