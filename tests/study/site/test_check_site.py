"""``terracell check`` on a designer's own files."""

import pytest
from helpers import site_forms as forms
from PIL import Image

from terracell.study import Study, new_study
from terracell.study.check import check_study
from terracell.study.examples.example import examples


def test_it_says_what_it_understood_and_draws_the_site(terracell, tmp_path):
    drawn = {"TOPO": [c / 0.3048 for c in forms.contours()], "NOTES": [forms.ring(0, 0, 9, 9)]}
    forms.write_dxf(tmp_path / "survey.dxf", drawn, "feet")
    assert (
        terracell("new", "hillside", "a", "--terrain", "survey.dxf", "--cells", "grid").exit_code
        == 0
    )
    result = terracell("check", "a")
    assert result.exit_code == 0
    for fact in (
        "in feet",
        "6.00 ha",
        "300 × 200 m",
        "heights from 5",
        "used: 'TOPO'; ignored: 'NOTES'",
    ):
        assert fact in result.output
    with Image.open(tmp_path / "a" / "site-check.png") as picture:
        assert min(picture.size) > 500


def test_it_reports_the_faults_of_all_files_at_once(terracell, tmp_path):
    (tmp_path / "ground.asc").write_text("")
    forms.write_dxf(tmp_path / "edge.dxf", {"0": [[(0, 0, 0), (90, 0, 0), (90, 90, 0)]]})
    terracell("new", "hillside", "a", "--terrain", "ground.asc", "--boundary", "edge.dxf")
    result = terracell("check", "a", "--set", "cells=plots.shp")
    assert result.exit_code == 2
    for fault in ("The file is empty", "encloses an area", "plots.shp: There is no such file"):
        assert fault in result.output


@pytest.mark.parametrize(
    ("setting", "fault"),
    [
        ("max height in road=12", "'road' encloses no part of the site"),
        ("lanes.keep off=stream; rode", "Stage 'lanes': 'rode' is not a feature"),
    ],
)
def test_it_finds_the_faults_that_a_run_would_meet_only_later(terracell, setting, fault):
    terracell("new", "hill-town", "a", "--set", "cell size=40")
    result = terracell("check", "a", "--set", setting)
    assert (result.exit_code, fault in result.output) == (2, True)


@pytest.mark.parametrize("name", [name for name, e in examples().items() if len(e.stages) > 1])
def test_it_finds_no_fault_in_the_later_stages_of_an_example(tmp_path, name):
    assert check_study(new_study(name, tmp_path), {}).audit.faults == []


def test_a_linked_file_keeps_its_name_and_so_the_files_beside_it(tmp_path):
    (tmp_path / "blob").write_text("")
    (tmp_path / "ground.asc").symlink_to(tmp_path / "blob")
    path = new_study("hillside", tmp_path / "a", terrain=tmp_path / "ground.asc")
    assert Study(path).workbook.site.terrain == "../ground.asc"
