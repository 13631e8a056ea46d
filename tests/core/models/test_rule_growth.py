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
    koenig,
    neighbour_lists,
    run,
    slow_frame,
)
from helpers.grounds import flat_grid, site_of

from terracell.core import OFF, InputError, Tessellation
from terracell.core.measures.density import density, light_and_air
from terracell.core.models.rules.rows import VACANT, NeighbourTest, Tally, Transition, Vicinity
from terracell.core.run.snapshot import restore, snapshot
from terracell.core.scheme.ranges import Range
from terracell.core.site.site import Coordinates, Feature
from terracell.meshes.cells.kinds import make_cells
from terracell.study.examples.rule_growth import near

LIFE_ROWS = [
    Transition((), "house", (near("house", 3),)),
    Transition(("house",), VACANT, (near("house", "0-1, 4+"),)),
]


def cells_of(result, use=HOUSE):
    return np.flatnonzero(result.plan.use == use).tolist()


@pytest.mark.parametrize(
    ("rule", "neighbourhood", "counts", "last"),
    [
        ("B12345678/S012345678", "Moore", [9, 25, 49, 81, 121, 169, 225], 3969),
        ("B1/S012345678", "vertex", [9, 13, 33, 37, 57, 77, 121], 1833),
        ("B12/S0+", "vertex", [9, 21, 45, 57, 85, 121, 177], 2873),
        ("B1/S01234", "von Neumann", [5, 9, 21, 25, 37, 49, 85], 1365),
    ],
)
def test_battys_ideal_cities_grow_by_their_known_counts(rule, neighbourhood, counts, last):
    result = run(grid(71), {"rule": rule, "neighbourhood": neighbourhood, "frames": 31})
    grown = [int((use == HOUSE).sum()) for use in result.history]
    assert (grown[:8], grown[31]) == ([1, *counts], last)
    assert not result.warnings


@pytest.mark.parametrize(
    ("rule", "start", "paper"),
    [
        (8114, 0.5, 0.72),
        (7013, 0.5, 0.61),
        (5012, 0.5, 0.46),
        (3011, 0.5, 0.37),
        (4010, 0.3, 0.21),
        (3010, 0.3, 0.10),
    ],
)
def test_koenigs_rules_reach_his_densities(rule, start, paper):
    result = run(grid(200), {"rule": rule, "start density": start, "frames": 100})
    assert density(result.plan) == pytest.approx(paper, abs=0.02)


def test_7013_gives_nearly_every_house_the_light_and_air_that_8114_denies():
    dense, airy = (run(grid(80), {"rule": r, "start density": 0.5}).plan for r in (8114, 7013))
    assert 1 - light_and_air(dense) > 3 * (1 - light_and_air(airy))
    assert light_and_air(airy) > 0.95


def test_a_glider_moves_one_cell_along_the_diagonal_in_four_frames():
    glider = [22, 43, 61, 62, 63]
    seeds = "cells " + ", ".join(map(str, glider))
    result = run(grid(20), {"rule": "B3/S23", "seeds": seeds, "frames": 40})
    assert cells_of(result) == [cell + 10 * 21 for cell in glider]


@pytest.mark.parametrize(("rule", "rows"), [("B3/S23", []), ("", LIFE_ROWS)])
def test_life_equals_cellpylibs(rule, rows):
    import cellpylib

    simulation = begin(grid(20, 24), {"rule": rule, "start density": 0.4, "frames": 8}, rows=rows)
    ours = [(use == HOUSE).reshape(20, 24) for use in simulation.solve().history]

    def bounded(block, cell, frame):  # CellPyLib wraps round, so it gets a dead rim
        return 0 if 0 in cell else cellpylib.game_of_life_rule(block, cell, frame)

    start = np.pad(ours[0], ((1, 0), (1, 0))).astype(int)
    theirs = cellpylib.evolve2d(start[None], 9, bounded, neighbourhood="Moore")
    assert np.array_equal(ours, theirs[:, 1:, 1:])


