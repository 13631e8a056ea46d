"""Changing rules, sliders and geometry while the automaton runs."""

import io
import os
import shutil

import numpy as np
import pytest
from helpers.stand_in_grasshopper import GH_Document, UITimer, tick
from helpers.stand_in_rhino import Point3d, polyline

from terracell.study import load_run, new_study


def square(side, west=0):
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0]])
    return polyline(corners * side + [west, 0, 0])


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    """One whose cells turn on, and the same with a threshold that no cell can keep."""
    settings = {"lively": {}, "barren": {"turn on": 900, "turn off": 800}}
    return {
        name: new_study(
            "hillside", tmp_path_factory.mktemp(name), settings={"cell size": 60, **own}
        )
        for name, own in settings.items()
    }


class Bench:
    """Cells, Rules and Run, placed from the tab and wired."""

    def __init__(self, rhino, workbook, folder):
        self.rhino, self.canvas = rhino, rhino.canvas
        self.path = shutil.copytree(workbook.parent, folder) / "study.xlsx"
        self.cells = rhino.place("Cells", boundary=square(120), kind="grid", cell_size=10.0)
        self.rules = rhino.place("Rules", path=str(self.path))
        self.run = rhino.place(
            "Run", cells=self.cells.ports["cells"], rules=self.rules.ports["rules"]
        )

    @property
    def simulation(self):
        return self.run.out["run"].value.simulation

    @property
    def frame(self):
        return self.run.out["frame"]

    def advance(self, frames):
        self.run.set(speed=float(frames)).press("step").set(speed=1.0)

    def save(self, content):
        later = self.path.stat().st_mtime_ns + 10**9
        self.path.write_bytes(content)
        os.utime(self.path, ns=(later, later))


@pytest.fixture
def bench(rhino, workbooks, tmp_path):
    return Bench(rhino, workbooks["lively"], tmp_path / "study")


def test_play_step_and_reset(bench):
    assert (bench.frame, bench.canvas.scheduled) == (0, [])
    bench.run.set(step=True).set(speed=1.0)
    assert bench.frame == 1
    bench.run.set(step=False, play=True)
    bench.canvas.play(5)
    assert bench.frame == 7
    bench.run.set(play=False)
    bench.canvas.play()
    assert (bench.frame, bench.run.Message) == (7, "frame 7, uses")
    bench.run.press("reset")
    assert bench.frame == 0
    bench.run.set(play=True, speed=100.0)
    bench.canvas.play()
    assert bench.run.out["done"]
    assert bench.frame == bench.simulation.specs[0].settings.frames


def test_a_saved_workbook_rules_the_very_next_frame(bench, workbooks):
    bench.advance(40)
    bench.run.set(play=True)
    before = bench.simulation.plan.use.copy()
    bench.save(workbooks["barren"].read_bytes())
    bench.canvas.play(1)
    assert bench.frame == 42
    assert bench.simulation.specs[0].settings.turn_on == 900
    assert 0 < (bench.simulation.plan.use >= 0).sum() < (before >= 0).sum()


def test_a_save_wakes_a_finished_run_and_watching_costs_no_solution(bench, workbooks):
    bench.run.set(play=True, speed=1000.0)
    assert bench.run.out["done"]
    tick()
    assert not bench.canvas.scheduled
    bench.save(workbooks["barren"].read_bytes())
    tick()
    bench.canvas.play()
    assert (bench.simulation.plan.use < 0).all()


