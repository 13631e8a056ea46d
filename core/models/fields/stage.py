"""Koenig's site development level: Humpert's six field types, as streets and plots."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, ClassVar

import numpy as np
import shapely

from ...scheme.uses import OFF
from ...streets.corners import round_corners
from ...streets.stage import REACHABLE
from .drawn import Clustered, Planned, draw_streets, lay_pending
from .field import Field
from .grown import Boom, Interlink
from .layouts import rim
from .pattern import Pattern
from .plots import BLOCK, PLOT, draw_plots, flanking, served
from .settings import FieldSettings
from .settled import Highwayman, Hinterland, Nucleus

_PATTERNS: dict[str, type[Pattern]] = {
    "nucleus": Nucleus,
    "cluster": Clustered,
    "highwayman": Highwayman,
    "boom": Boom,
    "interlink": Interlink,
    "plan": Planned,
}
_LARGER_BLOCKS = 1.1
"""If blocks must be this many times the size that was asked for, the designer is warned."""
_SCRAP_SHARE, _SCRAP_CELLS = 0.3, 2.5
"""A piece smaller than both this share of a plot and so many cells joins its neighbour."""


class FieldType(Field):
    """Each type's rule is a ``Pattern`` that works on the field."""

    model = "field type"
    summary = "Streets and plots grow in one of six patterns, and keep to a gradient."
    paper = 'Koenig, "Generating urban structures"'
    Settings = FieldSettings
    provides: ClassVar[Mapping[str, str]] = {PLOT: "", BLOCK: "", REACHABLE: ""}
    cell_state = ("to_street", "exhausted", "plot_land")
    other_state = ("pending_streets", "seed_cells", "borders_drawn", "pattern_settings")

    def prepare(self) -> None:
        super().prepare()
        settings = self.settings
        plots_first = settings.pattern == "boom" and settings.boom_method == "plots first"
        self.pattern = (Hinterland if plots_first else _PATTERNS[settings.pattern])(self)

    @property
    def flank(self) -> float:
        return self.pattern.flank

    def start(self) -> None:
        plan, count = self.plan, len(self.plan.cells)
        earlier = np.nan_to_num(plan.conditions.get(PLOT, np.zeros(count)))
        plan.conditions[PLOT] = earlier.astype(np.int64)
        plan.conditions.setdefault(BLOCK, np.zeros(count, dtype=np.int64))
        self.exhausted, self.plot_land = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        self.pending_streets, self.seed_cells, self.borders_drawn = [], [], False
        self.pattern_settings = {}
        self.take_roads(self.block, unite=self.settings.pattern != "highwayman")
        self.to_street = plan.cells.distances_to(self.network.points())
        if self.block > _LARGER_BLOCKS * self.settings.block_size:
            self.warn(
                f"Blocks are {self.block:.0f} m, not {self.settings.block_size:g} m, to leave "
                "room between the streets. Lower 'cell size' or 'street width' for smaller ones."
            )

    def step(self) -> None:
        settings = replace(self.settings, frames=0)
        # Made into settings again, so that one which a saved run lacks takes its default.
        if not self.pattern_settings or FieldSettings(**self.pattern_settings) != settings:
            self.pattern_settings = dict(vars(settings))
            self.begin()
        ended = self.ended or self.pattern.step()
        self.ended = self.ended or ended
        self.survey()

    def begin(self) -> None:
        """Lay the streets that the pattern grows from. After a live edit it begins anew."""
        self.exhausted[:] = False
        self.pending_streets, self.seed_cells, self.borders_drawn = [], [], False
        if not self.open.any():
            self.ended = "its zone has no open ground"
            return
        if self.settings.edge_street:
            draw_streets(self, rim(self.inner, self.block))
            while self.pending_streets:
                lay_pending(self)
        near = (
            self.front
            if self.settings.pattern == "highwayman"
            else self.to_street <= self.block / 2
        )
        if self.pattern.needs_street and not (near & self.open).any():
            self.lay_first_street()
        self.pattern.begin()
        self.survey()

    def finish(self) -> None:
        plan, network = self.plan, self.network
        if self.settings.pattern != "plan" or not plan.site.terrain.is_flat:
            # The corners of a street round the zone stay square, for the next zone to meet.
            within = (
                shapely.buffer(self.inner, -network.snap)
                if self.settings.edge_street
                else self.outline
            )
            shapely.prepare(within)
            nodes = sorted(network.graph)
            places = np.array([network.xyz(node)[:2] for node in nodes]).reshape(-1, 2)
            round_corners(network, compress(nodes, shapely.intersects_xy(within, *places.T)))
        super().finish()
        self.survey()
        beside = flanking(plan, self.plot_land & (self.plot == 0), self.width)
        plot = np.where(beside > 0, beside + self.plot.max(), self.plot)
        least = min(
            _SCRAP_SHARE * self.width * self.settings.plot_depth, _SCRAP_CELLS * plan.cells.size**2
        )
        before = plot > 0
        draw_plots(plan, served(plan, np.where(plan.fixed, 0, plot), front=self.front, least=least))
        lost = before & (self.plot == 0) & (plan.use == self.plot_use) & ~plan.fixed
        plan.use[lost], self.plot_land[lost] = OFF, False
        if self.ended and len(self.network) and not self.plot[self.zone].any():
            self.warn(
                f"There is no room for a plot of the {self.settings.pattern} type. Lower 'block "
                "size' and 'plot depth', or raise 'max street gradient' and 'max plot slope'."
            )

    def figures(self) -> dict[str, Any]:
        plan = self.plan
        areas = np.zeros(0) if plan.plots is None else plan.plots.areas
        return {
            **super().figures(),
            "plots": len(areas),
            "mean_plot_m2": round(float(areas.mean()), 1) if len(areas) else 0.0,
            "blocks": int(plan.conditions[BLOCK].max()),
        }


MODELS = (FieldType,)
