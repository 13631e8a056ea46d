"""Tracing a street along the grain of the cells, so that their rows become its fronts."""

from __future__ import annotations

from cmath import phase, pi, rect
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import Floats, Mask, as_points
from ...geometry.shapes import sides
from ...kept.store import recall
from ...scheme.plan import Plan
from ...streets.alignment import fitted
from ...streets.ground import StreetLand
from ...streets.lines import chainage

STEP = 5.0
"""In metres, between the points of a traced street."""
_BEND = STEP / 26
"""The most that one step may turn: a bend of 26 m radius."""
_TURNS = np.linspace(-_BEND, _BEND, 7).tolist()
_AHEAD = 15.0
"""How far ahead the gradient is judged, in metres."""
_MOST_POSTS = 200_000
"""Bounds the memory and the time that the grid takes on a large site."""
_LONGEST_GAP = 5
"""How many steps a street goes on over land that is not wanted, in case more follows."""
_SQUARENESS, _ROWS_A_SPACING = 0.5, 2.5
"""Cells form rows if their sides are this square, from 0 to 1, and so many fit between terraces."""
_FLAT = 0.01
"""On ground flatter than this gradient, the grain turns to the axes, as there are no contours."""
_MOST_STEPS = 160
"""Each way from its start, so that a line which circles a hill comes to an end."""
_LOOP_STEPS, _LOOP_CLEAR = 14, 7
"""A line stops this many steps from any part of itself that lies more than ``_LOOP_STEPS``
behind."""
_LOOK_AHEAD = 0.8
"""In cells: just short of one, so that the next cell of the row gives the heading."""
_ROW_PULL, _TURN_SHARE = 0.55, 0.7
"""How hard a line steers for its row's middle, and the share of that turn made in a step. Both are
under 1, so that it does not weave."""
_GRADIENT_SHARE, _CUT_SHARE = 0.7, 0.2
"""A line aims to use only these shares of the gradient and of the cut and fill, which leaves some
for grading it."""
_STEEP, _STEEP_SHARE = 2.5, 0.4
"""On ground so many times as steep as a street may be, a terrace aims to use only this share of the
gradient. It needs the rest to rise to a hairpin at its end."""
_STEEPNESS_COST, _MOST_COST = 2, 4.0
"""In radians of turning aside: what twice the allowed climb costs, and the cost at which a line
ends."""
_STRAY_HEIGHT, _MOST_STRAY = 0.5, 8.0
"""In metres. To be straighter, a street leaves its traced line for ground that much higher or
lower, and by at most so far."""
_END_ROOM = 0.4
"""In spacings: the open land that a line leaves beyond each end."""
_MOST_TRIMS = 12
"""A line that still cannot be graded after so many cuts is given up."""


def fall_lines(plan: Plan, span: float) -> Any:
    """The ground's gradient at each cell, over a span, as a complex number that points uphill."""
    height, centres = plan.site.terrain.height, plan.cells.centres
    east, north = (height(centres + by) - height(centres - by) for by in span / 2 * np.eye(2))
    return (east + 1j * north) / span


def _turns(desired: float) -> Iterator[float]:
    """The turns that one step may make, from the nearest to that desired. Most take the first."""
    yield min(max(desired, -_BEND), _BEND)
    yield from sorted(_TURNS, key=lambda turn: abs(turn - desired))


