import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.street_checks import check_streets, simulation_of
from scipy.sparse.csgraph import connected_components

from terracell.core.models.networks.aggregate import growth_dimension
from terracell.core.site.site import Feature
from terracell.core.streets.walkers import BLOCKED, Walkers
from terracell.meshes.cells.kinds import make_cells


def aggregate(ground, seed=1, **settings):
    settings = {name.replace("_", " "): value for name, value in settings.items()}
    return simulation_of(*ground, settings, model="aggregate", seed=seed).solve().stages[0]


def nodes(ground, seed=1, **settings):
    settings = {name.replace("_", " "): value for name, value in settings.items()}
    return simulation_of(*ground, settings, model="street nodes", seed=seed).solve().stages[0]


def clumps(plan):
    return connected_components(plan.cells.neighbours()[plan.built][:, plan.built])[0]


def test_the_aggregate_has_the_known_dimension_and_is_denser_when_walkers_seldom_stick():
    ground = flat_grid(160, 160)
    sticky = [aggregate(ground, seed, frames=150) for seed in (1, 2, 3)]
    assert np.mean([run.figures["dimension"] for run in sticky]) == pytest.approx(1.7, abs=0.1)
    dense = aggregate(ground, frames=150, sticking_chance=0.1)
    spreads = [ground[1].centres[run.stage.plan.built].std() for run in (dense, *sticky)]
    assert spreads[0] < 0.9 * min(spreads[1:])
    assert dense.figures["particles"] == 1501
    assert clumps(dense.stage.plan) == 1


def test_a_growing_line_and_a_growing_disc_have_dimensions_one_and_two():
    line = np.column_stack([np.arange(500.0), np.zeros(500)])
    assert growth_dimension(line, line[:, 0]) == pytest.approx(1, abs=0.01)
    disc = np.indices((41, 41)).reshape(2, -1).T - 20.0
    assert growth_dimension(disc, np.hypot(*disc.T)) == pytest.approx(2, abs=0.03)


def test_walkers_that_jump_arrive_where_walkers_that_step_do():
    cells = flat_grid(31, 31)[1]
    x, y = cells.centres.T
    bar = (abs(x - 155) < 60) & (y == 155)
    chance = np.where(bar, BLOCKED, 1.0 * (cells.neighbours() @ bar > 0))
    walkers, random = Walkers(cells, np.ones(len(x), bool)), np.random.default_rng(1)
    shares = []
    for squares in (cells.distances_to(cells.centres[bar]) ** 2, np.zeros(len(x))):
        ends = [walkers.walk(15, chance, squares, random) for _ in range(700)]
        shares.append([np.mean(y[ends] < 155), np.mean(abs(x[ends] - 155) > 45)])
    assert shares[0] == pytest.approx(shares[1], abs=0.07)


def test_two_seeds_merge_when_walkers_start_anywhere():
    ground, own = flat_grid(40, 40), {"seeds": "35% 50%; 65% 50%", "release": "anywhere"}
    assert clumps(aggregate(ground, frames=1, **own).stage.plan) == 2
    assert clumps(aggregate(ground, frames=60, **own).stage.plan) == 1


def test_an_aggregate_that_cannot_go_on_ends_and_says_why():
    assert aggregate(flat_grid(9, 9), seeds="none").stage.ended == "there is no seed"
    assert aggregate(flat_grid(9, 9), release="anywhere").stage.ended == "the site is full"
    wall = Feature("wall", shapely.box(50, 50, 150, 150).boundary, width=20, use="plot")
    walled = aggregate(flat_grid(20, 20, features=(wall,)))
    assert walled.stage.ended == "no walker can get to a cell beside the aggregate"
    assert walled.figures["particles"] == 1


def test_mean_path_length_rises_with_x_and_with_the_number_of_nodes():
    ground = flat_grid(45, 45, 20.0)
    by_x = [nodes(ground, frames=100, mesh_size=x).figures for x in (2, 5, 1000)]
    by_count = [nodes(ground, frames=count).figures for count in (25, 60, 150)]
    for figures in (by_x, by_count):
        lengths = [each["mean_path_length_steps"] for each in figures]
        assert lengths[0] < lengths[1] < lengths[2]
    assert by_x[0]["loops"] > by_x[1]["loops"] > by_x[2]["loops"] == 0


@pytest.mark.parametrize(("growth", "kind"), [("eden", "hex"), ("aggregate", "voronoi")])
def test_nodes_fill_a_slope_and_stop(growth, kind):
    site = site_of("saddle", 260, 260)
    run = nodes((site, make_cells(site, kind, 12)), growth=growth, max_street_gradient=8)
    check_streets(run.stage.plan, 8)
    assert run.figures["nodes"] > 20
    assert "no room" in run.stage.ended
