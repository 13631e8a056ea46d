"""Streets and plots"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Figure, seconds

from terracell.core.scheme.plan import Plan
from terracell.core.streets.ground import StreetSettings
from terracell.core.streets.network import Network
from terracell.study import Study, new_study

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from helpers.buildable_streets import least_angle, least_radius, steep_share


def study_of(example: str, folder: str, **settings: object) -> Study:
    study = Study(new_study(example, tempfile.mkdtemp(dir=folder), settings=settings))
    study.ground()
    return study


def per_frame(study: Study, frames: int) -> float:
    """The seconds of one of the first frames, without the set-up."""
    simulations = [study.start() for _ in range(3)]
    return seconds(lambda: simulations.pop().solve(stop_at=frames), 3) / frames


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield Figure(
            "Aggregate of 3,000 particles",
            seconds(study_of("aggregate", folder, **{"stop at edge": "no"}).run, 3),
            "s",
            "The `aggregate` example: 200 × 200 cells, ρ = 1, walkers from the edge, with no stop.",
            at_most=3,
        )
        for example, side in (("aggregate", 2000), ("road-network", 1220)):
            sides = (side, round(side * 10**0.5, -1))
            small, large = (study_of(example, folder, width=s, depth=s) for s in sides)
            yield Figure(
                f"Time per frame of `{example}` at ten times the cells",
                per_frame(large, 100) / per_frame(small, 100),
                "×",
                "The first 100 frames, on a square site of ten times the area.",
                at_most=15,
            )
        for example in ("field-types", "hillside-streets"):
            yield Figure(
                f"`{example}`",
                seconds(study_of(example, folder).run, 3),
                "s",
                "Interlink streets, plots, buildings and storeys, without cells or outputs.",
            )
        start = study_of("hillside-streets", folder).start().start
        yield Figure(
            "A street routed on the hillside",
            1000 * seconds(lambda: connect_all(start.copy(), 100), 3) / 100,
            "ms",
            "The mean of 100 random cells led to the network within 10%, with the set-up.",
        )
        yield from geometry(folder)


def geometry(folder: str) -> Iterator[Figure]:
    """Of the streets of `hill-town`, from their centre lines and their surface."""
    study = study_of("hill-town", folder)
    found = []
    for seed in (1, 2, 3):
        simulation = study.with_seed(seed).start()
        simulation.update(stages=simulation.specs[:1])
        found.append(simulation.solve().plan)
    method = "The worst of three seeds on its own hillside, under a limit of 10%."
    steep = max(steep_share(plan.paving.carriageways, 0.13) for plan in found)
    yield Figure("Carriageway of `hill-town` steeper than 13%", 100 * steep, "%", method, at_most=1)
    yield Figure("Its tightest bend", min(map(least_radius, found)), "m", method, at_least=9.5)
    yield Figure("Its sharpest junction", min(map(least_angle, found)), "°", method, at_least=55)


def connect_all(plan: Plan, count: int) -> None:
    network = Network(plan, StreetSettings(max_street_gradient=10))
    network.start()
    for point in np.random.default_rng(1).choice(plan.cells.centres, count):
        network.connect(point)