def test_a_half_saved_workbook_leaves_the_last_good_rules_running(bench):
    whole = bench.path.read_bytes()
    bench.run.set(play=True)
    bench.save(whole[: len(whole) // 2])
    bench.canvas.play(3)
    assert "study.xlsx" in bench.rules.said("Error")
    assert (bench.frame, bench.run.said("Error")) == (4, "")
    bench.save(whole)
    bench.canvas.play(1)
    assert (bench.frame, bench.canvas.faults()) == (5, {})


def test_a_slider_takes_effect_at_the_next_frame_and_a_bad_one_is_passed_over(bench):
    stage = bench.rhino.place("Fitness Stage", memory=0.5)
    written = bench.simulation.specs[0].settings
    bench.run.set(stages=stage.ports["stage"], play=True)
    stage.set(memory=0.7)
    settings = bench.simulation.specs[0].settings
    assert (bench.frame, settings.memory, settings.pace) == (2, 0.7, written.pace)

    stage.set(memory=7.0)
    assert stage.said("Error").startswith("Input 'memory': 'memory' cannot be 7.")
    assert (bench.frame, bench.simulation.specs[0].settings) == (3, settings)

    stage.set(memory=0.7, turn_off=500.0)
    assert "'turn off' (500) is above 'turn on'" in bench.run.said("Error")
    assert (bench.frame, bench.simulation.specs[0].settings) == (4, settings)
    bench.run.set(play=False).press("reset")
    assert (bench.frame, bench.simulation.specs[0].settings) == (0, settings)


def test_new_cells_take_over_the_state_by_position(bench):
    bench.advance(40)
    old = bench.simulation.plan.copy()
    assert (old.use >= 0).any()
    bench.cells.set(boundary=square(120, west=30), cell_size=5.0)
    new = bench.simulation.plan
    under = old.cells.locate(new.cells.centres)
    assert (bench.frame, len(new.cells)) == (40, 576)
    assert np.array_equal(new.use[under >= 0], old.use[under[under >= 0]])


def test_recomputing_changes_nothing(bench):
    bench.run.set(play=True, speed=1000.0)
    run = bench.run.out["run"].value
    bench.cells.set(boundary=square(120))
    bench.rules.set()
    assert bench.run.out["run"].value is run


def test_with_solve_the_plan_depends_only_on_the_inputs(bench):
    stage = bench.rhino.place("Fitness Stage", frames=40.0, variation=0.3)
    bench.run.set(stages=stage.ports["stage"], solve=True)
    first = bench.simulation.plan.use.copy()
    stage.set(variation=0.9)
    assert not np.array_equal(bench.simulation.plan.use, first)
    stage.set(variation=0.3)
    assert (bench.frame, bench.simulation.plan.use.tolist()) == (40, first.tolist())
    bench.run.set(seed=2.0)
    assert not np.array_equal(bench.simulation.plan.use, first)


def test_escape_stops_a_long_solution(bench, monkeypatch):
    monkeypatch.setattr(GH_Document, "escape", True)
    assert "Stopped by Esc" in bench.run.set(solve=True).said("Warning")
    assert not any(bench.run.out.values())
    monkeypatch.setattr(GH_Document, "escape", False)
    assert bench.run.set().out["done"]


def test_a_list_of_seeds_is_a_run_for_each(bench):
    bench.run.set(seed=[1.0, 2.0], speed=20.0).press("step").press("step")
    first, second = (parcel.value.simulation for parcel in bench.run.ports["run"].items)
    assert (first.frame, second.frame) == (40, 40)
    assert not np.array_equal(first.plan.use, second.plan.use)


def test_a_pin_holds_its_cells_and_frees_them_when_moved(bench):
    use = bench.rules.out["uses"][0]
    pin = bench.rhino.place("Pin", geometry=[Point3d(5, 115, 0), square(20)], use=use.upper())
    bench.run.set(pins=pin.ports["pin"])
    bench.advance(30)
    plan = bench.simulation.plan
    assert (plan.fixed.sum(), set(plan.use[plan.fixed])) == (5, {0})
    pin.set(geometry=Point3d(55, 55, 0), use="")
    plan = bench.simulation.plan
    assert plan.cells.centres[plan.fixed].tolist() == [[55, 55]]
    assert (bench.frame, plan.use[plan.fixed].tolist()) == (30, [-1])
    pin.set(use=use[:-1])
    assert f"Did you mean '{use}'?" in bench.run.said("Error")


@pytest.mark.parametrize("wired", [False, True])
def test_a_saved_run_carries_on_as_it_would_have(bench, wired):
    bench.advance(20)
    file = bench.rhino.place("Save Run", run=bench.run.ports["run"]).press("save").out["file"]
    assert load_run(file).frame == 20
    bench.run.set(solve=True)
    wires = {"cells": bench.cells.ports["cells"], "rules": bench.rules.ports["rules"]}
    other = bench.rhino.place("Run", resume=file, **(wires if wired else {}))
    assert other.out["frame"] == 20
    later = other.set(solve=True).out["run"].value.simulation
    assert (later.frame, later.plan.use.tolist()) == (
        bench.frame,
        bench.simulation.plan.use.tolist(),
    )
    assert other.set(solve=False).press("reset").out["frame"] == 20


def test_a_studys_settings_change_without_new_cells_or_a_reset(bench):
    study = bench.rhino.place("Study", path=str(bench.path.parent), settings="memory=0.5")
    bench.run.set(cells=study.ports["cells"], rules=study.ports["rules"]).press("step")
    cells = bench.simulation.plan.cells
    study.set(settings=["memory = 0.6\r\nframes=9"])
    assert bench.simulation.plan.cells is cells
    assert (bench.frame, bench.simulation.specs[0].settings.frames) == (1, 9)
    assert "'memory' has no value" in study.set(settings="memory").said("Error")


def test_a_definition_in_the_background_waits_and_a_closed_one_is_forgotten(bench):
    bench.run.set(play=True)
    bench.canvas.Enabled = False
    bench.canvas.play()
    tick()
    assert (bench.frame, bench.canvas.scheduled) == (1, [])
    bench.canvas.Enabled = True
    tick()
    bench.canvas.play(2)
    assert bench.frame == 3
    bench.canvas.close()
    bench.canvas.play()
    tick()
    assert (bench.frame, UITimer.running) == (3, [])


def test_two_open_copies_of_a_definition_do_not_share_a_run(rhino, home, workbooks):
    shutil.copytree(workbooks["lively"].parent, home / "Terracell/hillside")
    first, second = rhino.open("hillside"), rhino.open("hillside")
    first.play(3)
    assert (first["Run"].out["frame"], second["Run"].out["frame"]) == (4, 1)


def test_under_solve_a_fault_anywhere_gives_no_output(bench):
    stage = bench.rhino.place("Fitness Stage", frames=5.0)
    brief = bench.rhino.place("Brief", rules=bench.rules.ports["rules"])
    bench.run.set(stages=stage.ports["stage"], rules=brief.ports["briefed"], solve=True)
    measures = bench.rhino.place("Measures", run=bench.run.ports["run"])
    good, content = measures.out["floor_area_m2"], bench.path.read_bytes()

    def check_empty():
        assert (bench.run.out["done"], measures.out["floor_area_m2"]) == (None, None)

    for component, faulty in (
        (stage, {"turn_on": 0.2, "turn_off": 0.6}),
        (stage, {"variation": -5.0}),
        (bench.run, {"speed": 0.0}),
        (bench.cells, {"latitude": 500.0}),
    ):
        component.set(**faulty)
        check_empty()
        component.set(**dict.fromkeys(faulty))
        assert measures.out["floor_area_m2"] == good
    bench.save(content[:100])
    bench.rules.set()
    check_empty()


def test_turning_solve_on_forgets_the_edits_on_the_way(bench):
    stage = bench.rhino.place("Fitness Stage", frames=20.0, variation=0.3)
    fresh = bench.run.set(stages=stage.ports["stage"], solve=True).out["run"].value.result.plan.use
    bench.run.set(solve=False)
    stage.set(variation=0.9)
    bench.advance(10)
    stage.set(variation=0.3)
    bench.run.set(solve=True)
    assert (bench.frame, bench.simulation.plan.use.tolist()) == (20, fresh.tolist())


def test_a_workbook_that_was_locked_for_a_moment_is_read_again(bench, workbooks, monkeypatch):
    before, real = bench.rules.out["rules"].value, io.open

    def locked(file, *words, **how):
        if str(file) == str(bench.path):
            raise PermissionError(13, "Permission denied", str(file))
        return real(file, *words, **how)

    bench.save(workbooks["barren"].read_bytes())
    with monkeypatch.context() as patch:
        patch.setattr(type(bench.path), "open", locked)
        patch.setattr("builtins.open", locked)
        assert "cannot be opened" in bench.rules.set().said("Error")
    tick()
    bench.canvas.play()
    assert bench.rules.messages == []
    assert bench.rules.out["rules"].value is not before


def test_the_sun_is_of_the_workbooks_day_unless_cells_gives_one(bench, tmp_path):
    bench.rules.set(path=str(new_study("hillside", tmp_path / "dark", settings={"sun month": 12})))
    assert bench.simulation.plan.site.sun_date == (12, 21)
    bench.cells.set(sun_month=6.0)
    assert bench.simulation.plan.site.sun_date == (6, 21)
    bench.cells.set(sun_day=31.0)
    assert "Month 6 has no day 31" in bench.run.said("Error")


def test_lists_of_pins_match_and_trees_keep_their_branches(bench):
    uses, spots = bench.rules.out["uses"], np.array([[x, 5.0] for x in (5, 25, 45, 65)])
    points = [Point3d(x, y, 0) for x, y in spots.tolist()]
    pin = bench.rhino.place("Pin", geometry=points, use=[uses[0], "", uses[2]])
    bench.run.set(pins=pin.ports["pin"])

    def held():
        plan = bench.simulation.plan
        assert plan.fixed.sum() == 4
        return plan.use[plan.cells.locate(spots)].tolist()

    assert held() == [0, -1, 2, 2]
    pin.set(geometry=[tuple(points[:3]), (points[3],)], use=[(uses[1],), (uses[3],)])
    assert held() == [1, 1, 1, 3]


def test_lists_of_features_match(bench):
    lines = [polyline([[0, y, 0], [120, y, 0]]) for y in (20, 60, 100)]
    roads = bench.rhino.place("Feature", geometry=lines, kind="road", width=[4.0, 6.0, 10.0])
    bench.cells.set(features=roads.ports["feature"])
    (road,) = bench.cells.out["cells"].value.site.features
    assert road.roads.widths.tolist() == [4, 6, 10]
    roads.set(name=["lane", "street", "avenue"])
    features = bench.cells.out["cells"].value.site.features
    assert [(one.name, one.geometry.bounds[1]) for one in features] == [
        ("lane", 20), ("street", 60), ("avenue", 100),
    ]  # fmt: skip
