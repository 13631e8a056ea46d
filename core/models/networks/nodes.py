"""A road network that grows node by node, and is meshed by Koenig's linking rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from ...errors import InputError
from ...limits import MOST_FRAMES
from ...settings.declaration import setting
from ...streets.stage import StreetStage, ZonedStreetSettings

_RING = 1.42
"""Candidates lie up to this many spacings from a node: the paper's second ring of cells."""
_LONGEST_STREET = 5
"""To a new node, in spacings: room for a hairpin, but not for a way round a hill."""
_LEAP, _LEAPS_TRIED = 3, 4
"""Land this many spacings from every node is worth a long street; and how many places are tried."""
_LINK_RADIUS = 1.6
"""The usual one, in spacings: just beyond the ring in which new nodes lie."""


@dataclass(frozen=True)
class StreetNodeSettings(ZonedStreetSettings):
    frames: int = setting(300, "The most nodes to add, one a frame.", low=0, high=MOST_FRAMES)
    growth: str = setting(
        "eden",
        "The next node is any candidate (eden), or the one that a walker sticks to (aggregate).",
        choices=("eden", "aggregate"),
    )
    sticking_chance: float = setting(
        1.0, "Of a walker at a candidate: ρ. Lower is denser.", low=0.001, high=1
    )
    node_spacing: float = setting(40.0, "No two nodes are nearer.", unit="m", low=1, high=1e4)
    link_radius: float | None = setting(
        None,
        "Nodes nearer than this may link: r. Empty for 1.6 times the spacing.",
        kind="number",
        unit="m",
        low=0,
        high=1e5,
    )
    mesh_size: int = setting(
        4,
        "They link if they are more than this many steps apart: X. High values give a tree.",
        low=1,
        high=1_000_000,
    )


class StreetNodes(StreetStage[StreetNodeSettings]):
    model = "street nodes"
    summary = "A road network grows node by node, from a tree to a close mesh."
    paper = (
        'Koenig, "Generating urban structures"; Koenig and Bauriedel, "Generating settlement '
        'structures"'
    )
    Settings = StreetNodeSettings
    cell_state = ("node_tried",)

    node_tried: Mask
    """The candidates to which a street has been laid, or could not be."""

    def prepare(self) -> None:
        super().prepare()
        cells, spacing = self.plan.cells, self.settings.node_spacing
        if spacing < cells.size:
            problem = f"A 'node spacing' of {spacing:g} m is less than a cell, {cells.size:.3g} m."
            raise InputError("", problem, "Make it two cells or more, or lower 'cell size'.")
        self._squares: Floats = np.full(len(cells), np.inf)
        self._counted = 0

    def start(self) -> None:
        self.node_tried = np.zeros(len(self.plan.cells), dtype=bool)
        self.take_roads(self.settings.node_spacing)
        if not self.ended and not self.candidates().any():
            middle = self.middle()
            if middle is not None:
                self.network.connect(middle)

    def step(self) -> None:
        settings, network = self.settings, self.network
        spacing, radius = settings.node_spacing, settings.link_radius
        while (candidates := self.candidates()).any():
            cell = self.choose(candidates)
            node = network.connect(
                self.plan.cells.centres[cell], to_node=True, limit=_LONGEST_STREET * spacing
            )
            self.node_tried[cell] = True
            if node is not None:
                network.link(
                    node, _LINK_RADIUS * spacing if radius is None else radius, settings.mesh_size
                )
                return
        if not self.leap():
            self.ended = "there is no room for another node that a street can reach"

    def leap(self) -> bool:
        """Where steep ground hems the nodes in, lay a long street to the nearest land beyond."""
        far = self._squares > (_LEAP * self.settings.node_spacing) ** 2
        far &= self.open & ~self.node_tried & ~self.plan.fixed
        if not len(self.network) or not far.any():
            return False
        cells = np.flatnonzero(far & self.network.reachable())
        cells = cells[np.argsort(self._squares[cells], kind="stable")]
        for cell in cells[:: max(1, len(cells) // _LEAPS_TRIED)][:_LEAPS_TRIED].tolist():
            self.node_tried[cell] = True
            if self.network.connect(self.plan.cells.centres[cell]) is not None:
                return True
        return False

    def candidates(self) -> Mask:
        """The open cells just beyond those that the nodes close."""
        network, cells = self.network, self.plan.cells
        fresh = [network.xyz(node) for node in list(network.graph)[self._counted :]]
        self._counted = len(network)
        for x, y, _ in fresh:
            across, up = cells.centres[:, 0] - x, cells.centres[:, 1] - y
            np.minimum(self._squares, across * across + up * up, out=self._squares)
        least = self.settings.node_spacing - 1e-6
        ring = (self._squares >= least**2) & (self._squares <= (_RING * least) ** 2)
        return ring & self.open & ~self.node_tried & ~self.plan.fixed

    def choose(self, candidates: Mask) -> int:
        if self.settings.growth == "eden":
            return int(self.random.choice(np.flatnonzero(candidates)))
        far = self._squares > (_RING * self.settings.node_spacing) ** 2
        starts = self.walkers.edge & far
        chance = self.settings.sticking_chance * candidates
        outside = starts if starts.any() else far
        return self.walkers.stick(chance, 1, self.random, outside)[0]


MODELS = (StreetNodes,)
