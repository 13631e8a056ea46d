"""Where a section is cut when the designer does not say."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import line_segments, parts, sides
from ...core.scheme.plan import Plan

_TURNS = np.radians(np.arange(0, 180, 7.5))
_OFFSETS = np.linspace(-0.3, 0.3, 25)
"""From the middle of the buildings, as shares of their spread."""
_MOST_BUILDINGS = 3000
"""An even sample of so many is enough to choose by."""
_STREETS, _SQUARE, _FALL, _FLOORS, _LENGTHWISE = 1.0, 1.0, 0.9, 0.6, 2.5
"""The weights of crossing many streets squarely, of cutting buildings square to their walls, of
following the fall of the ground and of cutting many floors; and that against running along a row.
"""
_GRAZE, _GRAZING = 1.5, 2.0
"""A cut within so many metres of a building's end shows a sliver of it; and the weight against."""
_MOST_BUILT = 0.45
"""A line with more than this share of its length inside buildings runs along rows."""
_LEAST_FALL = 8.0
"""In metres. Ground that falls less has little say."""
_MARGIN, _TOWN_MARGIN = 15.0, 40.0
"""In metres, beyond the last building or street; and beyond the boundary in a town."""


def section_line(plan: Plan) -> Floats:
    """Two points: across the streets, square to the buildings, and down the slope.

    It runs from west to east, so that it reads like the plan.
    """
    footprints = plan.massing.buildings.footprints
    every = len(footprints) // _MOST_BUILDINGS + 1
    shapes = parts(footprints[::every] if len(footprints) else plan.site.boundary, 2)
    storeys = plan.massing.buildings.storeys[::every]
    storeys = storeys if len(storeys) == len(shapes) else np.ones(len(shapes), dtype=int)
    start, end, owner = sides(shapes)
    corners, walls = start @ [1, 1j], (end - start) @ [1, 1j]
    middle, first = corners.mean(), np.flatnonzero(np.diff(owner, prepend=-1))
    lengths = np.abs(walls).clip(1e-9)
    grain = np.add.reduceat(walls**4 / lengths**3, first) / np.add.reduceat(lengths, first)
    tails, heads = (ends @ [1, 1j] - middle for ends in line_segments(plan.segments.lines)[:2])
    main = np.angle(grain.sum()) / 4
    lines, terms = [], []
    for way in np.exp(1j * np.append([main, main + np.pi / 2], _TURNS)):
        seen, tail, head = (corners - middle) / way, tails / way, heads / way
        across = (_OFFSETS * np.ptp(seen.imag))[:, None]
        low, high = (end.reduceat(seen.imag, first) for end in (np.minimum, np.maximum))
        near, far = (end.reduceat(seen.real, first) for end in (np.minimum, np.maximum))
        hit = (low < across) & (across < high)
        crossed = (tail.imag < across) != (head.imag < across)
        ends = np.column_stack(
            [np.where(hit, near, far.max()).min(axis=1), np.where(hit, far, near.min()).max(axis=1)]
        )
        places = (ends + 1j * across) * way + middle
        lines.append(np.stack([places.real, places.imag], axis=-1))
        length = np.abs(np.diff(ends)[:, 0]).clip(1)
        levels = plan.site.terrain.height(np.linspace(lines[-1][:, 0], lines[-1][:, 1], 9))
        terms.append(
            [
                crossed @ (1 - 2 * np.cos(np.angle(head - tail)) ** 2) ** 7,
                hit @ (grain / way**4).real ** 5 / hit.sum(axis=1).clip(1),
                np.ptp(levels, axis=0),
                hit @ storeys,
                hit @ (shapely.area(shapes) / (high - low).clip(1e-9)) / length,
                (hit & (np.minimum(across - low, high - across) < _GRAZE)).sum(axis=1)
                / hit.sum(axis=1).clip(1),
                hit.any(axis=1),
            ]
        )
    streets, square, fall, floors, built, grazed, any_ = np.concatenate(terms, axis=1)
    score = (
        _STREETS * streets / max(streets.max(), 1)
        + _SQUARE * square
        + _FALL * fall / max(fall.max(), _LEAST_FALL)
        + _FLOORS * floors / max(floors.max(), 1)
        - _GRAZING * grazed
        - _LENGTHWISE * (built - _MOST_BUILT).clip(0)
    )
    return _lengthened(np.concatenate(lines)[np.argmax(np.where(any_, score, -np.inf))], plan)


def _lengthened(ends: Floats, plan: Plan) -> Floats:
    """Over the streets beyond its last buildings, and the neighbours beyond those."""
    site, way = plan.site, (ends[1] - ends[0]) / np.hypot(*(ends[1] - ends[0]))
    way = way if way @ [1, 1e-6] > 0 else -way
    reach = site.boundary.envelope.length
    whole = shapely.linestrings([ends[0] - reach * way, ends[0] + reach * way])

    def span(shapes: object, margin: float) -> Floats:
        met = np.vstack([shapely.get_coordinates(shapely.intersection(whole, shapes)), ends])
        along = (met - ends[0]) @ way
        return np.array([along.min() - margin, along.max() + margin])

    if site.context.extent.is_empty:
        streets = plan.segments.surfaces[~plan.segments.existing]
        limits = span(streets, _MARGIN).clip(*span(site.boundary, _MARGIN / 3))
    else:
        limits = span(site.boundary, _TOWN_MARGIN).clip(*span(site.context.extent, 0))
    return ends[0] + limits[:, None] * way
