"""Koenig's building level: counting rules in plan, blocks on a hillside, and free growth in 3D."""

from __future__ import annotations

from ...core.models.rules.rows import VACANT, Transition
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from .example import Example, ExampleStage
from .hillside_site import FEATURES, FILES, SITE
from .rule_growth import SCALED, flat_grid

BUILDING_RULES = Example(
    "building-rules",
    "Koenig: a counting rule sorts a random start into blocks. Try 8114, 5012, 3011 or 4010.",
    flat_grid(200, 200),
    [Use("building", "#c8734f")],
    [
        ExampleStage(
            "buildings", "rules", {"rule": "7013", "start density": 0.5, "frames": 100, **SCALED}
        )
    ],
)

_UNFIT = (
    Range("slope", 30),
    Range("distance to stream", None, 28),
    Range("distance to road", None, 9),
)

HILL_BLOCKS = Example(
    "hill-blocks",
    "Koenig: counting rules lay blocks on the hillside's own cells, and stack their storeys.",
    SITE,
    [
        Use("block", "#e2b48a"),
        Use("green", "#8fb96f", "open", 0),
        Use("wild", "#cfdcb6", "open", 0),
    ],
    [
        ExampleStage(
            "blocks",
            "rules",
            {"rule": "7013", "start density": 0.22, "greens": "green", "frames": 60, **SCALED},
        ),
        ExampleStage(
            "heights", "storey rules", {"rule": "6114", "most storeys": 4, "frames": 12, **SCALED}
        ),
    ],
    [Transition((VACANT, "block"), "wild", conditions=(test,)) for test in _UNFIT],
    FEATURES,
    FILES,
)

FREE_GROWTH = Example(
    "free-growth",
    "Koenig: two automata grow freely in 3D from seeds, with overhangs, and keep apart.",
    flat_grid(44, 32, 4),
    [
        Use("grey", "#b9b5ad", storey_height=3.5),
        Use("blue", "#6f97c0", storey_height=3.5),
        Use("buffer", "#d0705c", "open", 0),
    ],
    [
        ExampleStage(
            "growth",
            "storey rules",
            {
                "rule": "grey: 6125; blue: 6015",
                "vertical": "three floors",
                "supported": "no",
                "ground floor": "free",
                "seeds": "grey: 35% 45%; blue: 64% 55%",
                "seed size": 1,
                "gap": 2,
                "buffer": "buffer",
                "most storeys": 12,
                "frames": 9,
                **SCALED,
            },
        )
    ],
)

EXAMPLES = (BUILDING_RULES, HILL_BLOCKS, FREE_GROWTH)
