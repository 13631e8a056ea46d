"""The streets and plots of one zone: the state that every pattern works on."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask
from ...errors import InputError
from ...geometry.shapes import Geometry, mitred
from ...scheme.uses import OFF
from ...streets.lines import divided
from ...streets.stage import StreetStage
from .plots import PLOT, fronting
from .settings import FieldSettings

_LEAST_BLOCK = 3
"""In cells, and in street widths: a street, and a plot on each side of the block."""
_LEAST_DEPTH = 1.6
"""In cells, from the centre line, so that a row of cells lies beyond the street's own."""
_BLOCKS_A_WALKER = 16
"""One walker a frame for so many blocks, so that zones of any size fill in about as many frames."""
_OFF_AXIS_COST, _STEEP_END_COST = 0.6, 0.1
"""In placing the ends of the first street, against 1 for each metre further out: a metre to the
side, and steep ground as a share of the zone's length."""
_PLOT_TOLL = 12.0
"""A metre of street through a plot counts as so many metres more."""


class Field(StreetStage[FieldSettings]):
    to_street: Floats
    """In metres, from each cell to the nearest centre line."""
    exhausted: Mask
    """The cells that walkers need not try again."""
    plot_land: Mask
    """The cells that it has made plots of."""
    pending_streets: list[list[list[float]]]
    """The ends of the streets that are drawn, but not yet laid."""
    seed_cells: list[int]
    """The cells that clusters and nuclei grow from."""
    borders_drawn: bool
    """Whether the borders of the clusters have been drawn."""
    pattern_settings: dict[str, Any]
    """The settings for which the pattern was begun. Empty until it is."""

    def prepare(self) -> None:
        super().prepare()
        settings, uses, size = self.settings, self.plan.uses, self.plan.cells.size
        self.plot_use = uses.index(settings.plot_use) if settings.plot_use else OFF
        if uses.street[self.plot_use]:
            problem = f"The 'plot use', '{settings.plot_use}', is of kind 'street'."
            raise InputError("", problem, "Name an open use, or leave it empty.")
        self.block = max(
            settings.block_size, _LEAST_BLOCK * size, _LEAST_BLOCK * settings.street_width
        )
        self.width = max(settings.plot_width, size)
        self.depth = max(settings.plot_depth + settings.street_width / 2, _LEAST_DEPTH * size)
        """From the centre line to the back of a plot."""
        self.pace = max(2, round(self.outline.area / self.block**2 / _BLOCKS_A_WALKER))
        """The walkers let go, or the streets laid, in a frame."""
        self.slope: Floats = self.plan.cells.conditions.get("slope", np.zeros(len(self.zone)))
        self.fit: Mask = self.open & (self.slope <= settings.max_plot_slope)
        """The cells whose ground will do for a plot."""
        self.fit[self.plan.cells.touching(self.network.ground.water)] = False

    @property
    @abstractmethod
    def flank(self) -> float:
        """Land this near to a centre line becomes plots. Negative if walkers take the plots."""

    @property
    def plot(self) -> Ints:
        """Each cell's plot, or 0."""
        return self.plan.conditions[PLOT]

    @property
    def free(self) -> Mask:
        """The cells that could still become part of a plot."""
        plan = self.plan
        vacant = (plan.use == OFF) | (plan.use == self.plot_use)
        return self.fit & vacant & ~plan.fixed & (self.plot == 0)

    @property
    def front(self) -> Mask:
        """The cells beside a street, which may be a road just outside the site."""
        roads = [width for _, width in self.network.ground.roads]
        beside = self.to_street <= (self.plan.cells.size + max(roads, default=0)) / 2 + 0.01
        return fronting(self.plan) | (beside & self.plan.cells.on_rim & ~self.network.cells)

    @cached_property
    def inner(self) -> Geometry:
        """The zone, less the strip by the site's boundary where a street would not fit."""
        margin = max(self.settings.street_width, self.plan.cells.size) / 2
        site = mitred(self.plan.site.boundary, -1.5 * margin)
        site = shapely.simplify(site, margin / 2)
        return shapely.intersection(self.outline, mitred(site, margin / 2))

    def lay_first_street(self) -> None:
        network, points = self.network, self.drivable()
        middle = self.middle()
        if middle is not None:
            ends = self._far_ends(points)
            if len(network):
                ends.sort(key=lambda end: self.to_street[self.plan.cells.nearest(end[None])[0]])
                for end in (ends[0], middle, ends[1]):
                    network.connect(end, toll=self.toll())
            elif not network.join(ends[0], ends[1]):
                for end in ends:
                    if len(network):
                        network.connect(end)
                    else:
                        network.join(middle, end)
        if network.laid:
            self.warn("No road or street runs here, so a main street was laid to grow from.")
        else:
            self.ended = "no street can be laid in its zone within the gradient"
            self.warn(f"Nothing was laid, for {self.ended}. Raise 'max street gradient'.")
        self.survey()

    def _far_ends(self, points: Floats) -> list[Floats]:
        """The two of some points that lie at the ends of their long axis, on gentle ground."""
        local = points - points.mean(axis=0)
        # A square site has no long axis, and takes west to east.
        spread = local.T @ local + np.diag([1e-3 * (local**2).sum(), 0])
        aside, along = (local @ np.linalg.eigh(spread)[1]).T
        steep = self.slope[self.plan.cells.nearest(points)] > self.settings.max_street_gradient
        loss = _OFF_AXIS_COST * np.abs(aside) + _STEEP_END_COST * np.ptp(along) * steep
        return [points[(way * along - loss).round(6).argmax()] for way in (1, -1)]

    def toll(self) -> Floats:
        """What keeps new streets off plots and buildings where there is another way."""
        taken = ((self.plot > 0) | self.plan.built) & ~self.network.cells
        return _PLOT_TOLL * taken

    def survey(self) -> None:
        """Bring the distances and the plots up to date with the streets laid since last time."""
        network, plan = self.network, self.plan
        if network.laid:
            points = np.vstack([divided(path, network.ground.step) for path in network.laid])
            self.to_street = np.minimum(self.to_street, plan.cells.distances_to(points))
            network.laid.clear()
        self.plot[network.cells] = 0
        self.plot_land |= self.free & (self.to_street <= self.flank)
        self.plot_land &= ~plan.fixed
        plan.use[self.plot_land] = self.plot_use

    def take(self, cells: Ints | list[int]) -> None:
        """Make some cells a plot."""
        self.plot[cells], self.plot_land[cells] = self.plot.max() + 1, True
