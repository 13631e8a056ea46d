"""The cost of the rest of the way to some goals, from every post near a street's start."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask, as_points
from .landings import PITCH, Landings
from .router import Router

_MOUTH = 15.0
"""In metres: about how far a street runs square to the one that it joins, before it can turn."""
_MOUTH_COST = 5.0
"""In metres of detour, for each square metre of the height that the ground gains over that run."""
_DEEPEST_MOUTH = 0.85
"""Where that height is over this share of the depth that walls allow, no junction is sought."""
_HAIRPIN_WIDTH, _HAIRPIN_COST = 2.3, 200.0
"""A hairpin into a dead end begins this many least radii aside, and costs this many metres of
detour for each unit of the ground's gradient."""
_LEVEL_SHARE = 0.5
"""How much of the height that a trial could have gained, by cut and fill, is counted as gained."""


class Guide:
    """One search of the lattice, back from the goals, within ``reach`` m of a point.

    Its time depends on that reach, and not on the size of the site.
    """

    def __init__(
        self, router: Router, goals: Landings, middle: Floats, reach: float, toll: Floats | None
    ) -> None:
        from scipy.sparse.csgraph import dijkstra

        self.ground, self.goals = router.ground, goals
        self._lattice = lattice = router.lattice
        self._posts = posts = lattice.window(middle, reach)
        count = 2 * len(posts)
        self._slots = np.full(len(lattice.open), len(posts))
        self._slots[posts] = np.arange(len(posts))
        tolls = np.zeros(len(posts)) if toll is None else toll[router.post_cells[posts]]
        self._tolls = np.append(tolls, 0)
        rows = lattice.matrix[(2 * posts[:, None] + [0, 1]).ravel()]
        heads = self._state(rows.indices)
        tails = np.repeat(np.arange(count), np.diff(rows.indptr))
        costs = rows.data * (1 + (self._tolls[tails // 2] + self._tolls[heads // 2]) / 2)

        goal, state, hop = self._seeds()
        order = np.argsort(hop, kind="stable")
        firsts, best = np.unique(self._state(state)[order], return_index=True)
        # The two rows after the window's stand for all beyond it, and the last for the goals.
        ends = np.append(rows.indptr, [len(heads), len(heads), len(heads) + len(firsts)])
        moves = (np.append(costs, hop[order][best]), np.append(heads, firsts), ends)
        matrix = sparse.csr_matrix(moves, (count + 3,) * 2)
        far, before = dijkstra(matrix, indices=count + 2, return_predecessors=True)
        far[count:] = np.inf
        source = np.where((before < 0) | (before == count + 2), np.arange(count + 3), before)
        while not np.array_equal(further := source[source], source):
            source = further
        reached = np.zeros(count + 3, dtype=np.int64)
        reached[firsts] = goal[order][best]
        self._aims: Floats = goals.xyz[reached[source]]
        places = np.repeat(
            np.column_stack([lattice.points[posts], lattice.heights[posts]]), 2, axis=0
        )
        self._far, self._excess = far, far.copy()
        aims = self._aims[:count]
        self._excess[:count] -= self._least(places, np.abs(places[:, 2] - aims[:, 2]), aims)
        np.maximum(self._excess, 0, out=self._excess)

    def _seeds(self) -> tuple[Ints, Ints, Floats]:
        """The states from which a goal is reached: each one's goal, the state and the cost."""
        lattice, ground, goals = self._lattice, self.ground, self.goals
        tips, radius = goals.dead_ends, ground.standard.radii[0]
        slope = np.hypot(*lattice.uphill[lattice.post_at(goals.xyz)].T)
        forced = _MOUTH * np.maximum(slope - ground.gradient, 0) * (goals.arms[:, 0] != 0)
        mouths = np.where(forced < _DEEPEST_MOUTH * ground.deepest, _MOUTH_COST * forced**2, np.inf)
        # A junction is met from a little way to either side of its street. A dead end is met from
        # straight ahead, or by a hairpin from either side.
        back, on = goals.arms[:, 0], goals.arms[:, 1]
        aside = 1j * np.where(tips, back, on - back)
        aside *= np.where(
            tips, _HAIRPIN_WIDTH * radius, ground.standard.apart + PITCH
        ) / np.maximum(np.abs(aside), 1e-9)
        turns = np.where(tips, np.pi * radius + _HAIRPIN_COST * slope, mouths + np.abs(aside))
        owner = np.concatenate([*[np.arange(len(tips))] * 2, np.flatnonzero(tips)])
        offsets = np.concatenate([aside, -aside, -_MOUTH * back[tips]])
        backs = np.concatenate([back, back, -back[tips]])
        costs = goals.costs[owner] + np.concatenate([turns, turns, np.full(tips.sum(), _MOUTH)])
        seeds = ground.terrain.lift(goals.xyz[owner, :2] + as_points(offsets))
        seed, state, hop = lattice.hops(seeds, leaving=True)
        facing = lattice.side(as_points(backs[seed]), lattice.uphill[state // 2])
        state = np.where(tips[owner[seed]], state // 2 * 2 + facing, state)
        return owner[seed], state, hop + costs[seed]

    def cost_from(self, xyz: Floats) -> float:
        """Of the lattice's best way from a point to a goal."""
        _, states, hops = self._lattice.hops(self.ground.terrain.lift(xyz[None]), leaving=False)
        return float((self._far[self._state(states)] + hops).min(initial=np.inf))

    def ahead(
        self, points: Floats, headings: Any, levels: Floats, low: Floats, high: Floats
    ) -> tuple[Floats, Floats]:
        """For streets at some points: the cost of the rest of the way, and the toll there."""
        lattice = self._lattice
        posts = lattice.post_at(points)
        slots = self._slots[posts]
        states = 2 * slots + 1 - lattice.side(as_points(headings), lattice.uphill[posts])
        aims = self._aims[states]
        best = np.minimum(np.maximum(aims[:, 2], low), high)
        climb = np.abs(levels + _LEVEL_SHARE * (best - levels) - aims[:, 2])
        return self._excess[states] + self._least(points, climb, aims), self._tolls[slots]

    def near_water(self, points: Floats) -> Mask:
        return self._lattice.near_water[self._lattice.post_at(points)]

    def _least(self, points: Floats, climb: Floats, aims: Floats) -> Floats:
        """The cost of a way that nothing hinders. It varies smoothly between the posts."""
        ground = self.ground
        needed = climb / ground.gradient
        run = np.maximum(np.hypot(*(points[:, :2] - aims[:, :2]).T), needed) + 1e-9
        return run + ground.settings.gradient_cost * needed**2 / run

    def _state(self, states: Ints) -> Ints:
        return 2 * self._slots[states // 2] + states % 2
