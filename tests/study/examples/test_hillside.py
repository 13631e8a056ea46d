"""Patt's findings, and what the hillside example promises."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from terracell.core import OFF
from terracell.core.models.fitness.rows import NEVER, SitePush
from terracell.study import Study, new_study


@pytest.fixture(scope="module")
def scenarios(hillside, tmp_path_factory):
    """For three seeds, the stage of each scenario after its run."""
    runs = []
    paths = [
        new_study(n, tmp_path_factory.mktemp(n)) for n in ("hillside-basic", "hillside-graded")
    ]
    for seed in (1, 2, 3):
        studies = [Study(path, {"seed": seed}) for path in (*paths, hillside.path)]
        for study in studies:
            study.ground = lambda progress: hillside.ground()
        runs.append([study.run().stages[0].stage for study in studies])
    return runs


def test_graded_roses_turn_on_more_cells_and_make_more_links(scenarios):
    for basic, graded, _ in scenarios:
        assert graded.figures()["cells_on"] > basic.figures()["cells_on"]
        for roses in (basic.roses, graded.roses):
            assert graded.typological_links(roses)[0] > basic.typological_links(roses)[0]


def test_clusters_lengthen_persistence(scenarios):
    for _, graded, clustered in scenarios:
        assert (
            clustered.age[clustered.plan.use != OFF].mean()
            > graded.age[graded.plan.use != OFF].mean()
        )


def test_buildings_stand_where_the_roses_ask_twice_as_often_as_in_a_shuffle(scenarios):
    for *_, stage in scenarios:
        links, shuffled = stage.typological_links(stage.roses)
        assert links >= 2 * shuffled


def test_nothing_stands_where_a_condition_says_never(hillside_result):
    plan = hillside_result.plan
    bars = [row for row in hillside_result.rules.of(SitePush) if row.push == NEVER]
    assert len(bars) > 10
    for row in bars:
        assert not (plan.use[row.test.holds(plan)] == plan.uses.index(row.use)).any()
    assert not plan.built[
        (plan.condition("slope") >= 35) | (plan.condition("distance to stream") < 30)
    ].any()


def test_buildings_stand_in_groups_round_gardens_and_are_lower_on_the_sunny_side(hillside_result):
    plan = hillside_result.plan
    around, garden = plan.cells.neighbours(), plan.use == plan.uses.index("garden")
    assert 0.15 < plan.built.mean() < 0.4
    assert np.mean((around @ garden)[plan.built] > 0) > 0.95
    group = connected_components(around[garden][:, garden])[1]
    assert 3 <= np.median(np.bincount(group)) <= 10
    source, target = around.nonzero()
    pairs = garden[source] & plan.built[target]
    north = (plan.cells.centres[target] - plan.cells.centres[source])[pairs, 1]
    storeys = plan.storeys()[target[pairs]]
    assert storeys[north > 6].mean() > 1.8 * storeys[north < -6].mean()
