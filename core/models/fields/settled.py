"""The types in which walkers take plots: highwayman, boom (Koenig's first method) and nucleus."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...streets.lines import point_at, unit
from .pattern import Pattern
from .plots import widen

_HEADING_SPAN = 5
"""In metres, each way. A street's direction is taken over this length, which hides small kinks."""
_SLACK = 0.3
"""In cells. A plot reaches this far past its walker's centre, so that it surely holds that cell."""
_SMALLEST_PLOT = 0.5
"""As a share of the set size. Smaller scraps are left."""
_LEAST_FRONTAGE, _DEEPEST_PLOT = 1.2, 3
"""Plots that widen start at least so many cells apart, so not side by side, and grow to so many
times the set depth."""
_ROOM_FOR_PLOT = 0.7
"""A new way must end this share of a plot's side behind the plots of the other streets."""
_LONGEST_WAY, _TOLL_RELIEF = 12, 6
"""A way to a back plot may cost this many blocks. It must pass among plots, so their toll is
divided by this."""
_COURT_DEPTHS, _COURT_CELLS, _HOUSES_CELLS = 0.55, 0.6, 1.3
"""A courtyard's radius in plot depths. On coarse cells, it and the ring of houses round it are at
least so many cells, so that neither vanishes."""
_NUCLEI_GAP = 0.8
"""In blocks: the open land between two nuclei, which keeps them distinct."""
_FROM_RIM, _FROM_STREET = 0.7, 1.25
"""In its own radii: a nucleus lies mostly inside the zone, and clear of the street, with a
drive."""
_WALKERS_A_NUCLEUS = 8
"""A nucleus takes far more land than a plot, so one walker stands for so many."""


class Settled(Pattern):
    def joined(self, cell: int, wanted: Mask) -> Ints:
        """The cells among those wanted that hang together with one of them."""
        links, left = self.cells.neighbours("edge"), set(np.flatnonzero(wanted).tolist())
        found = [cell] if cell in left else []
        left.discard(cell)
        for one in found:
            beside = left.intersection(
                links.indices[links.indptr[one] : links.indptr[one + 1]].tolist()
            )
            found += sorted(beside)
            left -= beside
        return np.array(found, dtype=np.int64)

    def from_cell(self, cell: int) -> Floats:
        return np.hypot(*(self.cells.centres - self.cells.centres[cell]).T)

    def roadside(self, cell: int) -> Ints:
        """A plot of the set size, square to the street, that takes in a cell beside it."""
        field, centres = self.field, self.cells.centres
        found = self.network.nearest_segment(centres[cell], field.to_street[cell] + self.cells.size)
        if found is None:
            return np.array([cell])
        path = self.network.path(*found[:2])
        along = unit(
            point_at(path, found[2] + _HEADING_SPAN) - point_at(path, found[2] - _HEADING_SPAN)
        )
        offset = (centres - centres[cell]) @ along
        depth = field.to_street <= max(field.depth, field.to_street[cell])
        near = field.free & depth & (self.from_cell(cell) <= field.depth + field.width)
        slack = _SLACK * self.cells.size
        # It slides along the street to where it fits best.
        starts = (-slack, -field.width / 2, slack - field.width)
        fits = [
            self.joined(cell, near & (offset >= at) & (offset < at + field.width)) for at in starts
        ]
        return max(fits, key=len)

    def is_enough(self, cells: Ints) -> bool:
        wanted = self.field.width * self.settings.plot_depth
        return bool(len(cells) and self.cells.areas[cells].sum() >= _SMALLEST_PLOT * wanted)


class Highwayman(Settled):
    """Walkers stick to the streets that there are, and take plots. No street is added."""

    def step(self) -> str:
        field = self.field
        widening = self.settings.highwayman_plots == "widening"
        walkers = self.stuck(1.0 * (field.front & field.free))
        for cell in walkers:
            if widening and not field.exhausted[cell]:
                field.take([cell])
                field.exhausted |= self.from_cell(cell) < max(
                    field.width, _LEAST_FRONTAGE * self.cells.size
                )
            elif not widening:
                plot = self.roadside(cell)
                field.exhausted[cell] = True
                if self.is_enough(plot):
                    field.take(plot)
        if walkers:
            return ""
        if not widening:
            return "the frontage of every street is taken"
        plot = np.where(field.plot_land, field.plot, 0)
        grew = widen(
            self.cells, plot, field.free & (field.to_street <= _DEEPEST_PLOT * field.depth)
        )
        field.plot_land |= plot > 0
        field.plot[field.plot_land] = plot[field.plot_land]
        return "" if grew else "the plots can widen no further"


class Hinterland(Settled):
    """Walkers stick to streets or to plots. A plot off the streets gets the shortest way."""

    def step(self) -> str:
        field, links = self.field, self.cells.neighbours("edge")
        front = field.front
        behind = (links @ (field.plot > 0) > 0) & (field.to_street > field.depth)
        walkers = self.stuck(np.where(front, self.settings.branching, 1.0 * behind) * field.free)
        for cell in walkers:
            field.exhausted[cell] = True
            if not field.free[cell]:
                continue
            if not front[cell]:
                self.lead_to(cell)
            elif self.is_enough(plot := self.roadside(cell)):
                field.take(plot)
        return "" if walkers else "there is no room for another plot"

    def lead_to(self, cell: int) -> None:
        field, side = self.field, (self.field.width * self.settings.plot_depth) ** 0.5
        reach = self.from_cell(cell)
        room = np.flatnonzero(field.free & (reach <= side + self.cells.size))
        far = int(room[field.to_street[room].argmax()])
        point = self.cells.centres[far]
        crowded = self.network.spot(point, field.depth + _ROOM_FOR_PLOT * side, 0) is not None
        limit = _LONGEST_WAY * field.block
        node = None
        if not crowded:
            node = self.network.connect(point, limit=limit, toll=field.toll() / _TOLL_RELIEF)
        if node is None:
            field.exhausted |= reach <= side / 2
            return
        field.survey()
        beside = np.flatnonzero(field.front & field.free)
        if len(beside):
            gate = int(beside[self.from_cell(far)[beside].argmin()])
            if self.is_enough(plot := self.roadside(gate)):
                field.take(plot)


class Nucleus(Settled):
    """Groups of houses round a courtyard, each on one large plot, well apart, with a drive."""

    def step(self) -> str:
        field, centres = self.field, self.cells.centres
        court = max(_COURT_DEPTHS * self.settings.plot_depth, _COURT_CELLS * self.cells.size)
        radius = court + max(self.settings.plot_depth, _HOUSES_CELLS * self.cells.size)
        spacing = 2 * radius + _NUCLEI_GAP * field.block
        distance = self.cells.distances_to(centres[field.seed_cells])
        from_rim = self.cells.distances_to(centres[field.walkers.edge])
        room = field.free & (distance >= spacing + 1e-6) & (from_rim >= _FROM_RIM * radius)
        walkers = self.stuck(
            1.0 * (room & (field.to_street >= _FROM_STREET * radius)),
            1 + field.pace // _WALKERS_A_NUCLEUS,
        )
        for cell in walkers:
            reach = self.from_cell(cell)
            if (reach[field.seed_cells] < spacing).any() or not field.free[cell]:
                continue
            if self.network.connect(centres[cell], toll=field.toll()) is None:
                field.exhausted |= reach < radius / 2
                continue
            field.seed_cells.append(cell)
            self.network.pave(np.flatnonzero(field.free & (reach <= court)))
            field.take(np.flatnonzero(field.free & (reach <= radius)))
        return "" if walkers else "there is no room for another nucleus"