@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (70, 1), (3, 64), (5, 63), (4, 129), (13, 9)])
@pytest.mark.parametrize("by", ["edge", "vertex"])
def test_any_shorthand_on_any_grid_equals_a_loop_over_cells(shape, by):
    ground, random = grid(*shape), np.random.default_rng(shape)
    neighbours = neighbour_lists(ground[1].neighbours(by))
    for _ in range(12):
        born, stays = ([n for n in range(9) if random.random() < 0.5] for _ in range(2))
        rule = f"B{''.join(map(str, born))}/S{''.join(map(str, stays))}"
        settings = {"rule": rule, "neighbourhood": by, "start density": random.uniform(0.2, 0.9)}
        frames = [use == HOUSE for use in run(ground, {**settings, "frames": 3}).history]
        for before, after in zip(frames, frames[1:]):
            law = lambda built, count, b=born, s=stays: count in (s if built else b)  # noqa: E731
            assert np.array_equal(after, slow_frame(neighbours, before, law)), rule


@pytest.mark.parametrize("kind", ["hex", "voronoi"])
@pytest.mark.parametrize("rule", ["7013", "0123", "3010", "9099"])
def test_counting_rules_on_irregular_cells_equal_a_loop(kind, rule):
    site = site_of("flat", 120, 120, 10)
    cells = make_cells(site, kind, 10)
    result = run((site, cells), {"rule": rule, "start density": 0.5, "frames": 3})
    frames, neighbours = [u == HOUSE for u in result.history], neighbour_lists(cells.neighbours())
    for before, after in zip(frames, frames[1:]):
        assert np.array_equal(after, slow_frame(neighbours, before, lambda *a: koenig(rule, *a)))


@pytest.mark.parametrize(
    "settings",
    [
        {"rule": "B3/S23", "start density": 0.4},
        {"rule": "B1/S0+", "neighbourhood": "edge"},
        {"rule": "B1+/S0+", "chance": 0.6, "fading": "yes", "decay": 0.05, "seeds": "3 random"},
        {"rule": "5012", "start density": 0.25, "greens": "green"},
        {"rule": "B7-9/S6-12", "neighbourhood": "2 rings", "start density": 0.3},
        {"rule": "B40-60/S30-70", "neighbourhood": "5 rings", "start density": 0.4},
    ],
)
def test_a_grid_given_as_polygons_gives_the_same_run(settings):
    site, cells = grid(22, 30)
    fast, plain = (
        run((site, given), {**settings, "frames": 12})
        for given in (cells, Tessellation(cells.polygons))
    )
    assert np.array_equal(list(fast.history), list(plain.history))
    assert fast.plan.built.any()
    dates = (result.plan.conditions["frame developed"] for result in (fast, plain))
    assert np.array_equal(*dates, equal_nan=True)


@pytest.mark.parametrize(
    ("neighbourhood", "cells"),
    [("edge", 5), ("2 rings", 25), ("2 rings by edge", 13), ("20 m", 13), ("Moore, 3 rings", 49)],
)
def test_a_neighbourhood_reaches_as_far_as_it_says(neighbourhood, cells):
    result = run(grid(11), {"rule": "B1+/S0+", "neighbourhood": neighbourhood, "frames": 1})
    assert len(cells_of(result)) == cells


def test_each_cell_knows_the_frame_in_which_it_developed_when_rules_change_mid_run():
    stages = [{"rule": "B1+/S0+", "frames": frames} for frames in (3, 4)]
    dates = run(grid(21), *stages).plan.condition("frame developed").reshape(21, 21)
    rings = np.abs(np.indices((21, 21)) - 10).max(axis=0)
    assert np.array_equal(dates, np.where(rings <= 7, rings, np.nan), equal_nan=True)


def test_the_frames_of_a_long_run_are_those_of_its_history():
    result = run(grid(50), {"rule": "B3/S23", "start density": 0.35, "frames": 600})
    built = result.plan.built
    assert len(result.history) == 601
    assert np.array_equal(
        result.plan.condition("frame developed")[built], result.history.settled()[built]
    )


def test_rules_hold_only_in_their_frames():
    rows = [
        Transition((VACANT,), "house", (near("house", "1+"),), frames=Tally.read("1-2")),
        Transition((VACANT,), "shop", (near("house", "1+"),), frames=Tally.read("6+")),
    ]
    result = run(grid(11), {}, rows=rows)
    assert [int((use == SHOP).sum()) for use in result.history] == [0] * 6 + [24, 24]
    assert len(cells_of(result)) == 25


def test_a_live_edit_changes_the_rule_from_the_next_frame():
    simulation = begin(grid(31), {"rule": "B1/S0+", "frames": 4})
    simulation.solve(stop_at=3)
    (spec,) = simulation.specs
    edited = dataclasses.replace(spec.settings, rule="B/S")
    simulation.update(stages=[dataclasses.replace(spec, settings=edited)])
    assert [int((use == HOUSE).sum()) for use in simulation.solve().history] == [1, 9, 13, 33, 0]


