"""Koenig's genetic algorithm, which places a programme on the buildings by its affinities."""

from __future__ import annotations

import zlib
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, placed
from ...limits import MOST_FRAMES
from ...settings.declaration import setting
from ...stage import Stage
from .programme_cost import Deviation, ProgrammeRow

_CROSSED = 0.6
"""The share of children that have two parents."""
_NEARBY = 12
"""Half of all mutations swap a use with one of so many nearest buildings."""
_LAST_SWAP = 0.6
"""The chance that a mutation stops after each swap. Most are small, and a few leave a dead end."""
_FAR_PARTS = 3
"""The usual 'far distance' is the buildings' extent over this, so that it can be met inside the
site."""


@dataclass(frozen=True)
class ProgrammeSettings:
    frames: int = setting(200, "How many generations to breed.", low=0, high=MOST_FRAMES)
    population: int = setting(40, "How many layouts live at once.", low=2, high=1000)
    far_distance: float | None = setting(
        None,
        "The distance that an affinity of 1 asks for. Empty for a third of the buildings' extent.",
        kind="number",
        unit="m",
        low=1,
    )
    uses: tuple[str, ...] = setting(
        (), "The buildings that may take the programme. Empty for all.", kind="uses"
    )
    others: str = setting(
        "",
        "The use of the buildings left over. Empty for the first built use that has no amount.",
        kind="use",
    )


