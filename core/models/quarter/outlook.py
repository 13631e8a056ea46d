"""What a straight line meets on a plot: a street, or a boundary with no road behind it.

Points and headings are complex numbers here, so that a quarter turn is a product with 1j.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Mask, Shapes, as_points, unit
from ...geometry.shapes import Geometry

Points = np.ndarray
"""Complex numbers: x + yj."""
ROAD_GAP = 22.0
"""In metres. A boundary fronts a road whose centre line is this near: half of a wide avenue."""
_OWN_STREET = 1.0
"""In metres. What a line meets this near to its start is the street that it leaves."""
_GRAZE = 0.05
"""In metres. A line that passes this near to the end of a side meets it."""


def as_lines(sides: Points) -> Shapes:
    """From an array with a row a side: its start and its end."""
    return shapely.linestrings(as_points(sides)) if len(sides) else np.empty(0, dtype=object)


def skew(one: Points, other: Points) -> Floats:
    """How far two headings are from square to each other, in degrees."""
    return np.degrees(np.arcsin(np.minimum(np.abs(np.real(one * np.conj(other))), 1)))


def from_streets(start: Points, end: Points, points: Points) -> Floats:
    """From each of some straight streets to each of some points."""
    local = (points - start[:, None]) * np.conj(unit(end - start))[:, None]
    return np.abs(local - np.clip(local.real, 0, np.abs(end - start)[:, None]))


def within_box(rows: Points, shape: Geometry, reach: float) -> Mask:
    """Which rows of points have a box that comes within reach of a shape's."""
    west, south, east, north = shape.bounds
    x, y = rows.real, rows.imag
    near = (x.max(axis=1) >= west - reach) & (x.min(axis=1) <= east + reach)
    return near & (y.max(axis=1) >= south - reach) & (y.min(axis=1) <= north + reach)


class Sighting(NamedTuple):
    """What each of some lines meets first."""

    distance: Floats
    is_street: Mask
    skew: Floats
    """How far from square it meets it, in degrees."""
    along: Points
    """The direction of what it meets."""


class Outlook(NamedTuple):
    """Straight pieces of streets and of the boundary, each a row of its start and its end."""

    streets: Points
    boundary: Points
    """The plot lies to the left of each."""

    def near(self, block: Geometry) -> Outlook:
        """The pieces that a line within a block can meet."""
        near = (sides[within_box(sides, block, ROAD_GAP)] for sides in self)
        return Outlook(*(s[shapely.distance(as_lines(s), block) <= ROAD_GAP] for s in near))

    def look(self, origins: Points, headings: Points) -> Sighting:
        to_street, street = _first_met(origins, headings, self.streets, leaving=False)
        to_boundary, boundary = _first_met(origins, headings, self.boundary, leaving=True)
        is_street = np.isfinite(to_street) & (to_street <= to_boundary + ROAD_GAP)
        along = np.where(is_street, street, boundary)
        return Sighting(
            np.where(is_street, to_street, np.where(np.isfinite(to_boundary), to_boundary, 0.0)),
            is_street,
            skew(headings, along),
            along,
        )


def _first_met(
    origins: Points, headings: Points, sides: Points, leaving: bool
) -> tuple[Floats, Points]:
    """The distance to the first side that each line meets, and that side's direction."""
    if not len(sides):
        return np.full(len(origins), np.inf), headings
    spans = sides[:, 1] - sides[:, 0]
    along, lengths = unit(spans), np.abs(spans)[:, None]
    # Rows are sides, for the least of each column is then found in a few long passes.
    tails, origins = sides[:, 0] - sides[0, 0], origins - sides[0, 0]
    ways, across = np.array([headings.real, headings.imag]), as_points(-1j * along)
    sine = across @ ways
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.imag(np.conj(tails) * along)[:, None] - across @ [origins.real, origins.imag]
        distance /= sine
        place = as_points(1j * tails) @ ways + np.imag(np.conj(headings) * origins)
        place /= sine
    steep = np.abs(sine)
    met = (distance > _OWN_STREET) & (place > -_GRAZE) & (place < lengths + _GRAZE)
    distance[~met | ((sine if leaving else steep) <= 1e-3)] = np.inf
    # At a junction it meets several at once. The one that it crosses counts.
    return distance.min(axis=0), along[(distance - _OWN_STREET * steep).argmin(axis=0)]
