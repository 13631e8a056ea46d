"""The brief's lines on sliders, and its verdicts in Measures."""

import numpy as np
import pytest
from helpers.stand_in_rhino import polyline

from terracell.core.brief.lines import BriefLine
from terracell.study import Study, new_study

SMALL = {"cell size": 30}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return new_study("hill-town", tmp_path_factory.mktemp("town"), settings=SMALL)


def simulation_of(run):
    return run.out["run"].value.simulation


def test_the_towns_sliders_do_what_set_does(rhino, home):
    path = new_study("hill-town", home / "Terracell/hill-town", settings=SMALL)
    definition = rhino.open("hill-town", play=False)
    definition["Brief"].set(
        target_far=0.5, max_street_gradient=14.0, lines="max storeys of low-rise=3\nmax coverage="
    )
    given = {
        "target far": 0.5,
        "max street gradient": 14,
        "max storeys of low-rise": 3,
        "max coverage": "",
    }
    wanted, shown = Study(path, given).workbook, simulation_of(definition["Run"])
    assert definition.faults() == {}
    assert (shown.rules, shown.specs) == (wanted.rules, wanted.stages)
    assert shown.specs[0].settings.max_street_gradient == 14
    assert definition["Brief"].Message == "4 unlike the workbook"
    assert "target far: 0.5" in definition["Brief"].out["brief"]

    definition["Brief"].set(lines="max hieght=3")
    assert "The line max hieght" in definition["Brief"].said("Error")
    assert simulation_of(definition["Run"]).rules == wanted.rules


def test_a_stage_follows_its_line_and_says_when_its_slider_is_beyond_it(rhino, town):
    study = rhino.place("Study", path=str(town))
    brief = rhino.place("Brief", rules=study.ports["rules"], max_street_gradient=12.0)
    # The workbook has one stage of lanes, so the second starts from its defaults.
    stages = [rhino.place(f"{name} Stage") for name in ("Terraces", "Lanes", "Lanes")]
    run = rhino.place(
        "Run",
        cells=study.ports["cells"],
        rules=brief.ports["briefed"],
        stages=[stage.ports["stage"] for stage in stages],
    )

    def gradients():
        return [spec.settings.max_street_gradient for spec in simulation_of(run).specs]

    assert gradients() == [12, 12, 12]
    stages[0].set(max_street_gradient=7.0)
    assert (gradients(), run.said("Warning")) == ([7, 12, 12], "")
    stages[0].set(max_street_gradient=15.0)
    assert "is beyond the brief's 12%" in run.said("Warning")


def test_measures_gives_the_verdicts_once_the_run_is_at_rest(rhino, tmp_path):
    square = polyline(150.0 * np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0]]))
    cells = rhino.place("Cells", boundary=square, kind="grid", cell_size=15.0)
    rules = rhino.place("Rules", path=str(new_study("hillside", tmp_path, settings={"frames": 40})))
    brief = rhino.place("Brief", rules=rules.ports["rules"], min_far=0.01, max_height=2.0)
    run = rhino.place("Run", cells=cells.ports["cells"], rules=brief.ports["briefed"], play=True)
    measures = rhino.place("Measures", run=run.ports["run"])
    assert measures.out["verdicts"] == []
    assert "judged once the run is at rest" in measures.out["report"]
    rhino.canvas.play()
    assert simulation_of(run).rules.of(BriefLine)[1] == BriefLine("max height", 2)
    assert (measures.out["met"], measures.Message) == ([True, False], "brief: 1 of 2 met")
    assert "missed by" in measures.out["verdicts"][1]
    assert measures.out["verdicts"][1] in measures.out["report"]
    brief.set(max_height=90.0)
    rhino.canvas.play()
    assert measures.out["met"] == [True, True]
