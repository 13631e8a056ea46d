"""The IF–THEN engine that every rule automaton runs on, in plan and in storeys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...errors import placed
from ...scheme.plan import Plan
from ...scheme.ranges import Range
from ...settings.words import match
from .counting import count, holds_scaled, scales
from .rows import VACANT, NeighbourTest, Transition, Vicinity

States = tuple[int, ...]
VERTICAL = {"below": (-1,), "above and below": (-1, 1), "three floors": (-1, 1)}
"""The other floors that count. "three floors" counts their whole neighbourhoods."""


@dataclass(frozen=True, eq=False)
class BoundRule:
    """A rule, with its uses numbered and the site's conditions tested."""

    row: Transition
    was: States
    becomes: int
    tests: tuple[tuple[States, Vicinity, NeighbourTest], ...]
    where: tuple[Mask, ...]
    measured: tuple[Range, ...]
    """Its conditions that are measures of the plan, and so change from frame to frame."""


class Engine:
    """Applies rules to all cells at once. States have a row a floor; a flat plan has one row.

    A cell goes down the rules in order, and takes the first that it passes and wins the draw of.
    If it loses a draw, it skips the later rules that lead to the same use. So an early rule can
    make a use less likely in one place, while rules for different uses compete.
    """

    def __init__(
        self,
        plan: Plan,
        rows: Sequence[Transition],
        vicinity: Vicinity,
        vacant: int,
        vertical: str = "",
        scaled: bool = False,
    ) -> None:
        self.plan, self.vicinity, self.vacant, self.vertical = plan, vicinity, vacant, vertical
        self.rules = [self._bound(row) for row in rows]
        self.scaled = scaled
        self._scales: dict[tuple[Vicinity, int], Floats | None] = {}
        self.certain = False
        """Whether the last frame drew no chance, and later frames have the same rules."""

    def advance(
        self,
        states: Ints,
        free: Iterable[Mask],
        frame: int,
        random: np.random.Generator,
        *,
        failed_draws: Ints | None = None,
        allowed: Mapping[int, Mask] | None = None,
    ) -> Iterator[Ints]:
        """Each floor's states after frame ``frame``, counted from 1. Only ``free`` cells change.

        ``failed_draws`` counts each cell's draws under fading rules, and is updated.
        ``allowed`` says where some of the states may arise.
        """
        timed = [rule.row.frames for rule in self.rules if rule.row.frames is not None]
        self.certain = not any(frames.changes_after(frame) for frames in timed)
        active = [
            (rule, self._places(rule, allowed or {}))
            for rule in self.rules
            if rule.row.frames is None or frame in rule.row.frames
        ]
        for level, changeable in enumerate(free):
            floor = _Floor(self, states, level)
            new, waiting = states[level].copy(), changeable.copy()
            drawn: dict[int, Mask] = {}
            for rule, places in active:
                if rule.row.storeys is not None and level + 1 not in rule.row.storeys:
                    continue
                passes = floor.passing(rule, waiting & places)
                if rule.becomes in drawn:
                    passes &= ~drawn[rule.becomes]
                if rule.row.chance < 1:
                    drawn[rule.becomes] = passes | drawn.get(rule.becomes, False)
                    self._draw(rule.row, passes, random, failed_draws)
                waiting ^= passes
                new += (rule.becomes - states[level]) * passes.view(np.int8)
            yield new

    def scale(self, vicinity: Vicinity, floors: int) -> Floats | None:
        """By which each cell's counts are scaled, if they are, when so many other floors count."""
        if self.scaled and (vicinity, floors) not in self._scales:
            whole = self.vertical == "three floors"
            self._scales[vicinity, floors] = scales(self.plan.cells, vicinity, floors, whole)
        return self._scales.get((vicinity, floors))

    def _places(self, rule: BoundRule, allowed: Mapping[int, Mask]) -> Mask:
        masks = [*rule.where, *(test.holds(self.plan) for test in rule.measured)]
        masks += [allowed[rule.becomes]] if rule.becomes in allowed else []
        return reduce(np.logical_and, masks, np.ones(len(self.plan.use), dtype=bool))

    def _draw(
        self, row: Transition, passes: Mask, random: np.random.Generator, failed_draws: Ints | None
    ) -> None:
        cells = np.flatnonzero(passes)
        chance = np.full(len(cells), row.chance)
        if row.fading and failed_draws is not None:
            failed_draws[cells] += 1
            chance **= failed_draws[cells]
        self.certain &= not chance.any()
        passes[cells] = random.random(len(cells)) < chance

    def _bound(self, row: Transition) -> BoundRule:
        with placed(row.source):
            known = self.plan.known_conditions()
            held = {test: test.holds(self.plan) for test in row.conditions}
            measured = tuple(test for test in held if not match(test.condition, known))
            where = tuple(mask for test, mask in held.items() if test not in measured)
            tests = tuple(
                (self._states(test.uses), test.vicinity or self.vicinity, test)
                for test in row.neighbours
            )
            (becomes,) = self._states([row.becomes])
            return BoundRule(row, self._states(row.was), becomes, tests, where, measured)

    def _states(self, names: Iterable[str]) -> States:
        found = {self.vacant if name == VACANT else self.plan.uses.index(name) for name in names}
        return tuple(sorted(found))


class _Floor:
    """One floor in one frame, which makes each count of neighbours only once."""

    def __init__(self, engine: Engine, states: Ints, level: int) -> None:
        self.cells, self.whole = engine.plan.cells, engine.vertical == "three floors"
        self.scale = engine.scale
        others = (level + step for step in VERTICAL.get(engine.vertical, ()))
        self.own, self.beyond = (
            states[level],
            [states[at] for at in others if 0 <= at < len(states)],
        )
        self.counts: dict[tuple[States | None, Vicinity], Ints] = {}

    def passing(self, rule: BoundRule, passes: Mask) -> Mask:
        """Narrow ``passes`` to the cells that have the rule's use and its neighbours."""
        if rule.was:
            passes &= _among(self.own, rule.was)
        for states, vicinity, test in rule.tests:
            if not passes.any():
                break
            found = self.count(states, vicinity)
            if test.count is not None:
                scale = self.scale(vicinity, len(self.beyond))
                if scale is None:
                    passes &= test.count.holds(found)
                else:
                    passes &= holds_scaled(test.count, found, scale)
            if test.by_share:
                passes &= test.holds_share(100.0 * found / self.count(None, vicinity).clip(min=1))
        return passes

    def count(self, states: States | None, vicinity: Vicinity) -> Ints:
        """``None`` counts every neighbour."""
        if (states, vicinity) not in self.counts:
            own, *beyond = (_among(row, states).view(np.uint8) for row in (self.own, *self.beyond))
            found = count(self.cells, vicinity, reduce(np.add, beyond, own) if self.whole else own)
            self.counts[states, vicinity] = reduce(np.add, beyond, found)
        return self.counts[states, vicinity]


def _among(row: Ints, states: States | None) -> Mask:
    if not states:
        return np.full(len(row), states is None)
    return reduce(np.logical_or, (row == state for state in states))
