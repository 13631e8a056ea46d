"""Koenig's termites: agents that move or remove buildings toward a local density."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...errors import InputError, placed
from ...limits import MOST_FRAMES
from ...scheme.rules import Rules
from ...scheme.uses import OFF
from ...settings.declaration import setting
from ...settings.words import choose
from ...stage import Stage
from ..rules.counting import links
from ..rules.rows import NEIGHBOURHOOD_HELP, USUAL_NEIGHBOURHOODS, Vicinity

_NOTHING = -1
_CLOSE_ENOUGH = 0.05
"""If the built share differs more from the target's mean, the designer is warned."""
_WANDER = 0.3
"""The spread of a termite's turn in one frame, in radians."""


@dataclass(frozen=True)
class TermiteSettings:
    frames: int = setting(300, "How many frames to run.", low=0, high=MOST_FRAMES)
    termites: int = setting(100, "Each walks one cell in a frame.", low=1, high=100_000)
    target_density: float = setting(
        0.4, "The share of the cells round each cell that should be built.", low=0, high=1
    )
    varies_with: str = setting(
        "",
        "A condition. The target then runs from 'target density' where it is lowest, to 'target "
        "at highest'.",
        kind="condition",
    )
    target_at_highest: float = setting(0.4, "Where that condition is highest.", low=0, high=1)
    neighbourhood: str = setting(
        "2 rings", NEIGHBOURHOOD_HELP, kind="text", choices=USUAL_NEIGHBOURHOODS
    )
    keep_count: bool = setting(True, "Only move buildings. With no, those left over are removed.")
    patience: int = setting(
        30, "How long a termite looks for a place for a building.", unit="frames", low=1
    )
    uses: tuple[str, ...] = setting((), "The buildings that may move. Empty for all.", kind="uses")
    vacant: str = setting(
        "", "The use that buildings move to, and leave. Empty for cells that are off.", kind="use"
    )

    def __post_init__(self) -> None:
        with placed("neighbourhood"):
            Vicinity.read(self.neighbourhood)


