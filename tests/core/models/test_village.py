from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.village_cases import USE, edge_graph, one_seed, syntax_faults, village

from terracell.core.errors import InputError
from terracell.core.models.fitness.rows import NEVER, SitePush
from terracell.core.models.village import corridors, syntax
from terracell.core.models.village.lanes import needed_lanes, rejoining_lanes
from terracell.core.models.village.sensitivity import Sensitivity, sensitivity
from terracell.core.models.village.settings import VillageSettings
from terracell.core.scheme.ranges import Range
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.meshes.cells.kinds import make_cells

ROAD = Feature("road", shapely.LineString([(0, 25), (200, 25)]), "road", 6)
PONDS = Feature("ponds", shapely.MultiPoint([(35, 140), (165, 150)]))
WET = [Sensitivity(Range("distance to ponds", None, 22), 0.9, 15)]


@cache
def ground(kind):
    site = site_of("plane", features=(ROAD, PONDS))
    cells = make_cells(site, kind, 10)
    return site, cells, edge_graph(cells)


def drawn(*rows):
    """A grid from rows of letters, north up, and the cells of any of the letters."""
    letters = np.array([list(row) for row in rows[::-1]])
    return flat_grid(*letters.shape)[1], lambda some: np.isin(letters.ravel(), list(some))