class Programme(Stage[ProgrammeSettings]):
    """A layout is a use for each building. The plan shows the best, and keeps its storeys."""

    model = "programme"
    summary = "A genetic algorithm places uses on the buildings, as near or as far as they ask."
    paper = 'Koenig, "Generating urban structures"'
    Settings = ProgrammeSettings
    reads = (ProgrammeRow,)
    other_state = ("layouts", "layouts_checksum", "starting_deviation")

    layouts: Ints
    """The living layouts, the best first."""
    layouts_checksum: int
    """The ``checksum`` of the buildings and the amounts for which they were bred."""

    def prepare(self) -> None:
        plan, settings, uses = self.plan, self.settings, self.plan.uses
        rows = self._rows()
        asked = {
            use: row for use, row in rows.items() if (row.buildings, row.share) != (None, None)
        }
        others = self._others(asked)
        offered = uses.among(settings.uses) if settings.uses else uses.built.copy()
        offered[[*asked, *others]] = True
        free = (offered & uses.built)[plan.use] & ~plan.fixed
        self.cells = np.flatnonzero(free)
        self.points = plan.cells.centres[self.cells]
        self.counts, self.shortfall = self._counts(asked, others)
        self.genes = np.array([*Counter(self.counts).elements()], dtype=np.int16)
        self.checksum = zlib.crc32(self.cells.astype("<i8").tobytes() + self.genes.tobytes())

        given = {
            (one, uses.index(name)): a for one, row in rows.items() for name, a in row.affinities
        }
        affinities = {**{(other, one): a for (one, other), a in given.items()}, **given}
        anchors = {use: plan.cells.centres[(plan.use == use) & ~free] for use, _ in affinities}
        extent = np.hypot(*np.ptp(self.points, axis=0)) if len(self.cells) else 0.0
        far = settings.far_distance or float(extent) / _FAR_PARTS
        self.deviation = Deviation(
            self.points, self.counts, anchors=anchors, affinities=affinities, far=far
        )
        self._costs: Floats | None = None
        self._nearby: Ints | None = None

    def start(self) -> None:
        self._first_generation(self.random.permutation(self.genes))
        self.starting_deviation = float(self.deviation.of(self.layouts).mean())
        self._select(self.layouts, self.deviation.of(self.layouts))

    def step(self) -> None:
        if self.layouts_checksum != self.checksum:
            self._first_generation(self._repaired(self.plan.use[self.cells]))
        costs = self.deviation.of(self.layouts) if self._costs is None else self._costs
        if len(self.counts) < 2 or not self.deviation.affinities:
            self._select(self.layouts, costs)
            self.ended = "every layout is as good as any other"
            return
        draws = self.random.integers(len(self.layouts), size=(self.settings.population, 2, 2))
        # Of two layouts drawn, the one that is ranked first becomes a parent.
        parents = self.layouts[draws.min(axis=2)]
        children = np.array([self._mutated(self._crossed(*pair)) for pair in parents])
        self._select(
            np.concatenate([self.layouts, children]),
            np.concatenate([costs, self.deviation.of(children)]),
        )

    def _crossed(self, mother: Ints, father: Ints) -> Ints:
        """The mother's uses on one side of a line through a building, the father's on the other."""
        if self.random.random() >= _CROSSED:
            return mother.copy()
        across = self.points @ self.random.normal(size=2)
        cut = across[self.random.integers(len(across))]
        return self._repaired(np.where(across < cut, mother, father))

    def _mutated(self, layout: Ints) -> Ints:
        """Swap the uses of two buildings, once or a few times. A rare use moves as often as any."""
        random, uses = self.random, list(self.counts)
        for _ in range(random.geometric(_LAST_SWAP)):
            use = uses[random.integers(len(uses))]
            own = np.flatnonzero(layout == use)
            one = own[random.integers(len(own))]
            partners = self._near(one)
            partners = partners[layout[partners] != use]
            if random.random() < 0.5 or not len(partners):
                partners = np.flatnonzero(layout != use)
            other = partners[random.integers(len(partners))]
            layout[one], layout[other] = layout[other], use
        return layout

    def _repaired(self, layout: Ints) -> Ints:
        """Deal the buildings that a use has too many of to the uses that have too few."""
        wanted = np.bincount(self.genes, minlength=len(self.plan.uses))
        surplus = np.bincount(layout, minlength=len(wanted)) - wanted
        spare = [
            self.random.permutation(np.flatnonzero(layout == use))[: surplus[use]]
            for use in np.flatnonzero(surplus > 0)
        ]
        if spare:
            lacking = np.repeat(np.arange(len(wanted)), np.maximum(-surplus, 0))
            layout[np.concatenate(spare)] = self.random.permutation(lacking)
        return layout

    def _select(self, layouts: Ints, costs: Floats) -> None:
        """Keep the best distinct layouts, and show the very best."""
        distinct: dict[bytes, int] = {}
        for at in np.argsort(costs, kind="stable"):
            distinct.setdefault(layouts[at].tobytes(), at)
        kept = list(distinct.values())[: self.settings.population]
        self.layouts, self._costs = layouts[kept], costs[kept]
        plan = self.plan
        bare = self.cells[~plan.stack[:, self.cells].any(axis=0)]
        plan.set_storeys(bare, plan.uses.storeys[plan.use[bare]])
        plan.use[self.cells] = self.layouts[0]

    def _first_generation(self, first: Ints) -> None:
        shuffles = (self.random.permutation(first) for _ in range(self.settings.population - 1))
        self.layouts, self.layouts_checksum, self._costs = (
            np.array([first, *shuffles]),
            self.checksum,
            None,
        )

    def _near(self, building: int) -> Ints:
        if self._nearby is None:
            from scipy.spatial import cKDTree

            most = min(_NEARBY + 1, len(self.points))
            self._nearby = cKDTree(self.points).query(self.points, most)[1]
        return self._nearby[building]

    def finish(self) -> None:
        if self.shortfall:
            self.warn(self.shortfall)

    def figures(self) -> dict[str, Any]:
        if self.layouts_checksum != self.checksum:
            return {}
        names, best = self.plan.uses.names, self.layouts[:1]
        pairs = [
            {
                "from": names[one],
                "to": names[other],
                "affinity": self.deviation.affinities[one, other],
                "asked_m": round(self.deviation.wanted(self.deviation.affinities[one, other]), 1),
                "mean_distance_m": round(float(distances.mean()), 1),
            }
            for (one, other), distances in self.deviation.distances(best).items()
        ]
        return {
            "buildings": {names[use]: count for use, count in self.counts.items()},
            "deviation_of_random_layouts_m": round(self.starting_deviation, 2),
            "deviation_m": round(float(self.deviation.of(best)[0]), 2),
            "affinities": pairs,
        }

    def _rows(self) -> dict[int, ProgrammeRow]:
        rows: dict[int, ProgrammeRow] = {}
        for row in self.rules.of(ProgrammeRow):
            with placed(row.source):
                if rows.setdefault(self.plan.uses.index(row.use), row) is not row:
                    raise InputError("", f"'{row.use}' has two rows.", "Remove one.")
        return rows

    def _others(self, asked: dict[int, ProgrammeRow]) -> list[int]:
        """The use of the buildings left over, if there is one."""
        uses, name = self.plan.uses, self.settings.others
        if not asked:
            mend = "On the Affinities sheet, give a use a number of 'buildings', or a 'share'."
            raise InputError("", "There is no programme to place.", mend)
        for use, row in asked.items():
            if not uses.built[use]:
                mend = "Empty its amount; other uses can still ask to be near it."
                raise InputError(row.source, f"'{row.use}' is not a built use.", mend)
        spare = [use for use in np.flatnonzero(uses.built).tolist() if use not in asked]
        if name and uses.index(name) not in spare:
            mend = "Name a built use that has no amount on the Affinities sheet."
            raise InputError("", f"'{name}' cannot take the buildings left over.", mend)
        offered = [use for use in spare if uses.names[use] in self.settings.uses]
        return [uses.index(name)] if name else (offered or spare)[:1]

    def _counts(
        self, asked: dict[int, ProgrammeRow], others: list[int]
    ) -> tuple[dict[int, int], str]:
        """The free buildings that each use gets, and a warning if the programme does not fit."""
        plan, room = self.plan, len(self.cells)
        there = np.array([np.count_nonzero(plan.fixed & (plan.use == use)) for use in asked])
        whole = room + there.sum()
        amounts = [
            row.buildings if row.share is None else row.share / 100 * whole
            for row in asked.values()
        ]
        wanted = np.maximum(np.array(amounts, dtype=float) - there, 0)
        total, warning = round(wanted.sum()), ""
        if total > room or (total < room and not others):
            warning = (
                f"The programme asks for {total:,} buildings and {room:,} are free, so its amounts "
                "are scaled to fit."
            )
            wanted, total = (wanted + 1e-9) * room / (wanted + 1e-9).sum(), room
        counts = np.floor(wanted + 1e-6).astype(int)
        counts[np.argsort(counts - wanted, kind="stable")[: total - counts.sum()]] += 1
        found = {**dict(zip(asked, counts.tolist())), **dict.fromkeys(others, room - total)}
        return {use: found[use] for use in sorted(found) if found[use]}, warning


MODELS = (Programme,)
