"""A town on the synthetic hillside: streets, Patt's uses, lanes and heights, under a brief."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.brief.lines import BriefLine
from ...core.geometry.shapes import Geometry
from ...core.models.buildings.types import DETACHED, FLATS, ROW_HOUSE, TOWER, BuildingType
from ...core.models.fitness.rows import NEVER, Cluster, Relation
from ...core.models.town.terraces import OUTWARD, TO_HEART
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from ...core.streets.classes import USUAL_CLASSES
from .example import Example, ExampleStage
from .hillside import GARDEN, HIGH, LOW, MID, VOID, rose, site
from .hillside_site import FEATURES, FILES, SITE, hillside_layers
from .site_files import write_drawing

STREET = "street"
BUILT = (HIGH, MID, LOW)
USES = (
    Use(HIGH, "#a8412f", "built", 6, 3.0, 0.2, 90),
    Use(MID, "#dd8f56", "built", 4, 3.0, 0.2, 100),
    Use(LOW, "#f3dcb0", "built", 2, 3.0, 0.8, 130),
    Use(GARDEN, "#7fae5c", "open", 0),
    Use(VOID, "#d5ddc3", "open", 0),
    Use(STREET, "#c9c2b6", "street", 0),
)
BRIEF = [
    BriefLine("target far", 0.8),
    BriefLine("target share", 15, (HIGH,)),
    BriefLine("target share", 55, (MID,)),
    BriefLine("target share", 30, (LOW,)),
    BriefLine("max coverage", 35),
    BriefLine("min open space", 30),
    BriefLine("max height", 25),
    BriefLine("max distance to street", 30),
    BriefLine("max street gradient", 10),
    BriefLine("min sun on open space", 4),
    BriefLine("min window distance", 12),
]
TYPES = [
    # After the share: width, depth, front, side, rear, storeys and the longest run.
    BuildingType("tower", (HIGH,), TOWER, 35, 17, 20, 16, 17, 2, 4, 7, 6, 8),
    BuildingType("tall flats", (HIGH,), FLATS, 65, 14, 24, 12, 15, 1, 2, 6, 5, 8, 60),
    BuildingType("flats", (MID,), FLATS, 100, 14, 24, 11, 15, 1, 2, 6, 3, 7, 75),
    BuildingType("row house", (LOW,), ROW_HOUSE, 90, 5, 7, 9, 11, 1.5, 1.5, 6, 2, 4, 52, "pitched"),
    BuildingType(
        "detached house", (LOW,), DETACHED, 10, 8, 11, 9, 10, 3, 2.5, 6, 1, 2, 0, "pitched"
    ),
]
CONDITIONS = [
    # The columns are high-rise, mid-rise, low-rise, garden and void.
    *site(Range("slope", 22, 32), -0.6, 0, 0, 0, 0),
    *site(Range("slope", 32, 50), -2, -0.6, -0.3, -0.3, 0.3),
    *site(Range("slope", 50), NEVER, NEVER, NEVER, NEVER, 1),
    *site(Range("distance to stream", None, 25), NEVER, NEVER, NEVER, NEVER, 1),
    *site(Range("distance to road", 365), NEVER, NEVER, NEVER, 0, 1),
    *site(Range("distance to boundary", None, 5), NEVER, NEVER, NEVER, 0, 0),
    *site(Range("distance to street", None, 19), 3, 3, 3, 0, 0.7),
    *site(Range("distance to street", 19, 40), -2, -2, -2, 0.3, 0.7),
    *site(Range("distance to street", 40), -4, -4, -4, 0, 0.8),
    *site(Range(TO_HEART, None, 20), NEVER, NEVER, NEVER, 3, 0),
    *site(Range(TO_HEART, 20, 75), 1.2, 0.3, 0, 0, 0),
    *site(Range(OUTWARD, None, 25), 1.2, 0.6, -1, 1, -0.5),
    *site(Range(OUTWARD, 25, 45), 0.3, 0.4, 0, 0.8, -0.3),
    *site(Range(OUTWARD, 45, 75), -0.8, 0.1, 0.2, 0.4, -0.1),
    *site(Range(OUTWARD, 75, 110), -3, -0.4, 0.3, 0.25, 0),
    *site(Range(OUTWARD, 110), -6, -3, -2, -0.3, 0.3),
    *site(Range("distance to road", None, 25), 0, 0.8, -0.3, 0, 0),
]
ROSES = [
    *rose(GARDEN, HIGH, (1, 1.8, 1), (0, 0, 0), (-0.6, -1.2, -0.6)),
    *rose(GARDEN, MID, (0.8, 1.4, 0.8), (0, 0, 0), (0, -0.6, 0)),
    *rose(GARDEN, LOW, (0, -0.6, 0), (0, 0, 0), (0.8, 1.4, 0.8)),
    *rose(GARDEN, GARDEN, (0, 0, 0), (0.1, 0, 0.1), (0, 0, 0)),
]
RELATIONS = [
    Relation((STREET,), BUILT, "beside", 0.3),
    Relation(BUILT, (GARDEN,), "within reach", 0.22),
    *(Relation((use,), (use,), "beside", 0.45) for use in BUILT),
    Relation(BUILT, BUILT, "within reach", -0.04, 3),
    Relation((VOID,), (VOID,), "beside", 0.12),
    # A reach of three cells crosses a street, so that its two sides are built alike.
    *(Relation((use,), (use,), "within reach", 0.06, 3) for use in BUILT),
    Relation((HIGH,), (LOW,), "within reach", -0.3, 3),
]
CLUSTERS = [Cluster(use, "disrupt", 10, 1, 1, 0.6) for use in BUILT]
STAGES = [
    ExampleStage(
        "streets",
        "terraces",
        {"cut and fill": 2, "spacing": 62, "town ratio": 1.15},
        elsewhere={"town ratio": 1},
    ),
    ExampleStage(
        "uses",
        "steering",
        {
            "frames": 100,
            "pace": 0.2,
            "site when on": 1,
            "variation": 0.1,
            "keep to streets": True,
            "strength": 6,
        },
    ),
    ExampleStage("lanes", "lanes", {"cut and fill": 2, "longest lane": 10}),
    ExampleStage("heights", "heights", {"lower with": OUTWARD, "taper": 0.6, "variation": 0.14}),
    ExampleStage("buildings", "buildings", runs_before="heights"),
    ExampleStage("paths", "paths", runs_before="buildings"),
    ExampleStage("ground", "ground"),
]


def town_layers() -> dict[str, Geometry]:
    """The hillside's, but the road bends further up the valley, to keep the brief's gradient."""
    x = np.linspace(0, 920, 185)
    bends = ((31, 437, 94), (48, 439, 40), (-22, 700, 110))
    y = 150 - 22 * np.sin(x / 150 + 0.2)
    y += sum(depth * np.exp(-(((x - at) / width) ** 2)) for depth, at, width in bends)
    road = shapely.LineString(np.column_stack([x, y]).round(2))
    return {**hillside_layers(), "ROAD": road}


def _write_drawing(path: Path) -> None:
    write_drawing(path, town_layers())


EXAMPLES = (
    Example(
        "hill-town",
        "A town on the hillside: streets along the contours, uses and heights, under a brief.",
        SITE,
        USES,
        STAGES,
        [*BRIEF, *CONDITIONS, *ROSES, *RELATIONS, *CLUSTERS, *TYPES, *USUAL_CLASSES],
        FEATURES,
        {**FILES, str(SITE["boundary"]): _write_drawing},
    ),
)
