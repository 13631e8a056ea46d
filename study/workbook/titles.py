"""Titles such as "Setback (m)": a name, and the unit that goes with it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.settings.declaration import Setting
from ...core.settings.units import unit_named
from ...core.settings.words import match, tidy

_WITH_UNIT = re.compile(r"(.+?) ?[(\[](?:in )?(.*)[)\]]|(.+?)(?: in |[ ,_/]+)(\S+)")


def title(column: Setting) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def titled(text: object, names: Sequence[str]) -> tuple[str | None, str]:
    """The name that a title such as "Setback (m)" spells, and the words where its unit stands."""
    if name := match(text, names) or match(tidy(text).rstrip(":*"), names):
        return name, ""
    parts = _WITH_UNIT.fullmatch(tidy(text))
    if parts and parts[1]:
        return match(parts[1], names), parts[2]
    return (match(parts[3], names), parts[4]) if parts and unit_named(parts[4]) else (None, "")
