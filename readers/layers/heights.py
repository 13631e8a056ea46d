"""Telling contours, breaklines and spot heights from the rest of a drawing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Mask, Shapes, runs
from ...core.geometry.shapes import Geometry, linework, parts
from ...meshes.terrain.contours import contour_interval, is_level, resampled
from ..formats.drawing import DrawingLayer

_ROOF_SHARE = 0.6
"""A layer may hold roofs if over this share of its level lines, by length, is rectilinear."""
_AGREEING_SHARE = 0.8
"""Another layer is part of the same terrain if this share of its points fits it."""
_LARGEST_SYMBOL = 25
"""In metres. A larger level line is not the symbol of a tree or a survey point."""
_RIGHT_ANGLE_TOLERANCE = 3
"""In degrees."""


@dataclass(eq=False)
class LayerHeights:
    """The height data on some layers, in metres."""

    layers: list[DrawingLayer]
    contours: list[Floats]
    """Level lines, except those at z = 0."""
    at_zero: list[Floats]
    breaklines: list[Floats]
    spots: Floats

    @classmethod
    def on(cls, layer: DrawingLayer) -> LayerHeights:
        lines = _arrays(linework(np.array(layer.shapes, dtype=object)))
        levels: dict[float, list[Floats]] = defaultdict(list)
        sloping: list[Floats] = []
        for line in lines:
            (levels[round(line[0, 2], 4)] if is_level(line) else sloping).append(line)
        joined = {level: _joined(found) for level, found in levels.items()}
        contours = [line for level, found in joined.items() if level for line in found]
        spots = shapely.get_coordinates(layer.parts(0), include_z=True)
        if _are_symbols(contours):
            middles = [(line.min(axis=0) + line.max(axis=0)) / 2 for line in contours]
            contours, spots = [], np.concatenate([spots, middles])
        return cls([layer], contours, joined.get(0, []), sloping, spots)

    @classmethod
    def of(cls, several: Sequence[LayerHeights]) -> LayerHeights:
        return cls(
            [layer for one in several for layer in one.layers],
            [line for one in several for line in one.contours],
            [line for one in several for line in one.at_zero],
            [line for one in several for line in one.breaklines],
            np.concatenate([np.empty((0, 3)), *(one.spots for one in several)]),
        )

    @cached_property
    def points(self) -> Floats:
        """Every vertex that has a height."""
        points = np.concatenate([self.spots, *self.contours, *self.breaklines])
        return points[points[:, 2] != 0]

    @cached_property
    def area(self) -> float:
        """Of its convex hull."""
        return shapely.linestrings(self.points).convex_hull.area if len(self.points) > 2 else 0.0

    @cached_property
    def levels(self) -> int:
        return len({round(line[0, 2], 4) for line in self.contours})

    @cached_property
    def length(self) -> float:
        return _length(self.contours)

    @cached_property
    def interval(self) -> float:
        return contour_interval(self.contours) if self.is_contours else 0.0

    @cached_property
    def is_contours(self) -> bool:
        return self.length > _length(self.breaklines) and not self.is_roofs

    @cached_property
    def is_roofs(self) -> bool:
        """Whether its level lines are square-cornered outlines side by side."""
        boxes = [line for line in self.contours if is_rectilinear(line)]
        if _length(boxes) <= _ROOF_SHARE * self.length:
            return False
        outlines = np.array([shapely.polygons(box[:, :2]) for box in boxes])
        inner = shapely.STRtree(shapely.points([box[0, :2] for box in boxes]))
        return len(np.unique(inner.query(outlines, "contains")[1])) < 0.5 * len(boxes)

    @cached_property
    def _nearest(self) -> tuple[Any, Floats]:
        from scipy.spatial import cKDTree

        lines = self.contours + self.breaklines
        step = max(_length(lines) / 50_000, 0.01)
        points = np.concatenate([self.points, *(resampled(line, step) for line in lines)])
        return cKDTree(points[:, :2]), points[:, 2]

    def near(self, points: Floats, slope: float) -> Mask:
        """Which points fit this terrain, allowing for a slope and for one contour interval."""
        tree, heights = self._nearest
        distance, nearest = tree.query(points[:, :2])
        allowed = max(1.01 * self.interval, 0.5) + slope * distance
        return np.abs(points[:, 2] - heights[nearest]) <= allowed

    def agrees_with(self, other: LayerHeights) -> bool:
        """Whether ``other`` could be more of the same ground."""
        points = other.points[:: len(other.points) // 2000 + 1]
        if (
            other.is_roofs
            or self.near(points, 0.2 if self.interval else 0.5).mean() < _AGREEING_SHARE
        ):
            return False
        crossing = np.unique(crossings(other.contours, self.contours, 1e-3)[0])
        return len(crossing) <= 0.5 * len(other.contours)

    def without_roofs(self) -> tuple[LayerHeights, int]:
        """Without the square outlines that stand clear of its contours, and their count."""
        boxes = [line for line in self.contours if is_rectilinear(line)]
        rest = replace(self, contours=[line for line in self.contours if not is_rectilinear(line)])
        if not boxes or rest.levels < 3:
            return self, 0
        pads = [box for box in boxes if rest.near(box, 0.2).all()]
        return replace(rest, contours=rest.contours + pads), len(boxes) - len(pads)

    def zero_contours(self) -> list[Floats]:
        """Those of its lines at z = 0 that run between or beside the next contours."""
        step = self.interval
        if not step or not self.at_zero or np.abs(self.points[:, 2]).min() > 1.5 * step:
            return []
        crossing = set(crossings(self.at_zero, self.contours, 1e-3)[0].tolist())
        all_rectilinear = all(map(is_rectilinear, self.contours))
        return [
            line
            for at, line in enumerate(self.at_zero)
            if at not in crossing
            and (all_rectilinear or not is_rectilinear(line))
            and self._is_next(line)
        ]

    def _is_next(self, line: Floats) -> bool:
        """Whether a line lies beside the contours nearest 0, on their far side from the rest."""
        samples = resampled(line, _length([line]) / 20 + 1e-3)
        if self.near(samples, 0).mean() <= 0.9:
            return False
        for first, second in self._first_levels:
            ways = shapely.shortest_line(shapely.points(samples), second)
            if shapely.intersects(first, ways).mean() < 0.5:
                return False
        return True

    @cached_property
    def _first_levels(self) -> list[tuple[Geometry, Geometry]]:
        """The first two contours above 0, and the first two below."""
        steps: dict[int, list[Geometry]] = defaultdict(list)
        for line in self.contours:
            steps[round(line[0, 2] / self.interval)].append(shapely.linestrings(line))
        return [
            (shapely.multilinestrings(steps[side]), shapely.multilinestrings(steps[2 * side]))
            for side in (1, -1)
            if steps[side] and steps[2 * side]
        ]


def _are_symbols(lines: Sequence[Floats]) -> bool:
    """Whether level lines are all small, as the marks of points and trees are."""
    if not lines:
        return False
    span = np.ptp(np.concatenate(lines)[:, :2], axis=0).max()
    if max(np.ptp(line, axis=0).max() for line in lines) > min(0.1 * span, _LARGEST_SYMBOL):
        return False
    return not all(map(is_rectilinear, lines)) or _length(lines) < 8 * len(lines)


def _arrays(lines: Shapes) -> list[Floats]:
    points, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(line)) + 1) if len(points) else []


def _joined(lines: list[Floats]) -> list[Floats]:
    """Lines of one level end to end, for contours that were exploded."""
    if len(lines) < 2:
        return lines
    many = shapely.multilinestrings([shapely.linestrings(line) for line in lines])
    return _arrays(parts(shapely.line_merge(many), 1))


def _length(lines: Sequence[Floats]) -> float:
    return sum(np.hypot(*np.diff(line[:, :2], axis=0).T).sum() for line in lines)


def is_rectilinear(line: Floats) -> bool:
    """Whether a line is closed and has mostly right angles, as the outline of a building does."""
    if not 5 <= len(line) <= 60 or (line[0] != line[-1]).any():
        return False
    sides = np.diff(line[:, 0] + 1j * line[:, 1])
    sides = sides[sides != 0]
    turns = np.abs(np.degrees(np.angle(sides / np.roll(sides, 1))))
    return bool(turns[np.abs(turns - 90) < _RIGHT_ANGLE_TOLERANCE].sum() > 0.6 * turns.sum())


def mistyped(contours: list[Floats], interval: float) -> Mask:
    """The few contours that lie far above, or far below, their neighbours on both sides."""
    from scipy.spatial import Delaunay, QhullError

    wrong = np.zeros(len(contours), bool)
    if len(contours) < 6 or not interval:
        return wrong
    samples = [resampled(line, _length(contours) / 10_000) for line in contours]
    points, line = np.concatenate(samples), runs(np.array(list(map(len, samples))))[0]
    try:
        starts, other = Delaunay(points[:, :2] - points[0, :2]).vertex_neighbor_vertices
    except QhullError:
        return wrong
    one = runs(np.diff(starts))[0]
    steps = np.rint((points[one, 2] - points[other, 2]) / interval)
    line, steps = line[one][steps != 0], steps[steps != 0]
    total = np.bincount(line, minlength=len(contours))
    for sign in (1, -1):
        far = np.bincount(line[sign * steps > 1], minlength=len(contours))
        for at in np.flatnonzero(far > np.maximum(0.95 * total, 20)):
            # A ring on a summit has a neighbour on one side only, and may really be a crag.
            counts = np.unique(steps[line == at], return_counts=True)[1]
            wrong[at] = (counts > 0.2 * total[at]).sum() > 1
    return wrong & (wrong.sum() <= max(1, 0.05 * len(contours)))


def crossings(lines: list[Floats], others: list[Floats], rise: float) -> tuple[Ints, Floats]:
    """Where level lines cross others over ``rise`` above or below: the lines, and the points."""
    if not lines or not others:
        return np.empty(0, int), np.empty((0, 2))
    (pieces, owner, level), (across, _, their_level) = _pieces(lines), _pieces(others)
    one, other = shapely.STRtree(across).query(pieces)
    differ = np.abs(level[one] - their_level[other]) > rise
    one, other = one[differ], other[differ]
    meet = shapely.intersects(pieces[one], across[other])
    one, other = one[meet], other[meet]
    places = shapely.centroid(shapely.intersection(pieces[one], across[other]))
    return owner[one], shapely.get_coordinates(places)


def _pieces(lines: list[Floats], most: int = 12) -> tuple[Shapes, Ints, Floats]:
    """Lines cut short, so that their boxes tell them apart, with each piece's line and level."""
    points, counts = np.concatenate(lines), np.array([len(line) for line in lines])
    owner, place = runs(-(-(counts - 1) // most))
    within = np.minimum(place[:, None] * most + np.arange(most + 1), counts[owner, None] - 1)
    pieces = points[(np.cumsum(counts) - counts)[owner, None] + within]
    return shapely.linestrings(pieces[..., :2]), owner, pieces[:, 0, 2]
