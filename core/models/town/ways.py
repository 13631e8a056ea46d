"""What the stages that lay a town's streets ask of its network."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats
from ...brief.lines import BriefLine
from ...geometry.contacts import weld
from ...scheme.plan import Plan
from ...scheme.rules import Rules
from ...streets.ground import StreetSettings

S = TypeVar("S", bound=StreetSettings)
_GATE_INSET, _GATE_SPACING = 0.5, 5.0
"""In metres. Gates lie just inside the boundary, where the ground is open, a street's width
apart."""
_POINT_SPACING = 4.0
"""In metres: close enough that the nearest point stands for the nearest street."""
_LEAST_GRADIENT = 0.01
"""In %. Lengths are divided by the gradient, so it is never 0."""


def within_brief(settings: S, rules: Rules) -> S:
    """The settings, with a gradient no steeper than the brief's."""
    limits = [line.value for line in rules.of(BriefLine) if line.line == "max street gradient"]
    steepest = max(min([settings.max_street_gradient, *limits]), _LEAST_GRADIENT)
    return replace(settings, max_street_gradient=steepest)


def boundary_gates(plan: Plan) -> Floats:
    """Points on the ground just inside the boundary, at which a street could leave the site."""
    rim = shapely.segmentize(
        shapely.buffer(plan.site.boundary, -_GATE_INSET).boundary, _GATE_SPACING
    )
    return plan.site.terrain.lift(shapely.get_coordinates(rim))


class Ways:
    """The streets as they stand, as points a few metres apart, and the distances between them."""

    def __init__(self, plan: Plan) -> None:
        from scipy.spatial import cKDTree

        lines = shapely.segmentize(plan.segments.lines, _POINT_SPACING)
        points, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
        self.points: Floats = points
        self.tree = cKDTree(points[:, :2])
        self.from_cells: Floats = self.tree.query(plan.cells.centres)[0]
        """From each cell to the nearest street."""
        if not len(points):
            return
        places, self._place = weld(points[:, :2])
        steps = np.column_stack([self._place[:-1], self._place[1:]])[line[:-1] == line[1:]]
        one, other = np.unique(steps, axis=0).T
        lengths = np.hypot(*(places[one] - places[other]).T)
        self._matrix = sparse.csr_matrix((lengths, (one, other)), (len(places),) * 2)

    def along(self, point: int, limit: float) -> Floats:
        """By street from one of the points to each; infinite beyond a limit."""
        found = dijkstra(self._matrix, directed=False, indices=self._place[point], limit=limit)
        return found[self._place]
