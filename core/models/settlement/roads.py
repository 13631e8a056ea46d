"""The roads of a settlement: at most one new node to a group of cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...scheme.plan import Plan
from ...streets.classes import StreetClass
from ...streets.network import Network
from .groups import Groups
from .settings import SettlementSettings

_NODE_SPACING = 6
"""In cells, along the site's own roads: two groups, as near as the model puts its own nodes."""


class Roads:
    """A street network, and which groups have its nodes. It keeps no state but the plan's graph."""

    def __init__(
        self,
        plan: Plan,
        settings: SettlementSettings,
        groups: Groups,
        classes: Sequence[StreetClass] = (),
    ) -> None:
        self.plan, self.settings, self.groups = plan, settings, groups
        self.network = Network(plan, settings, classes=classes)
        land = round(self.network.ground.land.area, 1)
        self.limits = [settings.max_street_gradient, settings.cut_and_fill, land]
        """They change when streets can get to other places than before."""
        site = plan.site
        whole = site.boundary.geom_type == "Polygon" and self.network.ground.land.covers(
            site.boundary
        )
        self.all_open = whole and site.terrain.is_flat
        """Then streets get everywhere, and the router need not be asked."""
        self.has_node: Mask = np.zeros(len(groups), dtype=bool)
        self._note(list(self.network.graph))

    def start(self, wanted: Mask) -> None:
        """Take in the site's roads. With none, put the nucleus amid the ``wanted`` cells."""
        network, cells = self.network, self.plan.cells
        network.start(spacing=_NODE_SPACING * cells.size)
        network.unite()
        if not len(network):
            usable = wanted & network.ground.is_open(cells.centres)
            if not self.all_open:
                mainland = cells.nearest(network.router.mainland())
                usable &= np.bincount(mainland, minlength=len(cells)) > 0
            middles = self.groups.middles[usable[self.groups.middles]]
            points = cells.centres[middles if len(middles) else usable]
            if len(points):
                middle = cells.centres[usable].mean(axis=0)
                network.seed(points[np.hypot(*(points - middle).T).argmin()])
        self._note(list(network.graph))

    def out_of_reach(self) -> Mask:
        """The cells that no street can get to."""
        network = self.network
        if not len(network):
            return np.ones(len(self.plan.cells), dtype=bool)
        if self.all_open:
            return np.zeros(len(self.plan.cells), dtype=bool)
        return ~network.router.reachable(network.points())

    def candidates(self) -> Mask:
        """Equation 2: the groups next to those that are next to a node."""
        around = self.groups.around
        closed = self.has_node | (around @ self.has_node > 0)
        return ~closed & (around @ closed > 0)

    def serve(self, group: int, unreachable: Mask) -> bool:
        """Equations 7, 8 and 4: give a group a node, join it to the nearest, and link it to others.

        False if no street can get there.
        """
        network, settings, count = self.network, self.settings, len(self.network)
        point = self._place(self.groups.cells_of(group), unreachable)
        node = None if point is None else network.connect(point, to_node=True)
        if node is None:
            return False
        if settings.growth in ("cluster", "interlink"):
            network.link(node, settings.radius * self.plan.cells.size, settings.mesh_size)
        self._note(list(network.newest_nodes(len(network) - count)))
        network.laid.clear()
        return True

    def _place(self, members: Ints, unreachable: Mask) -> Floats | None:
        """The middle of a group; or a street through it, so that none is laid beside that."""
        plan, network = self.plan, self.network
        crossed = members[plan.uses.street[plan.use[members]]]
        if len(crossed):
            spot = network.spot(plan.cells.centres[crossed[0]], plan.cells.size, network.snap)
            if spot is not None:
                return spot.xyz[:2]
        points = plan.cells.centres[members[~unreachable[members]]]
        return next((point for point in points if network.ground.is_open(point)), None)

    def groups_of(self, nodes: list[int]) -> Ints:
        points = np.array([self.network.xyz(node)[:2] for node in nodes]).reshape(-1, 2)
        return self.groups.of[self.plan.cells.nearest(points)]

    def _note(self, nodes: list[int]) -> None:
        self.has_node[self.groups_of(nodes)] = True
