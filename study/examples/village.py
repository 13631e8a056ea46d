"""Popov's village, on a synthetic valley side."""

from __future__ import annotations

from dataclasses import replace

from ...core.models.village.sensitivity import Sensitivity
from ...core.scheme.ranges import Range
from ...core.scheme.uses import Use
from .example import Example, ExampleStage
from .village_site import FEATURES, FILES, SITE

USES = (
    Use("access", "#c4bcad", "street", 0),
    Use("green", "#cfe0b0", "open", 0),
    Use("square", "#e9c46a", "open", 0),
    Use("residential", "#b5583f", "built", 2, 3.0, 0.5),
    Use("retail", "#4f5d8c", "built", 1, 4.5, 0.0),
)
SENSITIVITIES = (
    Sensitivity(Range("distance to stream", None, 10), 0.9, 22),
    Sensitivity(Range("runoff", 16_000), 0.6, 15),
    Sensitivity(Range("distance to bush", None, 2), 0.9, 18),
    Sensitivity(Range("slope", 15), 0.25),
    Sensitivity(Range("slope", 22), 0.6, 12),
)
VILLAGE = Example(
    "village",
    "Popov: a village of lanes and squares on 11 ha, which a flock keeps off the sensitive ground.",
    SITE,
    USES,
    [ExampleStage("village", "village", {"green use": "green"})],
    SENSITIVITIES,
    FEATURES,
    FILES,
)

EXAMPLES = (
    VILLAGE,
    replace(
        VILLAGE,
        name="village-topographic",
        summary="The same village, on cells that follow the contours.",
        site={**SITE, "cells": "topographic"},
    ),
)
