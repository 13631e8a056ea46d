"""The settings of Popov's village."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError
from ...limits import MOST_FRAMES
from ...settings.declaration import setting

MOST_AGENTS = 200_000
_AGENTS_A_CELL, _MOST_AGENTS = 0.45, 5000
"""The usual flock: dense enough to keep houses off sensitive ground, and bounded for speed."""


@dataclass(frozen=True)
class VillageSettings:
    frames: int = setting(200, "How many frames to run.", low=0, high=MOST_FRAMES)
    chance_closed: float = setting(
        0.33,
        "The chance that a cell beside open space is built on. From about 0.4 growth chokes.",
        low=0,
        high=1,
    )
    agents: int | None = setting(
        None,
        "The size of the flock; 0 for none. Empty for 45 to every 100 cells, and at most 5,000.",
        kind="whole",
        low=0,
        high=MOST_AGENTS,
    )
    grows_from: tuple[str, ...] = setting(
        (), "Uses already on the site that start growth, besides roads and streets.", kind="uses"
    )
    access_use: str = setting("access", "The use of plain open space.", kind="use")
    square_use: str = setting("square", "The use of open space where it widens.", kind="use")
    house_use: str = setting("residential", "The use of plain closed space.", kind="use")
    shop_use: str = setting("retail", "The use of closed space on a square.", kind="use")
    green_use: str = setting(
        "",
        "The use, in the end, of open space that no lane needs. Empty leaves it access.",
        kind="use",
    )
    square_order: int = setting(
        2, "2: a square forms round open space amid open space. 3: amid that.", low=2, high=3
    )
    square_openness: float = setting(
        1.0,
        "The share of its neighbours, corners included, that 'amid' asks for. Every edge must be.",
        low=0,
        high=1,
    )
    smallest_square: int = setting(9, "A smaller one stays access.", unit="cells", low=1)
    shop_edges: int = setting(1, "The edges that a shop must share with a square.", low=0, high=8)
    shop_neighbours: int = setting(
        2, "The cells of a square that a shop must touch, corners included.", low=1, high=12
    )
    green_from: float = setting(
        0.3, "The sensitivity at which an agent turns green, and undoes growth.", low=0.01, high=1
    )
    blue_from: float = setting(
        0.6, "The sensitivity at which an agent turns blue, and draws others.", low=0.01, high=1
    )
    recovery: int = setting(
        20,
        "Frames for which a cell rests after an agent's visit. The paper has 0.",
        low=0,
        high=MOST_FRAMES,
    )
    vision: float = setting(3.0, "How far an agent sees.", unit="cells", low=0, high=100)
    field_of_view: float = setting(240.0, "Of its cone of vision.", unit="°", low=0, high=360)
    personal_space: float = setting(
        0.75, "An agent turns away from one nearer than this.", unit="cells", low=0, high=100
    )
    separation: float = setting(1.5, "The weight of that turn.", low=0, high=100)
    cohesion: float = setting(
        1.0, "The weight of seeking blue and shunning yellow.", low=0, high=100
    )
    alignment: float = setting(0.3, "The weight of flying as the others do.", low=0, high=100)
    wander: float = setting(0.3, "The weight of chance in an agent's heading.", low=0, high=100)
    yellow_speed: float = setting(1.5, "In a frame.", unit="cells", low=0.01, high=20)
    green_speed: float = setting(0.6, "In a frame.", unit="cells", low=0.01, high=20)
    blue_speed: float = setting(0.3, "In a frame.", unit="cells", low=0.01, high=20)
    corridor_width: float = setting(
        15.0,
        "Of the strips kept open between sensitive areas, rounded to cells. 0 for none.",
        unit="m",
        low=0,
        high=1000,
    )
    lane_width: float = setting(
        4.0,
        "Of the lanes as streets, if the Streets sheet is empty. With 0 they are only cells.",
        unit="m",
        low=0,
        high=100,
        added_later=True,
    )

    def flock_size(self, cells: int) -> int:
        return (
            min(round(_AGENTS_A_CELL * cells), _MOST_AGENTS) if self.agents is None else self.agents
        )

    def __post_init__(self) -> None:
        if self.green_from > self.blue_from:
            raise InputError(
                "green from",
                f"'green from' ({self.green_from:g}) is above 'blue from' ({self.blue_from:g}).",
                "Make it lower: blue marks the more sensitive ground.",
            )
