"""Sorting one file of a town into its buildings, roads, water and green."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..formats.drawing import DrawingLayer
from .tags import first_text, is_underground, words

_BY_TAG = {
    "building": {"building": "", "building:part": ""},
    "road": {"highway": "", "railway": "rail light_rail narrow_gauge"},
    "stream": {
        "waterway": "river stream canal riverbank",
        "natural": "water",
    },
    "vegetation": {
        "natural": "wood scrub heath grassland wetland",
        "landuse": "forest grass meadow orchard village_green recreation_ground allotments",
        "leisure": "park garden nature_reserve",
    },
}
"""OpenStreetMap's tags for each kind of feature, with their values. With none, any will do."""
_BY_NAME = {
    "terrain": r"topography|terrain|tin ?relief|relief ?feature|dtm|contours?",
    "boundary": r"^(site|plot|(site|plot|project) (boundary|outline)|boundary|red line)$",
    "building": r"buildings?( ?parts?)?|bldgs?|footprints?|houses|geb(a|ä|ae)ude|b(a|â)timents?|"
    r"bati|edificios?|edifici|pand(en)?|budovy|rakennu(s|kset)",
    "stream": r"water( ?(bod(y|ies)|ways?|courses?))?|rivers?|streams?|lakes?|canals?|hydro\w*|"
    r"gew(a|ä|ae)sser",
    "road": r"roads?|streets?|highways?|motorways?|railways?|paths?|footways?|[kc][eu]rbs?|"
    r"stra(ss|ß)en?|routes?|rues?|voirie|calles?|strade|wegen|ulice",
    "vegetation": r"parks?|green( ?spaces?)?|woods?|woodland|forests?|vegetation|plant ?cover",
}
"""Words in the names of layers. A layer goes to the first kind that fits."""
_NOTES = re.compile(r"\b(text|labels?|anno\w*|names?|dims?|numbers?|nodes)\b")


def sorted_layers(layers: Sequence[DrawingLayer]) -> dict[str, str]:
    """For each kind that the layers hold, what to write under 'layers' to get it.

    The kinds are those of features, "terrain" and "boundary".
    """
    terms: dict[str, list[str]] = {}
    tagged = [layer for layer in layers if _has_tags(layer)]
    for kind, tags in _BY_TAG.items():
        for key, wanted in tags.items():
            records = (r for layer in tagged for r in layer.records if not is_underground(r))
            held = {first_text(record, [key]) for record in records} - {""}
            values = [value for value in wanted.split() if value in held] if wanted else ["?*"]
            if held and values:
                terms.setdefault(kind, []).extend(f"{key}={value}" for value in values)
    for layer in layers:
        name = words(layer.name)
        fits = (kind for kind, names in _BY_NAME.items() if re.search(rf"\b({names})\b", name))
        if layer and layer not in tagged and not _NOTES.search(name) and (found := next(fits, "")):
            terms.setdefault(found, []).append(re.sub("[,;]", "?", layer.name))
    return {kind: ", ".join(listed) for kind, listed in terms.items()}


def _has_tags(layer: DrawingLayer) -> bool:
    """Whether its shapes say what they are, as OpenStreetMap's do."""
    keys = {key for tags in _BY_TAG.values() for key in tags}
    return any(not keys.isdisjoint(record) for record in layer.records)
