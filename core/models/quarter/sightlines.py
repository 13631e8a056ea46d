"""The streets that could cut a block in two, and what their junctions would cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Mask, runs, unit
from ...geometry.shapes import Geometry
from ...streets.standard import LEAST_ANGLE
from .outlook import ROAD_GAP, Outlook, Points, Sighting, skew, within_box
from .settings import BlockSettings

SAME_JUNCTION = 1.0
"""In metres. Streets that end this near to each other make one junction."""
STUB = 1.6
"""In edge depths. A dead end that is no longer only crosses the row along the boundary."""
_STARTS_A_BLOCK = 20
"""How many starting points are tried along a block's length of street."""
_STATIONS = np.array([0.12, 0.3, 0.5, 0.7, 0.88])
"""The shares of a street's length at which the depth of the land beside it is read."""
_GRAINS = 4
"""How many of a block's longest sides lend their direction to a new street."""
_SAME_GRAIN = 0.005
"""In radians. Directions that differ by less are one."""
_SHARPEST_BEND, _LEG, _BEND_COST = 42.0, 26.0, 0.4
"""A street turns by less than these degrees, this many metres before a slanting one: room for an
easy curve, and for a building on the corner. The last is what the bend costs."""
_GATE_GAIN, _CROSSROADS_GAIN, _IN_LINE_GAIN = 0.55, 0.25, 0.15
"""For an end opposite an existing junction, or opposite a new one, and for carrying a street
straight on. They outweigh a block that is a third too large or too small."""
_FORK = float(np.cos(LEAST_ANGLE))
"""A junction with two arms that are nearer in direction is awkward enough without another."""
_SKEW_COST, _DEAD_END_COST = 0.3, 0.12
"""Of a junction at the least angle, and of a street that stops at the boundary."""


class Junctions(NamedTuple):
    """A row for each street that leaves a junction or a dead end."""

    points: Points
    headings: Points
    existing: Mask


class Sightlines(NamedTuple):
    """A row for each street that is possible, whatever the size of the blocks."""

    start: Points
    bend: Points
    end: Points
    through: Mask
    cost: Floats
    beside: Sighting


def sightlines(
    block: Geometry,
    outlook: Outlook,
    junctions: Junctions,
    earlier: Points,
    settings: BlockSettings,
    first: bool = False,
) -> Sightlines:
    """Streets that leave a street near square. The ``first`` may start from the boundary.

    They like to be in line with ``earlier`` ones.
    """
    in_line = _starts_in_line(outlook.streets, earlier)
    tried = zip(in_line, _starts(block, outlook, junctions, settings, first))
    start, heading, leaves = map(np.concatenate, tried)
    most_skew = 90 - settings.least_angle
    cost = -_IN_LINE_GAIN * (np.arange(len(start)) < len(in_line[0]))
    inner = shapely.buffer(block, -SAME_JUNCTION, quad_segs=1)
    shapely.prepare(inner)
    # Most lead away from the block, or miss a junction narrowly, and are not followed.
    near, far = (
        start + heading * along
        for along in (settings.junction_spacing / 2, ROAD_GAP + SAME_JUNCTION)
    )
    enters = shapely.contains_xy(inner, far.real, far.imag)
    enters[~enters] = shapely.contains_xy(inner, near.real[~enters], near.imag[~enters])
    own = np.flatnonzero(enters & (leaves <= most_skew))
    cost[own] += junction_cost(start[own], heading[own], junctions, settings)
    own = own[np.isfinite(cost[own])]
    start, heading, leaves, cost = (values[own] for values in (start, heading, leaves, cost))

    ahead = outlook.look(start, heading)
    length, through, arrives = ahead.distance.copy(), ahead.is_street, ahead.skew * ahead.is_street
    end = start + heading * length
    # One that would meet a street at a slant turns square to it, shortly before.
    bent = np.flatnonzero((arrives > most_skew) & (arrives < _SHARPEST_BEND))
    length[bent] -= _LEG / np.cos(np.radians(arrives[bent]))
    bend = start + heading * length
    if len(bent):
        leg = 1j * ahead.along[bent]
        leg *= np.sign(np.real(leg * np.conj(heading[bent])))
        last = outlook.look(bend[bent], leg)
        end[bent] = bend[bent] + leg * last.distance
        arrives[bent] = np.where(last.is_street & (last.distance > _LEG / 2), last.skew, np.inf)

    keep = arrives <= most_skew
    keep &= length > np.where(through, settings.junction_spacing, STUB * settings.edge_depth)
    for along in (np.minimum(ROAD_GAP + SAME_JUNCTION, length / 2), length / 2):
        points = start + heading * along
        keep &= shapely.contains_xy(inner, points.real, points.imag)
    cost += _SKEW_COST * (leaves**2 + arrives**2) / most_skew**2 + _DEAD_END_COST * ~through
    cost[bent] += _BEND_COST
    joins, backward = keep & through, unit(np.where(end == bend, start, bend) - end)
    cost[joins] += junction_cost(end[joins], backward[joins], junctions, settings)
    keep &= np.isfinite(cost)
    start, bend = start[keep], bend[keep]
    beside = _beside(outlook, start, bend)
    return Sightlines(start, bend, end[keep], through[keep], cost[keep], beside)


