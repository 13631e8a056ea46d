"""What the name of a layer says of the things on it."""

from __future__ import annotations

import re

from ...core.settings.words import fold
from ..formats.drawing import DrawingLayer

_GROUND = re.compile(
    r"\b(contours?|topo\w*|terrain|ground|spots?|elev\w*|levels?|dtm|tin|relief|gel(ä|ae)nde\w*|"
    r"h(ö|oe)hen\w*|isohyps\w*|courbes?|curvas?|cotas?)\b|等高|등고"
)
_BUILDINGS = r"buildings?|bldgs?|houses?|roofs?|geb(ä|ae)ude|d(a|ä|ae)ch(er)?|b(a|â)timents?"
_ON_THE_GROUND = re.compile(
    rf"\b({_BUILDINGS}|roads?|streets?|highways?|paths?|rail(way)?s?|bridges?|walls?|water\w*|"
    r"parks?|trees?|canopy|vegetation|stra(ss|ß)en?|b(a|ä|ae)ume?|routes?|arbres?)\b"
)


def _words(layer: DrawingLayer) -> str:
    return re.sub(r"[\W_\d]+", " ", fold(layer.name))


def is_named_ground(layer: DrawingLayer) -> bool:
    return bool(_GROUND.search(_words(layer)))


def is_named_other(layer: DrawingLayer) -> bool:
    """Whether it is named for things that lie or stand on the ground, such as roads or trees."""
    return bool(_ON_THE_GROUND.search(_words(layer))) and not is_named_ground(layer)


def is_named_buildings(layer: DrawingLayer) -> bool:
    return bool(re.search(rf"\b({_BUILDINGS})\b", _words(layer)))
