"""What a finished hill town has, measured afresh from its geometry and apart from the verdicts."""

import networkx
import numpy as np
import shapely

from terracell.core.brief.lines import BriefLine
from terracell.core.models.fitness.rows import RosePush

POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def links_over_shuffle(result, shuffles=20):
    """Buildings that stand where a rose asks for them, over the mean of some shuffles."""
    plan, random = result.plan, np.random.default_rng(0)
    one, other = plan.cells.neighbours().nonzero()
    bearing = plan.site.bearings(plan.cells.centres[other] - plan.cells.centres[one])
    point = np.round((180 - bearing if plan.site.latitude < 0 else bearing) / 45).astype(int) % 8
    asks = np.zeros((len(plan.uses) + 1, 8, len(plan.uses) + 1), dtype=bool)
    for petal in result.rules.of(RosePush):
        use, affects = plan.uses.index(petal.use), plan.uses.index(petal.affects)
        asks[use, POINTS.index(petal.direction), affects] = (
            petal.push > 0 and plan.uses.built[affects]
        )
    uses = [plan.use, *(random.permutation(plan.use) for _ in range(shuffles))]
    found, *dealt = (asks[use[one], point, use[other]].sum() for use in uses)
    return found / np.mean(dealt)


def measured(result):
    plan, massing = result.plan, result.massing
    floors = shapely.area(massing.footprints) * massing.storeys
    shares = [line for line in result.rules.of(BriefLine) if line.line == "target share"]
    has = 100 * np.bincount(massing.use, floors, len(plan.uses)) / floors.sum()
    misses = [abs(has[plan.uses.index(line.use[0])] - line.value) for line in shares]
    edges = [data for *_, data in plan.streets.edges(data=True)]
    steps = np.vstack([np.diff(data["path"], axis=0) for data in edges])
    steps = steps[steps.any(axis=1)]
    lines = shapely.MultiLineString([data["path"][:, :2] for data in edges])
    return {
        "far": floors.sum() / plan.site.boundary.area,
        "share miss": max(misses),
        "distance": shapely.distance(shapely.centroid(massing.footprints), lines).max(),
        "gradient": (100 * np.abs(steps[:, 2]) / np.hypot(*steps[:, :2].T)).max(),
        "pieces": networkx.number_connected_components(plan.streets),
        "links": links_over_shuffle(result),
    }
