"""Classes of street: the rows of the Streets sheet."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..settings.declaration import required, setting


@dataclass(frozen=True)
class StreetClass:
    """A row of the Streets sheet."""

    name: str = required("A name of your own, such as main, street or lane.", name="class")
    carriageway: float = required("Its width.", kind="number", unit="m", low=2, high=50)
    pavement: float = setting(0.0, "The width of one on each side.", unit="m", low=0, high=20)
    least_radius: float = setting(10.0, "Of the centre line.", unit="m", low=5, high=500)
    hairpin_radius: float | None = setting(
        None,
        "The least radius at a hairpin and beside a junction. Empty for the least radius.",
        kind="number",
        unit="m",
        low=5,
        high=500,
    )
    serves: float = setting(
        0.0,
        "A street has this class if at least this length of street is reached through it, its own "
        "included.",
        unit="m",
        low=0,
        high=1e7,
    )
    source: str = field(default="", compare=False)

    @property
    def width(self) -> float:
        return self.carriageway + 2 * self.pavement

    @property
    def tightest(self) -> float:
        return min(self.hairpin_radius or np.inf, self.least_radius)


USUAL_CLASSES = (
    StreetClass("main", 6.5, 2.5, 20.0, 12.0, 1200.0),
    StreetClass("street", 5.5, 1.8, 10.0, None, 150.0),
    StreetClass("lane", 4.5, 0.0, 10.0, None, 0.0),
)
"""What the examples write on their Streets sheets."""
