"""Koenig and Bauriedel's settlement: houses and roads that grow together in a potential field."""

from __future__ import annotations

import copy
from typing import Any, ClassVar

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...errors import InputError
from ...measures.fractal import box_dimension
from ...measures.network import mean_lengths, network_figures
from ...measures.settlement import cluster_sizes, dissimilarity, r_squared, rank_size_exponent
from ...scheme.footprints import has_room
from ...scheme.uses import OFF
from ...stage import Stage
from ...streets.classes import StreetClass
from ..fitness.layers import site_layer
from ..fitness.rows import SitePush
from .field import highest, next_potential, noise, resulting_force
from .groups import Groups
from .roads import Roads
from .settings import SettlementSettings

_STEADY = 1e-5
"""A potential that moves by less than this in a frame will pass no further threshold."""
_CLUSTER_FRAMES = 3
"""On a site with no road, the frames of the cluster model that give the first roads."""
_MEASURED_NODES = 400
"""Connectivity is measured from at most so many nodes, to bound its time."""


class Settlement(Stage[SettlementSettings]):
    model = "settlement"
    summary = "Houses and roads grow together, from scattered hamlets to one town."
    paper = (
        'Koenig and Bauriedel, "Generating settlement structures: a method for urban planning and '
        'analysis supported by cellular automata"'
    )
    Settings = SettlementSettings
    reads = (SitePush, StreetClass)
    provides: ClassVar = {"potential": ""}
    cell_state = ("unreachable", "paved")
    other_state = ("potential", "had_roads", "surveyed_limits")
    survives_new_cells = False

    potential: Floats
    """Of each group of cells, from 0 to 1."""
    had_roads: bool
    paved: Mask
    """The cells that streets have taken, which they take again if a pin lets them go."""
    unreachable: Mask
    """The cells that no street can get to."""
    surveyed_limits: list[Any]
    """The limits on streets under which that was found."""

    def prepare(self) -> None:
        plan, bare = self.plan, copy.copy(self.plan)
        bare.streets = None
        self.house = self._house_use()
        self.allowed = np.isfinite(site_layer(plan, self.rules.of(SitePush))[:, self.house])
        self.allowed &= has_room(bare, plan.uses.setback[self.house])
        self.groups = Groups(plan.cells)
        self.roads = Roads(plan, self.settings, self.groups, self.rules.of(StreetClass))

    def _house_use(self) -> int:
        uses, name = self.plan.uses, self.settings.house_use
        index = uses.index(name) if name else int(uses.built.argmax())
        if not uses.built[index]:
            problem = f"The 'house use', '{name}', is not built." if name else "No use is built."
            raise InputError("", problem, "Give a use the kind 'built' on the Uses sheet.")
        return index

    def start(self) -> None:
        self.potential, self.surveyed_limits = np.zeros(len(self.groups)), []
        fixed = self.plan.fixed.copy()
        self.roads.start(self.allowed & ~fixed)
        self.had_roads = self.roads.network.graph.number_of_edges() > 0
        self.survey()
        if not self.had_roads and not self.follows_houses:
            self.extend_roads(np.ones(len(self.groups), dtype=bool))  # equation 14
        self.paved = self.plan.fixed & ~fixed
        self.plan.conditions.update(self.views())

    @property
    def follows_houses(self) -> bool:
        """Whether this is a frame of the cluster model, with which interlink also begins."""
        first = self.settings.cluster_frames
        first = (0 if self.had_roads else _CLUSTER_FRAMES) if first is None else first
        return self.settings.growth == "cluster" or self.frame < first

    def survey(self) -> None:
        """Find the ground that is out of reach, and again when what streets may do has changed."""
        if self.roads.limits != self.surveyed_limits:
            self.unreachable, self.surveyed_limits = self.roads.out_of_reach(), self.roads.limits

    def repave(self) -> None:
        plan = self.plan
        if (freed := self.paved & ~plan.fixed).any():
            plan.use[freed], plan.fixed[freed] = self.roads.network.use, True

    def step(self) -> None:
        self.survey()
        self.repave()
        clustering, before, fixed = self.follows_houses, self.potential, self.plan.fixed.copy()
        empty = (self.plan.use == OFF) & ~fixed & self.allowed & ~self.unreachable
        chosen = self.choose(empty if clustering else empty & self.served())
        self.settle(chosen, clustering)
        renewed = self.settings.empty_land == "starts from zero"
        self.potential = next_potential(
            self.groups, before, self.plan.built, self.settings.diffusion, renewed
        )
        may_extend = not clustering and self.settings.growth != "highwayman"
        extended = may_extend and self.extend_roads(self.potential > self.settings.node_threshold)
        self.paved |= self.plan.fixed & ~fixed
        if not empty.any():
            self.ended = "No empty cell is left that a street can reach."
        elif not (len(chosen) or extended) and np.abs(self.potential - before).max() < _STEADY:
            self.ended = "The land along the streets is full, and no more passes the thresholds."

    def served(self) -> Mask:
        """Equation 15: beside a street, or beside a house where the potential is high enough."""
        around = self.plan.cells.neighbours("vertex")
        served = around @ self.roads.network.cells > 0
        if self.settings.growth != "highwayman":
            high = (self.potential > self.settings.hinterland_threshold)[self.groups.of]
            served |= high & (around @ self.plan.built > 0)
        return served

    def choose(self, candidates: Mask) -> Ints:
        """Equations 6 and 20: the candidates that are liked best, chance included."""
        settings, cells = self.settings, np.flatnonzero(candidates)
        attraction = noise(len(cells), len(candidates), settings, self.random)
        attraction += self.attraction()[self.groups.of[cells]]
        return cells[highest(attraction, settings.rate(len(candidates)))]

    def attraction(self) -> Floats:
        forces = self.settings.preference == "forces"
        return resulting_force(self.potential, self.settings) if forces else self.potential

    def settle(self, cells: Ints, with_roads: bool) -> None:
        """A cell stays empty if no street can get to it, or if its own street runs over it."""
        plan = self.plan
        for cell, group in zip(cells.tolist(), self.groups.of[cells].tolist()):
            if with_roads and not self.roads.has_node[group] and not self.unreachable[cell]:
                self.serve(group)
            if not (plan.fixed[cell] or self.unreachable[cell]):
                plan.put(cell, self.house)

    def extend_roads(self, ripe: Mask) -> bool:
        """Equation 17: a node for the best of the candidate groups. False if there is none."""
        reachable = self.groups.counts(self.unreachable) < self.groups.sizes
        groups = np.flatnonzero(ripe & reachable & self.roads.candidates())
        if len(groups):
            self.serve(groups[(self.potential[groups] + self.random.random(len(groups))).argmax()])
        return len(groups) > 0

    def serve(self, group: int) -> None:
        if not self.roads.serve(group, self.unreachable):
            self.unreachable[self.groups.cells_of(group)] = True

    def finish(self) -> None:
        plan = self.plan
        self.roads.network.classify()
        self.repave()
        plan.conditions.update(self.views())
        self.warnings.clear()
        if area := self._unreachable_area():
            self.warn(
                f"No street reaches {area / 1e4:,.2f} ha, which is left empty. Raise 'max street "
                "gradient' or 'cut and fill' if the ground is steep, or see what fences it off."
            )
        if self.frame and not (plan.use == self.house).any():
            self.warn("No cell was settled. See that some are free, allowed and large enough.")

    def _unreachable_area(self) -> float:
        plan = self.plan
        return float(plan.cells.areas[self.unreachable & (plan.use == OFF) & ~plan.fixed].sum())

    def views(self) -> dict[str, np.ndarray]:
        return {"potential": self.potential[self.groups.of]}

    def figures(self) -> dict[str, Any]:
        plan, groups = self.plan, self.groups
        sizes, counts = cluster_sizes(plan.cells, plan.built), groups.counts(plan.built)
        lengths = mean_lengths(plan.streets, most=_MEASURED_NODES) if plan.streets else {}
        at_nodes = self.potential[self.roads.groups_of(list(lengths))]
        return {
            "settled_cells": int(counts.sum()),
            "clusters": len(sizes),
            "largest_cluster_cells": int(sizes.max(initial=0)),
            "box_dimension": box_dimension(plan.cells, plan.built),
            "rank_size_exponent": rank_size_exponent(sizes),
            "dissimilarity": dissimilarity(counts, groups.sizes),
            "r2_potential_density": r_squared(self.potential, counts / groups.sizes),
            "r2_potential_connectivity": r_squared(at_nodes, np.array(list(lengths.values()))),
            "out_of_reach_m2": round(self._unreachable_area(), 1),
            **network_figures(plan),
        }


MODELS = (Settlement,)
