"""The three behaviour layers of Patt's automaton. Each gives fitness: a cell by a use."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ...arrays import Floats, Ints, Mask, components, runs
from ...errors import Audit
from ...kept.store import recall
from ...scheme.plan import Plan
from ...scheme.uses import OFF, Uses
from ...site.site import COMPASS
from .links import (
    SLOPE_SLOTS,
    Links,
    Push,
    compass_links,
    exact,
    facing_triples,
    plain_links,
    slope_links,
)
from .rows import Cluster, Relation, RosePush, SitePush

_MOST_REACHES = 4
"""The compass and slope links of so many are kept. Few studies have more."""


def site_layer(plan: Plan, rows: Sequence[SitePush]) -> Floats:
    """What the site adds each frame: minus infinity where it says never."""
    total, audit = np.zeros((len(plan.cells), len(plan.uses))), Audit()
    passing: dict[object, Ints] = {}
    for row in rows:
        with audit.at(row.source):
            if row.test not in passing:
                passing[row.test] = np.flatnonzero(row.test.holds(plan))
            total[:, plan.uses.index(row.use)][passing[row.test]] += row.push
    audit.raise_faults()
    return total


def rose_table(uses: Uses, rows: Sequence[RosePush]) -> Floats:
    """Pushes by active use, compass point and affected use."""
    table = np.zeros((len(uses) + 1, len(COMPASS), len(uses)))
    index = {name: uses.index(name) for name in {n for r in rows for n in (r.use, r.affects)}}
    for row in rows:
        table[index[row.use], COMPASS.index(row.direction), index[row.affects]] += row.push
    return table


class Neighbourhoods:
    """The links of a plan's cells, each kind made when it is first needed."""

    def __init__(self, plan: Plan, mirrored: bool) -> None:
        self.plan, self.mirrored = plan, mirrored
        self._made: dict[tuple[str, int], Links] = {}

    def links(self, kind: str, reach: int) -> Links:
        """``kind`` is "compass", "slope", "edge" or "vertex"."""
        if (kind, reach) not in self._made:
            plan, mirrored = self.plan, self.mirrored
            cells = (plan.cells.shapes_digest, plan.site.north, reach)
            if kind == "compass":
                make = partial(compass_links, plan, reach, mirrored)
                links = recall(compass_links, (cells, mirrored), make, _MOST_REACHES)
            elif kind == "slope":
                ground = (plan.condition("slope"), plan.condition("aspect"))
                make = partial(slope_links, plan, reach)
                links = recall(slope_links, (cells, ground), make, _MOST_REACHES)
            else:
                links = plain_links(plan, kind, reach)
            self._made[kind, reach] = links
        return self._made[kind, reach]

    @cached_property
    def facing(self) -> tuple[Ints, Ints, Ints]:
        return facing_triples(self.plan)


class NeighbourLayer:
    """What on cells push at the cells around them: the roses and the relations."""

    def __init__(self, around: Neighbourhoods, roses: Floats, rows: Sequence[Relation]) -> None:
        self.around, uses = around, around.plan.uses
        count = len(around.plan.cells)
        self._linked = np.zeros((count, len(uses)))
        self._facing = np.zeros((len(uses) + 1, len(uses)))
        self._densities: list[tuple[Push, Floats, Floats, Floats]] = []
        tables = {("compass", 1): roses.copy()}
        for row in rows:
            gain = uses.among(row.affects)[:-1] * row.push
            active = uses.among(row.use)
            if row.where == "facing":
                self._facing[active] += gain
            elif row.where == "density":
                links = around.links("vertex", row.reach)
                tally = Push(links, active[:, None, None] * 1.0, np.zeros((count, 1)))
                size = np.maximum(np.diff(links.starts), 1)[:, None]
                high = np.inf if row.high in (None, 100) else row.high
                self._densities.append(
                    (tally, size * (row.low or 0) / 100, size * high / 100, gain)
                )
            else:
                sloping = row.where in SLOPE_SLOTS
                kind = "slope" if sloping else "edge" if row.where == "beside" else "vertex"
                blank = np.zeros((len(uses) + 1, len(SLOPE_SLOTS) + 1, len(uses)))
                slot = SLOPE_SLOTS.index(row.where) if sloping else 0
                tables.setdefault((kind, row.reach), blank)[active, slot] += gain
        self._pushes = [
            Push(around.links(*key), table, self._linked)
            for key, table in tables.items()
            if table.any()
        ]
        self._use: Ints = np.full(count, OFF, dtype=np.int16)
        self._total = self._add_up(self._use)

    def fitness(self, use: Ints) -> Floats:
        if len(changed := np.flatnonzero(use != self._use)):
            old, new, self._use = self._use[changed], use[changed], use.copy()
            for push in (*self._pushes, *(tally for tally, *_ in self._densities)):
                push.follow(changed, old, new)
            self._total = self._add_up(use)
        return self._total

    def _add_up(self, use: Ints) -> Floats:
        total = self._linked.copy()
        for tally, low, high, gain in self._densities:
            total[np.flatnonzero((tally.total >= low) & (tally.total < high))] += gain
        if self._facing.any():
            source, middle, target = self.around.facing
            uses = self.around.plan.uses
            clear = np.flatnonzero((uses.open | uses.street)[use][middle])
            source, target = use[source[clear]], target[clear]
            for column in np.flatnonzero(self._facing.any(axis=0)):
                total[:, column] += np.bincount(target, self._facing[source, column], len(use))
        return total