def test_pins_and_a_snapshot_in_mid_run_leave_the_history_true():
    simulation = begin(grid(40), {"rule": "B3/S23", "start density": 0.4, "frames": 9})
    seen = [simulation.plan.use.copy()]
    while simulation.step():
        seen.append(simulation.plan.use.copy())
        if simulation.frame == 3:
            simulation.pin(range(100, 140), "green")
        if simulation.frame == 6:
            simulation = restore(snapshot(simulation))
    assert np.array_equal(list(simulation.history), seen)
    assert (simulation.plan.use[100:140] == GREEN).all()


@pytest.mark.parametrize("fading", [False, True])
def test_a_fading_chance_leaves_land_vacant_for_good(fading):
    rows = [Transition((VACANT,), "house", chance=0.5, fading=fading)]
    result = run(grid(120), {"frames": 25}, rows=rows)
    never = np.prod(1 - 0.5 ** np.arange(1, 26)) if fading else 0
    assert density(result.plan) == pytest.approx(1 - never, abs=0.015)


def test_decay_empties_its_share_in_each_frame():
    result = run(grid(120), {"rule": "B/S0+", "start density": 1, "decay": 0.1, "frames": 3})
    assert density(result.plan) == pytest.approx(0.9**3, abs=0.015)


def test_an_earlier_rule_makes_high_ground_less_likely_and_water_stays_clear():
    lake = Feature("lake", shapely.box(0, 0, 100, 600), use="green")
    site = site_of(lambda x, y: y / 10, 600, 600, 10, features=(lake,))
    cells = make_cells(site, "grid", 5)
    rows = [
        Transition((VACANT,), "house", conditions=(Range("relative elevation", 50),), chance=0.2),
        Transition((VACANT,), "house", chance=0.7),
    ]
    built = run((site, cells), {"frames": 1}, rows=rows).plan.built.reshape(120, 120)
    assert not built[:, :20].any()
    assert (built[:60, 21:].mean(), built[60:, 21:].mean()) == pytest.approx((0.7, 0.2), abs=0.03)


def test_rules_for_different_uses_compete_for_a_cell():
    rows = [Transition((VACANT,), use, chance=0.5) for use in ("house", "shop")]
    use = run(grid(100), {"frames": 1}, rows=rows).plan.use
    assert ((use == HOUSE).mean(), (use == SHOP).mean()) == pytest.approx((0.5, 0.25), abs=0.02)


def test_a_share_is_of_the_neighbours_that_a_cell_has():
    rows = [Transition((VACANT,), "shop", (NeighbourTest(("house",), share_from=30),))]
    result = run(grid(5), {"seeds": "cell 6", "frames": 1}, rows=rows)
    assert cells_of(result, SHOP) == [0]


def test_a_measure_of_the_plan_is_taken_anew_in_each_frame():
    rows = [Transition((VACANT,), "house", conditions=(Range("local density", 1),))]
    assert len(cells_of(run(grid(15), {"seeds": "centre", "frames": 2}, rows=rows))) == 81


def test_a_stage_runs_its_own_set_after_the_rows_in_no_set():
    rows = [
        Transition((VACANT,), "house", group="Homes"),
        Transition((VACANT,), "shop", group="trade"),
        Transition((VACANT,), VACANT, conditions=(Range("distance to boundary", None, 10),)),
    ]
    result = run(flat_grid(5, 5), {"rule": "homes"}, rows=rows)
    assert (len(cells_of(result)), cells_of(result, SHOP)) == (9, [])


def test_buildings_keep_to_the_plots_between_streets_and_return_to_them():
    road = Feature("road", shapely.LineString([(0, 155), (300, 155)]), use="street")
    ground = flat_grid(30, 30, features=(road,))
    plots = Transition(
        (VACANT,), "green", conditions=(Range("distance to road", None, 85),), group="a"
    )
    stages = {"rule": "a"}, {"rule": 7013, "vacant": "green", "start density": 0.5}
    use = run(ground, *stages, rows=[plots]).plan.use.reshape(30, 30)
    assert (use[15] == STREET).all()
    assert set(use[[*range(7, 15), *range(16, 24)]].ravel()) == {HOUSE, GREEN}
    assert (use[[*range(7), *range(24, 30)]] == OFF).all()


