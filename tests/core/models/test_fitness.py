import dataclasses

import numpy as np
import pytest
from helpers.grounds import flat_grid, site_of
from helpers.plain_fitness import PlainFitness
from helpers.small_study import GARDEN, HOUSE, TOWER, everywhere, names, simulate

from terracell.core import OFF, InputError
from terracell.core.models.fitness.rows import NEVER, Cluster, Relation, RosePush, SitePush
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.uses import Uses
from terracell.meshes.cells.kinds import make_cells

MIDDLE, NORTH, SOUTH, EAST, WEST = 24, 31, 17, 25, 23
EVERY_LAYER = (
    SitePush(Range("slope", None, 12), "garden", 0.7),
    SitePush(Range("slope", 8, 20), "house", 0.6),
    SitePush(Range("elevation", 4), "tower", NEVER),
    RosePush("garden", "tower", "north", 1.1),
    RosePush("garden", "tower", "south", -2),
    RosePush("garden", "house", "south-east", 0.9),
    RosePush("house", "garden", "west", 0.3),
    Relation(("garden",), ("garden",), "within reach", -0.2, 2),
    Relation(("house",), ("tower", "house"), "uphill", 0.15, 2),
    Relation(("tower",), ("garden",), "downhill", 0.4),
    Relation(("house",), ("house",), "along contour", 0.1),
    Relation(("tower",), ("tower",), "beside", -0.5),
    Relation(("tower", "house"), ("house",), "facing", 0.35),
    Relation(("tower", "house"), ("house",), "density", -1.3, 2, 52.5),
    Cluster("garden", "reinforce", 4, 1, 3, 0.5, 0.4, 2),
    Cluster("house", "disrupt", 6, 4, None, 0.8),
)


def pinned_garden(*rows, **others):
    simulation = simulate(*rows, **others)
    simulation.pin(MIDDLE, "garden")
    return simulation


def towers(simulation):
    return np.flatnonzero(simulation.solve().plan.use == 0).tolist()


@pytest.mark.parametrize("kind", ["grid", "topographic", "voronoi"])
@pytest.mark.parametrize(
    "settings",
    [{}, {"pace": 0.4, "site_when_on": 0.5, "switch_margin": 0.7}],
    ids=["paper", "calm"],
)
def test_the_arrays_do_what_a_loop_over_cells_does(kind, settings):
    site = site_of("saddle", north=17.0, latitude=-30.0 if settings else 50.0)
    uses = Uses([dataclasses.replace(TOWER, setback=0), HOUSE, GARDEN])
    ground = (site, make_cells(site, kind))
    simulation = simulate(
        *EVERY_LAYER, ground=ground, uses=uses, frames=60, variation=0.2, **settings
    )
    plain = PlainFitness(simulation.turns[0].stage)
    while simulation.step():
        plain.step()
        assert names(simulation.plan) == [cell.use or "" for cell in plain.cells]
    assert {"tower", "house", "garden", ""} == set(names(simulation.plan))
    expected = [list(cell.fitness.values()) for cell in plain.cells]
    assert simulation.turns[0].stage.fitness == pytest.approx(np.array(expected), abs=1e-4)


def test_a_cell_turns_on_when_its_fitness_passes_the_threshold():
    simulation = simulate(everywhere("house", 1.0))
    # 10 (1 − 0.9ⁿ) first reaches 6 at n = 9.
    assert (simulation.solve(stop_at=8).plan.use == OFF).all()
    simulation.step()
    assert set(names(simulation.plan)) == {"house"}


def test_in_the_papers_model_the_site_falls_silent_once_a_cell_is_on():
    paper, product = (simulate(everywhere("house"), frames=17, site_when_on=w) for w in (0, 1))
    assert set(names(paper.solve().plan)) == {""}
    assert set(names(product.solve().plan)) == {"house"}


