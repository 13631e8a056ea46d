"""Small runs of the rule automata, and slow, obvious versions of them."""

import numpy as np
import shapely

from terracell.core.run.simulation import Simulation
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.settings.declaration import Vocabulary
from terracell.core.site.site import Site
from terracell.core.site.terrain import Terrain
from terracell.core.site.tessellation import Grid
from terracell.core.stage import StageSpec

USES = (
    Use("house", "#c8734f"),
    Use("shop", "#6f97c0", storey_height=4.0),
    Use("green", "#8fb96f", "open", 0),
    Use("street", "#e3cf7a", "street", 0),
)
HOUSE, SHOP, GREEN, STREET = range(4)


def grid(rows, columns=None, **others):
    """A flat site and its grid of 10 m cells, without the site's conditions."""
    box = shapely.box(0, 0, 10 * (columns or rows), 10 * rows)
    return Site(Terrain.flat(box), box, **others), Grid((rows, columns or rows), (10, 10))


def begin(ground, *stages, rows=(), seed=1, uses=USES):
    """A simulation. A stage is a model and its settings, or just the settings of 'rules'."""
    words = Vocabulary({use.name: use.kind for use in uses})
    pairs = (("rules", stage) if isinstance(stage, dict) else stage for stage in stages)
    specs = [
        StageSpec.of(model, values, name=f"{model} {number}", vocabulary=words)
        for number, (model, values) in enumerate(pairs, 1)
    ]
    return Simulation(*ground, Rules(Uses(uses), tuple(rows)), specs, seed)


def run(ground, *stages, **others):
    return begin(ground, *stages, **others).solve()


def neighbour_lists(matrix):
    return [matrix[cell].indices.tolist() for cell in range(matrix.shape[0])]


def koenig(digits, built, count):
    crowded, lonely, fewest, most = map(int, digits)
    if fewest <= count <= most:
        return True
    return False if count >= crowded or count <= lonely else built


def slow_frame(neighbours, built, law):
    """``law(built, count)`` says whether a cell is built in the next frame."""
    counts = [sum(bool(built[other]) for other in near) for near in neighbours]
    return np.array([law(bool(own), count) for own, count in zip(built, counts)])


def slow_storeys(neighbours, stack, digits, vertical, supported):
    """One frame of Koenig's rule on the floors above the ground."""
    new = stack.copy()
    for level in range(1, len(stack)):
        floors = [level - 1] + [level + 1] * (vertical != "below" and level + 1 < len(stack))
        for cell, near in enumerate(neighbours):
            beyond = [cell, *near] if vertical == "three floors" else [cell]
            count = stack[level, near].sum() + sum(stack[floor, beyond].sum() for floor in floors)
            new[level, cell] = koenig(digits, stack[level, cell], count)
            if supported and not new[level - 1, cell]:
                new[level, cell] = False
    return new