class ClusterLayer:
    """What groups of cells do once they have kept their use for long enough.

    A member is a cell under one row. All the rows' members are numbered together, row by row.
    """

    def __init__(self, around: Neighbourhoods, roses: Floats, rows: Sequence[Cluster]) -> None:
        plan, count = around.plan, len(around.plan.cells)
        beside = around.links("edge", 1)
        later = beside.targets > beside.sources
        self._later = beside.targets[later].astype(np.intp)
        """Each cell's neighbours of a higher number, so that an edge is met once."""
        self._sides = np.bincount(beside.sources[later], minlength=count)
        self._first_later = np.cumsum(self._sides) - self._sides
        self._total = np.zeros((count, len(plan.uses)))
        self._uses = np.array([plan.uses.index(row.use) for row in rows], dtype=np.int16)
        self._after = np.array([row.after for row in rows], dtype=np.int32)
        self._least = np.array([row.least for row in rows], dtype=np.int64)
        self._most = np.array([row.most or count for row in rows], dtype=np.int64)
        self._own = exact(np.array([row.sign * row.own_push for row in rows], dtype=float))
        self._pushes = {
            number: Push(
                around.links("compass", row.reach), roses * row.rose_push * row.sign, self._total
            )
            for number, row in enumerate(rows)
            if row.rose_push
        }
        self._members = self._acting = np.zeros(len(rows) * count, dtype=bool)

    def fitness(self, use: Ints, age: Ints) -> Floats:
        members = ((use == self._uses[:, None]) & (age >= self._after[:, None])).ravel()
        if np.array_equal(members, self._members):
            return self._total
        acting = self._in_groups(members)
        changed = np.flatnonzero(acting != self._acting)
        (row, cell), joins = np.divmod(changed, len(use)), acting[changed]
        np.add.at(self._total, (cell, self._uses[row]), np.where(joins, 1, -1) * self._own[row])
        old, new = np.where(joins, OFF, self._uses[row]), np.where(joins, self._uses[row], OFF)
        for number, push in self._pushes.items():
            if len(own := (row == number).nonzero()[0]):
                push.follow(cell[own], old[own], new[own])
        self._members, self._acting = members, acting
        return self._total

    def _in_groups(self, members: Mask) -> Mask:
        """The members whose group, joined by edges, is of a size that their row asks for."""
        listed = np.flatnonzero(members)
        row = listed // len(self._sides)
        cell = listed - row * len(self._sides)
        one, place = runs(self._sides[cell])
        other = (listed - cell)[one] + self._later[self._first_later[cell][one] + place]
        (joined,) = members[other].nonzero()
        group = components(len(listed), one[joined], np.searchsorted(listed, other[joined]))
        size, acting = np.bincount(group)[group], np.zeros(len(members), dtype=bool)
        acting[listed] = (size >= self._least[row]) & (size <= self._most[row])
        return acting
