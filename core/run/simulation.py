"""Running stages in order, frame by frame, while the designer changes things."""

from __future__ import annotations

import copy
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ..arrays import Ints
from ..errors import InputError, placed
from ..progress import Progress, silent
from ..scheme.plan import Plan
from ..scheme.rules import Rules
from ..scheme.standing import follow_changes
from ..scheme.uses import OFF
from ..settings.words import match
from ..site.site import Site
from ..site.tessellation import Tessellation
from ..stage import Stage, StageSpec
from .carry import carried_plan, carried_stage, origins
from .handover import handed_on, review
from .history import History
from .result import Result, StageResult


@dataclass
class Turn:
    """A stage's turn at the plan. It works on a copy of what the stage before it left."""

    spec: StageSpec
    stage: Stage
    first_frame: int
    """The frame of the history at which it began."""
    extra_frames: int = 0
    """Granted beyond its ``frames`` setting, by live edits after it had finished."""
    seconds: float = 0.0
    finished: bool = False

    @property
    def frames_left(self) -> int:
        budget = self.spec.settings.frames + self.extra_frames
        return 0 if self.stage.ended else max(0, budget - self.stage.frame)


class Simulation:
    """A run of a study. The same site, cells, rules, stages and seed give the same plan."""

    def __init__(
        self,
        site: Site,
        cells: Tessellation,
        rules: Rules,
        stages: Sequence[StageSpec],
        seed: int = 1,
    ) -> None:
        if not stages:
            raise InputError("", "There is no stage to run.", "Give at least one.")
        self.rules, self.specs, self.seed = rules, tuple(stages), seed
        self.start = Plan(site, cells, rules.uses)
        """The plan before any stage and any pin."""
        self.pins: dict[int, str] = {}
        """The use to which each pinned cell is held; empty text holds it off."""
        self.turns: list[Turn] = []
        self.reset()

    def __str__(self) -> str:
        doing = "finished" if self.done else f"in stage '{self.turns[-1].spec.name}'"
        return f"Simulation: frame {self.frame}, {doing}"

    @property
    def plan(self) -> Plan:
        """The plan as it stands. Ask again after each call, for it may be a new object."""
        return self.turns[-1].stage.plan

    @property
    def frame(self) -> int:
        return len(self.history) - 1

    @property
    def done(self) -> bool:
        return len(self.turns) == len(self.specs) and self.turns[-1].finished

    def reset(self) -> None:
        """Go back to frame 0. Pins stay."""
        self.turns = [self._begin(0, 0)]
        self.history = History(self.plan.use)

    def step(self) -> bool:
        """Advance one frame. Returns False, and does nothing, once every stage has finished."""
        if self.done:
            return False
        if self.turns[-1].finished:
            self.turns.append(self._begin(len(self.turns), self.frame))
        turn, began = self.turns[-1], time.perf_counter()
        with placed(f"Stage '{turn.spec.name}'"):
            if turn.frames_left:
                turn.stage.step()
                turn.stage.frame += 1
                self.history.record(self.plan.use, turn.stage.packed_change)
            if not turn.frames_left:
                turn.stage.finish()
                if self.turns[1:] and (
                    lost := follow_changes(self.plan, self.turns[-2].stage.plan)
                ):
                    turn.stage.warn(lost)
                before = self.turns[-2].stage.plan if self.turns[1:] else self.start
                review(turn.stage, before, self.start)
                turn.finished = True
                self.history.amend(self.plan.use)
        turn.seconds += time.perf_counter() - began
        return True

    def solve(self, progress: Progress = silent, *, stop_at: int | None = None) -> Result:
        """Run to the end, or until frame ``stop_at``, counted over all the stages."""
        while (stop_at is None or self.frame < stop_at) and self.step():
            turn = self.turns[-1]
            progress(turn.spec.name, turn.stage.frame, turn.stage.frame + turn.frames_left)
        return self.result()

    def result(self) -> Result:
        """The run so far. It follows later frames, so use it before stepping again."""
        stages = tuple(
            StageResult(turn.spec.name, turn.stage, turn.first_frame, turn.seconds)
            for turn in self.turns
        )
        return Result(self.plan, self.history, stages, self.rules, self.seed, pins=self.pins)

    def update(
        self,
        *,
        rules: Rules | None = None,
        stages: Sequence[StageSpec] | None = None,
        site: Site | None = None,
        cells: Tessellation | None = None,
    ) -> None:
        """Take new inputs from the next frame on. If they are faulty, nothing changes.

        The stage at work carries on, and a finished run goes on for its last stage's ``frames``
        again. The state moves to new cells by position. A change to a stage that has already
        handed the plan on can only show if that stage runs again, so the run goes back to it.
        """
        new = copy.copy(self)
        new.rules, new.specs = rules or self.rules, tuple(stages or self.specs)
        site, cells = site or self.start.site, cells or self.start.cells
        moved = site is not self.start.site or cells is not self.start.cells
        origin = origins(self.start.cells, cells) if moved else None
        if moved or new.rules.uses != self.rules.uses:
            new.start = Plan(site, cells, new.rules.uses)
            new.history = (
                copy.copy(self.history) if origin is None else self.history.carried(origin)
            )
            new.history.renumber(self.rules.uses.renumbering(new.rules.uses))
            new.pins = self._carried_pins(new.start)
        new.turns = []
        for turn, spec in zip(self.turns, new.specs):
            edited = self._edits(turn, spec, new.rules)
            if spec.model is not turn.spec.model or (moved and not spec.model.survives_new_cells):
                break
            if spec.model.starts_again and (edited or new.start is not self.start):
                break
            freed = spec.model.freed_uses(turn.spec.settings, self.rules)
            if new.turns and freed != spec.model.freed_uses(spec.settings, new.rules):
                break
            last = turn is self.turns[-1] or len(new.turns) == len(new.specs) - 1
            if not last and (edited or spec.settings != turn.spec.settings):
                break
            stirred = last and (edited or new.start is not self.start)
            new.turns.append(new._carry(turn, spec, self, origin, stirred))
        if len(new.turns) < min(len(self.turns), len(new.specs)):
            new.turns.append(new._begin(len(new.turns), self.frame))
        self.__dict__.update(new.__dict__)

    def pin(self, cells: int | Iterable[int], use: str | None) -> None:
        """Hold cells to a use, or off with ``None``, until they are unpinned."""
        name = "" if use is None else self.rules.uses[self.rules.uses.index(use)].name
        self.set_pins({**self.pins, **dict.fromkeys(self._cell_list(cells), name)})

    def unpin(self, cells: int | Iterable[int] | None = None) -> None:
        """Let pinned cells change again; all of them by default."""
        freed = set(self.pins if cells is None else self._cell_list(cells))
        self.set_pins({cell: use for cell, use in self.pins.items() if cell not in freed})

    def set_pins(self, pins: Mapping[int, str]) -> None:
        """Make these the only pins. A finished run goes on, so that the plan can answer."""
        if pins == self.pins:
            return
        new = copy.copy(self)
        new.pins = dict(zip(self._cell_list(pins), pins.values()))
        kept = takewhile(lambda turn: not turn.spec.model.starts_again, self.turns)
        new.turns = [new._carry(t, t.spec, self, None, t is self.turns[-1]) for t in kept]
        if len(new.turns) < len(self.turns):
            new.turns.append(new._begin(len(new.turns), self.frame))
        self.__dict__.update(new.__dict__)

    def _cell_list(self, cells: int | Iterable[int]) -> list[int]:
        numbers = [int(cell) for cell in (cells if isinstance(cells, Iterable) else [cells])]
        count = len(self.start.cells)
        for cell in numbers:
            if not 0 <= cell < count:
                raise InputError("", f"There is no cell {cell}.", f"Expected 0 to {count - 1}.")
        return numbers

    def _begin(self, number: int, frame: int) -> Turn:
        spec, began = self.specs[number], time.perf_counter()
        # Each stage has its own stream, so that editing one does not reshuffle the next.
        random = np.random.default_rng([self.seed, number])
        with placed(f"Stage '{spec.name}'"):
            if number:
                freed = spec.model.freed_uses(spec.settings, self.rules)
                plan = handed_on(self.turns[number - 1].stage, self.start, freed)
            else:
                plan = self.start.copy()
            self._hold_pins(plan)
            stage = spec.model(plan, self.rules, spec.settings, random)
            stage.prepare()
            stage.start()
        return Turn(spec, stage, frame, seconds=time.perf_counter() - began)

    def _hold_pins(self, plan: Plan) -> None:
        index = {use: plan.uses.index(use) if use else OFF for use in set(self.pins.values())}
        cells = list(self.pins)
        plan.use[cells] = [index[use] for use in self.pins.values()]
        plan.fixed[cells], plan.stack[:, cells] = True, False

    def _edits(self, turn: Turn, spec: StageSpec, rules: Rules) -> bool:
        """Whether a stage's rules, or any setting but ``frames``, differ."""
        if spec.model is not turn.spec.model:
            return True
        settings = replace(spec.settings, frames=turn.spec.settings.frames)
        rows = any(rules.of(kind) != self.rules.of(kind) for kind in spec.model.reads)
        return rows or settings != turn.spec.settings

    def _carry(
        self, turn: Turn, spec: StageSpec, old: Simulation, origin: Ints | None, stirred: bool
    ) -> Turn:
        """``turn`` of ``old`` under this simulation's inputs. If ``stirred``, it may run on."""
        plan = turn.stage.plan.copy()
        freed = np.array(list(old.pins), dtype=np.intp)
        plan.fixed[freed] = old.start.fixed[freed]
        plan.use[freed] = np.where(plan.fixed[freed], old.start.use[freed], plan.use[freed])
        plan = carried_plan(plan, old.start, self.start, origin)
        self._hold_pins(plan)
        with placed(f"Stage '{spec.name}'"):
            stage = carried_stage(turn.stage, spec, plan, self.rules, origin)
        stage.ended = "" if stirred else turn.stage.ended
        extra = stage.frame if stirred and turn.finished else turn.extra_frames
        new = replace(turn, spec=spec, stage=stage, extra_frames=extra)
        new.finished = turn.finished and not stirred and not new.frames_left
        return new

    def _carried_pins(self, start: Plan) -> dict[int, str]:
        kept = {c: use for c, use in self.pins.items() if not use or match(use, start.uses.names)}
        cells = start.cells.locate(self.start.cells.centres[list(kept)]).tolist() if kept else []
        return {cell: use for cell, use in zip(cells, kept.values()) if cell >= 0}
