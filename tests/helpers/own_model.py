"""A model from outside the package, with its own rules and state, made of public names only."""

from dataclasses import dataclass, field

import numpy as np

from terracell.core import Stage, setting


@dataclass(frozen=True)
class Band:
    use: str = setting("garden", "The use of the band.", kind="use")
    chance: float = setting(1.0, "That a cell takes it in a frame.", low=0, high=1)
    source: str = field(default="", compare=False)


@dataclass(frozen=True)
class BandSettings:
    frames: int = setting(4, "How many cells deep it grows.", low=0)


class Bands(Stage[BandSettings]):
    model = "bands"
    summary = "Grows bands in from the site's edge."
    Settings = BandSettings
    reads = (Band,)
    cell_state = ("grown",)

    def start(self):
        self.grown = np.zeros(len(self.plan.cells), dtype=bool)

    def step(self):
        plan, rows = self.plan, self.rules.of(Band) or [Band()]
        band = rows[self.frame % len(rows)]
        next_to = plan.cells.on_rim | (plan.cells.neighbours("edge") @ self.grown > 0)
        new = next_to & ~self.grown & ~plan.fixed
        new &= self.random.random(len(new)) < band.chance
        plan.use[new] = plan.uses.index(band.use)
        self.grown |= new
