"""A synthetic valley side of 11 ha, with a stream, a gully, native bush and an old hamlet."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry
from ...core.site.terrain import Terrain
from ..site.settings import FeatureRow
from .site_files import write_drawing, write_grid

_TERRAIN, _DRAWING = "synthetic-valley.asc", "synthetic-valley.dxf"
_WIDTH, _DEPTH, _SPACING = 440.0, 340.0, 2.5
_OUTLINE = [(20, 20), (330, 20), (420, 90), (420, 270), (360, 320), (120, 320), (20, 230)]


def _stream_x(y: Floats) -> Floats:
    return 412 - 0.08 * y + 11 * np.sin(y / 42 - 2.4)


def _height(x: Floats, y: Floats) -> Floats:
    """Ground that falls gently east to the stream, with a gully and a steep knoll."""
    aside = x - _stream_x(y)
    valley = 0.035 * np.hypot(aside, 8) - 2.5 * np.exp(-((aside / 22) ** 2))
    gully = np.exp(-(((y - 150 + 0.22 * (x - 330) - 9 * np.sin(x / 35)) / 32) ** 2))
    gully *= 2.6 / (1 + np.exp(-(x - 255) / 22)) / (1 + np.exp(aside / 10))
    knoll = 9 * np.exp(-(((x - 135) / 42) ** 2 + ((y - 300) / 30) ** 2))
    return 12 + 0.012 * y + valley - gully + knoll


def _grove(x: float, y: float, radius: float) -> Geometry:
    turn = np.linspace(0, 2 * np.pi, 28, endpoint=False)
    reach = radius * (1 + 0.16 * np.sin(2 * turn + x) + 0.1 * np.sin(3 * turn + y))
    points = np.column_stack([x + reach * np.cos(turn), y + reach * np.sin(turn)])
    return shapely.Polygon(points.round(2))


def _layers() -> dict[str, Geometry]:
    y = np.linspace(_DEPTH, 0, 69)
    houses = [(30, 40), (50, 40), (60, 40), (80, 40), (30, 20), (40, 20), (70, 20), (100, 20)]
    return {
        "BOUNDARY": shapely.Polygon(_OUTLINE),
        "ROAD": shapely.MultiLineString([[(0, 35), (95, 35), (135, 35)], [(95, 35), (95, 75)]]),
        "STREAM": shapely.LineString(np.column_stack([_stream_x(y), y]).round(2)),
        "BUSH": shapely.MultiPolygon([_grove(60, 180, 19), _grove(245, 72, 15)]),
        "HAMLET": shapely.MultiPolygon(
            [shapely.box(x + 2, y + 2, x + 8, y + 8) for x, y in houses]
        ),
    }


def _write_terrain(path: Path) -> None:
    x, y = (np.arange(_SPACING / 2, span, _SPACING) for span in (_WIDTH, _DEPTH))
    write_grid(path, Terrain.from_grid(_height(*np.meshgrid(x, y)), (x[0], y[0]), (_SPACING,) * 2))


SITE = {
    "terrain": _TERRAIN,
    "boundary": _DRAWING,
    "boundary layers": "BOUNDARY",
    "cells": "grid",
    "cell size": 10,
    "units": "metres",
    "latitude": -37,
}
FILES = {_TERRAIN: _write_terrain, _DRAWING: lambda path: write_drawing(path, _layers())}
FEATURES = (
    FeatureRow("hamlet", _DRAWING, "HAMLET", "building", use="residential", height="6 m"),
    FeatureRow("road", _DRAWING, "ROAD", "road", 6.0, "access"),
    FeatureRow("stream", _DRAWING, "STREAM", "stream", 3.0),
    FeatureRow("bush", _DRAWING, "BUSH", "vegetation"),
)
