"""A street that follows a boundary with no road all the way round, and the way in to it."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import as_vectors, unit
from ...geometry.shapes import Geometry, mitred, parts
from ...geometry.spines import merged_lines
from .outlook import ROAD_GAP, Outlook, Points
from .plot import UrbanPlot
from .settings import BlockSettings
from .sightlines import SAME_JUNCTION, STUB, Junctions, junction_cost

_MOST_ROAD = 0.4
"""With roads along a greater share of its boundary, a plot is better cut from them."""
_BY_A_ROAD = 0.76
"""In edge depths: from a boundary with a road to the ring."""
_SHORTEST_SIDE, _BLUNT_SIDE = 27.0, 32.0
"""In metres: room for the curves at both of its ends; and for buildings on their inner corners."""
_SHARPEST_TURN = np.radians(104)
"""No building turns a sharper corner, so it is cut off by a short side."""
_TOLERANCE = 2.0
"""In metres. A side may stray so far, to pass the kinks of a boundary."""
_CLEAR_OF_CORNER = 21.5
"""In metres. A junction nearer to a corner leaves no room for its curve."""
_MID_SIDE_COST, _CORNER_COST, _LENGTH_GAIN = 0.5, 1.0, 0.002
"""Of a way in that carries on no street, and of one that breaks a corner of the row. The last is
for each metre of the street that it carries on, or meets."""
_ASIDE_COST = 0.3
"""Of a way in whose line passes the middle of the plot at its edge."""
_BOTH_ENDS = 2.5
"""In blocks. A longer street runs out at both ends, so that not all traffic takes one way."""


def ring_corners(plot: UrbanPlot, settings: BlockSettings) -> Points:
    """Anticlockwise, an edge depth within the plot. There are none if it has no room for a ring."""
    nowhere, half = np.empty(0, dtype=complex), _SHORTEST_SIDE / 2
    if plot.road_share > _MOST_ROAD or len(plot.blocks) != 1:
        return nowhere
    core = _core(plot, settings.edge_depth)
    cores = parts(mitred(mitred(core, -half), half), 2)
    if not len(cores):
        return nowhere
    core = shapely.Polygon(max(cores, key=shapely.area).exterior).simplify(_TOLERANCE)
    # In its normal form an outline runs clockwise.
    corners = as_vectors(shapely.get_coordinates(shapely.normalize(core)))[:0:-1]
    corners = _without_short_sides(_blunted(corners))
    ways = np.column_stack([corners, *[np.roll(corners, -1)] * 2])
    if len(corners) < 4 or np.abs(_turns(corners)).max() > _SHARPEST_TURN + 0.01:
        return nowhere
    return corners if plot.is_open(ways).all() and all(map(plot.is_gentle, ways)) else nowhere


def _core(plot: UrbanPlot, depth: float) -> Geometry:
    """The row along a road looks out to both sides, and so needs no garden behind it."""
    if not plot.road_share:
        return mitred(plot.outline, -depth)
    blind = merged_lines(parts(plot.blind_edge, 1))
    gardens = shapely.buffer(blind, depth, cap_style="square", join_style="mitre")
    return mitred(plot.outline, -_BY_A_ROAD * depth) - shapely.union_all(gardens)


def _turns(corners: Points) -> Points:
    ahead = np.roll(corners, -1) - corners
    return np.angle(ahead / np.roll(ahead, 1))


def _blunted(corners: Points) -> Points:
    found = []
    for before, tip, after, turn in zip(
        np.roll(corners, 1), corners, np.roll(corners, -1), _turns(corners)
    ):
        if turn <= _SHARPEST_TURN:
            found.append(tip)
            continue
        back = _BLUNT_SIDE / 2 / np.cos(turn / 2)
        found += [tip + min(back / abs(end - tip), 0.5) * (end - tip) for end in (before, after)]
    return np.array(found)


def _without_short_sides(corners: Points) -> Points:
    """Of the two ends of a short side, the corner goes that changes the ring the least."""
    while len(corners) > 3:
        ahead = np.roll(corners, -1) - corners
        if abs(ahead[(short := int(np.abs(ahead).argmin()))]) >= _SHORTEST_SIDE:
            break
        # Leaving out an inward corner would narrow the row outside it.
        swept = np.imag(np.conj(np.roll(ahead, 1)) * ahead)
        loss = np.where(swept > 0, swept, -4 * swept)
        corners = np.delete(corners, min(short, (short + 1) % len(corners), key=loss.__getitem__))
    return corners


def ways_in(
    plot: UrbanPlot,
    outlook: Outlook,
    junctions: Junctions,
    ring: Points,
    inner: Points,
    settings: BlockSettings,
) -> Points:
    """Streets from the sides of a ring to a road, or with none to the boundary.

    The best carries on one of the ``inner`` streets; the next best leaves the middle of a side.
    """
    inner, both = (np.vstack([pieces, pieces[:, ::-1]]) for pieces in (inner, ring))
    lengths = [np.abs(np.diff(pieces)).ravel() for pieces in (inner, ring, both)]
    along, side, straight_on = (unit(np.diff(p).ravel()) for p in (inner, ring, both))
    start = np.concatenate([inner[:, 1], ring.mean(axis=1), both[:, 1]])
    heading = np.concatenate([along, -1j * side, straight_on])
    cost = np.repeat([0.0, _MID_SIDE_COST, _CORNER_COST], list(map(len, lengths)))
    cost -= _LENGTH_GAIN * np.minimum(np.concatenate(lengths), _BOTH_ENDS * settings.block_size)
    cost += _ASIDE_COST * np.abs(np.imag((plot.middle - start) * np.conj(heading))) / plot.radius
    gaps = np.abs(start[:, None] - junctions.points)
    fits = ~((gaps > SAME_JUNCTION) & (gaps < _CLEAR_OF_CORNER)).any(axis=1)

    ahead = outlook.look(start, heading)
    end = start + heading * ahead.distance
    fits &= ahead.distance > settings.edge_depth / 2
    fits &= ahead.distance < STUB * settings.edge_depth + ROAD_GAP * ahead.is_street
    # At an inner corner of the plot, it would lead along the neighbour's fence.
    flanks = end + (np.array([[1j], [-1j]]) + 0.8) * heading * settings.edge_depth / 2
    fits &= ahead.is_street | ~shapely.contains_xy(plot.outline, flanks.real, flanks.imag).any(0)
    if len(plot.roads):
        fits &= plot.is_on_road(end) & (ahead.skew <= 90 - settings.least_angle)
        cost += junction_cost(end, -heading, junctions, settings)
    else:
        fits &= plot.is_way_out(end) & ~ahead.is_street
    ways = np.column_stack([start, end, end])
    fits &= np.isfinite(cost) & plot.is_open(ways)
    order = [n for n in np.argsort(cost, kind="stable").tolist() if fits[n]]
    chosen = [n for n in order if plot.is_gentle(ways[n])][:1]
    if chosen and chosen[0] < len(inner):
        other = (chosen[0] + len(inner) // 2) % len(inner)
        is_long = lengths[0][other] > _BOTH_ENDS * settings.block_size
        chosen += [other] * bool(is_long and fits[other] and plot.is_gentle(ways[other]))
    return ways[chosen, :2]
