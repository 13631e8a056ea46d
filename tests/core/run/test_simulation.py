import dataclasses

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid
from helpers.small_study import GARDEN, HOUSE, TOWER, USES, everywhere, fitness, names, simulate

from terracell.core import InputError, Simulation
from terracell.core.models.fitness.rows import NEVER, SitePush
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Uses
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells

RIM = SitePush(Range("distance to boundary", None, 10), "garden", 2.0)


def steady(*rows, **others):
    return simulate(everywhere("house"), *rows, site_when_on=1, **others)


def test_the_seed_alone_decides_the_plan():
    one, again, other = (
        names(steady(everywhere("tower"), variation=0.3, seed=seed).solve().plan)
        for seed in (1, 1, 2)
    )
    assert one == again != other


def test_new_rules_take_effect_at_the_next_frame_with_no_reset():
    simulation = steady()
    simulation.solve(stop_at=15)
    simulation.update(rules=Rules(USES, (everywhere("house"), everywhere("tower", 20))))
    assert (simulation.frame, set(names(simulation.plan))) == (15, {"house"})
    simulation.step()
    assert set(names(simulation.plan)) == {"tower"}


def test_a_new_never_clears_its_cells_at_once_whatever_the_pace():
    simulation = steady(pace=0.2, frames=100)
    simulation.solve(stop_at=90)
    simulation.update(rules=Rules(USES, (everywhere("house", NEVER),)))
    simulation.step()
    assert set(names(simulation.plan)) == {""}


def test_a_finished_run_answers_an_edit_and_ignores_a_mere_save():
    simulation = steady()
    simulation.solve()
    simulation.update(
        rules=Rules(USES, (dataclasses.replace(everywhere("house"), source="moved"),))
    )
    assert simulation.done
    simulation.update(rules=Rules(USES, (everywhere("garden"),)))
    assert set(names(simulation.solve().plan)) == {"garden"}
    assert simulation.frame == 60


def test_more_frames_run_on_to_the_new_count():
    simulation = steady()
    simulation.solve()
    simulation.update(stages=[fitness(frames=45, site_when_on=1)])
    assert len(simulation.solve().history) == 46


def test_faulty_rules_leave_the_run_as_it_was():
    simulation = steady()
    simulation.solve(stop_at=5)
    with pytest.raises(InputError, match="'shop' is not a use"):
        simulation.update(rules=Rules(Uses([GARDEN, HOUSE]), (everywhere("shop"),)))
    assert names(simulation.solve().plan) == names(steady().solve().plan)


def test_cells_keep_their_uses_by_name_when_the_list_of_uses_changes():
    simulation = steady(RIM)
    before = names(simulation.solve(stop_at=20).plan)
    simulation.update(rules=Rules(Uses([GARDEN, TOWER]), (RIM,)))
    after = [name.replace("house", "") for name in before]
    assert names(simulation.plan) == after
    assert (list(simulation.history)[-1] == simulation.plan.use).all()
    assert names(simulation.solve().plan) == after


def test_state_and_pins_carry_over_to_new_cells_by_position():
    simulation = steady(RIM)
    simulation.pin(24, "tower")
    old = simulation.solve(stop_at=20).plan
    cells = make_cells(old.site, "grid", 10 / 3)
    simulation.update(cells=cells)
    assert (simulation.plan.use == old.use[old.cells.locate(cells.centres)]).all()
    assert cells.centres[list(simulation.pins)].tolist() == [pytest.approx([35, 35])]
    simulation.step()
    assert names(simulation.plan).count("house") == 25 * 9 - 1


def test_a_pin_holds_until_it_is_taken_out():
    simulation = steady()
    simulation.pin([3, 4], "Tower")
    simulation.pin(5, None)
    assert names(simulation.solve().plan)[2:7] == ["house", "tower", "tower", "", "house"]
    simulation.unpin([3, 5])
    assert names(simulation.solve().plan)[2:7] == ["house", "house", "tower", "house", "house"]
    simulation.reset()
    assert names(simulation.plan)[2:7] == ["", "", "tower", "", ""]


def test_pins_are_checked():
    with pytest.raises(InputError, match="Expected 0 to 48"):
        steady().pin(49, "tower")
    with pytest.raises(InputError, match="Did you mean 'tower'"):
        steady().pin(1, "towr")


@pytest.mark.parametrize(
    ("geometry", "width", "cells"),
    [
        (shapely.LineString([(0, 15), (29, 15)]), 0, [7, 8, 9]),
        (shapely.LineString([(1, 10), (29, 10)]), 4, [7, 8, 9]),
        (shapely.LineString([(5, 10), (15, 10)]), 12, [0, 1, 7, 8]),
        (shapely.box(12, 12, 14, 14), 0, [8]),
        (shapely.box(3, 3, 22, 12), 0, [0, 1]),
        (shapely.Point(66, 66), 0, [48]),
    ],
)
def test_a_feature_fixes_its_cells_and_an_unpinned_one_returns_to_it(geometry, width, cells):
    simulation = steady(
        ground=flat_grid(7, 7, features=(Feature("park", geometry, "zone", width, "garden"),))
    )
    simulation.pin(cells[0], "tower")
    simulation.unpin()
    assert np.flatnonzero(np.array(names(simulation.solve().plan)) == "garden").tolist() == cells


def test_editing_a_finished_stage_runs_again_from_that_stage():
    stages = [fitness("first", site_when_on=1), fitness("second", frames=5, site_when_on=1)]
    simulation = Simulation(*flat_grid(3, 3), Rules(USES, (everywhere("house"),)), stages)
    assert set(names(simulation.solve().plan)) == {"house"}
    simulation.update(stages=[fitness("first", turn_on=50), stages[1]])
    result = simulation.solve()
    assert set(names(result.plan)) == {""}
    assert [(item.name, item.stage.frame) for item in result.stages] == [
        ("first", 30),
        ("second", 5),
    ]


def test_the_history_gives_back_every_frame():
    simulation = steady(RIM, variation=0.3, pace=0.5)
    frames = [simulation.plan.use.copy()]
    while simulation.step():
        frames.append(simulation.plan.use.copy())
    assert np.array_equal(list(simulation.history), frames)
    assert (simulation.history.persistence() == simulation.turns[0].stage.age).all()
