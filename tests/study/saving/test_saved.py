import dataclasses
import inspect
import json
import re
import sys
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers.small_study import everywhere, simulate

from terracell.core import InputError
from terracell.core.run.snapshot import snapshot
from terracell.core.scheme.decisions import Decisions
from terracell.core.scheme.finished_ground import Grading
from terracell.core.scheme.plots import Plots
from terracell.core.site.site import Site
from terracell.core.stage import models
from terracell.study import Study, load_run, save_run
from terracell.study.saving.saved_types import SAVED_TYPES


@pytest.fixture
def saved(tmp_path):
    save_run(simulate(everywhere("house")), tmp_path / "run.terracell")
    return tmp_path / "run.terracell"


def rewrite(path, edit):
    with zipfile.ZipFile(path) as archive:
        text, block = archive.read("run.json").decode(), archive.read("arrays.bin")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("run.json", edit(text))
        archive.writestr("arrays.bin", block)


def test_pins_and_the_order_of_streets_survive(tmp_path):
    simulation = simulate(everywhere("house"))
    simulation.pin(3, "tower")
    simulation.plan.streets = streets = nx.Graph()
    streets.add_nodes_from(range(6), xyz=np.zeros(3))
    streets.add_edges_from(
        [(4, 5), (2, 4), (0, 4), (0, 2), (3, 2), (1, 0)], width=4.0, path=np.eye(3)
    )
    save_run(simulation, tmp_path / "run")
    loaded = load_run(tmp_path / "run")
    assert loaded.pins == {3: "tower"}
    assert [list(loaded.plan.streets[n]) for n in range(6)] == [list(streets[n]) for n in range(6)]


def test_plots_buildings_and_the_finished_ground_survive(tmp_path):
    simulation = simulate(everywhere("house"))
    plan = simulation.plan
    plan.use[:] = plan.uses.index("house")
    plan.plots = Plots(plan.cells.polygons[:5])
    plan.buildings = plan.cell_massing(np.arange(len(plan.cells)) < 8).buildings
    plan.grading = Grading(bank_slope=0.4)
    save_run(simulation, tmp_path / "run")
    loaded = load_run(tmp_path / "run").plan
    for name in ("plots", "buildings", "grading"):
        np.testing.assert_equal(*(dataclasses.asdict(getattr(p, name)) for p in (loaded, plan)))
    assert len(loaded.massing) == 8


def test_a_newer_format_asks_for_an_update(saved):
    rewrite(saved, lambda text: json.dumps({**json.loads(text), "format version": 99}))
    with pytest.raises(InputError, match="Update Terracell"):
        load_run(saved)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:900]),
        lambda path: rewrite(path, lambda text: text.replace('"<f8"', '"|O"')),
        lambda path: rewrite(path, lambda text: text.replace('"SitePush"', '"Simulation"')),
        lambda path: rewrite(path, lambda text: text.replace('"turns"', '"twists"')),
    ],
)
def test_a_damaged_file_gets_a_message(saved, damage):
    damage(saved)
    with pytest.raises(
        InputError, match=r"run\.terracell: It is not a saved run, or it is damaged"
    ):
        load_run(saved)


def test_saving_replaces_a_saved_run_and_nothing_else(saved, tmp_path):
    save_run(load_run(saved), saved)
    (tmp_path / "study.xlsx").write_text("mine")
    with pytest.raises(InputError, match="Save under another name"):
        save_run(load_run(saved), tmp_path / "study.xlsx")
    assert (tmp_path / "study.xlsx").read_text() == "mine"


def dataclasses_in(annotation, module):
    """The dataclasses that an annotation names, and those that their fields name in turn."""
    for word in re.findall(r"\w+", annotation):
        kind = vars(sys.modules[module]).get(word)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            yield from within(kind)


def within(kind):
    yield kind
    for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        if field.init:
            yield from dataclasses_in(field.type, kind.__module__)


def test_every_kind_of_rule_and_all_that_it_holds_is_a_saved_type():
    rows = {kind for model in models().values() for kind in model.reads}
    kinds = {inner for kind in (*rows, Site, *SAVED_TYPES.values()) for inner in within(kind)}
    assert len(kinds) > len(rows)
    assert kinds - set(SAVED_TYPES.values()) == set(), "add it to study/saving/saved_types.py"


def test_every_value_on_the_plan_is_a_saved_type():
    annotations = " ".join(
        re.findall(r"self\.[a-z]\w*: (.+?) =", inspect.getsource(Decisions.__init__))
    )
    assert "Ints" in annotations
    kinds = set(dataclasses_in(annotations, Decisions.__module__))
    assert kinds - set(SAVED_TYPES.values()) == set(), "add it to study/saving/saved_types.py"


