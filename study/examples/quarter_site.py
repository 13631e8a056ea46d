"""A made-up town, with a gentle plot of about 5 ha in it.

Blocks of flats stand to the south and west, across an avenue and a street. Terraced houses stand
to the north, and the back gardens of detached houses meet the plot on the east.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry
from ...core.geometry.triangles import prisms
from ...core.site.terrain import Terrain
from ..site.settings import FeatureRow
from .site_files import write_drawing, write_grid

_WIDTH, _DEPTH, _SPACING = 520.0, 440.0, 4.0
_AVENUE_WIDTH, _STREET_WIDTH = 15.0, 10.0
_AVENUE = [(0, 110), (520, 110)]
_STREETS: dict[str, list[tuple[float, float]]] = {
    "west": [(120, 0), (120, 110), (120, 440)],
    "north": [(0, 313), (120, 322), (520, 352)],
    "east": [(442, 0), (442, 110), (422, 440)],
    "mill": [(0, 212), (120, 212)],
    "first": [(204, 0), (204, 110)],
    "second": [(292, 0), (292, 110)],
    "third": [(372, 0), (372, 110)],
    "upper first": [(208, 328.6), (200, 440)],
    "upper second": [(296, 335.2), (288, 440)],
    "lower": [(0, 26), (520, 26)],
    "far west": [(34, 0), (34, 440)],
    "top": [(0, 393), (520, 432)],
}
_BACK_FENCE = [(399, 110), (385, 345)]


class _Form(NamedTuple):
    """How a part of the town is built. Lengths are in metres."""

    width: float
    depth: float
    front_garden: float
    gap: float
    heights: tuple[float, ...]


_FLATS = _Form(22, 12, 0.5, 0, (16, 19, 16, 13, 19))
_TERRACES = _Form(26, 9, 3, 4, (8, 8, 9.5))
_HOUSES = _Form(10, 10, 6, 8, (6.5, 7.5, 5.5, 7))


def _height(x: Floats, y: Floats) -> Floats:
    """It rises by about 2% to the north, with a slight swell."""
    return 40 + 0.02 * y + 0.004 * x + 0.9 * np.sin(x / 130) * np.sin(y / 110)


@cache
def _terrain() -> Terrain:
    x, y = (np.arange(_SPACING / 2, span, _SPACING) for span in (_WIDTH, _DEPTH))
    return Terrain.from_grid(_height(*np.meshgrid(x, y)), (x[0], y[0]), (_SPACING, _SPACING))


def _blocks() -> tuple[Geometry, list[Geometry], Geometry]:
    """The plot, the town's other blocks, and the ground that its roads cover."""
    streets = shapely.MultiLineString(list(_STREETS.values()))
    roads = shapely.union(
        streets.buffer(_STREET_WIDTH / 2, cap_style="square", join_style="mitre"),
        shapely.LineString(_AVENUE).buffer(_AVENUE_WIDTH / 2, cap_style="square"),
    )
    blocks = shapely.get_parts(shapely.box(3, 3, _WIDTH - 3, _DEPTH - 3) - roads).tolist()
    large = max(blocks, key=shapely.area)
    blocks.remove(large)
    west = shapely.Polygon([(0, 0), *_BACK_FENCE, (0, _DEPTH)])
    return large & west, [*blocks, large - west], roads


def _form_of(block: Geometry) -> _Form:
    middle = block.centroid
    if middle.x > _BACK_FENCE[0][0] and middle.y > _AVENUE[0][1]:
        return _HOUSES
    return _TERRACES if middle.y > _STREETS["north"][0][1] else _FLATS


def _buildings(block: Geometry, roads: Geometry) -> Iterator[tuple[Geometry, float]]:
    """Footprints and heights along each side of a block that has a road, the longest first."""
    form = _form_of(block)
    free = block.buffer(-form.front_garden, join_style="mitre").simplify(0.1)
    if free.is_empty:
        return
    corners = shapely.get_coordinates(shapely.geometry.polygon.orient(free).exterior)
    walls = sorted(zip(corners, corners[1:]), key=lambda ends: -np.hypot(*(ends[1] - ends[0])))
    for number, (start, end) in enumerate(walls):
        length = float(np.hypot(*(end - start)))
        if roads.distance(shapely.Point((start + end) / 2)) > form.front_garden + 0.5:
            continue
        along, count = (end - start) / length, max(round(length / (form.width + form.gap)), 1)
        back, pitch = form.depth * np.array([-along[1], along[0]]), (length + form.gap) / count
        for place in range(count):
            one, other = (
                start + along * d for d in (place * pitch, (place + 1) * pitch - form.gap)
            )
            whole = shapely.Polygon([one, other, other + back, one + back])
            footprint = (whole & free).buffer(-2, join_style="mitre").buffer(2, join_style="mitre")
            least = 0.8 if form.gap else 0.25
            if footprint.geom_type == "Polygon" and footprint.area > least * whole.area:
                free -= footprint.buffer(form.gap / 2, join_style="mitre")
                yield footprint.simplify(0.05), form.heights[(place + number) % len(form.heights)]


def _write_terrain(path: Path) -> None:
    write_grid(path, _terrain())


def _write_drawing(path: Path) -> None:
    plot, blocks, roads = _blocks()
    layers = {
        "BOUNDARY": plot.simplify(0.01),
        "AVENUE": shapely.LineString(_AVENUE),
        "STREETS": shapely.MultiLineString(list(_STREETS.values())),
    }
    solids = []
    for footprint, height in (found for block in blocks for found in _buildings(block, roads)):
        ground = _terrain().height(shapely.get_coordinates(footprint))
        bottom, top = np.array([[ground.min()], [ground.mean() + height]]).round(2)
        solids.append(prisms(np.array([footprint]), bottom, top))
    write_drawing(path, layers, {"BUILDINGS": solids})


_GROUND, _DRAWING = "made-up-town.asc", "made-up-town.dxf"
SITE = {
    "terrain": _GROUND,
    "boundary": _DRAWING,
    "boundary layers": "BOUNDARY",
    "cells": "grid",
    "cell size": 7,
    "units": "metres",
    "latitude": 48,
}
FILES = {_GROUND: _write_terrain, _DRAWING: _write_drawing}
FEATURES = (
    FeatureRow("avenue", _DRAWING, "AVENUE", "road", _AVENUE_WIDTH),
    FeatureRow("road", _DRAWING, "STREETS", "road", _STREET_WIDTH),
    FeatureRow("neighbours", _DRAWING, "BUILDINGS", "building"),
)
