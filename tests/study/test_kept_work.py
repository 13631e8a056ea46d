"""Kept work never changes a result, and a change redoes only what depends on it."""

import gc
import pickle
import random
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest
from helpers.edits import (
    SMALL,
    Designer,
    Folder,
    differences,
    everything,
    small_quarter,
    stages_begun,
)

from terracell.core import Plan, Stage, StageSpec, register_model, setting
from terracell.meshes import analysis
from terracell.meshes.cells import kinds
from terracell.study import Study, new_study
from terracell.study.examples.example import examples
from terracell.study.site import inputs

QUARTER = ["streets", "uses", "paths", "buildings", "heights", "ground"]


def noisy_quarter(path, size):
    """With a rule about an own condition."""
    folder = small_quarter(path, size)
    folder.edit("Conditions", lambda rows: rows.append(["noise", 60, "", "", 1, "never"]))
    return folder


def follow(folder, seed, monkeypatch, count):
    """Edit after edit, of each kind in turn. Returns the share of stages that were kept."""
    designer, begun = Designer(folder, chance := random.Random(seed)), stages_begun(monkeypatch)
    edits, own = designer.edits(), designer.conditions()
    names = [name for _ in range(count) for name in chance.sample(list(edits), len(edits))]
    latest, ran, done = Study(folder.path, conditions=own), {"kept": 0, "fresh": 0}, []

    def fresh():
        return Study(folder.path, designer.settings, conditions=own)

    def kept():
        nonlocal latest
        if chance.random() < 0.5:
            latest = latest.edited(designer.settings)
        else:
            (study := fresh()).reuse_ground(latest)
            latest = study
        return latest

    assert "fault" not in designer.outcome(kept)
    begun.clear()
    kept().run()
    assert begun == []
    for name in names[:count]:
        if done and chance.random() < 0.15:
            designer.undo(to_any=True)
        designer.remember()
        edits[name]()
        done.append(name)
        found = []
        for study in (kept, fresh):
            begun.clear()
            found.append(designer.outcome(study))
            ran[study.__name__] += len(begun)
        assert differences(*found) == [], done
        if "fault" in found[0]:
            designer.undo()
    return 1 - ran["kept"] / ran["fresh"]


def test_kept_work_never_changes_a_result(tmp_path, monkeypatch):
    assert follow(noisy_quarter(tmp_path, (80, 70)), 1, monkeypatch, 8) > 0.1


@pytest.mark.slow
def test_nor_over_a_long_series_of_edits(tmp_path, monkeypatch):
    assert follow(noisy_quarter(tmp_path, (100, 80)), 3, monkeypatch, 30) > 0.1


@pytest.mark.slow
def test_nor_in_a_hill_town(tmp_path, monkeypatch):
    assert follow(Folder(tmp_path, "hill-town", (170, 130), **SMALL), 6, monkeypatch, 20) > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted(set(examples()) - {"quarter", "hill-town"}))
def test_nor_in_any_other_example(tmp_path, monkeypatch, example):
    folder = Folder(tmp_path, example, (150, 120), **{"cell size": 10})

    def shorten(rows):
        for row in rows:
            if row[2] == "frames" and int(row[3]) > 8:
                row[3] = 8

    folder.edit("Stages", shorten)
    follow(folder, example, monkeypatch, 8)


@pytest.mark.slow
def test_a_kept_lattice_answers_to_the_gradient_and_its_cost(tmp_path):
    folder = Folder(tmp_path, "hill-town", (170, 130), **SMALL)
    folder.tilt(0.15)
    kept, settings = Study(folder.path), {}

    def moves(study):
        return study.start().turns[0].stage.network.router.lattice.matrix

    before = moves(kept)
    for name, value in (("max street gradient", 6), ("gradient cost", 3)):
        settings[f"streets.{name}"] = value
        kept = kept.edited(settings)
        now, fresh = moves(kept), moves(Study(folder.path, settings))
        assert (now != fresh).nnz == 0
        assert (now != before).nnz
        before = now


@pytest.mark.slow
def test_a_lower_head_to_a_range_of_storeys_leaves_the_town_where_it_is(tmp_path):
    study = Study(new_study("hill-town", tmp_path))
    before = study.run().plan
    for head in (6, 5):
        after = study.edited({"Types!M5": head}).run().plan
        flats = after.buildings.type == "flats"
        assert np.array_equal(after.use, before.use)
        assert after.buildings.upper_storeys[flats].max() <= head
        assert after.finished_ground is before.finished_ground
    assert before.buildings.upper_storeys[flats].max() > 5


class Quarter:
    def __init__(self, path, monkeypatch):
        self.folder, self.noise = noisy_quarter(path, (80, 70)), 0.0
        self.begun = stages_begun(monkeypatch)
        self.study = Study(self.folder.path, conditions={"noise": lambda cells: self.noise})
        self.result = self.study.run()

    def ran(self, settings=None):
        self.begun.clear()
        self.study = self.study.edited(settings)
        self.result = self.study.run()
        return list(self.begun)


@pytest.fixture
def quarter(tmp_path, monkeypatch):
    return Quarter(tmp_path, monkeypatch)


