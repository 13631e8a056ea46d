"""Koenig's diffusion-contact model: an aggregate that grows where walkers stick to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...arrays import Floats, Mask
from ...errors import InputError
from ...limits import MOST_CELLS, MOST_FRAMES
from ...measures.fractal import box_dimension, radial_dimension
from ...scheme.uses import OFF
from ...settings.declaration import setting
from ...stage import Stage
from ...streets.walkers import BLOCKED, Walkers
from ..rules.seeds import SEEDS_HELP, read_seeds, sow

ARRIVAL = "arrival"
_MOST_LOST = 20
"""It ends after this many walkers in a row have found nowhere to stick."""
_FEWEST_PARTICLES, _FIRST_FITTED, _SIZES_FITTED = 100, 20, 40
"""For the dimension: the least aggregate that gives a steady fit, the size from which it is fitted,
since the first particles only show the grid, and how many sizes are taken."""
_WALL = 0.5
"""With a larger share of the cells along the boundary taken, the designer is warned."""
_WALLED = "Walkers stuck where they set out, and built a wall round the site. Set 'stop at edge'."


@dataclass(frozen=True)
class AggregateSettings:
    frames: int = setting(300, "How many frames to run.", low=0, high=MOST_FRAMES)
    particles_per_frame: int = setting(10, "How many walkers stick.", low=1, high=MOST_CELLS)
    sticking_chance: float = setting(
        1.0, "Of a walker beside the aggregate: ρ. Lower is denser.", low=0.001, high=1
    )
    release: str = setting(
        "edge", "Where walkers set out: the site's edge, or any cell.", choices=("edge", "anywhere")
    )
    seeds: str = setting("centre", SEEDS_HELP)
    use: str = setting("", "What the particles are. Empty for the first built use.", kind="use")
    stop_at_edge: bool = setting(
        False,
        "End when it reaches the site's edge, where walkers would stick as they set out.",
        added_later=True,
    )


def growth_dimension(points: Floats, arrival: Floats) -> float | None:
    """An aggregate's fractal dimension, from how its radius of gyration rises as it grows.

    None for an aggregate that is too small to tell.
    """
    if len(points) < _FEWEST_PARTICLES:
        return None
    points = points[np.argsort(arrival, kind="stable")] - points[0]
    sizes = np.unique(np.geomspace(_FIRST_FITTED, len(points), _SIZES_FITTED).astype(int))
    radii = [np.sqrt(points[:size].var(axis=0).sum()) for size in sizes]
    return round(float(np.polyfit(np.log(radii), np.log(sizes), 1)[0]), 3)


class Aggregate(Stage[AggregateSettings]):
    """The aggregate is every cell of its use, so it also grows from what is pinned or fixed."""

    model = "aggregate"
    summary = "Random walkers stick to seeds, and grow a branching, fractal settlement."
    paper = 'Koenig, "Generating urban structures"'
    Settings = AggregateSettings
    provides: ClassVar[Mapping[str, str]] = {ARRIVAL: ""}

    def prepare(self) -> None:
        plan, cells, name = self.plan, self.plan.cells, self.settings.use
        if not name and not plan.uses.built.any():
            raise InputError("", "No use is built.", "Name one under 'use'.")
        self.use = plan.uses.index(name) if name else int(plan.uses.built.argmax())
        self.seeds = read_seeds(self.settings.seeds, plan, self.use, self._vacant())
        # Walkers cross streets, but no other cell that has a use.
        passable = self._vacant() | plan.uses.street[plan.use] | (plan.use == self.use)
        self.walkers = Walkers(cells, passable)
        self._x, self._y = np.ascontiguousarray(cells.centres.T)
        self._survey()

    def _vacant(self) -> Mask:
        return (self.plan.use == OFF) & ~self.plan.fixed

    def _survey(self) -> None:
        cells, stuck = self.plan.cells, self.plan.use == self.use
        candidates = (cells.neighbours() @ stuck > 0) & self._vacant()
        self.chance = np.where(stuck | ~self.walkers.ground, BLOCKED, 0.0)
        self.chance[candidates] = self.settings.sticking_chance
        self.squares = cells.distances_to(cells.centres[stuck]) ** 2
        starts = self.walkers.beside(stuck)
        edge = self.settings.release == "edge"
        self.starts = np.flatnonzero(starts & self.walkers.edge & cells.on_rim if edge else starts)

    def start(self) -> None:
        for warning in sow(self.seeds, 0, self.plan, self._vacant(), self.random):
            self.warn(warning)
        self.plan.conditions[ARRIVAL] = np.where(self.plan.use == self.use, 0.0, np.nan)
        self._survey()

    def step(self) -> None:
        starts, lost, stuck = self.starts[self.chance[self.starts] >= 0], 0, 0
        while stuck < self.settings.particles_per_frame:
            if (
                not len(starts)
                or lost == _MOST_LOST
                or not (lost or stuck or self.chance.max() > 0)
            ):
                self.ended = self._why_not()
                return
            start = int(starts[self.random.integers(len(starts))])
            if self.chance[start] == BLOCKED:
                starts = starts[self.chance[starts] >= 0]
                continue
            cell = self.walkers.walk(start, self.chance, self.squares, self.random)
            lost = lost + 1 if cell < 0 else 0
            if cell >= 0:
                self.crystallise(cell)
                stuck += 1
                if self.settings.stop_at_edge and self.plan.cells.on_rim[cell]:
                    self.ended = "it has reached the edge of the site"
                    return

    def crystallise(self, cell: int) -> None:
        """Equations 3.8 and 3.4: the cell joins, and its vacant neighbours become candidates."""
        plan, links = self.plan, self.plan.cells.neighbours()
        plan.use[cell], self.chance[cell] = self.use, BLOCKED
        plan.conditions[ARRIVAL][cell] = self.frame + 1
        around = links.indices[links.indptr[cell] : links.indptr[cell + 1]]
        vacant = around[(plan.use[around] == OFF) & ~plan.fixed[around]]
        self.chance[vacant] = self.settings.sticking_chance
        across, up = self._x - self._x[cell], self._y - self._y[cell]
        across *= across
        up *= up
        across += up
        np.minimum(self.squares, across, out=self.squares)

    def _why_not(self) -> str:
        if not (self.plan.use == self.use).any():
            self.warn("There is no seed for walkers to stick to. Give one under 'seeds'.")
            return "there is no seed"
        if not self._vacant().any():
            return "the site is full"
        return "no walker can get to a cell beside the aggregate"

    def finish(self) -> None:
        rim = self.plan.cells.on_rim
        self.warnings = [text for text in self.warnings if text != _WALLED]
        arrived = self.plan.conditions[ARRIVAL][rim] > 0
        if self.settings.release == "edge" and arrived.mean() > _WALL:
            self.warn(_WALLED)

    def figures(self) -> dict[str, Any]:
        cells, stuck = self.plan.cells, self.plan.use == self.use
        return {
            "particles": int(stuck.sum()),
            "dimension": growth_dimension(
                cells.centres[stuck], self.plan.conditions[ARRIVAL][stuck]
            ),
            "radial_dimension": radial_dimension(cells, stuck),
            "box_dimension": box_dimension(cells, stuck),
        }


MODELS = (Aggregate,)
