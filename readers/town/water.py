"""Streams and lakes from layers in metres."""

from __future__ import annotations

import re
from collections.abc import Sequence

import shapely

from ...core.geometry.shapes import Geometry
from ..formats.drawing import DrawingLayer
from ..layers.outlines import find_feature
from .tags import is_underground, words

_STILL = re.compile(r"\b(water|lakes?|ponds?)\b")


def find_water(layers: Sequence[DrawingLayer]) -> Geometry:
    """The water in plan, without culverts. A closed line is a bank if its layer is so named."""
    above = [layer.keeping(not is_underground(r) for r in layer.records) for layer in layers]
    layers = above if any(above) else layers
    water = find_feature(layers, True)
    lakes = [layer for layer in layers if _STILL.search(words(layer.name))]
    return shapely.union(water, find_feature(lakes, False)) if lakes else water
