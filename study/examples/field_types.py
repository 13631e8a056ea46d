"""Koenig's site development level: the aggregate, the node network and the six field types."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.scheme.uses import Use
from ...core.streets.stage import NINTHS
from ..site.settings import FeatureRow
from . import hillside_site
from .example import Example, ExampleStage
from .rule_growth import SCALED
from .site_files import write_drawing

STREET = Use("street", "#e4ded2", "street", 0)
USES = (
    STREET,
    Use("plot", "#c9dba8", "open", 0),
    Use("building", "#e3a673", "built", 2, 3.0, 0.0),
)
WIDTH, DEPTH = 648.0, 504.0
FLAT = {"width": WIDTH, "depth": DEPTH, "cells": "grid", "cell size": 9, "units": "metres"}


def old_roads() -> dict[str, shapely.MultiLineString]:
    """A country road from west to east, and a lane that leaves it for the north."""
    x = np.linspace(0, WIDTH, 55)
    road = np.column_stack([x, 205 + 0.08 * x + 26 * np.sin(x / 125 + 2.4)])
    rise = np.linspace(0, DEPTH - road[33, 1], 25)
    lane = road[33] + np.column_stack([rise**2 / 1100, rise])
    return {"ROAD": shapely.MultiLineString([road.round(2), lane.round(2)])}


def _write_roads(path: Path) -> None:
    write_drawing(path, old_roads())


def build_up(rule: str = "5012", storeys: int = 4) -> list[ExampleStage]:
    """The building rules in 2D, on the plots only, and then in 3D."""
    in_plan = {"rule": rule, "vacant": "plot", "start density": 0.5, "frames": 30, **SCALED}
    upward = {
        "rule": "3011",
        "neighbourhood": "edge",
        "most storeys": storeys,
        "frames": 12,
        **SCALED,
    }
    return [
        ExampleStage("buildings", "rules", in_plan),
        ExampleStage("heights", "storey rules", upward),
    ]


# Figure 18, from the north-west. The paper's two mixed squares take the types that it lacks.
_SQUARES = (
    {"pattern": "cluster"},
    {"pattern": "plan", "plan layout": "grid"},
    {"pattern": "interlink"},
    {"pattern": "boom", "boom method": "streets first"},
    {"pattern": "nucleus"},
    {"pattern": "plan", "plan layout": "rows"},
    {"pattern": "plan", "plan layout": "irregular"},
    {"pattern": "boom", "boom method": "plots first"},
    {"pattern": "highwayman"},
)
_ZONES = (*NINTHS[6:], *NINTHS[3:6], *NINTHS[:3])

EXAMPLES = (
    Example(
        "field-types",
        "Koenig: one of six street patterns, with its plots, built up by rules in 2D and 3D.",
        FLAT,
        USES,
        [
            ExampleStage("streets", "field type", {"pattern": "interlink", "plot use": "plot"}),
            *build_up(),
        ],
        features=[FeatureRow("road", "old-roads.dxf", "ROAD", "road", 8.0)],
        files={"old-roads.dxf": _write_roads},
    ),
    Example(
        "nine-squares",
        "Koenig: nine zones, each with a street pattern of its own, joined into one town.",
        {**FLAT, "width": 810, "depth": 810, "cell size": 10},
        USES,
        [
            *(
                ExampleStage(
                    zone,
                    "field type",
                    {
                        **own,
                        "zone": zone,
                        "block size": 65,
                        "edge street": True,
                        "plot use": "plot",
                    },
                )
                for zone, own in zip(_ZONES, _SQUARES)
            ),
            *build_up(),
        ],
    ),
    Example(
        "hillside-streets",
        "Koenig's street patterns on the hillside, kept to a gradient by traverses and hairpins.",
        hillside_site.SITE,
        USES,
        [
            ExampleStage(
                "streets",
                "field type",
                {"pattern": "interlink", "max street gradient": 12, "plot use": "plot"},
            ),
            *build_up("3011", 2),
        ],
        features=hillside_site.FEATURES,
        files=hillside_site.FILES,
    ),
    Example(
        "road-network",
        "Koenig and Bauriedel: 300 nodes, linked into anything from a tree to a close mesh.",
        {**FLAT, "width": 1220, "depth": 1220, "cell size": 10},
        (STREET,),
        [ExampleStage("roads", "street nodes", {"growth": "eden", "mesh size": 4})],
    ),
    Example(
        "aggregate",
        "Koenig: random walkers stick to one seed, until it reaches the edge of a 200 × 200 grid.",
        {**FLAT, "width": 2000, "depth": 2000, "cell size": 10},
        USES[2:],
        [ExampleStage("walkers", "aggregate", {"release": "edge", "stop at edge": "yes"})],
    ),
)