def test_a_stage_runs_again_only_for_what_it_has_read(quarter):
    assert quarter.begun == QUARTER
    assert quarter.ran() == []
    assert quarter.ran({"entrance step": 0.6}) == ["ground"]
    assert quarter.ran({"target far": 1.2})[0] == "uses"
    assert quarter.ran({"target far": 1.5}) == []
    quarter.folder.put("Uses", "flats", "storeys", 6)
    assert quarter.ran()[0] == "uses"
    quarter.noise = 70.0
    assert quarter.ran()[0] == "uses"
    assert quarter.ran({"max street gradient": 7})[0] == "streets"
    assert quarter.ran({"seed": 2}) == QUARTER


def test_a_stage_that_is_handed_the_same_plan_is_kept(quarter):
    assert quarter.ran({"streets.frames": 400}) == ["streets"]


def test_new_places_colours_and_names_show_without_a_solve(quarter):
    folder = quarter.folder
    for name in ("flats over shops", "court block", "town house"):
        folder.put("Types", name, "max width", 400)
        folder.put("Types", name, "longest run", 0)
        folder.put("Types", name, "min width", 300)
    quarter.ran()
    before = quarter.result
    assert "(Types!A" in str(before.warnings)
    for sheet in ("Types", "Brief", "Conditions", "Uses", "Features"):
        folder.move_down(sheet)
    folder.put("Uses", "flats", "colour", "#010203")
    folder.edit("Stages", lambda rows: [r.__setitem__(0, "ways") for r in rows if r[0] == "paths"])
    assert quarter.ran() == []
    result = quarter.result
    moved = re.sub(r"(?<=Types!A)\d+", lambda row: str(int(row[0]) + 1), str(before.warnings))
    assert str(result.warnings) == moved.replace("paths: ", "ways: ")
    assert (result.brief[0].source, before.brief[0].source) == ("Brief!B4", "Brief!B3")
    assert result.stages[1].explain()[0].source != before.stages[1].explain()[0].source
    assert (result.plan.uses[1].colour, result.stages[2].name) == ("#010203", "ways")
    assert before.plan.uses[1].colour != "#010203"


def test_each_part_of_the_ground_is_kept_on_its_own_inputs(quarter, monkeypatch):
    made = []
    for module, name in ((inputs, "read_tiles"), (kinds, "grid_cells"), (analysis, "runoff")):
        own = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=own: made.append(f.__name__) or f(*a))

    def remade(settings=None):
        made.clear()
        quarter.study = quarter.study.edited(settings)
        quarter.study.ground()
        return made

    assert remade({"north": 30, "sun month": 6}) == []
    quarter.folder.put("Features", "road", "width", 14)
    assert remade() == []
    assert remade({"cell size": 12}) == ["grid_cells", "runoff"]
    quarter.folder.tilt(0.05)
    assert remade() == ["read_tiles", "runoff"]


def test_a_file_beside_a_site_file_counts_too(quarter):
    from pyproj import CRS

    assert not quarter.study.ground().site.coordinates.crs
    (quarter.folder.site / "ground.prj").write_text(CRS(32632).to_wkt())
    assert quarter.study.edited().ground().site.coordinates.crs


def test_a_study_that_was_not_edited_runs_afresh_each_time(quarter):
    quarter.begun.clear()
    quarter.study.run()
    assert quarter.begun == QUARTER


def test_what_a_program_does_to_a_plan_is_not_kept(quarter):
    def outcome(study):
        (simulation := study.start()).solve()
        return everything(simulation, simulation.result())

    study = quarter.study.edited({"uses.frames": 15})
    simulation = study.start()
    simulation.solve(stop_at=quarter.result.stages[1].first_frame + 5)
    simulation.plan.use[~simulation.plan.fixed] = 0
    for plan in (quarter.result.stages[0].stage.plan, simulation.solve().stages[0].stage.plan):
        plan.streets.clear()
        plan.fixed[:] = True
    fresh = Study(study.path, {"uses.frames": 15}, conditions={"noise": 0.0})
    assert differences(outcome(study), outcome(fresh)) == []


def test_frames_are_still_taken_one_at_a_time(quarter):
    simulation, frames = quarter.study.edited().start(), list(quarter.result.history)
    assert simulation.step()
    assert simulation.frame == 1
    for stop in (3, quarter.result.stages[2].first_frame, len(frames) - 2):
        simulation.reset()
        assert np.array_equal(list(simulation.solve(stop_at=stop).history), frames[: stop + 1])
    copied = pickle.loads(pickle.dumps(quarter.study.edited().start()))
    assert np.array_equal(list(copied.solve().history), frames)


@dataclass(frozen=True)
class OneFrame:
    frames: int = setting(1, "One.")


def test_a_users_model_always_runs_for_it_may_read_anything(quarter):
    class Outside(Stage[OneFrame]):
        model, summary, Settings, use = "outside", "Reads a class attribute.", OneFrame, 0

        def step(self):
            self.plan.use[~self.plan.fixed] = Outside.use

    register_model(Outside)
    study = quarter.study.edited()
    stages = (study.workbook.stages[0], StageSpec("own", Outside, OneFrame()))
    study.workbook = replace(study.workbook, stages=stages)
    for Outside.use in (0, 1):
        plan = study.run().plan
        assert set(plan.use[~plan.fixed]) == {Outside.use}


def test_memory_is_bounded(quarter):
    counts = []
    for number in range(8):
        quarter.ran({"ground.entrance step": number / 10, "taper": number / 20})
        if number in (4, 7):
            gc.collect()
            counts.append(sum(type(one) is Plan for one in gc.get_objects()))
    assert counts[1] <= counts[0]
