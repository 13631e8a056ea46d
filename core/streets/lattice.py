"""The router's search grid: its points, called posts, and the moves that a street can make.

Every post has two states: with the hill on the street's left, and with it on the right. Changing
state on steep ground is a hairpin, and has a cost. So a street climbs in a few long runs across the
slope, where the plain shortest path would zigzag.
"""

from __future__ import annotations

from math import ceil, gcd

import numpy as np
import shapely
from scipy import sparse

from ..arrays import Floats, Ints, Mask
from ..geometry.shapes import Geometry
from ..kept.store import recall
from .ground import StreetLand

HAIRPIN = 60.0
"""The detour, in metres, that is worth making to avoid turning back on a slope."""
_STEEPEST_HAIRPIN = 0.6
"""On steeper ground there is no room to turn."""
_MOST_POSTS = 40_000
"""Larger sites get a coarser grid, so that a search stays fast."""
_GRADIENT_SHARE = 0.95
"""The share of the gradient that a move may use. The rest is left for rounding the bends."""
_MOVES = [(a, b) for a in range(4) for b in range(-3, 4) if gcd(a, b) == 1 and (a > 0 or b > 0)]
_MOVES += [(6, 1), (6, -1), (1, 6), (1, -6)]
_STEEPNESS_FOR = {3: 0.8, 6: 2.8}
"""Only on ground this many times the gradient does a street need the headings of longer moves."""
_AROUND = np.indices((6, 6)).reshape(2, -1).T - 2
"""The offsets of the 6 × 6 posts around a point."""
_EARTHWORK_SHARE = 0.6
"""The share of the cut and fill that a move may use. The rest is left for rounding the bends."""


