"""Batty's growth rules and Koenig's counting rules: cells change use by IF–THEN rules."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, placed
from ...limits import MOST_FRAMES
from ...measures.density import density, light_and_air
from ...measures.fractal import box_dimension, radial_dimension
from ...scheme.rules import Rules
from ...scheme.uses import OFF
from ...settings.declaration import setting
from ...settings.words import fold
from ...stage import Stage
from .bits import MOST_FLIPS, BitBoard, Flips, last_flips
from .counting import SCALE_HELP, count
from .engine import Engine
from .rows import MOST_RINGS, NEIGHBOURHOOD_HELP, USUAL_NEIGHBOURHOODS, VACANT, Transition, Vicinity
from .seeds import SEEDS_HELP, read_seeds, sow
from .shorthand import EXTRUDE, RIGHT_RULES, check_rule, chosen_rows, labelled_items, read_shorthand

DEVELOPED = "frame developed"
_FADED_AFTER = 5
"""Frames without a change, after which a fading chance is as good as none."""


@dataclass(frozen=True)
class RuleSettings:
    frames: int = setting(50, "How many frames to run.", low=0, high=MOST_FRAMES)
    rule: str = setting(
        "",
        "A shorthand such as B3/S23 or 7013, or the name of a set on the Rules sheet. The rows "
        "of that sheet that are in no set come first.",
    )
    neighbourhood: str = setting(
        "vertex", NEIGHBOURHOOD_HELP, kind="text", choices=USUAL_NEIGHBOURHOODS
    )
    use: str = setting(
        "", "What the shorthand and the seeds make. Empty for the first built use.", kind="use"
    )
    vacant: str = setting(
        "", "The use that is built on, and returned to. Empty for cells that are off.", kind="use"
    )
    seeds: str = setting("", f"{SEEDS_HELP} Empty for the centre, if nothing else starts it.")
    seed_size: int = setting(0, "Rings of cells added round each seed.", low=0, high=MOST_RINGS)
    start_density: float = setting(
        0.0, "The chance that a vacant cell starts out with the use.", low=0, high=1
    )
    chance: float = setting(
        1.0, "Multiplies the chance of every rule that develops a vacant cell.", low=0, high=1
    )
    fading: bool = setting(
        False, "A chance of 0.8 is 0.8² at a cell's second try, 0.8³ at its third, and so on."
    )
    decay: float = setting(
        0.0, "The chance in each frame that a cell of the use falls vacant.", low=0, high=1
    )
    greens: str = setting(
        "", "A vacant cell amid vacant ones takes this use with them, and stays free.", kind="use"
    )
    scale_counts: bool = setting(False, SCALE_HELP, added_later=True)

    def __post_init__(self) -> None:
        with placed("rule"):
            check_rule(self.rule)
        with placed("neighbourhood"):
            Vicinity.read(self.neighbourhood)
        if fold(self.rule) == EXTRUDE:
            raise InputError("rule", "Only 'storey rules' can extrude.", RIGHT_RULES)


class RuleGrowth(Stage[RuleSettings]):
    model = "rules"
    summary = "Cells develop, change or empty by IF–THEN rules on their neighbours and the site."
    paper = (
        'Batty, "Cellular Automata and Urban Form: A Primer"; Koenig, "Generating urban structures"'
    )
    Settings = RuleSettings
    reads = (Transition,)
    provides: ClassVar[dict[str, str]] = {DEVELOPED: ""}
    cell_state = ("failed_draws", "changed_at")
    other_state = ("frames_before",)

    failed_draws: Ints
    """How often each cell has lost the draw of a fading rule since it last changed."""
    frames_before: int
    """The last frame in which an earlier stage of rules developed a cell."""

    @classmethod
    def freed_uses(cls, settings: RuleSettings, rules: Rules) -> tuple[str, ...]:
        """Those that it builds on, and those that its rules name as what a cell is."""
        rows = [row for row in rules.of(Transition) if not row.group]
        built = [use.name for use in rules.uses if use.kind == "built"]
        rows += chosen_rows(settings.rule, rules, [settings.use] if settings.use else built)
        named = {settings.vacant, *(name for row in rows for name in row.was)}
        return tuple(sorted(named - {VACANT, *built}))

    def prepare(self) -> None:
        plan, settings, uses = self.plan, self.settings, self.plan.uses
        self.vacant = uses.index(settings.vacant) if settings.vacant else OFF
        built = [i for i in np.flatnonzero(uses.built).tolist() if i != self.vacant]
        self.use = uses.index(settings.use) if settings.use else next(iter(built), None)
        self.green = uses.index(settings.greens) if settings.greens else None
        if self.use == self.vacant:
            problem = f"'use' and 'vacant' are both '{settings.use}'."
            raise InputError("", problem, "Empty 'vacant', or name another use.")
        if self.use is None and (settings.start_density or settings.decay):
            raise InputError("", "No use is built.", "Name one under 'use'.")
        vicinity = Vicinity.read(settings.neighbourhood)
        self.engine = Engine(plan, self._rows(), vicinity, self.vacant, "", settings.scale_counts)
        self.ground = ~plan.fixed & (plan.use == self.vacant)
        self.seeds = read_seeds(settings.seeds or self._own_seed(), plan, self.use, self.ground)
        self._board: BitBoard | None = None
        self._fresh = True

    def start(self) -> None:
        plan, settings = self.plan, self.settings
        earlier = np.nan_to_num(plan.conditions.get(DEVELOPED, np.zeros(len(plan.use))))
        self.frames_before = int(earlier.max())
        self.changed_at = earlier.astype(np.int32)
        self.failed_draws = np.zeros(len(plan.use), dtype=np.int32)
        before = plan.use.copy()
        if settings.start_density and self.use is not None:
            sown = self.ground & (self.random.random(len(before)) < settings.start_density)
            plan.put(sown, self.use)
        for warning in sow(self.seeds, settings.seed_size, plan, self.ground, self.random):
            self.warn(warning)
        self.changed_at[plan.use != before] = self.frames_before

    def step(self) -> None:
        plan, frame, fresh = self.plan, self.frames_before + self.frame + 1, self._fresh
        if fresh:
            self._board = BitBoard.of(self.engine) if self.green is None else None
            self._fresh = False
        if self._board:
            flips = self._board.advance()
            words = np.count_nonzero(self._board.flips)
            self._undated.append(flips)
            self._undated_until = frame
            if len(self._undated) == MOST_FLIPS:
                self._date_changes()
            # A sparse change is smaller as a list of cells.
            dense = 8 * words > len(flips.after)
            self.packed_change = flips.unpack if dense and not fresh else None
            at_rest = not words
        else:
            (new,) = self.engine.advance(
                plan.use[None],
                [~plan.fixed],
                self.frame + 1,
                self.random,
                failed_draws=self.failed_draws,
            )
            self._keep_greens(new)
            changed = np.flatnonzero(new != plan.use)
            plan.put(changed, new[changed])
            self.failed_draws[changed], self.changed_at[changed] = 0, frame
            at_rest = self.engine.certain and not len(changed)
        if at_rest:
            self.ended = "no rule can change any cell"

    def _keep_greens(self, use: Ints) -> None:
        if self.green is not None:
            cells, taken = self.plan.cells, (use != self.vacant) | self.plan.fixed
            middles = ~taken & ~cells.on_rim & (count(cells, Vicinity(), taken) == 0)
            use[middles | (count(cells, Vicinity(), middles) > 0)] = self.green

    def finish(self) -> None:
        self.plan.conditions[DEVELOPED] = self._developed()
        if not (self._made() & ~self.plan.fixed).any():
            self.warn(
                "No cell is developed. Give 'seeds' or a 'start density', or try another rule."
            )
        self._warn_of_many_neighbours()

    def why_little(self) -> str:
        if self.failed_draws.any() and self._faded():
            return (
                "Growth died out, for the chance round it has faded. Give more 'seeds' or a "
                "'seed size', or raise the chances."
            )
        return "No rule can change any cell. Give more 'seeds', or try another rule." * bool(
            self.ended
        )

    def _faded(self) -> bool:
        return bool(self.frames_before + self.frame - self.changed_at.max() >= _FADED_AFTER)

    def figures(self) -> dict[str, Any]:
        plan, made = self.plan, self._made()
        return {
            "cells_developed": int(made.sum()),
            "density": round(density(plan), 4),
            "share_with_light_and_air": round(light_and_air(plan), 4),
            "box_dimension": box_dimension(plan.cells, made),
            "radial_dimension": radial_dimension(plan.cells, made),
        }

    def views(self) -> dict[str, np.ndarray]:
        return {DEVELOPED: self._developed()}

    @property
    def changed_at(self) -> Ints:
        """The frame in which each cell took its use."""
        self._date_changes()
        return self._changed_at

    @changed_at.setter
    def changed_at(self, frames: Ints) -> None:
        self._changed_at = frames
        self._undated: list[Flips] = []
        """The flips of the fast path's latest frames, which are quicker to date together."""

    def _date_changes(self) -> None:
        if self._undated:
            last = last_flips(self._undated)[: len(self._changed_at)].astype(np.int32)
            before = self._undated_until - len(self._undated)
            self._changed_at += (last + before - self._changed_at) * (last > 0)
            self.failed_draws *= last == 0
            self._undated.clear()

    def _developed(self) -> Floats:
        plan = self.plan
        earlier = (self.changed_at > 0) & (plan.use != OFF) & (plan.use != self.vacant)
        return np.where(plan.built | self._made() | earlier, self.changed_at, np.nan)

    def _made(self) -> np.ndarray:
        """The cells that have a use which the rules give."""
        given = {rule.becomes for rule in self.engine.rules} - {self.vacant}
        return np.isin(self.plan.use, list(given or {self.use or 0}))

    def _rows(self) -> list[Transition]:
        settings, names = self.settings, self.plan.uses.names
        own = () if self.use is None else (names[self.use],)
        rows = [row for row in self.rules.of(Transition) if not row.group]
        rows += chosen_rows(settings.rule, self.rules, own)
        if not rows:
            mend = f"Add rows to the Rules sheet, or fill in 'rule'. {RIGHT_RULES}"
            raise InputError("", "There is no rule.", mend)
        vacant = {VACANT, settings.vacant}
        for number, row in enumerate(rows):
            if row.storeys is not None:
                mend = "Empty 'storeys', or put the rule in a set that 'storey rules' runs."
                raise InputError(row.source, "A rule in plan has no storeys.", mend)
            if row.becomes not in vacant and (not row.was or vacant & set(row.was)):
                chance, fading = row.chance * settings.chance, row.fading or settings.fading
                rows[number] = replace(row, chance=chance, fading=fading)
        return rows + [Transition(own, VACANT, chance=settings.decay)] * (settings.decay > 0)

    def _own_seed(self) -> str:
        """The centre, unless a start density, cells already there or the rules can begin it."""
        tests = [states for rule in self.engine.rules for states, _, _ in rule.tests]
        counted = {state for states in tests for state in states} - {self.vacant}
        begun = self.settings.start_density or np.isin(self.plan.use, list(counted)).any()
        return "centre" if self.use in counted and not begun else "none"

    def _warn_of_many_neighbours(self) -> None:
        """S012345678 means "always" only where no cell has more than eight neighbours."""
        cells, vicinity = self.plan.cells, self.engine.vicinity
        for _, text in () if self.settings.scale_counts else labelled_items(self.settings.rule):
            shorthand = read_shorthand(text)
            if shorthand and shorthand.stays.spans in (((0, 4),), ((0, 8),)):
                listed = shorthand.stays.spans[0][1]
                most = int(count(cells, vicinity, np.ones(len(cells), dtype=bool)).max())
                if listed == (4 if vicinity.by == "edge" else 8) and most > listed:
                    self.warn(
                        f"These cells have up to {most} neighbours, and '{text}' empties one with "
                        f"more than {listed} built. Write S0+ to keep every cell, or set "
                        "'scale counts'."
                    )


MODELS = (RuleGrowth,)