class TracingGrid:
    """The cells and the ground at close posts, in plain lists, which are quick for one point."""

    def __init__(self, ground: StreetLand) -> None:
        west, south, east, north = ground.plan.site.boundary.bounds
        self.gap = max(STEP / 2, ((east - west) * (north - south) / _MOST_POSTS) ** 0.5)
        margin = 2 * self.gap + 2 * _AHEAD + ground.plan.cells.size
        x = np.arange(west - margin, east + margin, self.gap)
        y = np.arange(south - margin, north + margin, self.gap)
        self.corner = complex(x[0], y[0])

        def sample() -> tuple[list[list[int]], list[list[float]]]:
            points = np.stack(np.meshgrid(x, y), axis=-1)
            cells, inside = np.full(points.shape[:2], -1), ground.is_open(points)
            cells[inside] = ground.plan.cells.nearest(points[inside])
            return cells.tolist(), ground.terrain.height(points).tolist()

        given = (ground.terrain, ground.land, ground.plan.cells.shapes_digest, x, y)
        self._cells, self._levels = recall(TracingGrid, given, sample)

    def cell(self, point: complex) -> int:
        """-1 where a street cannot go."""
        place = (point - self.corner) / self.gap
        row, column = round(place.imag), round(place.real)
        inside = 0 <= row < len(self._cells) and 0 <= column < len(self._cells[0])
        return int(self._cells[row][column]) if inside else -1

    def level(self, point: complex) -> float:
        place = (point - self.corner) / self.gap
        (column, x), (row, y) = divmod(place.real, 1), divmod(place.imag, 1)
        at, south, north = int(column), self._levels[int(row)], self._levels[int(row) + 1]
        west = south[at] + y * (north[at] - south[at])
        east = south[at + 1] + y * (north[at + 1] - south[at + 1])
        return float(west + x * (east - west))


