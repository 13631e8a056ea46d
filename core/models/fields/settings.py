"""The settings of the field types."""

from __future__ import annotations

from dataclasses import dataclass

from ...limits import MOST_FRAMES
from ...settings.declaration import setting
from ...streets.stage import ZonedStreetSettings

PATTERNS = ("nucleus", "cluster", "highwayman", "boom", "interlink", "plan")


@dataclass(frozen=True)
class FieldSettings(ZonedStreetSettings):
    pattern: str = setting("interlink", "One of Humpert's six field types.", choices=PATTERNS)
    frames: int = setting(
        400, "The most frames to run. It ends once its zone is full.", low=0, high=MOST_FRAMES
    )
    block_size: float = setting(
        75.0, "About how far apart the streets are.", unit="m", low=5, high=1e4
    )
    plot_width: float = setting(20.0, "Along the street.", unit="m", low=1, high=1e4)
    plot_depth: float = setting(25.0, "Back from the street.", unit="m", low=1, high=1e4)
    max_plot_slope: float = setting(50.0, "Steeper ground is left out of plots.", unit="%", low=0)
    plot_use: str = setting(
        "", "The use that plots take, for a later stage to build on. Empty for none.", kind="use"
    )
    edge_street: bool = setting(False, "Begin with a street round the zone.")
    highwayman_plots: str = setting(
        "fixed",
        "Plots keep their size, or widen until they meet, up to three times as deep.",
        choices=("fixed", "widening"),
    )
    boom_method: str = setting(
        "streets first",
        "Walkers take plots that then get a street (Koenig's 1), or extend streets (his 2).",
        choices=("plots first", "streets first"),
    )
    branching: float = setting(
        0.1,
        "A walker's chance of sticking beside a street; at an open end it is 1.",
        low=0.001,
        high=1,
    )
    mesh_size: int = setting(
        2,
        "Interlink joins streets that are more than this many segments apart: X.",
        low=1,
        high=1_000_000,
    )
    plan_layout: str = setting(
        "grid", "The streets of the plan type.", choices=("grid", "rows", "irregular")
    )
    plan_angle: float | None = setting(
        None,
        "Turns them anticlockwise. Empty to follow square cells, the roads or the boundary.",
        kind="number",
        unit="°",
        low=-360,
        high=360,
    )