@pytest.mark.parametrize("kind", ["grid", "hex", "voronoi", "topographic"])
@pytest.mark.parametrize("seed", range(4))
def test_every_house_has_a_door_and_every_lane_leads_to_the_road(kind, seed):
    site, cells, graph = ground(kind)
    random = np.random.default_rng(seed)
    settings = {
        "frames": int(random.integers(8, 40)),
        "chance_closed": random.uniform(0.15, 0.45),
        "recovery": [0, 20][seed % 2],
        "green_use": ["", "green"][seed // 2],
    }
    plan = village(site, cells, WET, seed, **settings).solve().plan
    assert plan.built.sum() > 10
    on_road = shapely.intersects(cells.polygons, ROAD.surface)
    assert syntax_faults(plan, graph, on_road) == ([], [])


def test_growth_collapses_between_chances_of_35_and_45_in_100():
    site, cells = flat_grid(61, 61)
    low, high = (np.median([one_seed(site, cells, p, n) for n in range(5)]) for p in (0.35, 0.45))
    assert low > 0.8
    assert high < 0.25


def test_with_no_chance_of_closing_open_space_spreads_a_cell_a_frame_across_edges():
    simulation = village(*flat_grid(11, 11), agents=0, chance_closed=0, frames=3)
    simulation.pin(60, "access")
    simulation.reset()
    assert (simulation.solve().plan.use >= 0).sum() == 1 + 4 + 8 + 12


def test_with_every_cell_closing_the_road_gets_one_row_of_houses_and_the_run_ends():
    result = village(*ground("grid")[:2], agents=0, chance_closed=1).solve()
    assert np.flatnonzero(result.plan.built).tolist() == [*range(20, 40), *range(60, 80)]
    assert "No undeveloped cell" in result.stages[0].stage.ended


def test_a_road_just_outside_the_site_starts_growth_along_that_side():
    road = Feature("road", shapely.LineString([(-50, -5), (150, -5)]), "road", 6)
    plan = village(*flat_grid(10, 10, features=(road,)), agents=0, chance_closed=1).solve().plan
    assert plan.use[:20].tolist() == [USE["access"]] * 10 + [USE["residential"]] * 10


def test_an_old_house_starts_growth_when_its_use_is_named():
    farm = Feature("farm", shapely.Point(15, 15), "building", use="residential")
    site, cells = flat_grid(20, 20, features=(farm,))
    plan = village(site, cells, agents=0, frames=0, grows_from="residential").solve().plan
    (door,) = np.flatnonzero(plan.use == USE["access"])
    assert np.hypot(*(cells.centres[door] - 15)) == 10


def test_an_old_house_that_is_walled_in_gets_a_door():
    farm = Feature("farm", shapely.Point(55, 45), "building", use="residential")
    site, cells = flat_grid(20, 20, features=(ROAD, farm))
    plan = village(site, cells, agents=0, chance_closed=1).solve().plan
    assert np.flatnonzero(plan.use == USE["access"]).tolist() == [*range(40, 60), 65]


def test_a_site_with_no_road_is_sown_on_its_calmest_ground():
    site, cells = flat_grid(20, 20, features=(Feature("pond", shapely.Point(100, 100)),))
    rows = [Sensitivity(Range("distance to pond", None, 60), 1.0)]
    plan = village(site, cells, rows, frames=0).solve().plan
    assert plan.condition("distance to pond")[plan.use >= 0].min() > 60


def test_squares_are_open_space_amid_open_space_and_shops_stand_on_them():
    cells, of = drawn("xxsssxx", "xsOOOsx", "xsOOO..", "xsOOOsx", "xxsssxx")
    settings = VillageSettings()
    square = syntax.squares(cells, of("O."), settings)
    assert (square == of("O")).all()
    assert (syntax.on_a_square(cells, square, settings) & of("sx") == of("s")).all()
    assert not syntax.squares(cells, of("O."), replace(settings, square_order=3)).any()
    assert not syntax.squares(cells, of("O."), replace(settings, smallest_square=10)).any()


def test_a_square_of_the_third_order_needs_five_cells_each_way():
    cells, of = drawn("xxxxxxx", *["xOOOOOx"] * 5, "xxxxxxx")
    assert (syntax.squares(cells, of("O"), VillageSettings(square_order=3)) == of("O")).all()


def test_cul_de_sacs_and_islands_are_told_from_loops_and_fields():
    cells, of = drawn("xxxxxxxff", "x...xcxff", "x.x.xcxx.", "x...xcxix", "RRRRRRxix")
    open_ = of(".cR")
    assert ((syntax.cul_de_sacs(cells, open_, of("R")) >= 0) == of("c")).all()
    assert ((syntax.islands(cells, of("if"), open_) >= 0) == of("i")).all()


def test_a_quarter_that_was_cut_off_is_rejoined_if_it_is_worth_the_lane():
    cells, of = drawn("---xxx-----", "RLL...----.", "---xxx----x")
    lanes = rejoining_lanes(cells, of(".R"), of("x"), of("R"), np.ones(len(cells)))
    assert (lanes == of("L")).all()


def test_only_the_open_space_that_leads_to_a_door_is_needed_as_lane():
    cells, of = drawn("......", "RLLLLx", "......")
    assert (needed_lanes(cells, of(".RL"), of("x"), of("R"), of("")) == of("RL")).all()


def test_sensitivities_fade_with_distance_and_add_as_chances_do():
    site, cells = flat_grid(1, 6, features=(Feature("well", shapely.Point(5, 5)),))
    plan, near = village(site, cells).plan, Range("distance to well", None, 1)
    fading = Sensitivity(near, 0.8, 40)
    assert sensitivity(plan, [fading]) == pytest.approx([0.8, 0.6, 0.4, 0.2, 0, 0])
    assert sensitivity(plan, [fading, Sensitivity(near, 0.5)])[:2] == pytest.approx([0.9, 0.6])


def test_without_agents_sensitivity_changes_nothing():
    site, cells, _ = ground("grid")
    with_, without = (village(site, cells, rows, agents=0).solve().plan for rows in (WET, []))
    assert (with_.use == without.use).all()
    assert with_.built[with_.condition("sensitivity") > 0.6].any()


def test_a_corridor_follows_the_flock_rather_than_the_straight_line():
    cells, of = drawn("ccccccc", "c-----c", "A-----B")
    habitat = of("A") + 2 * of("B") - 1
    (way,) = corridors.routes(cells, habitat, 1.0 + 9 * of("cAB"), of(""))
    assert sorted(way) == np.flatnonzero(of("cAB")).tolist()
    assert corridors.routes(cells, habitat, 1.0 * of("AB"), of("")) == []


def test_the_corridor_joins_the_ponds_has_no_house_and_is_offered_to_later_stages():
    plan = village(*ground("hex")[:2], WET, frames=60).solve().plan
    (strip,), corridor = plan.outlines["corridors"], plan.condition("corridor") > 0
    assert (shapely.distance(strip, shapely.get_parts(PONDS.geometry)) < 35).all()
    assert strip.area == pytest.approx(plan.cells.areas[corridor].sum())
    assert not plan.built[corridor].any()
    assert ((plan.condition("distance to corridor") == 0) == corridor).all()


def test_never_on_the_conditions_sheet_holds_in_every_frame():
    site, cells, _ = ground("grid")
    near = Range("distance to ponds", None, 40)
    simulation = village(site, cells, [SitePush(near, "residential", NEVER)], agents=0)
    barred = near.holds(simulation.plan)
    while simulation.step():
        assert USE["residential"] not in simulation.plan.use[barred]
    assert USE["access"] in simulation.plan.use[barred]


def test_the_flock_can_be_resized_live_and_the_village_ends_valid_round_a_pin():
    site, cells, graph = ground("grid")
    simulation = village(site, cells, WET, frames=30, agents=100)
    simulation.solve()
    simulation.pin(range(100, 120), None)
    simulation.update(stages=[StageSpec.of("village", {"frames": 5, "agents": 30})])
    result = simulation.solve()
    assert len(result.stages[0].stage.places) == 30
    assert (result.plan.use[100:] == -1).all()
    assert syntax_faults(result.plan, graph, np.arange(400) // 20 == 2) == ([], [])


def test_a_use_of_the_wrong_kind_is_refused():
    with pytest.raises(InputError, match="'house use' is 'square', whose kind is not built"):
        village(*flat_grid(3, 3), house_use="square")


@pytest.mark.parametrize("shape", [(1, 1), (1, 5)])
def test_a_tiny_site_says_that_nothing_was_built(shape):
    result = village(*flat_grid(*shape), frames=5, agents=3, chance_closed=0).solve()
    assert any("No house was built" in warning for warning in result.warnings)