def test_every_attribute_of_the_plan_is_saved():
    simulation = simulate(everywhere("house"))
    (turn,) = snapshot(simulation)["turns"]
    kept = {*turn["plan"], "streets", "site", "cells", "uses", "made"}
    public = {name for name in vars(simulation.plan) if not name.startswith("_")}
    assert public == kept, "add it to core/run/snapshot.py"


def test_a_type_is_saved_under_its_listed_name_and_not_that_of_its_class(tmp_path, monkeypatch):
    kind = SAVED_TYPES["SitePush"]
    monkeypatch.delitem(SAVED_TYPES, "SitePush")
    monkeypatch.setitem(SAVED_TYPES, "a listed name", kind)
    save_run(simulate(everywhere("house")), tmp_path / "run")
    with zipfile.ZipFile(tmp_path / "run") as archive:
        assert b'"a listed name"' in archive.read("run.json")
    assert load_run(tmp_path / "run").rules.rows == (everywhere("house"),)


def test_a_type_that_only_a_later_release_knows_asks_for_an_update(saved):
    rewrite(saved, lambda text: json.dumps({**json.loads(text), "written by": "10.0.0"}))
    assert load_run(saved).frame == 0
    rewrite(saved, lambda text: text.replace('"SitePush"', '"Novelty"'))
    with pytest.raises(InputError, match=r"newer Terracell \(10.0.0\)"):
        load_run(saved)


def test_a_run_saved_in_format_1_opens_whole_and_carries_on():
    """The file stands for users' files. Never write it again."""
    simulation = load_run(Path(__file__).parents[1] / "format_1.terracell")
    result = simulation.result()
    assert (simulation.frame, simulation.pins, len(result.plan.cells)) == (45, {3: "garden"}, 168)
    assert result.areas["floor_area_m2"] == pytest.approx(22946.85, abs=1)
    assert result.plan.segments.lengths.sum() == pytest.approx(529.862)
    assert [line.met for line in simulation.solve().brief] == [True] * 10


def test_a_run_and_a_workbook_of_format_1_with_the_other_models_open_whole():
    """The run was saved from the workbook. Never write either again."""
    path = Path(__file__).parents[1] / "format_1_models.terracell"
    simulation, book = load_run(path), Study(path.with_suffix(".xlsx")).workbook
    assert (simulation.rules, simulation.specs, book.warnings) == (book.rules, book.stages, ())
    result = simulation.result()
    assert [item["frames"] for item in result.summary()["stages"]] == [3] * 10
    assert result.areas["floor_area_m2"] == pytest.approx(41804.35, abs=1)
    assert result.plan.segments.lengths.sum() == pytest.approx(309.8084)
    assert simulation.solve().areas["uses"]["retail"]["cells"] == 3


def kept_run(example):
    """Release 0.2.0 saved the run from the workbook. Never write either again."""
    folder = Path(__file__).parents[1]
    simulation = load_run(folder / f"format_2_{example}.terracell")
    book = Study(folder / f"format_1_{example}.xlsx").workbook
    assert (simulation.rules, simulation.specs, book.warnings) == (book.rules, book.stages, ())
    return simulation


def test_a_finished_town_of_format_2_opens_whole():
    simulation = kept_run("hill_town")
    result = simulation.result()
    plan, moved = result.plan, result.summary()["earthworks"]
    assert (simulation.done, simulation.frame, len(plan.cells)) == (True, 110, 255)
    assert (len(plan.buildings), len(plan.plots)) == (48, 48)
    assert (len(plan.paths), len(plan.paving.bridges)) == (1, 1)
    assert result.areas["floor_area_m2"] == pytest.approx(32039.558)
    assert (plan.segments.lengths.sum(), plan.paved_area) == pytest.approx((778.1986, 6699.2006))
    assert (moved["cut_m3"], moved["fill_m3"]) == pytest.approx((6267.889, 6338.254))
    assert moved["retaining_wall_m"] == pytest.approx(69.14097)


def test_a_quarter_of_format_2_opens_among_its_neighbours_and_carries_on():
    simulation = kept_run("quarter")
    plan = simulation.plan
    assert (simulation.frame, len(plan.cells), len(plan.site.context)) == (20, 301, 217)
    assert list(plan.outlines) == ["Square", "Public green"]
    assert (plan.segments.lengths.sum(), plan.paved_area) == pytest.approx((2224.8346, 12188.316))
    assert [line.met for line in simulation.solve().brief] == [True] * 6
