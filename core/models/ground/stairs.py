"""The levels of a footpath: ramps where the ground is gentle, and flights with landings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, runs
from ...scheme.paths import STEEPEST_RAMP
from ...site.terrain import Terrain

LANDING = 1.5
"""The least length between two flights, in metres."""


@dataclass(frozen=True)
class Stairs:
    steepest: float
    """Of a flight, as rise over run."""
    highest_flight: float
    """In metres, as is ``cut_and_fill``."""
    cut_and_fill: float

    @property
    def bay(self) -> float:
        """The length of the highest flight with its landing."""
        return self.highest_flight / max(self.steepest, 2 * STEEPEST_RAMP) + LANDING

    def most_rise(self, lengths: Floats) -> Floats:
        """What bays of some lengths can climb."""
        ramp = min(self.steepest, STEEPEST_RAMP) * lengths
        return np.maximum(ramp, self.steepest * (lengths - LANDING))

    @property
    def gradient(self) -> float:
        """The steepest that a path can be over its flights and landings."""
        return float(self.most_rise(np.array(self.bay))) / self.bay

    def profile(self, corners: Floats, ends: Floats, terrain: Terrain) -> Floats | None:
        """A line in plan as points with levels, between the levels of its two ends.

        It keeps as near the ground as it can. None if it is too steep, or too far from the ground.
        """
        moves = np.diff(corners, axis=0)
        counts = np.ceil(np.hypot(*moves.T) / self.bay).astype(np.int64)
        leg, place = runs(counts)
        points = corners[leg] + (place / counts[leg])[:, None] * moves[leg]
        points = np.vstack([points, corners[-1]])
        lengths, old = np.hypot(*np.diff(points, axis=0).T), terrain.height(points)
        climb = np.append(0, np.cumsum(self.most_rise(lengths)))
        apart = np.abs(climb[:, None] - climb)
        if abs(ends[1] - ends[0]) > climb[-1]:
            return None
        levels = ((old + apart).min(axis=1) + (old - apart).max(axis=1)) / 2
        to_ends = apart[:, [0, -1]]
        levels = np.clip(levels, (ends - to_ends).max(axis=1), (ends + to_ends).min(axis=1))
        # A path starts in the cutting, or on the bank, of its street.
        allowed = max(self.cut_and_fill, *np.abs(ends - old[[0, -1]]) + self.cut_and_fill / 2)
        if np.abs(levels - old).max() > allowed:
            return None
        return self._with_flights(np.column_stack([points, levels]), lengths)

    def _with_flights(self, points: Floats, lengths: Floats) -> Floats:
        """Each bay that is too steep for a ramp gets a flight in its middle."""
        moves = np.diff(points, axis=0)
        rises = np.abs(moves[:, 2])
        bays = np.flatnonzero(rises > STEEPEST_RAMP * lengths + 1e-9)
        level = (1 - rises[bays] / self.steepest / lengths[bays])[:, None] / 2
        landings = level * moves[bays] * [1, 1, 0]
        flights = np.stack([points[bays] + landings, points[bays + 1] - landings], axis=1)
        return np.insert(points, bays.repeat(2) + 1, flights.reshape(-1, 3), axis=0)
