from pathlib import Path

import pytest
from helpers.run_files import summary_in
from openpyxl import load_workbook

from terracell.study import Study

SMALL = ("--set", "cell size=30", "--set", "frames=60")


@pytest.mark.slow
def test_the_demo_runs_and_its_plan_answers_an_edit(terracell):
    said = terracell("demo", "--out", "demo")
    assert said.exit_code == 0
    assert "synthetic" in said.output
    for name in (
        "massing.3dm",
        "massing.dxf",
        "cells.csv",
        "schedule.xlsx",
        "plan.png",
        "massing.png",
        "histomap.png",
        "section.png",
        "report.html",
    ):
        assert Path("demo", name).stat().st_size > 3000
    before = summary_in("demo")
    assert before["site_area_m2"] == pytest.approx(50e4, rel=0.05)

    book = load_workbook("demo/study.xlsx")
    tower = next(row for row in book["Uses"] if row[0].value == "high-rise")
    tower[3].value *= 2
    book.save("demo/study.xlsx")
    assert terracell("demo", "--out", "demo").exit_code == 0
    floors = [
        figures["uses"]["high-rise"]["floor_area_m2"] for figures in (before, summary_in("demo"))
    ]
    assert floors[1] == pytest.approx(2 * floors[0])


@pytest.mark.usefixtures("no_pictures")
def test_a_study_on_the_users_own_ground_runs_from_any_folder(terracell, sites, monkeypatch):
    made = terracell("new", "hillside", "mine", "--terrain", sites / "raster/hugo_site.asc")
    assert made.exit_code == 0
    assert [path.name for path in Path("mine").iterdir()] == ["study.xlsx"]
    assert not Study("mine").workbook.features
    monkeypatch.chdir("mine")
    assert terracell("run", "study.xlsx", "--out", "out").exit_code == 0
    assert summary_in("out")["site_area_m2"] == pytest.approx(215200)
    assert summary_in("out")["far"] > 0.1


def test_new_writes_its_settings_into_the_workbook(terracell):
    terracell("new", "Hillside", "a", "--cells", "hex", *SMALL, "--set", "uses.turn_on=7,5")
    book = Study("a").workbook
    settings = book.stages[0].settings
    assert (book.site.cells, book.site.cell_size, settings.frames, settings.turn_on) == (
        "hex",
        30,
        60,
        7.5,
    )


def test_new_never_overwrites_a_study(terracell):
    Path("a").mkdir()
    Path("a/study.xlsx").write_text("mine")
    said = terracell("new", "hillside", "a")
    assert (said.exit_code, "already exists" in said.output) == (2, True)
    assert [(path.name, path.read_text()) for path in Path("a").iterdir()] == [
        ("study.xlsx", "mine")
    ]


def test_new_lists_the_examples(terracell):
    assert "hillside-graded" in terracell("new", "--list").output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["new", "hilside", "b"], "Did you mean 'hillside'"),
        (["new", "hillside", "b", "--cells", "hexx"], "Did you mean 'hex'"),
        (["new", "hillside", "b", "--terrain", "none.tif"], "none.tif: There is no such file"),
        (["new", "hillside", "b", "--set", "frames=-1"], "from 0 to 100000"),
        (["run", "none.xlsx"], "none.xlsx"),
        (["run", "a", "--set", "framez=3"], "Did you mean 'frames'"),
        (["run", "a", "--set", "frames"], "has no value"),
        (["run", "a", "--set", "turn off=9"], "above 'turn on'"),
        (["run", "a", *SMALL, "--out", "a/study.xlsx"], "Choose another folder"),
        (["resume", "a/study.xlsx"], "not a saved run"),
    ],
)
def test_a_mistake_exits_with_2_and_says_the_mend(terracell, words, message):
    terracell("new", "hillside", "a")
    said = terracell(*words)
    assert said.exit_code == 2
    assert message in said.output
    assert not Path("b").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_a_stopped_run_resumes_to_the_unbroken_result(terracell):
    terracell("new", "hillside", "a", *SMALL)
    terracell("run", "a", "--out", "whole")
    assert (
        "Stopped at frame 14"
        in terracell("run", "a", "--stop-at", 14, "--save", "a.terracell").output
    )
    assert summary_in("a/out")["uses"] != summary_in("whole")["uses"]
    assert terracell("resume", "a.terracell", "--out", "rest").exit_code == 0
    assert Path("rest/cells.csv").read_bytes() == Path("whole/cells.csv").read_bytes()
    terracell("resume", "a.terracell", "--rules", "a", "--set", "frames=20", "--out", "short")
    assert summary_in("short")["stages"][0]["frames"] == 20
