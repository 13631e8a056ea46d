"""Batty's growth rules: an ideal city, towns among lakes and hills, and a Radburn layout."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.models.rules.rows import VACANT, NeighbourTest, Tally, Transition, Vicinity
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from ...core.site.terrain import Terrain
from ..site.settings import FeatureRow
from .example import Example, ExampleStage
from .site_files import write_drawing, write_grid

SCALED = {"scale counts": "yes"}
"""So that a rule means the same on any cells."""


def flat_grid(columns: int, rows: int, size: float = 10) -> dict[str, object]:
    return {"cells": "grid", "cell size": size, "width": columns * size, "depth": rows * size}


def near(uses: str, count: object, neighbourhood: str = "") -> NeighbourTest:
    """A test of neighbours, as it is typed."""
    vicinity = Vicinity.read(neighbourhood) if neighbourhood else None
    return NeighbourTest(tuple(uses.split(", ")), Tally.read(count), vicinity)


IDEAL_CITY = Example(
    "ideal-city",
    "Batty: a regular city grows from one seed. Try B1+/S0+, B12/S0+, or the neighbourhood 'edge'.",
    {**flat_grid(201, 201), "colour by": "frame developed"},
    [Use("building", "#c8734f")],
    [
        ExampleStage(
            "growth", "rules", {"rule": "B1/S0+", "frames": 63, **SCALED}, elsewhere={"frames": 15}
        )
    ],
)

_SPAN = (3000.0, 2200.0)
_LAKES = ((830, 1650, 520, 270, 0.4), (2050, 470, 640, 260, 2.1))
_HILLS = ((2350, 1650, 380, 85), (1500, 1230, 210, 48), (330, 420, 330, 70))
_TOWNS = ((800, 1030), (2150, 960), (1560, 1800))


def _shore(turn: Floats, phase: float) -> Floats:
    return 1 + 0.16 * np.sin(3 * turn + phase) + 0.07 * np.sin(5 * turn + 2 * phase)


def _write_country(path: Path) -> None:
    x, y = np.meshgrid(*(np.arange(10, span, 20.0) for span in _SPAN))
    height = 14 + 3 * np.sin(x / 260) * np.cos(y / 210)
    for east, north, width, rise in _HILLS:
        spread = width * _shore(np.arctan2(y - north, x - east), east) ** 0.5
        height += rise * np.exp(-((np.hypot(x - east, y - north) / spread) ** 2))
    for east, north, long, wide, phase in _LAKES:
        across, up = (x - east) / long, (y - north) / wide
        beyond = np.hypot(across, up) / _shore(np.arctan2(up, across), phase) - 1
        height *= np.tanh(1.5 * np.maximum(beyond, 0))
    write_grid(path, Terrain.from_grid(75 + height, (10, 10), (20, 20)))


def _write_lakes(path: Path) -> None:
    turn = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    lakes = [
        shapely.Polygon((circle * _shore(turn, phase)[:, None] * (long, wide) + (x, y)).round(1))
        for x, y, long, wide, phase in _LAKES
    ]
    write_drawing(path, {"LAKES": shapely.MultiPolygon(lakes), "TOWNS": shapely.MultiPoint(_TOWNS)})


def _develops(chance: float, *conditions: Range) -> Transition:
    return Transition((VACANT,), "town", (near("town", "1+"),), conditions, chance, fading=True)


LAKES_AND_HILLS = Example(
    "lakes-and-hills",
    "Batty: three towns grow by chance and merge. Water is barred, and high ground less likely.",
    {
        "terrain": "synthetic-lakes.asc",
        "cells": "grid",
        "cell size": 20,
        "units": "metres",
        "colour by": "frame developed",
    },
    [Use("town", "#c8734f", "built", 2, 3.0, 2.0), Use("water", "#9cc3d8", "open", 0)],
    [
        ExampleStage(
            "growth",
            "rules",
            {"seeds": "towns", "frames": 38, **SCALED},
            elsewhere={"seeds": "30% 35%; 72% 45%; 48% 75%", "seed size": 1, "frames": 9},
        )
    ],
    [
        _develops(0.2, Range("relative elevation", 60)),
        _develops(0.35, Range("relative elevation", 35)),
        _develops(0.55),
    ],
    [
        FeatureRow("lakes", "synthetic-lakes.dxf", "LAKES", "other", use="water"),
        FeatureRow("towns", "synthetic-lakes.dxf", "TOWNS"),
    ],
    {"synthetic-lakes.asc": _write_country, "synthetic-lakes.dxf": _write_lakes},
)

_ROADS = "avenue, street, close"


def _grows(
    use: str, frames: str, *tests: NeighbourTest, chance: float = 1, within: float | None = None
) -> Transition:
    """``within`` is a distance from the boundary."""
    band = () if within is None else (Range("distance to boundary", None, within),)
    return Transition((VACANT,), use, tests, band, chance, frames=Tally.read(frames))


def _at_tip(road: str) -> tuple[NeighbourTest, ...]:
    """Just beyond the end of a road, and touching no other."""
    return near(road, 1, "edge"), near(_ROADS, 1), near(road, "1-4", "2 rings")


_OFF_THE_AVENUE = (near("avenue", "1-2", "edge"), near("avenue", "1-4"))
_OFF_A_STREET = (near("street", "1-2", "edge"), near("street", "1-14", "6 rings"))
_NO_STREET = near("street", 0, "14 rings")
_NO_AVENUE = near("avenue", 0, "2 rings")
_SHORT_CLOSE = (near("close", "1-4", "3 rings"), near("street", "1+", "5 rings"), _NO_AVENUE)

_ROAD_RULES = [
    _grows("avenue", "1", within=13),
    _grows(
        "street", "2-250", *_at_tip("street"), near("street", "1-20", "14 rings"),
        chance=0.12, within=240,
    ),
    # On irregular cells a street may have no way straight on, so one that is stuck may bend.
    _grows(
        "street", "171-250", near("street", 1, "edge"), near(_ROADS, 1, "edge"), near(_ROADS, 2),
        near("street", "1-4", "3 rings"), near("street", "1-7", "8 rings"),
        chance=0.03, within=100,
    ),
    # Streets start away from the avenue's corners at first, and then wherever one is lacking.
    _grows(
        "street", "2-120", *_OFF_THE_AVENUE, near("avenue", "1-19", "8 rings"), _NO_STREET,
        chance=0.002,
    ),
    _grows("street", "121-160", *_OFF_THE_AVENUE, _NO_STREET, chance=0.001),
    _grows("close", "251-496", *_at_tip("close"), *_SHORT_CLOSE, chance=0.12),
    _grows(
        "close", "251-430", *_OFF_A_STREET, _NO_AVENUE, near("close", 0, "3 rings"), chance=0.02
    ),
]  # fmt: skip
_HOUSE_RULES = [
    _grows("house", "251-496", near("close", 3)),
    _grows("house", "497", near("street, close", "1+")),
    _grows("garden", "498", near("house", "1+")),
    _grows("park", "499"),
]

RADBURN = Example(
    "radburn",
    "Batty: two automata in concert. One grows a tree of roads, the other lines it with houses.",
    {**flat_grid(72, 52, 12), "seed": 3},
    [
        Use("avenue", "#77726b", "street", 0),
        Use("street", "#958f86", "street", 0),
        Use("close", "#b5afa5", "street", 0),
        Use("house", "#d98a5f", "built", 2, 3.0, 1.5),
        Use("garden", "#c9dba4", "open", 0),
        Use("park", "#8cb86f", "open", 0),
    ],
    [ExampleStage("layout", "rules", {"seeds": "none", "frames": 500, **SCALED})],
    [*_ROAD_RULES, *_HOUSE_RULES],
)

EXAMPLES = (IDEAL_CITY, LAKES_AND_HILLS, RADBURN)
