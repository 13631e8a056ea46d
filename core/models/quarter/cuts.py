"""What each street that could cut a block in two would make of the land beside it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Mask, unit
from ...geometry.shapes import Geometry
from .outlook import Points, Sighting
from .settings import BlockSettings
from .sightlines import Sightlines

LARGEST_SQUARE = 1.8
"""A block of more than so many times the square's area is not given up for it."""
_THINNEST_BLOCK, _THINNEST_EDGE = 0.72, 0.96
"""Shares of the block size and of the edge depth, under which buildings have no room."""
_NO_COURT = 0.8
"""A block that is under this share of the thinnest holds only one row."""
_SHALLOWEST_SQUARE, _LONGEST_SQUARE = 0.85, 1.35
"""The least depth of the square, as a share of the ideal, and its greatest length in blocks."""
_NARROWEST_SQUARE = 3.0
"""A square is at most about this many times as long as it is wide."""
_MISFIT_COST, _THIN_COST, _WEDGE_COST = 4.0, 3.0, 0.6
"""Of depths that give no whole blocks, of land too thin to build on, and of a street that is not
parallel to its neighbours."""
_WIDEST_WEDGE = 20.0
"""In degrees. Two sides that differ by more are simply not parallel."""


class Cuts(NamedTuple):
    """A row for each street that is possible."""

    start: Points
    bend: Points
    """Where it turns toward its end. For a straight street it is the end."""
    end: Points
    through: Mask
    """Whether it ends on a street, and not at the boundary."""
    cost: Floats
    roomy: Mask
    """Whether it leaves room to build on both sides."""
    square: Points
    """The middle of the square that it would cut off, or NaN."""


def judged_cuts(lines: Sightlines, settings: BlockSettings, square_area: float) -> Cuts:
    """With the cost of the land that each leaves. One may cut off a square of ``square_area``."""
    start, bend, end, through, cost, beside = lines
    misfit, thin = _misfits(beside, settings)
    is_square = _leaves_square(beside, np.abs(end - start), settings, square_area)
    is_square &= (through & (bend == end))[:, None] & ~thin.any(axis=2)[:, ::-1]
    is_square[:, 1] &= ~is_square[:, 0]
    depth, width = beside.distance.mean(axis=2), settings.street_width
    areas = (np.abs(end - start)[:, None] - width) * (depth - width)
    misfit[is_square] = np.log(areas[is_square] / square_area)[:, None] ** 2 / 4
    thin[is_square] = False
    wedge = np.minimum(beside.skew / _WIDEST_WEDGE, 1)
    cost = cost + (_MISFIT_COST * misfit + _THIN_COST * thin + _WEDGE_COST * wedge).mean(
        axis=(1, 2)
    )
    aside = (is_square * depth / 2) @ np.array([1j, -1j])
    square = (start + end) / 2 + aside * unit(end - start)
    square[~is_square.any(axis=1)] = np.nan
    return Cuts(start, bend, end, through, cost, thin.sum(axis=(1, 2)) <= 1, square)


def is_too_small(block: Geometry, settings: BlockSettings, is_closed: bool) -> bool:
    """Whether no street could leave room to build on both sides.

    A block that ``is_closed`` by streets, and too thin for a court, gains nothing by another.
    """
    corners = shapely.get_coordinates(shapely.oriented_envelope(block))
    sizes, thinnest = np.hypot(*np.diff(corners, axis=0).T), _THINNEST_BLOCK * settings.block_size
    if is_closed and sizes.min() < _NO_COURT * thinnest:
        return True
    return bool(sizes.max() < thinnest + (thinnest if is_closed else settings.edge_depth))


def _leaves_square(beside: Sighting, length: Floats, settings: BlockSettings, area: float) -> Mask:
    """Whether the land to the left of each street, and to its right, would do for the square."""
    width, length = settings.street_width, length[:, None]
    ideal = np.maximum(area / np.maximum(length - width, 1), length / _NARROWEST_SQUARE) + width
    fits = (beside.is_street & (beside.distance > _SHALLOWEST_SQUARE * ideal[:, :, None])).all(2)
    fits &= length < _LONGEST_SQUARE * settings.block_size
    return fits & (
        (length - width) * (beside.distance.mean(axis=2) - width) < LARGEST_SQUARE * area
    )


def _misfits(beside: Sighting, settings: BlockSettings) -> tuple[Floats, Mask]:
    """How badly each depth divides into whole blocks and an edge row, and if it is too thin."""
    size, edge = settings.block_size, settings.edge_depth
    depth = np.maximum(beside.distance, 1.0)
    blocks = np.maximum(depth - edge * ~beside.is_street, 1.0) / size
    fewer, more = np.maximum(np.floor(blocks), 1), np.ceil(blocks)
    misfit = np.minimum(np.log(blocks / fewer) ** 2, np.log(blocks / more) ** 2)
    misfit = np.where(beside.is_street, misfit, np.minimum(misfit, np.log(depth / edge) ** 2))
    thin = depth < np.where(beside.is_street, _THINNEST_BLOCK * size, _THINNEST_EDGE * edge)
    return np.minimum(misfit, np.log(2) ** 2), thin
