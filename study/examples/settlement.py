"""Koenig and Bauriedel's settlement, on their flat grid of 150 × 180 cells."""

from __future__ import annotations

from ...core.models.fitness.rows import NEVER, SitePush
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from .example import Example, ExampleStage

USES = (
    Use("housing", "#b5583f", "built", 2, 3.0, 1.0),
    Use("street", "#e3dccb", "street", 0),
)
SETTINGS = {"street width": 5, "empty land": "starts from zero"}

EXAMPLES = (
    Example(
        "settlement",
        "Koenig and Bauriedel: hamlets, towns and their roads grow together on a flat grid.",
        {"cells": "grid", "cell size": 10, "width": 1800, "depth": 1500},
        USES,
        [ExampleStage("settlement", "settlement", SETTINGS)],
        [SitePush(Range("slope", 35), "housing", NEVER)],
    ),
)
