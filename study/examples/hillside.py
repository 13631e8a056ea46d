"""Patt's three scenarios, on the synthetic hillside."""

from __future__ import annotations

from ...core.models.fitness.rows import NEVER, Cluster, Relation, RosePush, SitePush
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from .example import Example, ExampleStage
from .hillside_site import FEATURES, FILES, SITE

HIGH, MID, LOW, GARDEN, VOID = "high-rise", "mid-rise", "low-rise", "garden", "void"
USES = (
    Use(HIGH, "#a8412f", "built", 8, 3.0, 1.0, 90),
    Use(MID, "#dd8f56", "built", 4, 3.0, 0.5, 100),
    Use(LOW, "#f3dcb0", "built", 2, 3.0, 1.0, 130),
    Use(GARDEN, "#7fae5c", "open", 0),
    Use(VOID, "#d5ddc3", "open", 0),
)
_POINTS = (
    "north-west", "north", "north-east", "west", "", "east", "south-west", "south", "south-east",
)  # fmt: skip


def site(test: Range, *pushes: float) -> list[SitePush]:
    """A row of the Conditions sheet, with a push for each of ``USES``."""
    return [SitePush(test, use.name, push) for use, push in zip(USES, pushes) if push]


def rose(use: str, affects: str, *rows: tuple[float, float, float]) -> list[RosePush]:
    """A rose as it is drawn: three rows of three, north up."""
    pushes = [push for row in rows for push in row]
    return [RosePush(use, affects, to, push) for to, push in zip(_POINTS, pushes) if push and to]


CONDITIONS = [
    # The columns are high-rise, mid-rise, low-rise, garden and void.
    *site(Range("slope", None, 12), 0.1, 0, 0, 0.9, 0),
    *site(Range("slope", 12, 22), -0.3, 0, 0, 0.8, 0),
    *site(Range("slope", 22, 28), NEVER, -0.2, 0.1, 0.45, 0.3),
    *site(Range("slope", 28, 35), NEVER, -1, -0.3, -1, 0.8),
    *site(Range("slope", 35), NEVER, NEVER, NEVER, NEVER, 1),
    *site(Range("angle from sun", None, 60), 0, 0, 0, 0.1, 0),
    *site(Range("runoff", 25000), -3, -3, -3, -2, 1),
    *site(Range("distance to boundary", None, 20), 0, 0, 0, NEVER, 0),
    *site(Range("distance to stream", None, 30), NEVER, NEVER, NEVER, NEVER, 1),
    *site(Range("distance to stream", 30, 45), NEVER, 0, 0, NEVER, 0),
    *site(Range("distance to road", None, 15), 0, 0, 0, NEVER, 0),
    *site(Range("distance to road", 15, 45), 0, 0, 0, 0.4, 0),
    *site(Range("distance to road", 260), -2, 0, 0, 0, 0),
    *site(Range("distance to road", 400), NEVER, 0, 0, -0.5, 0.7),
]
BASIC_ROSES = [
    *rose(GARDEN, HIGH, (0, 2, 0), (0, 0, 0), (0, -2, 0)),
    *rose(GARDEN, MID, (0, 1, 0), (1, 0, 1), (0, -1, 0)),
    *rose(GARDEN, LOW, (0, -1, 0), (0, 0, 0), (0, 2, 0)),
    *rose(GARDEN, GARDEN, (0, 1, 0), (1, 0, 1), (0, 1, 0)),
]
GRADED_ROSES = [
    *rose(GARDEN, HIGH, (1.3, 2, 1.3), (0, 0, 0), (-1, -2, -1)),
    *rose(GARDEN, MID, (1, 1.5, 1), (1, 0, 1), (0, -1, 0)),
    *rose(GARDEN, LOW, (0, -1, 0), (0, 0, 0), (1, 1.5, 1)),
    *rose(GARDEN, GARDEN, (1, 1.2, 1), (1.4, 0, 1.4), (1, 1.2, 1)),
]
RELATIONS = [
    Relation((GARDEN,), (GARDEN,), "within reach", -0.55, 4),
    Relation((GARDEN,), (GARDEN,), "beside", 0.9),
    Relation((GARDEN,), (GARDEN,), "along contour", 0.5),
    Relation((HIGH,), (HIGH,), "within reach", -0.6, 2),
    Relation((VOID,), (VOID,), "beside", 0.12),
]
CLUSTERS = [
    Cluster(GARDEN, "reinforce", 10, 3, 10, 1.5),
    Cluster(GARDEN, "disrupt", 40, 1, 1, 2.0),
    Cluster(HIGH, "disrupt", 25, 3, None, 1.0),
    Cluster(MID, "reinforce", 25, 3, None, 0.15),
    Cluster(LOW, "reinforce", 25, 3, None, 0.15),
]
STAGE = ExampleStage(
    "uses", "fitness", {"frames": 120, "pace": 0.15, "site when on": 1, "variation": 0.1}
)


def _scenario(name: str, summary: str, *rules: object) -> Example:
    rows = [*CONDITIONS, *RELATIONS, *rules]
    return Example(name, summary, SITE, USES, [STAGE], rows, FEATURES, FILES)


EXAMPLES = (
    _scenario(
        "hillside",
        "Patt: buildings grouped round gardens on a synthetic hillside, with all three layers.",
        *GRADED_ROSES,
        *CLUSTERS,
    ),
    _scenario("hillside-basic", "Patt's first scenario: roses of four points.", *BASIC_ROSES),
    _scenario("hillside-graded", "Patt's second scenario: graded roses.", *GRADED_ROSES),
)