def _starts(
    block: Geometry, outlook: Outlook, junctions: Junctions, settings: BlockSettings, first: bool
) -> tuple[Points, Points, Floats]:
    """Points and headings to try, and how far each is from square to the street that it leaves."""
    sides = outlook.boundary if first else outlook.streets
    spans = sides[:, 1] - sides[:, 0]
    counts = np.ceil(np.abs(spans) * _STARTS_A_BLOCK / settings.block_size).astype(np.int64)
    side, place = runs(counts)
    points = sides[side, 0] + spans[side] * (place + 0.5) / counts[side]
    near = within_box(points[:, None], block, ROAD_GAP)
    points, along = points[near], unit(spans)[side[near]]
    gates = np.unique(junctions.points)
    if not first and len(points) and len(gates):
        nearest = np.abs(gates[:, None] - points).argmin(axis=1)
        points, along = np.append(points, gates), np.append(along, along[nearest])
    every = np.diff(np.concatenate(outlook), axis=1).ravel()
    grains = unit(every[np.argsort(-np.abs(every), kind="stable")[:_GRAINS]])
    repeats = np.tril(np.abs(grains[:, None] ** 4 - grains**4) < 4 * _SAME_GRAIN, -1).any(axis=1)
    grains = np.outer(grains[~repeats], [1, 1j, -1, -1j]).ravel()
    headings = np.column_stack([1j * along, -1j * along, np.tile(grains, (len(along), 1))])
    leaves = skew(headings, along[:, None])
    tried = first | (leaves <= 90 - settings.least_angle)
    tried[:, 2:] &= leaves[:, 2:] > np.degrees(_SAME_GRAIN)
    found = [(points[tried.nonzero()[0]], headings[tried], leaves[tried] * (not first))]
    if not first:
        # Straight on from each street, and from one junction to another. The caller checks their
        # angles with the streets that are there.
        found.append((junctions.points, -junctions.headings, np.zeros(len(junctions.points))))
        one, other = np.nonzero(np.abs(gates[:, None] - gates) > settings.junction_spacing)
        across = unit(gates[other] - gates[one])
        way, arm = np.nonzero(junctions.points == gates[one, None])
        off_square, worst = skew(across[way], junctions.headings[arm]), np.zeros(len(one))
        np.maximum.at(worst, way, np.minimum(off_square, 90 - off_square))
        found.append((gates[one], across, worst))
    start, heading, off_square = map(np.concatenate, zip(*found))
    return start, heading, off_square


def _starts_in_line(streets: Points, earlier: Points) -> tuple[Points, Points, Floats]:
    """As :func:`_starts`, where the lines of some earlier streets cross others."""
    heading = unit(earlier[:, 1] - earlier[:, 0])
    aside = np.imag((streets - earlier[:, :1, None]) * np.conj(heading)[:, None, None])
    line, street = np.nonzero(aside.prod(axis=2) < -SAME_JUNCTION)
    (one, other), span = aside[line, street].T, streets[street, 1] - streets[street, 0]
    points = streets[street, 0] + span * one / (one - other)
    leaves = skew(heading[line], unit(span))
    return np.tile(points, 2), np.append(heading[line], -heading[line]), np.tile(leaves, 2)


def junction_cost(
    ends: Points, headings: Points, junctions: Junctions, settings: BlockSettings
) -> Floats:
    """A gain for meeting a junction; infinite for missing one narrowly, or for a sharp fork."""
    gaps = np.abs(ends[:, None] - junctions.points)
    nearest = gaps.min(axis=1, initial=np.inf)
    cost = np.where(nearest < settings.junction_spacing, np.inf, 0.0)
    if not len(own := np.flatnonzero(nearest < SAME_JUNCTION)):
        return cost
    points, arms = junctions.points, junctions.headings
    meets, cosine = gaps[own] < SAME_JUNCTION, np.real(headings[own, None] * np.conj(arms))
    gains = np.where(junctions.existing, _GATE_GAIN, _CROSSROADS_GAIN)
    gains = gains + _IN_LINE_GAIN * (cosine < -np.cos(np.radians(1)))
    forks = (points[:, None] == points) & (np.real(arms[:, None] * np.conj(arms)) > _FORK)
    sharp = (cosine > np.cos(np.radians(settings.least_angle))) | (forks.sum(axis=1) > 1)
    cost[own] = np.where((meets & sharp).any(axis=1), np.inf, -(gains * meets).max(axis=1))
    return cost


def _beside(outlook: Outlook, start: Points, end: Points) -> Sighting:
    """What lies to each side of some streets: arrays by street, left and right, and station."""
    stations = start[:, None, None] + (end - start)[:, None, None] * _STATIONS
    sideways = unit(end - start)[:, None, None] * np.array([[1j], [-1j]])
    origins, headings = np.broadcast_arrays(stations, sideways)
    seen = outlook.look(origins.ravel(), headings.ravel())
    return Sighting._make(values.reshape(origins.shape) for values in seen)
