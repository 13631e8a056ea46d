"""Outputs replace their predecessors only when all are whole."""

import os
import sys
from concurrent.futures import Executor, Future
from types import SimpleNamespace

import pytest
from helpers.edits import small_quarter
from openpyxl import load_workbook

from terracell.cad_export.settings import ExportSettings
from terracell.core import OutputError
from terracell.core.progress import silent
from terracell.study import Study, new_study, write_outputs
from terracell.study.outputs import writing as output
from terracell.study.outputs.sharing import shared_out
from terracell.study.processes import ProcessPool
from terracell.study.written import RECORD, OutputFolder

RESULT = SimpleNamespace(plan=SimpleNamespace(site=SimpleNamespace(files=())), kept=None)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != RECORD}


@pytest.fixture
def earlier(tmp_path):
    with OutputFolder(tmp_path, "run").writing() as scratch:
        for name in ("a.txt", "c.txt", "streets.csv"):
            (scratch / name).write_text("old")
    (tmp_path / "mine.txt").write_text("old")
    return contents(tmp_path)


def use_outputs(monkeypatch, last=lambda result, settings, path: path.write_text("new")):
    def write(result, settings, path):
        path.write_text("new")

    files = [output.Output(name, "", write) for name in ("a.txt", "b.txt")]
    files += [
        output.Output("c.txt", "", last),
        output.Output("streets.csv", "", write, lambda *_: False),
    ]
    monkeypatch.setattr(output, "outputs", lambda: files)


def test_a_run_replaces_its_own_files_and_clears_its_stale_ones(tmp_path, earlier, monkeypatch):
    use_outputs(monkeypatch)
    write_outputs(RESULT, tmp_path)
    new = dict.fromkeys(("a.txt", "b.txt", "c.txt"), "new")
    assert contents(tmp_path) == {**new, "mine.txt": "old"}


def test_a_file_of_the_users_is_not_taken_for_a_stale_output(tmp_path, monkeypatch):
    (tmp_path / "streets.csv").write_text("mine")
    use_outputs(monkeypatch)
    write_outputs(RESULT, tmp_path)
    assert contents(tmp_path)["streets.csv"] == "mine"


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_run_leaves_the_earlier_outputs(tmp_path, earlier, monkeypatch, error):
    def fail(result, settings, path):
        path.write_text("ha")
        raise error

    use_outputs(monkeypatch, fail)
    with pytest.raises((OutputError, KeyboardInterrupt)):
        write_outputs(RESULT, tmp_path)
    assert contents(tmp_path) == earlier


def test_a_file_held_open_leaves_the_earlier_outputs(tmp_path, earlier, monkeypatch):
    replace = os.replace

    def as_on_windows(source, target):
        if target == tmp_path / "c.txt":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    use_outputs(monkeypatch)
    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(OutputError, match=r"c\.txt: .*close it"):
        write_outputs(RESULT, tmp_path)
    assert contents(tmp_path) == earlier


def test_a_run_that_is_ended_between_two_files_leaves_both_to_the_next(tmp_path, earlier):
    ended = OutputFolder(tmp_path, "run")
    (new := tmp_path / "new").mkdir()
    for name in ("a.txt", "c.txt"):
        (new / name).write_text("new")
    for name in ended._make_way(new)[:2]:
        os.replace(new / name, tmp_path / name)
    assert [(tmp_path / name).read_text() for name in ("a.txt", "c.txt")] == ["new", "old"]
    OutputFolder(tmp_path, "run").check(["a.txt", "c.txt"])


def test_a_missing_library_costs_only_its_own_file(tmp_path, monkeypatch, terracell, no_pictures):
    monkeypatch.setitem(sys.modules, "rhino3dm", None)
    monkeypatch.delitem(sys.modules, "terracell.cad_export.rhino", raising=False)
    new_study("hillside", tmp_path, settings={"cell size": 80, "frames": 1})
    done = terracell("run", ".")
    assert done.exit_code == 0
    assert "Warning: massing.3dm was not written, because the library rhino3dm" in done.output
    assert [path.name for path in tmp_path.glob("out/massing.*")] == ["massing.dxf"]


@pytest.mark.slow
def test_pictures_drawn_by_another_process_are_the_same_and_outlive_its_crash(tmp_path):
    result = Study(new_study("hillside", tmp_path, settings={"cell size": 40})).run(
        tmp_path / "here"
    )
    with ProcessPool(1) as other:
        output.write_beside(other, result, tmp_path / "there", ExportSettings(), silent)
        assert other.submit(eval, "'matplotlib' in __import__('sys').modules").result()
        other.submit(exec, "import os, pickle; pickle.load = lambda packed: os._exit(1)").result()
        output.write_beside(other, result, tmp_path / "crashed", ExportSettings(), silent)
        assert not other.submit(eval, "'matplotlib' in __import__('sys').modules").result()
    for name in ("plan.png", "massing.png", "histomap.png", "cells.csv"):
        assert len({(tmp_path / f / name).read_bytes() for f in ("here", "there", "crashed")}) == 1


class AtOnce(Executor):
    """A second process that is done before the first begins."""

    def submit(self, work, *args):
        future = Future()
        future.set_result(work(*args))
        return future


def test_tables_that_the_second_process_is_free_for_are_the_same(tmp_path, no_pictures):
    """It has no stages, so the verdicts and the warnings must come with the result."""
    folder = small_quarter(tmp_path, (80, 70))
    folder.put("Brief", "target far", "value", 9)
    result = Study(folder.path).run()
    here, outputs = tmp_path / "here", [i for i in output.outputs() if i.process == "either"]
    with shared_out(AtOnce(), outputs, result, ExportSettings(), tmp_path) as left:
        assert list(left) == []
    write_outputs(result, here)

    def sheets(folder):
        return [list(sheet.values) for sheet in load_workbook(folder / "schedule.xlsx")]

    assert sorted(item.name for item in outputs) == ["cells.csv", "schedule.xlsx"]
    assert (tmp_path / "cells.csv").read_bytes() == (here / "cells.csv").read_bytes()
    assert sheets(tmp_path) == sheets(here)
    assert "The brief is not met" in str(sheets(tmp_path))
    assert "Warning: " in str(sheets(tmp_path))
