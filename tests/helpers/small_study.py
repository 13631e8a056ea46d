"""A few uses and rules, for tests of the core."""

from helpers.grounds import flat_grid
from terracell.core.models.fitness.rows import SitePush
from terracell.core.run.simulation import Simulation
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.stage import StageSpec

TOWER = Use("tower", "#aa3322", "built", 6, 3.0, 1.0)
HOUSE = Use("house", "#eeddaa", "built", 2, 3.0, 0.0)
GARDEN = Use("garden", "#77aa55", "open", 0)
USES = Uses([TOWER, HOUSE, GARDEN])


def everywhere(use, push=1.0):
    return SitePush(Range("area"), use, push)


def fitness(name="", **settings):
    return StageSpec.of("fitness", {"frames": 30, "variation": 0, **settings}, name=name)


def simulate(*rows, ground=None, uses=USES, seed=1, **settings):
    """Patt's automaton, on a flat 7 × 7 grid unless a site and its cells are given."""
    site, cells = ground or flat_grid(7, 7)
    return Simulation(site, cells, Rules(uses, rows), [fitness(**settings)], seed)


def names(plan):
    return [(*plan.uses.names, "")[index] for index in plan.use]
