"""Profiles: the levels of a street along its length, as gradients and vertical curves."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Mask

JUNCTION_GRADIENT = 0.05
"""A street eases to this beside a junction, where cars wait and people cross."""
BRIDGE_GRADIENT = 0.01
"""A deck is level, but for the fall that drains it."""
_ACROSS_GRADIENT = 0.02
"""Where a street crosses the carriageway of the one that it joins, which is level across."""
_LANDING = 6.0
"""In metres: from that carriageway's edge to where the junction's gradient is reached."""
_SHARPEST_CHANGE = 1 / 160
"""The most by which a limit of the gradient changes in a metre: a vertical curve of 160 m radius,
which does at 30 km/h."""
_CURVE_LENGTHS = (24.0, 12.0, 6.0)
"""Of a vertical curve at full gradient, in metres. The longest that the ground allows is taken."""
_ROUNDS = 4
"""How often a profile is pushed back within its bounds and rounded again."""


def junction_limits(distances: Floats, carriageway: float) -> Floats:
    """The steepest gradient of a street at some distances from the one that it joins."""
    edge = carriageway / 2
    landing = np.interp(distances, [edge, edge + _LANDING], [_ACROSS_GRADIENT, JUNCTION_GRADIENT])
    return landing + _SHARPEST_CHANGE * np.maximum(distances - edge - _LANDING, 0)


def passing_limits(distances: Floats) -> Floats:
    """The same for the street that is joined."""
    return JUNCTION_GRADIENT + _SHARPEST_CHANGE * np.maximum(distances - _LANDING, 0)


def bend_limits(curvature: Floats, gradient: float, carriageway: float) -> Floats:
    """The steepest gradient of a centre line whose inner kerb is to keep a gradient."""
    return gradient * np.maximum(1 - np.abs(curvature) * carriageway / 2, 0.3)


def climbs(limits: Floats, along: Floats) -> Floats:
    """The most that a street can have risen at each station, under limits that change gradually."""
    limits = under(limits, _SHARPEST_CHANGE * along)
    return np.append(0, np.cumsum(np.diff(along) * (limits[1:] + limits[:-1]) / 2))


def graded_levels(wanted: Floats, low: Floats, high: Floats, climb: Floats) -> tuple[Floats, Mask]:
    """The levels nearest to those wanted within bounds, and the stations where there are none."""
    floor, ceiling = -under(-low, climb), under(high, climb)
    eased = (under(wanted, climb) - under(-wanted, climb)) / 2
    return np.minimum(np.maximum(eased, floor), ceiling), floor > ceiling + 1e-9


def with_vertical_curves(
    levels: Floats, low: Floats, high: Floats, climb: Floats, gradient: float
) -> Floats:
    """A profile with a parabola at each change of gradient, within the same bounds.

    A running mean turns a corner into a parabola. Taken over the climb, it keeps every limit.
    """
    if len(levels) < 3:
        return levels
    for length in _CURVE_LENGTHS:
        reach, trial = min(gradient * length / 2, climb[-1]), levels
        for _ in range(_ROUNDS):
            rounded = _running_mean(trial, climb, reach)
            excess = np.maximum(rounded - high, 0) + np.minimum(rounded - low, 0)
            if np.abs(excess).max() < 1e-9:
                return rounded
            # Rounding pulled it out of bounds, so start from further the other way.
            pushed = trial + (under(-2 * np.maximum(excess, 0), climb / 4))
            pushed -= under(2 * np.minimum(excess, 0), climb / 4)
            trial = graded_levels(pushed, low, high, climb)[0]
    return levels


def _running_mean(levels: Floats, climb: Floats, reach: float) -> Floats:
    """Beyond its ends the profile is turned about them, so that they stay where they are."""
    x = np.concatenate([-climb[:0:-1], climb, 2 * climb[-1] - climb[-2::-1]])
    z = np.concatenate([2 * levels[0] - levels[:0:-1], levels, 2 * levels[-1] - levels[-2::-1]])
    z -= levels[0]
    area = np.append(0, np.cumsum(np.diff(x) * (z[1:] + z[:-1]) / 2))
    ends = climb + np.array([[-reach], [reach]])
    at = np.clip(np.searchsorted(x, ends) - 1, 0, len(x) - 1)
    swept = area[at] + (ends - x[at]) * (z[at] + np.interp(ends, x, z)) / 2
    mean = levels[0] + (swept[1] - swept[0]) / (2 * reach)
    mean[[0, -1]] = levels[[0, -1]]
    return mean


def under(levels: Floats, climb: Floats) -> Floats:
    """The highest profile that is nowhere above ``levels``, and keeps the gradient."""
    forward = np.minimum.accumulate(levels - climb) + climb
    backward = np.minimum.accumulate((levels + climb)[::-1])[::-1] - climb
    return np.minimum(forward, backward)