class Lattice:
    """Posts numbered row by row, and a matrix of moves between their states.

    State ``2 * post + side`` is a row. The last row is a search's own start.
    """

    def __init__(self, ground: StreetLand) -> None:
        self.ground = ground
        west, south, east, north = ground.plan.site.boundary.union(ground.land).bounds
        size, area = ground.plan.cells.size, (east - west) * (north - south)
        least = max(min(size / 2, 8.0), min(size, 4.0))
        self.spacing = max(least, (min(area, 3 * ground.land.area) / _MOST_POSTS) ** 0.5)
        # A closed margin lets every move be an offset of the post's number.
        self.corner = np.array([west, south]) - 6.5 * self.spacing
        self.columns = ceil((east - west) / self.spacing) + 14
        rows = ceil((north - south) / self.spacing) + 14
        place = np.stack(np.divmod(np.arange(rows * self.columns), self.columns)[::-1], axis=1)
        self.points = self.corner + self.spacing * place
        self.heights = ground.terrain.height(self.points)
        inner = shapely.buffer(ground.land, -0.3 * self.spacing, quad_segs=2)
        shapely.prepare(inner)
        self.open: Mask = shapely.contains_xy(inner, *self.points.T)
        self.uphill = self._uphill(rows)
        obstacles = shapely.difference(ground.land.convex_hull, ground.land)
        self._near_obstacle, self.near_water = self._near(obstacles), self._near(ground.water)
        self.start = 2 * len(self.open)
        given = (ground.terrain, self.points, ground.land, ground.water)
        limits = (ground.gradient, ground.step, ground.settings)
        # A copy, because each search writes its start into the last row.
        self.matrix = recall(Lattice, (given, limits), self._all_moves).copy()

    def _near(self, geometry: Geometry) -> Mask:
        """The posts from which a move might touch a geometry."""
        zone = shapely.buffer(
            shapely.simplify(geometry, self.spacing / 4), 7.5 * self.spacing, quad_segs=2
        )
        shapely.prepare(zone)
        return shapely.contains_xy(zone, *self.points.T)

    def _uphill(self, rows: int) -> Floats:
        from scipy.ndimage import gaussian_filter

        smooth = gaussian_filter(self.heights.reshape(rows, -1), 1.0, mode="nearest")
        return np.stack(np.gradient(smooth, self.spacing)[::-1], axis=-1).reshape(-1, 2)

    def _all_moves(self) -> sparse.csr_matrix:
        posts = np.flatnonzero(self.open)
        steepness = np.hypot(*self.uphill[posts].T) / self.ground.gradient
        slope = steepness * self.ground.gradient
        turn = HAIRPIN * np.clip(steepness - 0.7, 0, 1) * np.maximum(slope / 0.25, 1) ** 2 + 1e-3
        room = (slope < _STEEPEST_HAIRPIN) | (steepness < 2)
        left, turn = 2 * posts[room], turn[room]
        tails, heads, costs = [left, left + 1], [left + 1, left], [turn, turn]
        for move in _MOVES:
            starts = posts[steepness >= _STEEPNESS_FOR.get(max(map(abs, move)), 0)]
            tail, head, cost = self._moves(starts, move)
            side = self.side(np.array(move), self.uphill[tail] + self.uphill[head])
            tails += [2 * tail + side, 2 * head + 1 - side]
            heads += [2 * head + side, 2 * tail + 1 - side]
            costs += [cost, cost]
        tails.append(np.full(len(_AROUND), self.start))
        heads.append(np.arange(len(_AROUND)))
        costs.append(np.full(len(_AROUND), np.inf))
        ends = (np.concatenate(tails), np.concatenate(heads))
        return sparse.csr_matrix((np.concatenate(costs), ends), (self.start + 1,) * 2)

    def _moves(self, tail: Ints, move: tuple[int, int]) -> tuple[Ints, Ints, Floats]:
        """The posts from which one move can be made, where it leads, and its cost."""
        ground, (across, up) = self.ground, move
        run, offset = self.spacing * float(np.hypot(across, up)), across + up * self.columns
        rise = self.heights[tail + offset] - self.heights[tail]
        fits = np.abs(rise) <= _GRADIENT_SHARE * ground.gradient * run
        fits &= self.open[tail + offset]
        tail, rise = tail[fits], rise[fits]
        count = 1 if ground.terrain.is_flat else min(ceil(run / ground.step), 12)
        for share in np.arange(1, count) / count:
            under = ground.terrain.height(self.points[tail] + share * self.spacing * np.array(move))
            fits = np.abs(self.heights[tail] + share * rise - under)
            fits = fits <= _EARTHWORK_SHARE * ground.settings.cut_and_fill
            tail, rise = tail[fits], rise[fits]
        cost = self._cost(run, rise) + self._obstacle_cost(tail, self.points[tail + offset])
        tail, cost = tail[np.isfinite(cost)], cost[np.isfinite(cost)]
        return tail, tail + offset, cost

    def _cost(self, run: Floats | float, rise: Floats) -> Floats:
        ground = self.ground
        return run * (1 + ground.settings.gradient_cost * (rise / run / ground.gradient) ** 2)

    def _obstacle_cost(self, posts: Ints, ends: Floats) -> Floats:
        """What a bridge adds to straight moves from posts; infinite if one leaves the land."""
        ground, cost = self.ground, np.zeros(len(posts))
        near = np.flatnonzero(self.near_water[posts] | self._near_obstacle[posts])
        if len(near):
            lines = shapely.linestrings(np.stack([self.points[posts[near]], ends[near]], axis=1))
            bridges = shapely.intersects(ground.water, lines) * ground.settings.stream_crossing
            cost[near] = np.where(shapely.covers(ground.land, lines), bridges, np.inf)
        return cost

    @staticmethod
    def side(heading: Floats, uphill: Floats) -> Ints:
        return (heading[..., 0] * uphill[..., 1] > heading[..., 1] * uphill[..., 0]).astype(int)

    def post_at(self, points: Floats) -> Ints:
        column = np.rint((points[..., 0] - self.corner[0]) / self.spacing)
        row = np.rint((points[..., 1] - self.corner[1]) / self.spacing)
        return np.minimum(np.maximum(row * self.columns + column, 0), len(self.open) - 1).astype(
            int
        )

    def window(self, middle: Floats, reach: float) -> Ints:
        """The open posts in the square that reaches so far from a point."""
        counts = np.array([self.columns, len(self.open) // self.columns])
        corners = (middle[:2] + np.array([[-reach], [reach]]) - self.corner) / self.spacing
        (west, south), (east, north) = np.clip(corners, 0, counts).astype(np.int64)
        posts = (np.arange(south, north)[:, None] * self.columns + np.arange(west, east)).ravel()
        return posts[self.open[posts]]

    def hops(
        self, points: Floats, leaving: bool, obstacles: bool = True
    ) -> tuple[Ints, Ints, Floats]:
        """The short moves between 3D points and the posts round them: point, state and cost."""
        corner = self.post_at(points[:, :2] - self.spacing / 2)
        posts = np.clip(corner[:, None] + _AROUND @ [1, self.columns], 0, len(self.open) - 1)
        heading = self.points.take(posts, axis=0) - points[:, None, :2]
        run = np.maximum(np.sqrt(heading[..., 0] ** 2 + heading[..., 1] ** 2), 1e-9)
        rise = self.heights[posts] - points[:, None, 2]
        ground = self.ground
        # A street that is driven out need not pass through the posts, nor lie on the ground.
        slack = _EARTHWORK_SHARE * ground.settings.cut_and_fill if ground.standard.binding else 1e-9
        fits = self.open[posts] & (np.abs(rise) <= _GRADIENT_SHARE * ground.gradient * run + slack)
        fits &= (run < 5 * self.spacing) & (run > 0.3 * self.spacing)
        point, posts, heading = np.nonzero(fits)[0], posts[fits], heading[fits]
        side = self.side(heading if leaving else -heading, self.uphill[posts])
        cost = self._cost(run[fits], rise[fits])
        if obstacles:
            cost += self._obstacle_cost(posts, points[point, :2])
        able = np.isfinite(cost)
        return point[able], (2 * posts + side)[able], cost[able]
