import dataclasses

import numpy as np
import pytest
import shapely
from helpers.automata import (
    GREEN,
    HOUSE,
    SHOP,
    STREET,
    begin,
    grid,
    neighbour_lists,
    run,
    slow_storeys,
)
from helpers.grounds import flat_grid, site_of
from scipy import ndimage

from terracell.core import InputError, Massing, Tessellation
from terracell.core.measures.density import floor_area_ratio, lot_coverage, open_sides
from terracell.core.models.rules.rows import VACANT, Tally, Transition
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.uses import Use
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells
from terracell.study.examples.rule_growth import near

BLOCKS = {"rule": 7013, "start density": 0.5, "frames": 10}
FREE = {"supported": "no", "ground floor": "free", "vertical": "three floors", "seed size": 1}


def storeys(**settings):
    return "storey rules", {name.replace("_", " "): value for name, value in settings.items()}


@pytest.mark.parametrize("kind", ["grid", "voronoi"])
@pytest.mark.parametrize("supported", [True, False])
@pytest.mark.parametrize(
    ("rule", "by", "vertical"),
    [
        ("6114", "vertex", "below"),
        ("4011", "edge", "below"),
        ("4012", "edge", "above and below"),
        ("9245", "vertex", "three floors"),
    ],
)
def test_each_of_koenigs_neighbourhoods_equals_a_loop(kind, supported, rule, by, vertical):
    site = site_of("plane", 90, 80, 10)
    cells = make_cells(site, kind, 10)
    stage = storeys(
        rule=rule,
        neighbourhood=by,
        vertical=vertical,
        supported=supported,
        most_storeys=4,
        frames=6,
    )
    result = run((site, cells), BLOCKS, stage)
    stack = np.zeros((4, len(cells)), bool)
    stack[0] = result.stages[0].stage.plan.built
    for _ in range(6):
        stack = slow_storeys(
            neighbour_lists(cells.neighbours(by)), stack, rule, vertical, supported
        )
    assert stack[1:].any()
    assert np.array_equal(result.plan.occupied(), stack)
    assert result.areas["floor_area_m2"] == pytest.approx((stack * cells.areas).sum())


def test_a_grid_given_as_polygons_grows_the_same_storeys_by_chance():
    rows = [Transition((VACANT,), "house", (near("house", "1-4"),), chance=0.5, group="up")]
    site, cells = grid(15, 20)
    fast, plain = (
        run((site, given), BLOCKS, storeys(rule="up", supported=False, frames=5), rows=rows).plan
        for given in (cells, Tessellation(cells.polygons))
    )
    assert fast.stack[2].any()
    assert np.array_equal(fast.stack, plain.stack)


def test_the_literal_6114_hangs_storeys_in_the_air_and_the_supported_one_does_not():
    hanging = [
        run(grid(40), BLOCKS, storeys(supported=supported))
        .stages[1]
        .figures["share_of_upper_storeys_unsupported"]
        for supported in (False, True)
    ]
    assert hanging[0] > 0.25
    assert hanging[1] == 0


def test_extrusion_raises_each_use_to_the_height_limit_and_no_further():
    start = {"rule": "B/S0+", "seeds": "cell 0; shop: cell 2", "frames": 0}
    result = run(grid(3), start, storeys(rule="extrude", height_limit="13 m", supported=False))
    assert result.plan.storeys().tolist() == [4, 0, 3, *[0] * 6]
    assert result.massing.top.tolist() == [12, 12]
    assert (lot_coverage(result.plan), floor_area_ratio(result.plan)) == (2 / 9, 7 / 9)


def test_only_the_uses_named_grow():
    start = {"rule": "B/S0+", "seeds": "cell 0; shop: cell 2", "frames": 0}
    result = run(grid(3), start, storeys(rule="extrude", uses="shop"))
    assert result.plan.storeys()[:3].tolist() == [1, 0, 8]


def test_an_overhang_takes_the_use_of_the_building_that_it_leaves():
    start = {"rule": "B/S0+", "seeds": "cell 1; shop: cell 7", "frames": 0}
    result = run(grid(1, 9), start, storeys(supported=False, frames=2))
    assert result.plan.use.tolist() == [HOUSE] * 3 + [-1] * 3 + [SHOP] * 3
    assert result.plan.occupied()[0].sum() == 2