class Tracer:
    """Points and headings are complex numbers here."""

    def __init__(self, ground: StreetLand, spacing: float) -> None:
        self.ground, self.cells = ground, ground.plan.cells
        self._end_steps = round(_END_ROOM * spacing / STEP)
        self.posts = TracingGrid(ground)
        self.centres = self.cells.centres @ np.array([1, 1j])
        self.uphill = fall_lines(ground.plan, spacing / 2)
        start, end, cell = sides(self.cells.polygons)
        along = (end - start) @ np.array([1, 1j])
        square = np.zeros(len(self.cells), dtype=complex)
        np.add.at(square, cell, np.abs(along) * np.exp(4j * np.angle(along)))
        square /= self.cells.perimeters
        self.in_rows = (
            np.abs(square).mean() > _SQUARENESS and self.cells.size < spacing / _ROWS_A_SPACING
        )
        """Hexagons, Voronoi cells and large parcels have no rows, and leave it to the contours."""
        if not self.in_rows:
            square = np.abs(self.uphill) * np.exp(4j * np.angle(self.uphill)) + _FLAT
        self.grain = np.exp(1j * np.angle(square + self.cells.neighbours() @ square / 8) / 4)
        """One of the four ways in which each cell's row or column runs."""
        self._follows_row = self._level_on_slopes() & self.in_rows

    def _level_on_slopes(self) -> Mask:
        """Turn the grain towards the contours where it climbs too fast. Gives the other cells."""
        slope, gradient = np.maximum(np.abs(self.uphill), 1e-9), self.ground.gradient
        off = np.angle((self.grain * self.uphill.conj()) ** 4) / 4
        most = np.arcsin(np.minimum(_STEEP_SHARE * gradient / slope, 1))
        turned = self.ground.standard.binding & (slope > _STEEP * gradient) & (np.abs(off) > most)
        self.grain[turned] *= np.exp(1j * (np.sign(off) * most - off)[turned])
        return ~turned

    def axis(self, cell: int, heading: complex) -> complex:
        """The way of a cell's grain that is nearest to a heading."""
        grain = complex(self.grain[cell])
        return grain * 1j ** round(phase(heading / grain) / (pi / 2))

    def both_ways(self, cell: int, heading: complex, wanted: Mask, free: Mask) -> Floats:
        """A line through a cell that can be laid, with its ends on the ground. It may be empty."""
        start = complex(self.centres[cell])
        ahead = self.trace(start, heading, wanted, free)
        behind = self.trace(start, -heading, wanted, free, ahead)
        line = np.array([*behind[:0:-1], *ahead])
        most = len(line) // 5
        for _ in range(
            2 if most else 0
        ):  # Each end leaves room for a turn, and for houses beyond it.
            way = (line[-1] - line[-2]) / STEP
            beyond = line[-1] + way * STEP * np.arange(1, self._end_steps + 1)
            shut = np.flatnonzero(~self.ground.is_open(as_points(beyond)))
            trim = min(self._end_steps - shut[0], most) if len(shut) else 0
            line = line[: len(line) - trim][::-1]
        return self._gradable(as_points(line))

    def aligned(self, points: Floats) -> Floats:
        """A traced line as straights and curves. The gentler the ground, the simpler it is."""
        if len(points) < 3:
            return points
        slope = np.abs(self.uphill[self.cells.nearest(points[::3])]).mean()
        tolerance, radii = (
            _STRAY_HEIGHT / max(slope, _STRAY_HEIGHT / _MOST_STRAY),
            self.ground.standard.radii,
        )
        for share in (1, 1 / 2, 1 / 4):
            line = fitted(points, share * tolerance, radii[0], radii[-1])
            if line is not None and self.ground.allows(line):
                return line
        return points

    def trace(
        self,
        start: complex,
        heading: complex,
        wanted: Mask,
        free: Mask,
        own: Sequence[complex] = (),
        most: int = _MOST_STEPS,
    ) -> list[complex]:
        """Go on over ``free`` cells, to the last that is ``wanted``, keeping clear of ``own``."""
        if self.posts.cell(start) < 0:
            return [start]
        points, last, level = [start], 0, self.posts.level(start)
        line, climb = np.array([*own[::-1], *[start] * most]), STEP * self.ground.gradient
        while len(points) < most and len(points) - last <= _LONGEST_GAP:
            turned = self._turn(points[-1], heading, level)
            if turned is None:
                break
            heading, point = turned, points[-1] + STEP * turned
            cell, count = self.posts.cell(point), len(own) + len(points)
            if cell < 0 or not free[cell]:
                break
            if (
                count > _LOOP_STEPS
                and np.abs(line[: count - _LOOP_STEPS] - point).min() < _LOOP_CLEAR * STEP
            ):
                break
            level += min(max(self.posts.level(point) - level, -climb), climb)
            line[count], last = point, len(points) if wanted[cell] else last
            points.append(point)
        return points[: last + 1]

    def _turn(self, point: complex, heading: complex, level: float) -> complex | None:
        """The next heading: for the middle of the row ahead, as far as the gradient allows."""
        ground, reach = self.ground, max(self.cells.size, 2 * STEP)
        cell = self.posts.cell(point + _LOOK_AHEAD * reach * heading)
        aim = heading if cell < 0 else self.axis(cell, heading)
        if cell >= 0 and self._follows_row[cell]:
            aim *= 1 + 1j * _ROW_PULL * ((complex(self.centres[cell]) - point) / aim).imag / reach
        desired = _TURN_SHARE * phase(aim / heading)
        climb = (
            _GRADIENT_SHARE * _AHEAD * ground.gradient + _CUT_SHARE * ground.settings.cut_and_fill
        )
        best, least = None, _MOST_COST
        for turn in _turns(desired):
            if abs(turn - desired) >= least:
                break
            way = heading * rect(1, turn)
            if self.posts.cell(ahead := point + _AHEAD * way) >= 0:
                steep = max(abs(self.posts.level(ahead) - level) / climb - 1, 0)
                if (cost := abs(turn - desired) + _STEEPNESS_COST * steep) < least:
                    best, least = way, cost
                if not steep:
                    break
        return best

    def _gradable(self, points: Floats) -> Floats:
        """The longest stretch of a line that keeps to open land and to the gradient."""
        ground = self.ground
        for _ in range(_MOST_TRIMS):
            if len(points) < 3 or ground.allows(points):
                return points
            stations = ground.stations(points)
            faults = ground.levels(stations)[1] | ~ground.is_open(stations)
            bad = np.zeros(len(points), dtype=bool)
            at = np.searchsorted(chainage(points), chainage(stations)[faults])
            bad[np.minimum(at, len(points) - 1)] = True
            bad[[0, -1]] |= not bad.any()
            cuts = np.concatenate([[-1], np.flatnonzero(bad), [len(points)]])
            longest = int(np.diff(cuts).argmax())
            points = points[cuts[longest] + 1 : cuts[longest + 1]]
        return points[:0]
