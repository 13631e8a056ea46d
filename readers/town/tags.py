"""Finding attributes by what they are usually called."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.settings.words import fold, tidy
from ..formats.drawing import DrawingLayer, Record, attribute_names

_NO = ("", "no", "none", "nan", "null", "false", "f", "n", "0", "0.0")


def words(name: object) -> str:
    """A name in lower case, with a space for each run of marks: "building levels"."""
    return re.sub(r"[\W_]+", " ", fold(name)).strip()


def attributes_like(layers: Sequence[DrawingLayer], pattern: str) -> list[str]:
    """The attributes whose whole name fits a pattern, the shortest first."""
    names = [name for name in attribute_names(layers) if re.fullmatch(pattern, words(name))]
    return sorted(names, key=len)


def first_text(record: Record, names: Sequence[str]) -> str:
    """The first of these attributes that says more than "no", in lower case; or empty."""
    texts = (tidy(record[name]).lower() for name in names if record.get(name) is not None)
    return next((text for text in texts if text not in _NO), "")


def is_underground(record: Record) -> bool:
    """As OpenStreetMap says it of a building, a railway or a stream in a culvert."""
    if record.get("location") == "underground" or record.get("tunnel") in ("yes", "culvert"):
        return True
    rises = record.get("building:levels") or record.get("height")
    return str(record.get("layer")).startswith("-") and bool(record.get("building")) and not rises