class Termites(Stage[TermiteSettings]):
    """A building stays where it is until its termite has found a place, so none is ever lost.

    The misfit is the sum over all cells of (local density − target)², and each act lowers it.
    """

    model = "termites"
    summary = "Agents move or remove buildings until each part of the site nears a density."
    paper = 'Koenig, "Generating urban structures"'
    Settings = TermiteSettings
    other_state = (
        "places",
        "headings",
        "carried_cells",
        "frames_searched",
        "buildings_moved",
        "buildings_removed",
        "starting_misfit",
    )
    survives_new_cells = False

    places: Floats
    headings: Floats
    carried_cells: Ints
    """The cell of the building that each termite means to move."""
    frames_searched: Ints
    """How long each termite has looked for a place for its building."""

    @classmethod
    def freed_uses(cls, settings: TermiteSettings, rules: Rules) -> tuple[str, ...]:
        return (settings.vacant,) if settings.vacant else ()

    def prepare(self) -> None:
        plan, settings, uses = self.plan, self.settings, self.plan.uses
        self.vacant = uses.index(settings.vacant) if settings.vacant else OFF
        if uses.built[self.vacant]:
            problem = f"'{settings.vacant}' is built, so it cannot be vacant."
            raise InputError("", problem, "Name an open use, or empty 'vacant'.")
        self.movable = uses.built & (uses.among(settings.uses) if settings.uses else True)
        near = links(plan.cells, Vicinity.read(settings.neighbourhood))
        near = (near + sparse.identity(len(plan.use))).astype(float)
        self.effect = sparse.csr_matrix(near.multiply(1 / near.sum(axis=0)))
        """A row a cell: what a building there adds to the local density of the cells round it."""
        self.reach = np.asarray(self.effect.sum(axis=1)).ravel()
        self.weight = np.asarray(self.effect.power(2).sum(axis=1)).ravel()
        self.target = np.full(len(plan.use), settings.target_density)
        if settings.varies_with:
            self.target += (settings.target_at_highest - settings.target_density) * self._levels()

    def start(self) -> None:
        self.places, self.headings = np.zeros((0, 2)), np.zeros(0)
        self.carried_cells, self.frames_searched = np.zeros((2, 0), dtype=np.int64)
        self.buildings_moved = self.buildings_removed = 0
        self.starting_misfit = self._misfit()
        if not self._buildings().any():
            self.warn("No building is there to move. Put a stage that builds first.")

    def step(self) -> None:
        self._hatch()
        cells = self._walk()
        # Aiming at a total that cannot be reached would only drive the surplus to the site's edge.
        excess = self._excess() - self._surplus() * self.settings.keep_count
        crowding, buildings = self.effect @ excess / self.reach, self._buildings()
        self.carried_cells[~buildings[self.carried_cells]] = _NOTHING

        laden = self.carried_cells != _NOTHING
        takes = buildings[cells] & (~laden | (crowding[cells] > crowding[self.carried_cells]))
        self.frames_searched = np.where(laden, self.frames_searched + 1, 0)
        self.carried_cells[takes] = cells[takes]

        site = (self.plan.use[cells] == self.vacant) & ~self.plan.fixed[cells]
        roomier = crowding[cells] + self.weight[cells] < crowding[self.carried_cells]
        for termite in np.flatnonzero(laden & site & roomier).tolist():
            self._move(termite, cells[termite], excess)
        for termite in np.flatnonzero(self.frames_searched >= self.settings.patience).tolist():
            self._give_up(termite, excess)

    def _walk(self) -> Ints:
        """Each termite goes about straight on, and turns anywhere at the site's edge."""
        cells, count = self.plan.cells, len(self.headings)
        self.headings = self.headings + self.random.normal(0, _WANDER, count)
        stride = cells.size * np.column_stack([np.cos(self.headings), np.sin(self.headings)])
        found = cells.locate(self.places + stride)
        outside = found < 0
        self.places = self.places + stride * ~outside[:, None]
        self.headings[outside] = self.random.uniform(0, 2 * np.pi, outside.sum())
        found[outside] = cells.nearest(self.places[outside])
        return found

    def _move(self, termite: int, to: int, excess: Floats) -> None:
        plan, source = self.plan, self.carried_cells[termite]
        if not self.movable[plan.use[source]] or plan.use[to] != self.vacant:
            return  # another termite was first
        taking = self._change(source, -1, excess)
        placing = self._change(to, +1, excess)
        if taking + placing < -1e-9 and (self.settings.keep_count or placing < 0):
            plan.use[to], plan.stack[:, to] = plan.use[source], plan.stack[:, source]
            plan.put(source, self.vacant)
            self.carried_cells[termite], self.frames_searched[termite] = _NOTHING, 0
            self.buildings_moved += 1
        else:
            self._change(to, -1, excess)
            self._change(source, +1, excess)

    def _give_up(self, termite: int, excess: Floats) -> None:
        plan, source = self.plan, self.carried_cells[termite]
        self.carried_cells[termite] = _NOTHING
        if self.settings.keep_count or not self.movable[plan.use[source]]:
            return
        if self._change(source, -1, excess) < -1e-9:
            plan.put(source, self.vacant)
            self.buildings_removed += 1
        else:
            self._change(source, +1, excess)

    def _change(self, cell: int, sign: int, excess: Floats) -> float:
        """Add or take a building in ``excess``. Gives the rise in the misfit."""
        row = slice(*self.effect.indptr[cell : cell + 2])
        around, effect = self.effect.indices[row], sign * self.effect.data[row]
        rise = 2 * effect @ excess[around] + self.weight[cell]
        excess[around] += effect
        return float(rise)

    def _hatch(self) -> None:
        """Bring the number of termites to its setting."""
        wanted, cells = self.settings.termites, self.plan.cells
        if wanted != len(self.headings):
            self.places = cells.centres[self.random.integers(len(cells), size=wanted)]
            self.headings = self.random.uniform(0, 2 * np.pi, wanted)
            self.carried_cells, self.frames_searched = (
                np.full(wanted, _NOTHING),
                np.zeros(wanted, dtype=np.int64),
            )

    def finish(self) -> None:
        if self.settings.keep_count and abs(self._surplus()) > _CLOSE_ENOUGH:
            self.warn(
                f"The plan is {self.plan.built.mean():.0%} built and the target averages "
                f"{self.target.mean():.0%}. With 'keep count', only its shape is followed."
            )

    def figures(self) -> dict[str, Any]:
        return {
            "moves": self.buildings_moved,
            "buildings_removed": self.buildings_removed,
            "density_misfit_before": round(self.starting_misfit, 4),
            "density_misfit": round(self._misfit(), 4),
        }

    def views(self) -> dict[str, np.ndarray]:
        return {"target density": 100 * self.target, "excess density": 100 * self._excess()}

    def _buildings(self) -> Mask:
        return self.movable[self.plan.use] & ~self.plan.fixed

    def _excess(self) -> Floats:
        return self.effect.T @ self.plan.built - self.target

    def _surplus(self) -> float:
        return float(self.plan.built.mean() - self.target.mean())

    def _misfit(self) -> float:
        """As a root mean square."""
        return float(np.sqrt(np.mean(self._excess() ** 2)))

    def _levels(self) -> Floats:
        """Each cell's condition, from 0 at its lowest to 1. A cell with no value has 0."""
        name, known = self.settings.varies_with, self.plan.known_conditions()
        values = known[choose(name, known, "a condition of the site, or of an earlier stage")]
        if values.dtype.kind in "OU":
            problem = f"'{name}' is text, so a density cannot vary with it."
            raise InputError("", problem, "Name a condition that is a number, such as slope.")
        valid = np.isfinite(values)
        numbers, levels = values[valid].astype(float), np.zeros(len(values))
        if valid.any() and np.ptp(numbers) > 0:
            levels[valid] = (numbers - numbers.min()) / np.ptp(numbers)
        return levels


MODELS = (Termites,)
