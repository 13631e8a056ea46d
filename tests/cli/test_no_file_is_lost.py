"""No command replaces or removes an input, a stranger's file, or an output that was changed."""

import json
import os
import random
import shutil
import zipfile
from pathlib import Path

import pytest

from terracell.core import OutputError
from terracell.core.run.simulation import Simulation
from terracell.study import Study, write_outputs
from terracell.study.live.watch import Watch
from terracell.study.outputs import writing
from terracell.study.written import RECORD

OUTPUTS = [output.name.replace("*", "slope") for output in writing.outputs()]
OTHERS = ["options.csv", "options.json", "thumbnails.png", "frequency.png", "site-check.png"]
NAMES = [*OUTPUTS, *OTHERS, "finished", "run.terracell", "study.xlsx", "Site.csv", RECORD]
COMMANDS = [
    "run tiny --out here --save here/run.terracell",
    "run tiny --out here --set gltf=yes --set animation=yes",
    "resume saved --out here",
    "options tiny --out here --seeds 1",
    "check tiny --out here",
    "convert tiny here",
    "convert tiny here/study.xlsx",
    "new settlement here",
    "demo --out here",
]


@pytest.fixture
def tiny(terracell):
    """A study of four cells in the folder "tiny", and an empty folder "here"."""
    Path("here").mkdir()
    (folder := Path("tiny")).mkdir()
    (folder / "Uses.csv").write_text("name,kind\nhouse,built\n")
    (folder / "Stages.csv").write_text("model,setting,value\nfitness,frames,2\n")
    (folder / "Site.csv").write_text("setting,value\nwidth,40\ndepth,40\ncell size,20\n")
    return folder


@pytest.fixture
def quick(monkeypatch):
    """Every output keeps its name and its condition, and is a word."""

    def write(result, settings, path):
        path.with_name(path.name.replace("*", "slope")).write_text("ours")

    quick = [writing.Output(item.name, "", write, item.wanted) for item in writing.outputs()]
    monkeypatch.setattr(writing, "outputs", lambda: quick)


@pytest.fixture
def no_work(monkeypatch):
    return lambda: monkeypatch.setattr(Simulation, "solve", lambda *_, **__: pytest.fail("It ran."))


def refusal(write, name):
    try:
        write()
    except OutputError as error:
        return "names it" if name in str(error) else str(error)
    return "none"


def contents(names):
    return {name: Path("here", name).read_bytes() for name in names}


@pytest.mark.parametrize("command", COMMANDS)
def test_strangers_and_changed_outputs_survive_every_command(terracell, tiny, quick, command):
    chance = random.Random(command)
    terracell("run", tiny, "--out", "earlier", "--save", "saved", "--set", "geopackage=yes")
    for round_, count in enumerate((len(NAMES), 6, 3, 1)):
        shutil.rmtree("here")
        shutil.copytree("earlier", "here") if round_ % 2 else os.mkdir("here")
        mine = chance.sample(NAMES, count) + ["study.xlsx"] * command.startswith("demo")
        for name in mine:
            Path("here", name).write_text(f"my {name}")
        before = contents(mine)
        for _ in range(1 + command.startswith("run")):
            assert terracell(*command.split()).exit_code in (0, 2)
        assert contents(mine) == before


@pytest.mark.parametrize("name", OUTPUTS)
def test_one_stranger_is_named_or_left_alone_from_python_and_in_watch(tiny, quick, name):
    Path("here", name).write_text("mine")
    study = Study(tiny)
    for write in (
        lambda: study.run("here"),
        lambda: write_outputs(study.start().solve(), "here"),
        Watch(tiny, out=Path("here")).export,
    ):
        assert refusal(write, name) in ("none", "names it")
        assert Path("here", name).read_text() == "mine"


@pytest.mark.parametrize("command", COMMANDS[:1] + COMMANDS[2:4])
def test_a_refusal_comes_before_the_work(terracell, tiny, quick, no_work, command):
    terracell("run", tiny, "--out", "here", "--save", "saved")
    Path("here/report.html").write_text("my notes")
    no_work()
    said = terracell(*command.split())
    assert said.exit_code == 2
    assert "report.html: It has been changed since Terracell wrote it" in said.output


