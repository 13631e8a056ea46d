import numpy as np
from helpers.automata import GREEN, HOUSE, USES, grid
from helpers.grounds import site_of

from terracell.core.measures.formations import formation_figures, formations
from terracell.core.scheme.plan import Plan
from terracell.core.scheme.uses import Uses
from terracell.meshes.cells.kinds import make_cells

DRAWN = (
    ".rrrr..kk..",
    ".rccr..kkk.",
    ".rrrr..kk..",
    "...........",
    "x.gggg.rrr.",
    "x.gggg...r.",
)


def test_courts_rows_and_clusters_are_told_from_pairs_and_fields():
    letters = np.array([list(row) for row in DRAWN])
    plan, letters = Plan(*grid(*letters.shape), Uses(USES)), letters.ravel()
    plan.use[np.isin(letters, list("rkx"))] = HOUSE
    plan.use[np.isin(letters, list("cg"))] = GREEN
    found = formations(plan)
    assert ((found.courts >= 0) == (letters == "c")).all()
    assert ((found.rows >= 0) == (letters == "r")).all()
    assert (found.clusters >= 0).sum() == 6  # all but the one that sticks out
    figures = formation_figures(plan)
    assert [figures[name] for name in ("courts", "rows", "clusters")] == [1, 2, 1]
    assert figures["share_on_courts"] == round(6 / 23, 3)


def test_on_hexagons_a_ring_is_a_row_round_a_court_and_filled_it_is_a_cluster():
    site = site_of("flat", 80, 80, spacing=10)
    plan = Plan(site, make_cells(site, "hex", 10), Uses(USES))
    assert not any(formation_figures(plan).values())
    (middle,) = plan.cells.nearest(np.array([[40.0, 40.0]]))
    plan.use[plan.cells.neighbours("edge")[middle].indices], plan.use[middle] = HOUSE, GREEN
    assert list(formation_figures(plan).values()) == [1, 1, 0, 1, 1, 0]
    plan.use[middle] = HOUSE
    assert list(formation_figures(plan).values()) == [0, 0, 1, 0, 0, 1]


def test_a_park_with_houses_all_round_it_is_no_court():
    plan = Plan(*grid(10), Uses(USES))
    plan.use[:] = np.where(plan.cells.on_rim, HOUSE, GREEN)
    assert formation_figures(plan)["courts"] == 0
