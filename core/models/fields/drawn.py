"""The types whose streets are drawn whole and then fitted to the ground: cluster and plan."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask
from .field import Field
from .grown import Interlink
from .layouts import borders, grain, planned
from .pattern import HALF_BLOCK, Pattern

_DETOUR = 2.6
"""A street that would be more than this many times as long as it was drawn is left out."""
_NEAR = 0.22
"""Streets this share of a block apart are too near to be both worth having."""
_STEEP = 0.8
"""Ground over this share of the steepest gradient is where drawn streets are likely to fail."""
_SHORTEST_BORDER = 0.2
"""In blocks. Two junctions nearer than this become one."""
_SEED_SPACING, _SEED_RING, _SEED_TO_STREET = 0.62, 0.4, 0.25
"""In blocks: the least distance between the clusters' seeds, the width of the ring beyond it where
walkers stick, and the least distance to a street. Regions come out about a block wide."""
_SHORTEST_STUB = 1.5
"""A street that only runs out to the zone's edge must be this many times ``_NEAR`` long."""
_PLAN_CLEAR, _CLUSTER_CLEAR = 1.6, 1.2
"""A street keeps this many times ``_NEAR`` from the side of another. A plan's run parallel, so they
need more."""


class DrawnPattern(Pattern):
    needs_street = False

    @property
    def flank(self) -> float:
        return max(self.field.depth, HALF_BLOCK * self.field.block)

    def step(self) -> str:
        if self.field.pending_streets:
            lay_pending(self.field)
            return ""
        if not len(self.network):
            self.field.lay_first_street()
        # Where the ground was too steep for the drawing, streets grow along the contours instead.
        if self.network.ground.terrain.is_flat or Interlink(self.field, self.steep()).step():
            return "every street that the ground allows is laid"
        return ""

    def steep(self) -> Mask:
        return self.field.slope > _STEEP * self.settings.max_street_gradient


class Planned(DrawnPattern):
    """A planner's grid, rows or irregular grid."""

    def begin(self) -> None:
        field, angle = self.field, self.settings.plan_angle
        usual, square = grain(field.plan, field.zone, field.outline)
        angle = usual if angle is None else angle
        middles = self.cells.centres[field.zone] if square and (angle - usual) % 90 == 0 else None
        layout, outline = self.settings.plan_layout, field.outline
        lines = planned(layout, outline, angle, field.block, self.random, middles)
        draw_streets(field, lines)


class Clustered(DrawnPattern):
    """Walkers stick at a distance from each other, and streets run where their regions meet."""

    def step(self) -> str:
        field = self.field
        if field.borders_drawn:
            return super().step()
        if not self.settle():
            sites = self.cells.centres[field.seed_cells]
            draw_streets(field, borders(sites, field.outline, _SHORTEST_BORDER * field.block))
            field.borders_drawn = True
        return ""

    def settle(self) -> bool:
        """Let walkers stick at the edge of the sites' enlarged neighbourhoods, while any can."""
        field, centres = self.field, self.cells.centres
        least = _SEED_SPACING * field.block
        most = least + max(_SEED_RING * field.block, self.cells.size)
        distance = self.cells.distances_to(centres[field.seed_cells])
        # A site beside a street would put the next street a few steps from it.
        room = field.open & (distance >= least) & (field.to_street >= _SEED_TO_STREET * field.block)
        ring = room & (distance <= most)
        if not ring.any():
            field.seed_cells += self.random.permutation(np.flatnonzero(room))[:1].tolist()
            return bool(room.any())
        for cell in field.walkers.stick(ring * 1.0, 2 * field.pace, self.random, distance > most):
            if np.hypot(*(centres[field.seed_cells] - centres[cell]).T).min() >= least:
                field.seed_cells.append(cell)
        return True


def draw_streets(field: Field, lines: list[Floats]) -> None:
    """Draw streets to be laid. An end that nearly meets a street is moved onto it."""
    network, near, edge = field.network, _NEAR * field.block, field.outline.boundary
    field.pending_streets = []
    for ends in lines:
        spots = [network.spot(end, near, network.snap) for end in ends]
        moved = np.array([end if spot is None else spot.xyz[:2] for end, spot in zip(ends, spots)])
        loose = moved[[spot is None for spot in spots]]
        stub = (shapely.distance(edge, shapely.points(loose)) < 1e-3).any()
        if np.hypot(*(moved[1] - moved[0])) > (_SHORTEST_STUB * near if stub else network.snap):
            field.pending_streets.append(moved.tolist())


def lay_pending(field: Field) -> None:
    """Lay some of the pending streets that touch the network, or else lead it to the nearest."""
    network, ends = field.network, np.array(field.pending_streets).reshape(-1, 2, 2)
    if not len(ends):
        return
    near = network.snap
    streets = shapely.STRtree(network.segments_near(ends.reshape(-1, 2), near)[1])
    touching = streets.query(shapely.points(ends.reshape(-1, 2)), "dwithin", near)[0] // 2
    crossing = streets.query(shapely.linestrings(ends), "intersects")[0]
    ready = np.union1d(touching, crossing)
    centre = shapely.get_coordinates(field.outline.centroid)[0]
    ready = ready[np.argsort(np.hypot(*(ends[ready].mean(axis=1) - centre).T), kind="stable")]
    done = ready[: 2 * field.pace].tolist()
    for index in done:
        _build(field, ends[index])
    if not done:
        done = _lead_to(field, ends)
    field.pending_streets = [
        line for index, line in enumerate(field.pending_streets) if index not in done
    ]
    field.survey()


def _build(field: Field, ends: Floats) -> None:
    network, limit = field.network, _DETOUR * float(np.hypot(*(ends[1] - ends[0])))
    clear = (
        (_PLAN_CLEAR if field.settings.pattern == "plan" else _CLUSTER_CLEAR) * _NEAR * field.block
    )
    network.join(ends[0], ends[1], limit=limit, clear=clear, joined=len(network) > 0)


def _lead_to(field: Field, ends: Floats) -> list[int]:
    """Bring a street to the nearest pending one that the ground allows. Returns those to drop."""
    from scipy.spatial import cKDTree

    network, drivable = field.network, field.drivable()
    if not len(drivable):
        return list(range(len(ends)))
    able = (cKDTree(drivable).query(ends)[0] < field.plan.cells.size).all(axis=1)
    targets = network.points()[:, :2] if len(network) else drivable.mean(axis=0)[None]
    distance = cKDTree(targets).query(ends)[0].round(6)
    order = np.argsort(distance.min(axis=1), kind="stable").tolist()
    for index in order:
        if able[index] and network.ground.allows(ends[index]):
            gate, clear = ends[index, distance[index].argmin()], _NEAR * field.block
            if (
                not len(network)
                or network.connect(gate, toll=field.toll(), clear=clear) is not None
            ):
                _build(field, ends[index])
            return [index]
    return order
