import dataclasses

import networkx as nx
import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.small_study import GARDEN, HOUSE, TOWER, USES, fitness

from terracell.core import Plan, Simulation
from terracell.core.models.fitness.rows import SitePush
from terracell.core.scheme.conditions import measures
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Uses
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells


def test_floor_area_and_dwellings():
    plan = Plan(*flat_grid(1, 3), Uses([dataclasses.replace(TOWER, dwelling_size=96), HOUSE]))
    plan.use[:2] = 0, 1
    assert plan.condition("floor area").tolist() == [384, 200, 0]
    assert plan.condition("dwellings").tolist() == [4, 0, 0]


def test_facing_distance_is_across_open_ground_and_not_to_the_house_next_door():
    plan = Plan(*flat_grid(1, 7), USES)
    plan.use[[0, 1, 4]] = 1, 1, 0
    expected = [100, 21, np.nan, np.nan, 21, np.nan, np.nan]
    assert plan.condition("facing distance") == pytest.approx(expected, nan_ok=True)


def test_a_floor_on_a_slope_balances_cut_and_fill():
    site = site_of(lambda x, y: 0.2 * x, 10, 10, spacing=1)
    plan = Plan(site, make_cells(site, "grid", 10), USES)
    plan.use[:] = 1
    # Two wedges, each 5 m long, 1 m deep and 10 m wide.
    assert plan.condition("cut") == pytest.approx(plan.condition("fill"))
    assert plan.condition("cut") == pytest.approx([25], rel=0.02)


def test_a_street_on_a_bank_is_fill():
    plan = Plan(*flat_grid(1, 2), USES)
    path = np.array([[0, 5, 0.5], [20, 5, 0.5]])
    plan.streets = nx.Graph([(0, 1, {"path": path, "width": 4.0})])
    nx.set_node_attributes(plan.streets, dict(enumerate(path)), "xyz")
    # For each metre, 2 m³ under the street and two banks of 0.25 m³.
    assert plan.condition("fill").sum() == pytest.approx(50, rel=0.1)
    assert not plan.condition("cut").any()


def test_the_walk_to_open_space_follows_the_road_round_its_bend():
    road = Feature("road", shapely.LineString([(5, 5), (95, 5), (95, 45), (5, 45)]), "road")
    plan = Plan(*flat_grid(5, 10, features=(road,)), USES)
    plan.use[40] = 2
    assert plan.condition("walk to open space")[[40, 30, 0, 10]] == pytest.approx([0, 10, 220, 230])


def test_with_no_street_the_walk_goes_round_buildings():
    plan = Plan(*flat_grid(3, 3), USES)
    assert np.isinf(plan.condition("walk to open space")).all()
    plan.use[[0, 1, 4]] = 2, 1, 1
    assert plan.condition("walk to open space")[[1, 2]].tolist() == [10, 60]


def test_a_later_stage_can_test_a_measure():
    shade = SitePush(Range("sun on ground", None, 9), "garden", 1)
    rules = Rules(Uses([TOWER, GARDEN]), (shade,))
    simulation = Simulation(*flat_grid(5, 5), rules, [fitness(site_when_on=1)])
    simulation.pin(12, "tower")
    assert np.flatnonzero(simulation.solve().plan.use == 1).tolist() == [17]


@pytest.mark.parametrize("name", measures())
def test_every_measure_has_a_value_a_cell_on_empty_and_full_plans(name):
    plan = Plan(*flat_grid(3, 4), USES)
    for use in (-1, 0, 2):
        plan.use[:] = use
        assert plan.condition(name).shape == (12,)