def test_a_run_is_not_saved_under_an_outputs_name(terracell, tiny, no_work):
    no_work()
    said = terracell("run", tiny, "--out", "here", "--save", "here/plan.png")
    assert "An output has this name" in said.output


def test_an_output_that_became_an_input_stays(terracell, tiny, no_pictures):
    pytest.importorskip("pyogrio")
    assert terracell("run", tiny, "--out", "here", "--set", "geopackage=yes").exit_code == 0
    Path("here/streets.csv").write_text("mine")
    before = contents(["plan.gpkg", "streets.csv"])
    run = ["run", tiny, "--out", "here", "--set", "boundary=../here/plan.gpkg"]
    run += ["--set", "boundary layers=boundary"]
    assert terracell(*run, "--save", "saved").exit_code == 0
    assert terracell("resume", "saved", "--out", "here").exit_code == 0
    said = terracell(*run, "--set", "geopackage=yes")
    assert (said.exit_code, "plan.gpkg: It is an input of the study" in said.output) == (2, True)
    assert contents(before) == before

    before = contents(["massing.dxf"])
    (tiny / "Features.csv").write_text("name,file\nlast scheme,../here/massing.dxf\n")
    assert "massing.dxf: It is an input of the study" in terracell(*run).output
    assert contents(before) == before


def test_an_output_that_only_the_run_calls_for_takes_another_name(terracell, tiny, monkeypatch):
    def write(result, settings, path):
        path.write_text("ours")

    late = writing.Output("streets.csv", "", write, lambda result, _: len(result.plan.use) > 0)
    monkeypatch.setattr(writing, "outputs", lambda: [late])
    Path("here/streets.csv").write_text("mine")
    for _ in range(2):
        assert "This run's is streets-2.csv" in terracell("run", tiny, "--out", "here").output
    assert contents(sorted(os.listdir("here"))[1:]) == {
        "streets-2.csv": b"ours",
        "streets.csv": b"mine",
    }


@pytest.fixture
def first_release(tiny):
    """The names in "here", which holds what release 0.1.0 wrote for the tiny study.

    The middle of each picture and page is cut out, to keep the archive small.
    """
    with zipfile.ZipFile(Path(__file__).parents[1] / "study/format_1_outputs.zip") as archive:
        archive.extractall("here")
        return archive.namelist()


def test_a_folder_of_the_first_release_takes_a_new_run(terracell, tiny, quick, first_release):
    Path("here/streets.csv").write_text("from,to\nmy,own\n")
    assert terracell("run", tiny, "--out", "here").exit_code == 0
    left = contents(set(os.listdir("here")) - {RECORD})
    assert left.pop("streets.csv").startswith(b"from,to")
    assert set(left.values()) == {b"ours"}
    assert set(first_release) - set(left) == {"massing.glb", "plan.gpkg", "plan-slope.png"}


@pytest.mark.parametrize("change", ["replaced", "saved later"])
def test_a_stranger_in_a_folder_of_the_first_release_stays(tiny, quick, first_release, change):
    result = Study(tiny).run()
    shutil.copytree("here", "whole")
    for name in first_release:
        shutil.rmtree("here")
        shutil.copytree("whole", "here")
        file = Path("here", name)
        if change == "replaced":
            file.write_text(json.dumps({"cells": "mine"}))
        elif name == "summary.json":
            continue
        else:
            os.utime(file, (file.stat().st_mtime + 600,) * 2)
        before = file.read_bytes()
        assert refusal(lambda: write_outputs(result, "here"), name) in ("none", "names it")
        assert file.read_bytes() == before


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("std::bad_alloc")])
def test_running_out_of_memory_names_the_cell_size(terracell, tiny, monkeypatch, error):
    def start(*_):
        raise error

    monkeypatch.setattr(Study, "start", start)
    said = terracell("run", tiny)
    assert (said.exit_code, "Raise 'cell size'" in said.output) == (2, True)
