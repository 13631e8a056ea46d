"""A synthetic hillside of about 50 ha, with ridges, gullies, a stream and a road."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry
from ...core.site.terrain import Terrain
from ..site.settings import FeatureRow
from .site_files import write_drawing, write_grid

_WIDTH, _DEPTH, _SPACING = 920.0, 720.0, 4.0
_OUTLINE = [
    (40, 110), (250, 45), (560, 30), (850, 70), (890, 330), (840, 620), (600, 690), (330, 665),
    (90, 600), (30, 360),
]  # fmt: skip


def _stream_x(y: Floats) -> Floats:
    return 455 + 0.16 * (y - 360) + 38 * np.sin(y / 105 + 0.6) + 9 * np.sin(y / 41)


def _bell(distance: Floats, width: float | Floats) -> Floats:
    return np.exp(-((distance / width) ** 2))


def _height(x: Floats, y: Floats) -> Floats:
    """A slope that faces south, cut by a valley and two gullies, with spurs and a knoll."""
    rise = 0.075 * y + 44 / (1 + np.exp(-(y - 560 - 45 * np.sin(x / 150)) / 55))
    depth = np.clip(0.25 + y / 520, 0, 1.25)
    aside = x - _stream_x(y)
    valley = 15 * _bell(aside, 125) + 6 * _bell(aside, 34)
    gullies = 8 * _bell(x - 150 - 0.12 * y - 20 * np.sin(y / 90), 46) * _bell(y - 470, 230)
    gullies += 9 * _bell(x - 830 + 0.2 * y - 16 * np.sin(y / 75), 44) * _bell(y - 500, 200)
    spurs = 13 * _bell(x - 285 - 0.1 * (y - 300), 85) * _bell(y - 330, 210)
    knoll = 21 * _bell(np.hypot((x - 700) / 1.2, y - 285), 92)
    ripple = 0.9 * np.sin(x / 47 + 1.5 * np.sin(y / 83)) * np.cos(y / 59)
    return 120 + rise - depth * valley - gullies + spurs + knoll + ripple


@cache
def hillside_terrain() -> Terrain:
    x, y = (np.arange(_SPACING / 2, span, _SPACING) for span in (_WIDTH, _DEPTH))
    return Terrain.from_grid(_height(*np.meshgrid(x, y)), (x[0], y[0]), (_SPACING, _SPACING))


def hillside_layers() -> dict[str, Geometry]:
    y, x = np.linspace(_DEPTH, 0, 73), np.linspace(0, _WIDTH, 93)
    road = 150 - 22 * np.sin(x / 150 + 0.2) + 62 * _bell(x - 455, 120) - 22 * _bell(x - 700, 110)
    return {
        "BOUNDARY": shapely.Polygon(_OUTLINE),
        "ROAD": shapely.LineString(np.column_stack([x, road]).round(2)),
        "STREAM": shapely.LineString(np.column_stack([_stream_x(y), y]).round(2)),
    }


def _write_terrain(path: Path) -> None:
    write_grid(path, hillside_terrain())


def _write_drawing(path: Path) -> None:
    write_drawing(path, hillside_layers())


SITE = {
    "terrain": "synthetic-hillside.asc",
    "boundary": "synthetic-hillside.dxf",
    "boundary layers": "BOUNDARY",
    "cells": "topographic",
    "cell size": 12.5,
    "units": "metres",
    "latitude": 40,
}
FILES = {"synthetic-hillside.asc": _write_terrain, "synthetic-hillside.dxf": _write_drawing}
FEATURES = (
    FeatureRow("road", "synthetic-hillside.dxf", "ROAD", "road", 7.0),
    FeatureRow("stream", "synthetic-hillside.dxf", "STREAM", "stream", 3.0),
)
