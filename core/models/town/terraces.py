"""Streets for a hill town: terraces along the contours, ramps between them, and cross streets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...brief.lines import BriefLine
from ...limits import MOST_FRAMES
from ...measures.network import network_figures
from ...measures.walking import TO_HEART
from ...settings.declaration import setting
from ...stage import Stage
from ...streets.classes import StreetClass
from ...streets.corners import round_corners
from ...streets.ground import StreetSettings
from ...streets.network import Network
from ..fitness.rows import SitePush
from .climbs import climb
from .joins import Joins
from .land import Town
from .siting import Siting
from .tracer import STEP
from .ways import Ways, within_brief

OUTWARD = "from heart to edge"
_TERRACE, _CROSS_STREET, _FAR_TERRACE, _CLIMB = range(4)
"""The columns of ``street_tried``. A far terrace may have a ramp of any length. A climb
is a street that goes to and fro by hairpins."""
_CLEAR = 0.62
"""A terrace stops this near another street, in spacings, to leave room for buildings between."""
_UNSERVED = 0.78
"""Land further than this from a street, in spacings, needs a terrace. It is well over ``_CLEAR``,
so that a terrace which starts there has room to run."""
_FAR = 2.0
"""All land that is further than this from a street, in spacings, is alike."""
_STRANDED_SHARE = 0.35
"""With more of the town unserved than this, a long ramp is better than leaving it empty."""
_FEW_FAILURES = 2
"""After more terraces in a row than this have failed, a failure rules out all the cells by it."""
_MOST_FAILURES = 8
"""Terraces that are worth any ramp are given up after so many for which none is found."""
_OPENED = 1.3
"""A climb opens up the land within this many spacings to terraces."""
_CLIMB_SHARE = 0.08
"""With more of the town than this left unserved by terraces, a street may climb to it instead."""
_TERRACE_EDGE, _CROSS_STREET_EDGE = 104, 110
"""How far out streets run, in % of the way to the town's edge: a little beyond it, so that the last
houses are served, and the ends of terraces can be linked."""
_SPACING_WEIGHT, _VARIATION_WEIGHT = 2.5, 0.03
"""In choosing where a terrace starts, against 1 for the way from heart to edge. Even spacing counts
most, and chance only parts near ties."""
_FEW = 200
"""So many cells are more than most frames try."""
_TRIED_RADIUS = 0.3
"""A try rules out the cells within this many spacings, which would give much the same street."""
_FAR_TRIED_RADIUS = 0.6
"""The same for a far terrace, whose ramp takes long to search for."""
_SHORTEST_TERRACE = 0.8
"""In spacings. A shorter one serves too few houses to be worth its ramps."""
_RINGS_TRACED, _RINGS_TRIED = 24, 4
"""For the first street: how many lines are traced, and how many of the best are tried. They bound
the time of the first frame."""
_RING_RADIUS, _RING_LENGTH_WEIGHT = 1.2, 0.1
"""The first street scores 1 for each step within this many spacings of the heart, and this much for
any step, so that enclosing the heart counts far more than length."""
_GENTLE, _MUCH_LONGER = 0.7, 1.5
"""On ground under this share of the steepest gradient, a street may run up the slope. It does if it
is then so many times as long, for the contours are preferred."""


@dataclass(frozen=True)
class TerraceSettings(StreetSettings):
    frames: int = setting(2000, "The most streets to lay, one a frame.", low=0, high=MOST_FRAMES)
    spacing: float = setting(60.0, "From one terrace to the next.", unit="m", low=25, high=500)
    block_length: float = setting(
        100.0, "Between cross streets, where the gradient allows them.", unit="m", low=25, high=1e4
    )
    town_ratio: float = setting(
        1.0,
        "The floor area ratio within the town's edge. The town spreads until it holds the Brief's "
        "floor area at this ratio.",
        low=0.01,
        high=50,
    )
    heart: str = setting("", "A feature at which the town is centred. Empty to find the place.")


class Terraces(Stage[TerraceSettings]):
    model = "terraces"
    summary = "Streets spread from a heart along the contours, until the town can hold its brief."
    Settings = TerraceSettings
    reads = (BriefLine, StreetClass, SitePush)
    provides: ClassVar[Mapping[str, str]] = {OUTWARD: "%", TO_HEART: "m"}
    cell_state = ("cell_variation", "street_tried")
    other_state = ("gate_tried",)
    survives_new_cells = False

    cell_variation: Floats
    """A random number for each cell, in standard deviations, so that seeds give different towns."""
    street_tried: Mask
    """Where each kind of street has been tried: a row a cell, a column a kind."""
    gate_tried: bool
    """Whether a street out to the boundary has been tried."""

    def prepare(self) -> None:
        settings, rules = self.settings, self.rules
        self.network = Network(
            self.plan, within_brief(settings, rules), classes=rules.of(StreetClass)
        )
        self.siting = Siting(
            self.network, rules, settings.spacing, settings.town_ratio, settings.heart
        )
        self._town: Town | None = None
        self._green_cells: Mask | None = None
        self._ways = Ways(self.network, _FAR * self.settings.spacing)

    def start(self) -> None:
        self.cell_variation = self.random.standard_normal(len(self.plan.cells))
        self.street_tried = np.zeros((len(self.cell_variation), 4), dtype=bool)
        self.gate_tried = False
        self.network.start()
        self.network.unite()

    def step(self) -> None:
        joins = Joins(
            self.network,
            self._ways.update(),
            self.siting.tracer,
            spacing=self.settings.spacing,
            allowed=self.siting.allowed,
            green=self._green,
        )
        steep = self.town.steep
        laid = (steep and self._climb()) or self._terrace(joins)
        laid = laid or (not steep and self._unserved_share() > _CLIMB_SHARE and self._climb())
        if not laid and self._is_stranded() and not (steep and len(self.network)):
            laid = self._terrace(joins, far=True)
        if not (laid or self._cross_street(joins) or self._gate(joins)):
            self.ended = "the town has its streets"

    def finish(self) -> None:
        if not self.network.classes:
            round_corners(self.network, sorted(self.network.graph))
        self.network.restore()
        self._ways = Ways(self.network, _FAR * self.settings.spacing)
        centres = self.plan.cells.centres
        self.plan.conditions[OUTWARD] = self.town.outward
        self.plan.conditions[TO_HEART] = np.hypot(*(centres - centres[self.town.heart]).T)
        if self.ended and self.plan.segments.existing.all():
            self.warn(f"No street could be laid. {self.siting.advice()}")
        elif self.ended and (self._is_stranded() or self.siting.is_cramped(self.town)):
            self.warn(f"Streets serve far less land than the town needs. {self.siting.advice()}")
        elif self.ended and self.siting.is_shut_in():
            self.warn(
                "No street could be led out to the boundary. Draw the road that is to serve the "
                "site, or raise 'max street gradient' or 'walled cut and fill'."
            )

    def figures(self) -> dict[str, Any]:
        area = float(self.plan.cells.areas[self.town.ground].sum())
        return {**network_figures(self.plan), "town_area_m2": round(area, 1)}

    @property
    def town(self) -> Town:
        self._town = self._town or self.siting.town(self.cell_variation)
        return self._town

    def _is_stranded(self) -> bool:
        """Whether much of the town is still out of reach, as below a hilltop ringed by cliffs."""
        return self._unserved_share() > _STRANDED_SHARE

    def _unserved_share(self) -> float:
        return int(self._unserved.sum()) / max(int(self.town.ground.sum()), 1)

    @property
    def _unserved(self) -> Mask:
        return self.town.ground & (self._ways.from_cells > _UNSERVED * self.settings.spacing)

    def _climb(self) -> bool:
        tried, spacing = self.street_tried[:, _CLIMB], self.settings.spacing
        laid = climb(self.network, self.town, self.siting.allowed, self._unserved, tried, spacing)
        if laid:  # what it opens up is worth trying again
            near = self.plan.cells.distances_to(self.network.laid[-1]) < _OPENED * spacing
            self.street_tried[near, _TERRACE] = False
        return laid

    def _terrace(self, joins: Joins, far: bool = False) -> bool:
        """Lay the next street along a contour: a spacing from the others, and near the heart."""
        town, spacing, to_street = self.town, self.settings.spacing, joins.ways.from_cells
        free = (to_street > _CLEAR * spacing) & ~self._green
        wanted = self.siting.allowed & (town.outward <= _TERRACE_EDGE) & ~self.plan.cells.on_rim
        if self.frame == 0 and self._ring(joins, wanted, free):
            return True
        if far and not len(self.network):  # The good land is in scraps: one street may link some.
            wanted = ~self.plan.cells.on_rim
        tried = self.street_tried[:, _FAR_TERRACE if far else _TERRACE]
        seeds = np.flatnonzero(town.ground & free & (to_street > _UNSERVED * spacing) & ~tried)
        rank = town.outward[seeds] / 100 + _VARIATION_WEIGHT * self.cell_variation[seeds]
        rank += _SPACING_WEIGHT * np.minimum(np.abs(to_street[seeds] / spacing - 1), _FAR - 1)
        radius, failures = (_FAR_TRIED_RADIUS if far else _TRIED_RADIUS) * spacing, 0
        for cell in _in_order(seeds, rank):
            if tried[cell]:
                continue
            tried[self.siting.near(cell, radius)] = True
            line = self._best_line(cell, wanted, free)
            if STEP * len(line) < _SHORTEST_TERRACE * spacing:
                continue
            if joins.lay_with_ramps(line, first=far or self.frame == 0):
                if far:  # what it opens up is worth trying again
                    self.street_tried[:, _TERRACE] = False
                return True
            failures += 1
            if failures > _FEW_FAILURES:
                beside = self.siting.tree.query_ball_point(line, _TRIED_RADIUS * spacing)
                tried[np.concatenate(beside).astype(np.int64)] = True
            if failures == _MOST_FAILURES and (far or self.frame == 0):
                break
        return False

    def _ring(self, joins: Joins, wanted: Mask, free: Mask) -> bool:
        """Lay the first street: of those traced round the heart, the one that encloses it best."""
        spacing, heart = self.settings.spacing, self.plan.cells.centres[self.town.heart]
        seeds = self.siting.near(self.town.heart, spacing)
        seeds = seeds[wanted[seeds] & free[seeds]]
        seeds = seeds[np.argsort(self.cell_variation[seeds], kind="stable")][:_RINGS_TRACED]
        lines = [self._best_line(cell, wanted, free) for cell in seeds.tolist()]

        def worth(line: Floats) -> float:
            near = np.hypot(*(line - heart).T) < _RING_RADIUS * spacing
            return float(near.sum() + _RING_LENGTH_WEIGHT * len(line))

        best = sorted((line for line in lines if STEP * len(line) >= spacing), key=worth)[::-1]
        return any(joins.lay_with_ramps(line, first=True) for line in best[:_RINGS_TRIED])

    @property
    def _green(self) -> Mask:
        if self._green_cells is None:
            self._green_cells = self.siting.green(self.town)
        return self._green_cells

    def _best_line(self, cell: int, wanted: Mask, free: Mask) -> Floats:
        """Along the contour, unless the ground is gentle and the other way is much longer."""
        tracer = self.siting.tracer
        level = tracer.axis(cell, 1j * tracer.uphill[cell] or 1)
        line = tracer.both_ways(cell, level, wanted, free)
        if abs(tracer.uphill[cell]) < _GENTLE * self.network.ground.gradient:
            other = tracer.both_ways(cell, 1j * level, wanted, free)
            return other if len(other) > _MUCH_LONGER * len(line) else line
        return line

    def _cross_street(self, joins: Joins) -> bool:
        """Link two streets that lie near each other, where the way round is long."""
        ways, settings = joins.ways, self.settings
        cells = np.flatnonzero(
            self.network.cells
            & (self.town.outward <= _CROSS_STREET_EDGE)
            & ~self.street_tried[:, _CROSS_STREET]
        )
        for cell in _in_order(cells, self.town.outward[cells]):
            if self.street_tried[cell, _CROSS_STREET] or not len(ways.points):
                continue
            near = self.siting.near(cell, _TRIED_RADIUS * settings.spacing)
            self.street_tried[near, _CROSS_STREET] = True
            if joins.short_cut(cell, 2 * settings.block_length):
                return True
        return False

    def _gate(self, joins: Joins) -> bool:
        """On a site with no road, lead one street out."""
        tried, self.gate_tried = self.gate_tried, True
        if tried or self.network.ground.roads or not len(self.network):
            return False
        ways = (joins.gate, joins.run_out)
        return any(way() for way in (ways[::-1] if self.town.steep else ways))


def _in_order(cells: Ints, ranks: Floats) -> Iterator[int]:
    """The lowest rank first. Seldom are many needed, so the rest are sorted only then."""
    first = ranks <= (np.partition(ranks, _FEW)[_FEW] if len(ranks) > _FEW else np.inf)
    for part in (first, ~first):
        yield from cells[part][ranks[part].argsort(kind="stable")].tolist()


MODELS = (Terraces,)
