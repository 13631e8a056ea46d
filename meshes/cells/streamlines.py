"""Evenly spaced lines along a cross field.

The method is that of Jobard and Lefer, for crosses: a line follows the arm nearest to its heading,
and only lines that run beside it can stop it. Each line depends on those before it, so this is the
one loop over points. Points and headings are complex numbers, and lengths are in cells.
"""

from __future__ import annotations

import cmath
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from ...core.arrays import Floats, Mask
from .cross_field import NODES_PER_CELL, CrossField

STEP = 0.5
"""The distance between two points of a line."""
_NEAREST = 0.62
"""A line ends when it comes this near to one beside it."""
_SEED_ROOM = 0.74
"""A line starts only with this much room on both sides."""
_ABREAST = 0.55 * STEP
"""A point counts as beside another if it is at most this far ahead or behind."""
_PARALLEL = 0.85
"""The cosine of the angle within which two lines run beside each other."""
_BUCKET = 0.8
"""The side of the squares in which points are indexed. It must exceed the distances above."""


class _Tracer:
    def __init__(self, field: CrossField, inside: Mask) -> None:
        self.columns = field.crosses.shape[1]
        self.crosses: list[complex] = field.crosses.ravel().tolist()
        self.inside = inside.tobytes()
        self.buckets: dict[int, list[tuple[complex, complex]]] = {}
        self.around = [row * self.columns + column for row in (0, -1, 1) for column in (0, -1, 1)]

    def is_inside(self, point: complex) -> bool:
        row, column = int(point.imag * NODES_PER_CELL + 0.5), int(point.real * NODES_PER_CELL + 0.5)
        return bool(self.inside[row * self.columns + column])

    def heading(self, point: complex, near: complex) -> complex:
        """The arm of the cross at a point that is nearest to a heading."""
        x, y = point.real * NODES_PER_CELL, point.imag * NODES_PER_CELL
        node, crosses = int(y) * self.columns + int(x), self.crosses
        x, y = x % 1, y % 1
        south = crosses[node] * (1 - x) + crosses[node + 1] * x
        north = crosses[node + self.columns] * (1 - x) + crosses[node + self.columns + 1] * x
        return near * cmath.rect(1, cmath.phase((south * (1 - y) + north * y) / near**4) / 4)

    def _bucket(self, point: complex) -> int:
        return int(point.imag / _BUCKET) * self.columns + int(point.real / _BUCKET)

    def add(self, point: complex, heading: complex) -> None:
        self.buckets.setdefault(self._bucket(point), []).append((point, heading))

    def crowded(self, point: complex, heading: complex, room: float) -> bool:
        bucket, back = self._bucket(point), heading.conjugate()
        for offset in self.around:
            for other, its_heading in self.buckets.get(bucket + offset, ()):
                if abs((its_heading * back).real) > _PARALLEL:
                    relative = (other - point) * back
                    if abs(relative.real) <= _ABREAST and abs(relative.imag) < room:
                        return True
        return False

    def follow(self, point: complex, heading: complex) -> list[complex]:
        """The points after ``point``, up to the first that is crowded or outside."""
        points = []
        while True:
            heading = self.heading(point + heading * (STEP / 2), heading)
            point += heading * STEP
            points.append(point)
            if not self.is_inside(point) or self.crowded(point, heading, _NEAREST):
                return points
            self.add(point, heading)

    def trace(self, seed: complex, near: complex) -> np.ndarray | None:
        if not self.is_inside(seed):
            return None
        heading = self.heading(seed, near)
        if self.crowded(seed, heading, _SEED_ROOM):
            return None
        self.add(seed, heading)
        ahead, behind = self.follow(seed, heading), self.follow(seed, -heading)
        return np.array([*behind[::-1], seed, *ahead])


def _headings(line: np.ndarray) -> np.ndarray:
    return np.exp(1j * np.angle(np.gradient(line)))


def _seeds_beside(line: np.ndarray) -> Iterator[tuple[complex, complex]]:
    """Seeds one cell to either side of a line, from its middle outwards."""
    order = np.argsort(np.abs(np.arange(len(line)) - len(line) // 2), kind="stable")
    order = order[order % 2 == len(line) // 2 % 2]
    for point, heading in zip(line[order].tolist(), _headings(line)[order].tolist()):
        yield point + 1j * heading, heading
        yield point - 1j * heading, heading


def streamlines(field: CrossField, inside: Mask, given: Iterable[Floats]) -> Iterator[Floats]:
    """Lines one cell apart in both directions of the field, over the nodes that are ``inside``.

    ``given`` are lines that are there already, with their points at most a step apart. The new
    lines keep their distance from them, and are laid out from them, in their order.
    """
    size, tracer = field.step * NODES_PER_CELL, _Tracer(field, inside)
    waiting = deque((line - field.origin) / size @ np.array([1, 1j]) for line in given)
    for line in waiting:
        for point, heading in zip(line.tolist(), _headings(line).tolist()):
            tracer.add(point, heading)
    row, column = np.nonzero(inside[::NODES_PER_CELL, ::NODES_PER_CELL])

    def seeds() -> Iterator[tuple[complex, complex]]:
        for spot in (column + 1j * row).tolist():
            for near in (1, 1j):
                while waiting:
                    yield from _seeds_beside(waiting.pop())
                yield spot, near

    waiting.reverse()
    for seed, near in seeds():
        if (traced := tracer.trace(seed, near)) is not None:
            waiting.appendleft(traced)
            yield np.column_stack([traced.real, traced.imag]) * size + field.origin