def test_greens_are_whole_patches_of_three_by_three_and_stay_free():
    from scipy.ndimage import binary_opening

    result = run(grid(60), {"rule": 5012, "start density": 0.3, "greens": "green", "frames": 20})
    frames = [(use == GREEN).reshape(60, 60) for use in result.history]
    assert frames[-1].any()
    assert np.array_equal(frames[-1], binary_opening(frames[-1], np.ones((3, 3))))
    assert all((later >= earlier).all() for earlier, later in zip(frames, frames[1:]))


@pytest.mark.parametrize(
    ("seeds", "cells"),
    [
        ("Center", [12]),
        ("none", []),
        ("10% 90%; 90%, 10%", [4, 20]),
        ("30 70", [16]),
        ("(30, 70); cell 0", [0, 16]),
        ("wells", [0, 24]),
        ("Old Town", [5, 6, 10, 11]),
    ],
)
def test_seeds_are_places_points_outlines_or_cells(seeds, cells):
    features = (
        Feature("wells", shapely.MultiPoint([(5, 5), (45, 45)])),
        Feature("old town", shapely.box(1, 11, 19, 29)),
    )
    ground = grid(5, features=features, coordinates=Coordinates("half-metres", 0.5))
    assert cells_of(run(ground, {"rule": "B1/S", "seeds": seeds, "frames": 0})) == cells


def test_two_seeds_merge():
    from scipy.ndimage import label

    result = run(grid(41), {"rule": "B12/S0+", "seeds": "30% 40%; 70% 60%", "frames": 15})
    towns = [label((u == HOUSE).reshape(41, 41), np.ones((3, 3)))[1] for u in result.history]
    assert (towns[0], towns[5], towns[-1]) == (2, 2, 1)


def test_a_list_that_means_always_on_a_grid_warns_on_cells_with_more_neighbours():
    site = site_of("flat", 100, 100, 10)
    ground = site, make_cells(site, "hex", 10)
    (warning,) = run(ground, {"rule": "B1/S01234", "neighbourhood": "edge"}).warnings
    assert "S0+" in warning


@pytest.mark.parametrize(
    ("spellings", "meaning"),
    [
        (["b3s23", "S23/B3", "B3 / S2-3", "B3/S2,3", "Ｂ３/Ｓ２３", "house: B3/S23"], "B3/S23"),
        ([7013, 7013.0, "7013.0", "R7013", "R = 7013", "7, 0, 1, 3", "'7013"], "B123/S123456"),
        (["0123", "R0123"], "B23/S23"),
    ],
)
def test_shorthands_are_read_however_they_are_typed(spellings, meaning):
    def outcome(rule):
        return cells_of(run(grid(20), {"rule": rule, "start density": 0.5, "frames": 3}))

    assert all(outcome(rule) == outcome(meaning) != [] for rule in spellings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rule": "B3"}, "no S part.*B3/S23"),
        ({"rule": "23/3"}, "no B and no S part.*B3/S23"),
        ({"rule": "B3/S2x"}, "Only counts.*B3/S23"),
        ({"rule": "B10/S23"}, "do not rise.*B10-12"),
        ({"rule": 123}, "four thresholds.*R0123.*7013"),
        ({"rule": "70134"}, "four thresholds.*7013"),
        ({"rule": "life"}, "nor a set.*B3/S23"),
        ({"rule": "hose: B3/S23"}, "Did you mean 'house'"),
        ({}, "no rule.*B3/S23"),
        ({"rule": 7013, "neighbourhood": "round"}, "not a neighbourhood.*Moore"),
        ({"rule": 7013, "neighbourhood": 4}, "not a neighbourhood"),
        ({"rule": 7013, "seeds": "centr"}, "Did you mean 'centre'"),
        ({"rule": 7013, "seeds": "900 20"}, "off the site.*x from 0 to 50"),
        ({"rule": 7013, "seeds": "cell 25"}, "0 to 24"),
    ],
)
def test_a_malformed_setting_says_what_is_wrong_and_shows_a_right_one(settings, words):
    with pytest.raises(InputError, match=words):
        run(grid(5), settings)


@pytest.mark.parametrize("text", ["edge", "vertex", "3 rings", "2 rings by edge", "12.5 m"])
def test_a_neighbourhood_is_written_as_it_is_read(text):
    assert str(Vicinity.read(text)) == text
