"""Titles such as "Setback (m)": a name, and the unit that goes with it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.errors import InputError
from ...core.settings.declaration import Setting
from ...core.settings.units import same_unit, unit_named
from ...core.settings.words import match, tidy

_WITH_UNIT = re.compile(r"(.+?) ?[(\[](?:in )?(.*)[)\]]|(.+?)(?: in |[ ,_/]+)(\S+)")


def title(column: Setting) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def other_unit(name: str, unit: str, given: object) -> tuple[str, str]:
    if not unit:
        return f"'{name}' is not read in {tidy(given)}.", "Remove the unit."
    problem = f"'{name}' is read in {unit}, not in {tidy(given)}."
    return problem, f"Convert the numbers to {unit}, and write {unit} here."


def titled(text: object, names: Sequence[str]) -> tuple[str | None, str]:
    """The name that a title such as "Setback (m)" spells, and the unit that it gives, if any."""
    if name := match(text, names) or match(tidy(text).rstrip(":*"), names):
        return name, ""
    parts = _WITH_UNIT.fullmatch(tidy(text))
    if parts and parts[1]:
        return match(parts[1], names), parts[2] if unit_named(parts[2]) else ""
    return (match(parts[3], names), parts[4]) if parts and unit_named(parts[4]) else (None, "")


def check_title_unit(setting: Setting, given: str) -> None:
    if given and not same_unit(given, setting.unit):
        raise InputError("", *other_unit(setting.name, setting.unit, given))
