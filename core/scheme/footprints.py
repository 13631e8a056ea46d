"""Where a building stands in its cell, and the ground under it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Protocol

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes
from ..geometry.shapes import largest_parts, less, mitred, parts
from ..kept.store import recall, recall_rows
from ..site.site import Site
from ..site.terrain import Terrain, ground_range
from ..site.tessellation import Tessellation
from .paving import Paving
from .segments import Segments

LEAST_SHARE = 0.1
"""A footprint smaller than this share of its cell is a sliver, and carries no building."""
_SHORTEST_SIDE = 0.005
_MOST_SETBACKS = 8
"""The footprints of so many are kept: those of a study's uses, among two layouts of streets."""


class Land(Protocol):
    """What a footprint depends on. A plan is one."""

    site: Site
    cells: Tessellation
    paths: Segments

    @property
    def segments(self) -> Segments: ...

    @property
    def paving(self) -> Paving: ...


def kept_clear(land: Land) -> Shapes:
    """What no footprint overlaps: roads, streams, streets, paths, and existing or proposed
    buildings with the room round them.
    """
    features = [item.surface for item in land.site.of_kind("road", "stream") if item.width]
    features += list(land.site.kept_from_buildings)
    segments = land.segments
    if (segments.sections.classes[~segments.existing] != "").any():
        features += list(land.paving.corners)
    return parts(np.array([*features, *segments.surfaces, *land.paths.surfaces], dtype=object), 2)


def footprints(land: Land, cells: Ints, setbacks: Floats | float) -> Shapes:
    """One polygon for each of ``cells``; an empty one where there is no room for a building."""
    return _beside(kept_clear(land), land.cells, cells, setbacks)


def _beside(clear: Shapes, every: Tessellation, cells: Ints, setbacks: Floats | float) -> Shapes:
    return _by_setback(footprints, every, cells, setbacks, partial(_cut, every, clear), clear)


def footprints_on_ground(land: Land, cells: Ints, setbacks: Floats) -> tuple[Shapes, Floats]:
    """The footprints, and the :func:`ground_under` each that is not empty."""
    clear, terrain = kept_clear(land), land.site.terrain
    shapes = _beside(clear, land.cells, cells, setbacks)
    stands, of_cell = ~shapely.is_empty(shapes), np.empty(len(land.cells), dtype=object)
    of_cell[cells] = shapes

    def under(setback: float, own: Ints) -> Floats:
        return ground_under(terrain, of_cell[own])

    rows = (cells[stands], setbacks[stands])
    return shapes, _by_setback(ground_under, land.cells, *rows, under, clear, terrain)


def ground_under(terrain: Terrain, shapes: Shapes) -> Floats:
    """A row for each shape: the lowest ground, the highest, and that at its middle."""
    middle = terrain.height(shapely.get_coordinates(shapely.centroid(shapes)))
    return np.column_stack([*ground_range(terrain, shapes), middle])


def _by_setback(
    step: Hashable,
    every: Tessellation,
    cells: Ints,
    setbacks: Floats | float,
    make: Callable[[float, Ints], np.ndarray],
    *inputs: object,
) -> np.ndarray:
    """A row for each of ``cells``, which is kept for other plans with the same streets."""
    if not len(cells):
        return make(0.0, cells)
    setbacks, found = np.broadcast_to(setbacks, len(cells)), []
    for setback in np.unique(setbacks).tolist():
        key, own = (every.shapes_digest, setback, inputs), cells[setbacks == setback]
        some = partial(make, setback)
        found.append(recall_rows(step, key, own, some, count=len(every), most=_MOST_SETBACKS))
    return np.concatenate(found)[np.argsort(np.argsort(setbacks, kind="stable"))]


def _cut(every: Tessellation, clear: Shapes, setback: float, cells: Ints) -> Shapes:
    shapes = every.polygons[cells]
    shapes = largest_parts(less(mitred(shapes, -setback) if setback > 0 else shapes, clear))
    # CAD programs reject sides shorter than their tolerance, and corners in a straight wall are
    # only clutter.
    bent = shapely.get_num_coordinates(shapes) > 5
    shapes[bent] = shapely.simplify(shapes[bent], _SHORTEST_SIDE)
    shapes[shapely.area(shapes) < LEAST_SHARE * every.areas[cells]] = shapely.Polygon()
    return shapes


def has_room(land: Land, setback: float) -> Mask:
    """The cells that keep a footprint at this setback."""
    cells = land.cells
    least = LEAST_SHARE * cells.areas
    room = cells.areas - 1.2 * setback * cells.perimeters > least
    clear = kept_clear(land)

    def crossed() -> Ints:
        return np.concatenate([np.zeros(0, np.intp), *map(cells.touching, clear)])

    room[recall(has_room, (cells.shapes_digest, clear), crossed)] = False
    # No shape keeps more of its area than a disc does.
    most = np.pi * np.maximum(np.sqrt(cells.areas / np.pi) - setback, 0) ** 2
    doubtful = np.flatnonzero(~room & (most >= least))
    if len(doubtful):
        room[doubtful] = ~shapely.is_empty(_beside(clear, cells, doubtful, setback))
    return room
