"""Programmes small enough to try every layout of, judged by a slow, obvious cost."""

import itertools
import math

import numpy as np

from helpers.automata import begin, grid
from terracell.core.models.optimisation.programme_cost import ProgrammeRow
from terracell.core.scheme.uses import Use

USES = tuple(Use(name) for name in "ABCD")
FAR = 90.0


def slow_deviation(points, layout, affinities, far=FAR):
    squares = []
    for (one, other), affinity in affinities.items():
        misses = []
        for at in (at for at, use in enumerate(layout) if use == one):
            others = [to for to, use in enumerate(layout) if use == other and to != at]
            beyond = (
                min(math.dist(points[at], points[to]) for to in others) - far * (9 - affinity) / 8
            )
            content = (affinity > 5 and beyond < 0) or (affinity < 5 and beyond > 0)
            misses.append(0 if content else beyond**2)
        squares.append(sum(misses) / len(misses))
    return math.sqrt(sum(squares) / len(squares))


def every_layout(counts):
    """Each way to deal ``counts[use]`` buildings to each use."""
    if not counts:
        yield []
        return
    *earlier, last = counts
    for places in itertools.combinations(range(sum(counts)), last):
        for layout in every_layout(earlier):
            for place in places:
                layout.insert(place, len(earlier))
            yield layout


def random_case(seed, counts, frames=200):
    """A simulation of scattered buildings and random affinities, and those affinities."""
    random = np.random.default_rng(seed)
    half = {pair: int(random.integers(1, 10)) for pair in itertools.combinations(range(4), 2)}
    rows = [
        ProgrammeRow(
            use.name,
            counts[number] if number else None,
            affinities=tuple((USES[b].name, a) for (own, b), a in half.items() if own == number),
        )
        for number, use in enumerate(USES)
    ]
    stages = (
        {"rule": "B/S0+", "seeds": f"{sum(counts)} random", "frames": 0},
        ("programme", {"far distance": FAR, "frames": frames}),
    )
    simulation = begin(grid(12), *stages, rows=rows, seed=seed, uses=USES)
    return simulation, {**half, **{(b, a): value for (a, b), value in half.items()}}


def found_and_best(seed, counts, frames=200):
    """The deviation of the layout that is bred, and the least of all layouts."""
    simulation, affinities = random_case(seed, counts, frames)
    plan = simulation.solve().plan
    points = plan.cells.centres[plan.built].tolist()
    best = min(slow_deviation(points, layout, affinities) for layout in every_layout(counts))
    return slow_deviation(points, plan.use[plan.built].tolist(), affinities), best