@pytest.mark.parametrize(
    ("site", "settings", "cell"),
    [
        ({}, {}, NORTH),
        ({"north": 90.0}, {}, WEST),
        ({"latitude": -35.0}, {}, SOUTH),
        ({"latitude": -35.0}, {"mirror_roses": "never"}, NORTH),
        ({"north": -90.0}, {"mirror_roses": "always"}, WEST),
    ],
)
def test_a_rose_turns_with_north_and_mirrors_in_the_south(site, settings, cell):
    rose = RosePush("garden", "tower", "north", 2)
    assert towers(pinned_garden(rose, ground=flat_grid(7, 7, **site), **settings)) == [cell]


def test_never_beats_any_push():
    push = Relation(("garden",), ("tower",), "within reach", 1000, 3)
    bar = SitePush(Range("distance to boundary", None, 20), "tower", NEVER)
    assert towers(pinned_garden(push, bar)) == [16, SOUTH, 18, WEST, EAST, 30, NORTH, 32]


@pytest.mark.parametrize(
    ("where", "cells"),
    [("uphill", [EAST]), ("downhill", [WEST]), ("along contour", [SOUTH, NORTH])],
)
def test_relations_follow_the_slope(where, cells):
    site = site_of(lambda x, y: 0.2 * x, 70, 70)
    relation = Relation(("garden",), ("tower",), where, 2)
    assert towers(pinned_garden(relation, ground=(site, make_cells(site, "grid", 10)))) == cells


def test_a_house_faces_a_tower_across_a_garden_only():
    simulation = pinned_garden(Relation(("house",), ("tower",), "facing", 2))
    simulation.pin(WEST, "house")
    assert towers(simulation) == [EAST]


def test_a_lasting_garden_reaches_further():
    rose = RosePush("garden", "tower", "north", 1)
    cluster = Cluster("garden", "reinforce", after=15, rose_push=1, reach=2)
    assert towers(pinned_garden(rose, cluster, frames=20)) == [NORTH]
    assert towers(pinned_garden(rose, cluster, frames=30)) == [NORTH, NORTH + 7]


def test_no_building_grows_where_its_setback_leaves_no_room():
    uses = Uses([dataclasses.replace(TOWER, setback=4.5), HOUSE])
    simulation = simulate(everywhere("tower", 5), everywhere("house"), uses=uses, site_when_on=1)
    assert set(names(simulation.solve().plan)) == {"house"}


def test_the_reasons_add_up_to_the_next_frames_gain():
    site = site_of("saddle")
    ground = (site, make_cells(site))
    simulation = simulate(*EVERY_LAYER, ground=ground, variation=0.2, site_when_on=0.5)
    simulation.solve(stop_at=25)
    stage = simulation.turns[0].stage
    expected = 0.9 * stage.fitness
    for reason in stage.explain():
        expected[reason.cells, simulation.rules.uses.index(reason.use)] += reason.amounts
    simulation.step()
    assert expected == pytest.approx(stage.fitness + stage.bar, abs=1e-5)


def test_the_figure_for_a_shuffle_is_the_mean_of_real_shuffles():
    site = site_of("saddle")
    simulation = simulate(*EVERY_LAYER, ground=(site, make_cells(site)), variation=0.2)
    stage = simulation.solve().stages[0].stage
    expected, random, found = stage.typological_links(stage.roses)[1], np.random.default_rng(0), []
    for _ in range(600):
        random.shuffle(stage.plan.use)
        found.append(stage.typological_links(stage.roses)[0])
    assert np.mean(found) == pytest.approx(expected, rel=0.04)


def test_rules_that_grow_nothing_say_so():
    assert "No cell turned on" in simulate(everywhere("house", 0.1)).solve().warnings[0]


def test_an_unknown_condition_names_its_cell_and_the_nearest_word():
    with pytest.raises(InputError, match=r"Conditions!E4: 'slop' .* Did you mean 'slope'"):
        simulate(SitePush(Range("slop", 3), "house", 1, "Conditions!E4"))


@pytest.mark.parametrize(("push", "frames"), [(0.6, None), (0.61, 40), (1.0, 9)])
def test_a_steady_push_must_be_above_a_tenth_of_turn_on(push, frames):
    history = simulate(everywhere("house", push), frames=100, variation=0).solve().history
    assert next((frame for frame, use in enumerate(history) if use[0] != OFF), None) == frames
