"""What a stage keeps of those before it, and what is said when little is left."""

import numpy as np
import pytest
import shapely
from helpers.automata import GREEN, HOUSE, STREET, begin, grid, run
from helpers.grounds import site_of

from terracell.core.brief.lines import BriefLine
from terracell.core.measures.settlement import cluster_sizes
from terracell.core.models.fitness.rows import SitePush
from terracell.core.models.rules.rows import VACANT, Transition
from terracell.core.scheme.ranges import Range
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.meshes.cells.kinds import make_cells
from terracell.study import Study, new_study
from terracell.study.examples.village import USES

PAVE = {"rule": "B1+/S0+", "use": "street", "frames": 1}
"""Makes nine cells of street in the middle."""
HOUSES = [SitePush(Range("area", 0), "house", 3)]


def ground(kind="grid", side=110, **others):
    site = site_of("flat", side, side, spacing=10, **others)
    return site, make_cells(site, kind, 10)


def test_steering_and_heights_keep_the_lanes_and_squares_of_a_village(tmp_path):
    simulation = Study(new_study("village", tmp_path), {"agents": 0, "frames": 40}).start()
    rows = (*simulation.rules.rows, BriefLine("target far", 0.4))
    later = [StageSpec.of("steering", {"frames": 20}), StageSpec.of("heights")]
    simulation.update(
        rules=type(simulation.rules)(simulation.rules.uses, rows),
        stages=[*simulation.specs, *later],
    )
    result = simulation.solve()
    village, plan = result.stages[0].stage.plan, result.plan
    for name in ("access", "square"):
        cells = village.use == plan.uses.index(name)
        assert cells.sum() > 30
        assert (plan.use[cells] == village.use[cells]).all()
    assert result.areas["far"] == pytest.approx(0.4, rel=0.05)


def test_streets_that_are_only_cells_are_kept_unless_the_stage_may_change_them():
    simulation = begin(ground(), PAVE, ("fitness", {"frames": 30}), rows=HOUSES)
    assert (simulation.solve().plan.use == STREET).sum() == 9
    told = StageSpec.of("fitness", {"frames": 30, "may change": "street"})
    simulation.update(stages=[simulation.specs[0], told])
    assert (simulation.solve().plan.use == HOUSE).all()


@pytest.mark.parametrize(("was", "left"), [((), 9), (("street",), 0)])
def test_a_rule_changes_an_earlier_street_only_if_it_names_it(was, left):
    rows = [Transition(was, "green", group="plant")]
    plan = run(ground(), PAVE, {"rule": "plant", "seeds": "none"}, rows=rows).plan
    assert (plan.use == STREET).sum() == left
    assert (plan.use == GREEN).any()


def test_a_cell_under_a_centre_line_is_kept_whatever_the_stage_is_told():
    road = Feature("road", shapely.LineString([(0, 55), (110, 55)]), "road", 6)
    stages = [("lanes", {}), ("fitness", {"frames": 30, "may change": "street"})]
    plan = run(ground(features=(road,)), *stages, rows=HOUSES).plan
    assert np.flatnonzero(plan.use == STREET).tolist() == list(range(55, 66))


def test_a_stage_says_so_when_a_use_that_it_was_given_fades_away():
    shops = {"rule": "B1+/S0+", "use": "shop", "frames": 2}
    result = run(ground(), shops, ("fitness", {"frames": 30}), rows=HOUSES)
    assert "It leaves 0 of the 25 cells of 'shop' that it was given. A cell" in result.warnings[0]


def test_growth_that_dies_out_says_why_and_takes_it_back_when_it_goes_on():
    faint = {"rule": "B1+/S0+", "chance": 0.01, "fading": "yes", "frames": 12}
    simulation = begin(grid(30), faint)
    (warning,) = simulation.solve().warnings
    assert "of 900 cells in use. Growth died out" in warning
    simulation.update(stages=[StageSpec.of("rules", {"rule": "B1+/S0+", "frames": 12})])
    assert not simulation.solve().warnings


def test_a_young_city_on_a_large_site_is_no_failure():
    assert not run(grid(100), {"rule": "B1+/S0+", "frames": 3}).warnings


def test_a_village_that_its_houses_wall_in_says_so():
    stage = ("village", {"agents": 0, "chance closed": 1})
    (warning,) = run(ground(side=400), stage, uses=USES).warnings
    assert "Houses walled it in" in warning


def test_a_rule_that_empties_the_plan_is_reported():
    clear = [Transition(("house",), VACANT, group="clear")]
    result = run(ground(), {"rule": "B1+/S0+", "frames": 2}, {"rule": "clear"}, rows=clear)
    assert any("0 of the 25 built cells" in text for text in result.warnings)


@pytest.mark.parametrize("stop", ["yes", "no"])
def test_an_aggregate_stops_at_the_edge_or_says_that_it_built_a_wall(stop):
    result = run(ground("hex", 200), ("aggregate", {"stop at edge": stop}))
    on_rim = (result.plan.built & result.plan.cells.on_rim).sum()
    assert (on_rim == 1) == (stop == "yes")
    assert any("a wall round the site" in text for text in result.warnings) == (stop == "no")


def test_lakes_and_hills_gives_towns_on_the_designers_own_ground(sites, tmp_path):
    terrain, size = sites / "raster" / "volcano2.tif", {"cell size": 18}
    path = new_study("lakes-and-hills", tmp_path, terrain=terrain, cells="hex", settings=size)
    plan = Study(path).run().plan
    assert (cluster_sizes(plan.cells, plan.built) >= 10).sum() == 3


@pytest.mark.slow
def test_a_road_network_that_starts_on_a_summit_finds_its_way_down(sites, tmp_path):
    terrain, size = sites / "raster" / "volcano2.tif", {"cell size": 18}
    path = new_study("road-network", tmp_path, terrain=terrain, cells="hex", settings=size)
    plan = Study(path).run().plan
    assert np.median(plan.condition("distance to street")) < 40
