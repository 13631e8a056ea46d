import dataclasses

import numpy as np
import pytest
import shapely
from helpers.automata import GREEN, HOUSE, SHOP, begin, grid, run
from helpers.layouts import every_layout, found_and_best, random_case, slow_deviation

from terracell.core import InputError
from terracell.core.models.optimisation.programme_cost import Deviation, ProgrammeRow
from terracell.core.site.site import Feature
from terracell.study import Study, new_study
from terracell.study.examples.example import examples

FULL = {"rule": "B0+/S0+", "frames": 1}
PLACE = ("programme", {"frames": 40})


def shops(result):
    return np.flatnonzero(result.plan.use == SHOP).tolist()


def test_the_enumeration_lists_each_layout_once():
    assert len({tuple(layout) for layout in every_layout([3, 2, 2, 2])}) == 7560


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_best_layout_of_a_case_small_enough_to_enumerate(seed):
    found, best = found_and_best(seed, [3, 2, 2, 2], frames=60)
    assert found == pytest.approx(best)


@pytest.mark.parametrize("counts", [[5, 3, 2], [130, 110, 4]])
def test_the_deviation_equals_a_loop_over_buildings(counts):
    random = np.random.default_rng(1)
    points = random.uniform(0, 200, (sum(counts), 2))
    affinities = {(a, b): 1 + (4 * a + 3 * b) % 9 for a in range(3) for b in range(3)}
    layouts = np.array([random.permutation(np.repeat(range(3), counts)) for _ in range(2)])
    nowhere = dict.fromkeys(range(3), np.zeros((0, 2)))
    ours = Deviation(points, dict(enumerate(counts)), nowhere, affinities, 90).of(layouts)
    assert ours == pytest.approx([slow_deviation(points, one, affinities) for one in layouts])


def test_each_generation_keeps_the_amounts_and_is_no_worse_than_the_last():
    simulation, affinities = random_case(5, [20, 6, 3, 2], frames=15)
    frames = list(simulation.solve().history)[1:]
    built = simulation.plan.built
    assert all(np.bincount(use[built]).tolist() == [20, 6, 3, 2] for use in frames)
    points = simulation.plan.cells.centres[built]
    costs = [slow_deviation(points, use[built], affinities) for use in frames]
    assert (np.diff(costs) <= 1e-9).all()
    assert costs[-1] < costs[0]


@pytest.mark.parametrize(("affinity", "expected"), [(9, [1]), (1, [9])])
def test_a_shop_goes_next_to_a_park_or_as_far_from_it_as_it_can(affinity, expected):
    park = Feature("park", shapely.Point(5, 5), use="green")
    rows = [ProgrammeRow("shop", 1, affinities=(("green", affinity),))]
    result = run(
        grid(1, 10, features=(park,)), FULL, ("programme", {"far distance": 200}), rows=rows
    )
    assert (shops(result), result.plan.use[0]) == (expected, GREEN)


def test_shops_that_every_house_wants_near_spread_out():
    rows = [ProgrammeRow("house", affinities=(("shop", 9),)), ProgrammeRow("shop", share=20)]
    assert shops(run(grid(1, 15), FULL, PLACE, rows=rows)) == [2, 7, 12]


def test_a_pinned_shop_counts_and_the_others_answer_it():
    rows = [ProgrammeRow("house", affinities=(("shop", 9),)), ProgrammeRow("shop", 2)]
    simulation = begin(grid(1, 11), FULL, PLACE, rows=rows)
    simulation.solve()
    simulation.pin(1, "shop")
    assert shops(simulation.solve()) in ([1, 7], [1, 8])


def test_a_live_edit_of_an_amount_is_followed():
    simulation = begin(grid(4), FULL, PLACE, rows=[ProgrammeRow("shop", 2)])
    assert len(shops(simulation.solve())) == 2
    simulation.update(rules=dataclasses.replace(simulation.rules, rows=(ProgrammeRow("shop", 5),)))
    assert len(shops(simulation.solve())) == 5


def test_the_buildings_keep_their_storeys():
    stages = {"rule": 7013, "start density": 0.5}, ("storey rules", {}), PLACE
    result = run(grid(12), *stages, rows=[ProgrammeRow("shop", 5, affinities=(("shop", 9),))])
    assert len(shops(result)) == 5
    assert np.array_equal(result.plan.storeys(), result.stages[1].stage.plan.storeys())


@pytest.mark.parametrize(("rule", "free"), [("B0+/S0+", 4), ("B/S", 0)])
def test_a_programme_that_does_not_fit_is_scaled_and_says_so(rule, free):
    result = run(grid(2), {"rule": rule}, PLACE, rows=[ProgrammeRow("shop", 9)])
    assert len(shops(result)) == free
    assert f"asks for 9 buildings and {free} are free" in result.warnings[-1]
    assert not (result.plan.use == HOUSE).any()


@pytest.mark.parametrize(
    ("rows", "words"), [([], "no programme"), ([ProgrammeRow("green", 2)], "not a built use")]
)
def test_a_programme_that_cannot_be_placed_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        run(grid(2), FULL, PLACE, rows=rows)


def test_the_affinities_sheet_is_read_back_and_checked(tmp_path):
    path = new_study("programme", tmp_path)
    assert list(Study(path).workbook.rules.rows) == list(examples()["programme"].rules)
    with pytest.raises(InputError) as caught:
        Study(path, {"Affinities!E3": 12, "Affinities!C4": 5})
    assert "from 1 to 9" in str(caught.value)
    assert "both a number of buildings and a share" in str(caught.value)