def test_nothing_is_built_over_a_street_and_a_fixed_building_keeps_its_height():
    features = (
        Feature("road", shapely.LineString([(0, 55), (120, 55)]), use="street"),
        Feature("hall", shapely.Point(15, 15), use="shop"),
    )
    plan = run(grid(12, features=features), BLOCKS, storeys(supported=False)).plan
    assert (plan.use[60:72] == STREET).all()
    assert not plan.occupied()[:, 60:72].any()
    assert plan.storeys()[13] == 1 < plan.storeys().max()


def test_rules_from_the_sheet_hold_on_their_storeys_and_where_their_condition_does():
    inner = (Range("distance to boundary", 10),)
    rows = [
        Transition((VACANT,), "house", storeys=Tally.read("2-3"), group="up"),
        Transition((VACANT,), "house", conditions=inner, storeys=Tally.read("4-5"), group="up"),
    ]
    result = run(flat_grid(3, 3), {"rule": "B0+/S0+"}, storeys(rule="up"), rows=rows)
    assert result.plan.storeys().tolist() == [3, 3, 3, 3, 5, 3, 3, 3, 3]


def test_free_growth_spreads_from_a_seed_in_every_direction():
    stage = storeys(**{**FREE, "seed size": 0}, rule="B1+/S0+", seeds="centre", frames=3)
    assert run(grid(11), stage).plan.occupied().sum(axis=1)[:5].tolist() == [49, 49, 49, 49, 0]


@pytest.mark.parametrize("gap", [0, 1, 3])
def test_two_automata_keep_their_gap(gap):
    stage = storeys(
        **FREE,
        rule="house: 6125; shop: 6015",
        seeds="house: 35% 50%; shop: 65% 50%",
        gap=gap,
        buffer="green",
        frames=10,
    )
    result = run(grid(21, 30), stage)
    for frame in result.history:
        use = frame.reshape(21, 30)
        apart = ndimage.distance_transform_cdt(use != HOUSE)[use == SHOP].min()
        assert apart > gap
    assert apart <= gap + 2
    assert (use == GREEN).any() == (gap > 0)


def test_lowering_the_limit_in_a_live_run_lowers_the_buildings():
    simulation = begin(grid(10), BLOCKS, storeys(rule="extrude"))
    simulation.solve()
    first, last = simulation.specs
    lower = dataclasses.replace(last.settings, most_storeys=3)
    simulation.update(stages=[first, dataclasses.replace(last, settings=lower)])
    assert set(simulation.solve().plan.storeys()) == {0, 3}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rule": "green: 6114"}, "'green' is not built"),
        ({"height_limit": 2}, "No storey fits"),
        ({"vacant": "shop"}, "'shop' is built"),
        ({"rule": "swap"}, "cannot change its use"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        run(grid(5), storeys(**settings), rows=[Transition(("house",), "shop", group="swap")])


def test_each_unbroken_run_of_storeys_is_one_solid():
    plan = run(grid(1, 3), {"rule": "B/S0+", "seeds": "cells 0 1", "frames": 0}).plan
    plan.stack = np.array([[1, 1, 0, 1, 1, 1], [0, 0, 1, 0, 0, 0], [1] * 6], bool).T
    massing = Massing.of(plan)
    solids = zip(massing.cell, massing.storeys, massing.bottom, massing.top)
    assert list(solids) == [(0, 2, 0, 6), (0, 3, 9, 18), (1, 1, 6, 9)]
    assert massing.cell_floor_areas.tolist() == [500, 100, 0]
    assert massing.cell_footprints.tolist() == [100, 100, 0]


def test_a_solid_block_has_open_sides_only_round_its_outside():
    plan = run(grid(7), {"rule": "B1+/S0+", "frames": 1}).plan
    assert open_sides(plan)[plan.built].tolist() == [2, 1, 2, 1, 0, 1, 2, 1, 2]
    assert plan.condition("local density")[24] == pytest.approx(36)
    assert plan.condition("local floor area ratio")[24] == pytest.approx(0.36)


def test_uses_keep_their_order_of_height_or_a_warning_says_why_not():
    uses = (Use("tower", "#a8412f", storeys=8), Use("cottage", "#f3dcb0", storeys=2))
    mixed = [{"rule": "B/S0+", "use": use.name, "start density": 0.25} for use in uses]
    upward = {"rule": "4011", "neighbourhood": "edge"}
    (warning,) = run(grid(12), *mixed, ("storey rules", upward), uses=uses).warnings
    assert "Set 'limit by use' to yes" in warning
    result = run(grid(12), *mixed, ("storey rules", {**upward, "limit by use": "yes"}), uses=uses)
    assert [result.plan.storeys()[result.plan.use == use].max() for use in (0, 1)] == [8, 2]
    assert not result.warnings
