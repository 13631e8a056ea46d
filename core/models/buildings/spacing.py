"""The buildings that stand so far, and whether one more keeps its distances."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, Shapes, Vectors, as_points
from ...geometry.rays import strokes
from .designs import Design
from .land import BuildingLand
from .outlines import Outline

FACING = -0.7
"""Two walls face each other if the cosine between their normals is below this, or within 45°."""
TOUCH = 1e-6
"""In metres. Outlines this near share a wall."""
_SLACK = 0.01
"""In metres. A distance that was set out exactly is still kept after rounding."""
_FIRST_ROWS = 256


class Spacing:
    """Holds footprints, and the yards that lie clear behind them, as rows of one table."""

    def __init__(self, land: BuildingLand, least_gap: float) -> None:
        self.land, self.least_gap = land, least_gap
        self.outlines: list[Outline] = []
        self._count = 0
        self._shapes = np.empty(_FIRST_ROWS, dtype=object)
        self._boxes = np.zeros((_FIRST_ROWS, 4))
        self._facing = np.zeros(_FIRST_ROWS, dtype=complex)
        """The direction in which a yard lies from its wall; 0 for a footprint."""
        self._sides, self._chains = np.zeros(_FIRST_ROWS), np.zeros(_FIRST_ROWS, dtype=np.int64)
        self._append(land.solids, 0, least_gap / 2, -1)

    def add(self, outlines: Sequence[Outline]) -> None:
        """``outlines`` are of one design and one chain."""
        self.outlines += outlines
        side, chain = outlines[0].design.side, outlines[0].chain
        self._append(np.array([item.polygon for item in outlines]), 0, side, chain)
        self._append(*_yards(outlines)[:2], 0.0, chain)

    def _append(self, shapes: Shapes, facing: Vectors | int, side: float, chain: int) -> None:
        rows = slice(self._count, self._count + len(shapes))
        if rows.stop > len(self._shapes):
            for name in ("_shapes", "_boxes", "_facing", "_sides", "_chains"):
                old = getattr(self, name)
                setattr(self, name, np.resize(old, (2 * rows.stop, *old.shape[1:])))
        self._shapes[rows], self._facing[rows], self._count = shapes, facing, rows.stop
        self._boxes[rows] = shapely.bounds(shapes) + side * np.array([-1, -1, 1, 1])
        self._sides[rows], self._chains[rows] = side, chain

    def _near(self, shapes: Shapes, reach: float, joined: Collection[int]) -> tuple[Ints, Ints]:
        """The pairs of a shape and a row whose boxes come within reach."""
        own, boxes = shapely.bounds(shapes), self._boxes[: self._count]
        low, high = own[:, :2] - reach, own[:, 2:] + reach
        close = (boxes[:, :2] <= high.max(axis=0)) & (boxes[:, 2:] >= low.min(axis=0))
        rows = np.flatnonzero(close[:, 0] & close[:, 1])
        for chain in joined:
            rows = rows[self._chains[rows] != chain]
        close = (boxes[rows, :2] <= high[:, None]) & (boxes[rows, 2:] >= low[:, None])
        shape, row = np.nonzero(close[..., 0] & close[..., 1])
        return shape, rows[row]

    def _free(
        self, design: Design, bodies: Shapes, yards: Shapes, facing: Vectors, owner: Ints,
        joined: Collection[int],
    ) -> Mask:  # fmt: skip
        free = np.ones(len(bodies), dtype=bool)
        body, row = self._near(bodies, design.side, joined)
        gap = np.where(self._facing[row] == 0, design.side + self._sides[row] - _SLACK, TOUCH)
        free[body[shapely.distance(bodies[body], self._shapes[row]) < gap]] = False
        yard, row = self._near(yards, 0.0, joined)
        # Two yards may overlap in the corner of a court, but not where they face each other.
        minds = (self._facing[row] == 0) | ((self._facing[row] * facing[yard].conj()).real < FACING)
        yard, row = yard[minds], row[minds]
        free[owner[yard[shapely.intersects(yards[yard], self._shapes[row])]]] = False
        return free

    def clear_points(
        self, design: Design, fronts: Vectors, inward: Vectors, joined: Collection[int]
    ) -> Mask:
        """The points of a building line behind which the shallowest building has room."""
        backs = fronts + design.kind.min_depth * inward
        yards = strokes(backs, backs + (design.rear - _SLACK) * inward)
        return self._free(
            design, strokes(fronts, backs), yards, inward, np.arange(len(yards)), joined
        )

    def fitting(self, outlines: Sequence[Outline], joined: Collection[int] = ()) -> Mask:
        """Which of some outlines of one design can stand. They may touch the chains ``joined``."""
        design, land = outlines[0].design, self.land
        bodies = np.array([item.polygon for item in outlines])
        fits = shapely.contains(land.whole, bodies) & ~shapely.intersects(
            land.barred(design.use), bodies
        )
        if fits[0] and not design.kind.joins:
            fits &= ~shapely.dwithin(land.blind_edges, bodies, design.kind.side - _SLACK)
        if not fits[0]:
            return fits
        fits &= self._free(design, bodies, *_yards(outlines), joined)
        if joined:
            body, row = self._near(bodies, self.least_gap, ())
            mine = np.isin(self._chains[row], list(joined)) & (self._facing[row] == 0)
            body, others = body[mine], self._shapes[row[mine]]
            apart: Floats = shapely.distance(bodies[body], others)
            bad = apart < self.least_gap - _SLACK
            touch = apart < TOUCH
            bad[touch] = (
                shapely.area(
                    shapely.intersection(bodies[body[touch]], others[touch], grid_size=TOUCH)
                )
                > _SLACK
            )
            fits[body[bad]] = False
        return fits


def _yards(outlines: Sequence[Outline]) -> tuple[Shapes, Vectors, Ints]:
    """The ground behind each back wall, the way that it lies, and its outline."""
    walls = [(n, *wall) for n, item in enumerate(outlines) for wall in item.back_walls]
    owner, start, end = map(np.array, zip(*walls))
    along = (end - start) / np.abs(end - start)
    start, end = start + _SLACK * along, end - _SLACK * along
    near, far = (-1j * along * by for by in (_SLACK, outlines[0].design.rear - _SLACK))
    corners = np.stack([start + near, start + far, end + far, end + near], axis=1)
    return shapely.polygons(as_points(corners)), -1j * along, owner
