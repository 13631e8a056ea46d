"""Smoothing the bends of a route, as far as the gradient and the land allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import comb

import numpy as np
import shapely

from ..arrays import Floats, Mask
from .ground import StreetLand
from .lines import chainage, divided, point_at, stretch, unit

_BEND = 9.0
"""The length, in metres, over which a bend is eased."""
_SHORTEST_LEG = 24.0
"""Hairpins nearer together than this, in metres, would pile the street on itself."""
_HAIRPIN_TURN = 1.7
"""In radians: a little over a right angle, so that a street corner is not a hairpin."""
_LOOPS = ((24, 0.6), (18, 0.6), (24, 0.3), (14, 0.6), (18, 0.2), (10, 0.5))
"""The turning loops to try: the length of an arm in metres, and its flare as a share of that."""


def hairpins(points: Floats, arm: float = 8.0) -> list[float]:
    """How far along a line it turns by more than a right angle within ``arm`` m either way."""
    along = chainage(points)
    flat = points[:, 0] + 1j * points[:, 1]
    behind, ahead = (np.interp(along + by, along, flat) for by in (-arm, arm))
    turn = np.abs(np.angle((ahead - flat) * np.conj(flat - behind)))[1:-1]
    found: list[float] = []
    for index in np.argsort(-turn, kind="stable")[: np.count_nonzero(turn > _HAIRPIN_TURN)]:
        if all(abs(along[index + 1] - other) > arm for other in found):
            found.append(float(along[index + 1]))
    return sorted(found)


def is_cramped(points: Floats) -> bool:
    """Whether two hairpins of a line are too close together to be built."""
    return bool((np.diff(hairpins(points)) < _SHORTEST_LEG).any())


def curve(controls: Sequence[Floats], pieces: int) -> Floats:
    """The points that divide a Bézier curve into pieces, without its ends."""
    t, last = np.linspace(0, 1, pieces + 1)[1:-1, None], len(controls) - 1
    order = np.arange(last + 1)
    return (
        np.array([comb(last, i) for i in order]) * t**order * (1 - t) ** (last - order)
    ) @ np.array(controls)


def hairpin_loops(points: Floats, apex: float) -> Iterator[Floats]:
    """The line with a turning loop in place of a hairpin's point, from the widest loop down."""
    length = chainage(points)[-1]
    for arm, flare in _LOOPS:
        if arm + 2 < apex < length - arm - 2:
            first, entry, tip, leave, last = (
                point_at(points, apex + share * arm) for share in (-1, -0.65, 0, 0.65, 1)
            )
            aside = flare * arm * unit(last - first)
            beyond = tip + 0.2 * arm * unit(tip - (first + last) / 2)
            loop = curve([first, entry, beyond - aside, beyond + aside, leave, last], arm)
            before, after = stretch(points, 0, apex - arm), stretch(points, apex + arm, np.inf)
            yield np.vstack([before, loop, after])


class Easing:
    """Smooths one route between the levels of its ends. A level of None is on the ground."""

    def __init__(self, ground: StreetLand, start: float | None, end: float | None) -> None:
        self.ground, self.start, self.end = ground, start, end

    def of(self, points: Floats) -> Floats:
        points = divided(points, self.ground.step)
        if len(points) < 3:
            return points
        spread = max(_BEND, self.ground.step) * (len(points) - 1) / chainage(points)[-1]
        for width in (spread, spread / 2, spread / 4):
            points = self._smoothed(points, width)
        for distance in reversed(hairpins(points)):
            points = self._rounded(points, distance)
        return points

    def _smoothed(self, points: Floats, width: float) -> Floats:
        """Smooth the line, but less wherever that would make it too steep or leave open land."""
        from scipy.ndimage import gaussian_filter1d, minimum_filter1d

        pad = int(4 * width) + 1
        longer = np.pad(points, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
        pull = gaussian_filter1d(longer, width, axis=0)[pad:-pad] - points
        pull[[0, -1]] = 0
        share, faults = np.ones(len(points)), self._faults(points)
        for _ in range(6):
            trial = points + share[:, None] * pull
            worse = self._faults(trial) & ~faults
            if not worse.any():
                return trial if self._improves(trial, points) else points
            held = minimum_filter1d(np.where(worse, 0.3, 1.0), 2 * int(width) + 3)
            share *= gaussian_filter1d(held, width / 2, mode="nearest")
        return points

    def _rounded(self, points: Floats, apex: float) -> Floats:
        """Put the widest turning loop that the ground allows in place of a hairpin's point."""
        for trial in hairpin_loops(points, apex):
            if self._improves(trial, points) and shapely.is_simple(shapely.linestrings(trial)):
                return trial
        return points

    def _improves(self, trial: Floats, points: Floats) -> bool:
        """Whether the ground allows a line, and it needs no more bridges than the one before."""
        new, old = (self.ground.bridges(shapely.linestrings(line)) for line in (trial, points))
        return new <= old and self.ground.allows(trial, self.start, self.end)

    def _faults(self, points: Floats) -> Mask:
        ground = self.ground
        steep = ground.levels(points, self.start, self.end, share=0.7)[1]
        clipped = ~ground.is_open((points[1:] + points[:-1]) / 2)
        wet = shapely.intersects_xy(ground.water, *points.T)
        return steep | wet | ~ground.is_open(points) | np.append(clipped, False)
