"""Options, their measures and their goals, in words."""

from __future__ import annotations

from ...core.run.comparison import Comparison, Option

_UNITS = {"pct": "%", "m": "m", "m2": "m²", "m3": "m³"}


def settings_text(option: Option) -> str:
    return ", ".join(f"{name}={value}" for name, value in option.settings.items())


def measure_name(name: str) -> str:
    """Writes "open_space_pct" as "open space (%)". The user's text before a colon stays."""
    owner, colon, own = name.rpartition(":")
    stem, _, ending = own.rpartition("_")
    own = f"{stem} ({_UNITS[ending]})" if stem and ending in _UNITS else own
    return "floor area ratio" if name == "far" else owner + colon + own.replace("_", " ")


def goals_text(comparison: Comparison) -> str:
    ways = {1: "more", -1: "less"}
    return " and ".join(
        f"{ways[sign]} {measure_name(name)}" for name, sign in comparison.goals.items()
    )
