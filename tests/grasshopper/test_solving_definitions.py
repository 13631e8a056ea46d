"""Each definition, opened in the stand-in and solved along its wires."""

import numpy as np
import pytest
import shapely
from helpers.marks import slow_among
from helpers.run_files import rows_in, summary_in
from helpers.stand_in_rhino import METRES, mesh, polyline

from terracell.grasshopper.files.definitions import families
from terracell.study import Study, new_study

COARSER = 3
SLOW = ("hill-town", "quarter", "nine-squares", "programme", "hillside-streets", "hill-blocks")


def plan_of(definition):
    return definition["Run"].out["run"].value.result.plan


@pytest.mark.parametrize("name", slow_among(families(), *SLOW))
def test_an_example_ends_as_its_study_does_in_metres_and_in_millimetres(rhino, home, name):
    """On coarser cells, for speed. It plays in one document, and is solved at once in the other."""
    size = COARSER * families()[name][0].site["cell size"]
    study = Study(new_study(name, home / "Terracell" / name, settings={"cell size": size}))
    wanted = study.run()
    for units, how in (("Meters", {"speed": 50.0}), ("Millimeters", {"solve": True})):
        rhino.new_model(units)
        definition = rhino.open(name, **how)
        definition.play()
        assert definition.faults() == {}
        assert set(definition.faults("Warning")) <= {"Pin", "Run", "Measures"}
        assert definition["Run"].out["run"].value.simulation.specs == study.workbook.stages
        assert np.array_equal(plan_of(definition).use, wanted.plan.use)
        assert np.array_equal(plan_of(definition).occupied(), wanted.plan.occupied())
        assert definition["Measures"].out["floor_area_m2"] == wanted.areas["floor_area_m2"]
        breps = [b for row in definition["Massing"].out["breps"].branches.values() for b in row]
        top = max((brep.extrusion.top for brep in breps), default=0) * METRES[units]
        assert top == pytest.approx(wanted.massing.top.max(initial=0))


def test_every_variant_in_a_list_keeps_its_own_settings(rhino, home):
    for name, family in families().items():
        for variant in family[1:]:
            path = new_study(
                variant.name, home / "Terracell" / variant.name, settings={"cell size": 50}
            )
            definition = rhino.open(name, example=variant.name, play=False)
            assert (
                definition["Run"].out["run"].value.simulation.specs == Study(path).workbook.stages
            )


@pytest.fixture(scope="module")
def command_line(tmp_path_factory):
    from click.testing import CliRunner

    from terracell.cli.main import main

    folder = tmp_path_factory.mktemp("command line")
    for words in (["new", "hillside", folder], ["run", folder / "study.xlsx", "--out", folder]):
        assert CliRunner().invoke(main, list(map(str, words))).exit_code == 0
    return rows_in(folder), summary_in(folder)


@pytest.mark.parametrize("units", ["Meters", "Millimeters"])
@pytest.mark.slow
def test_the_hillside_ends_as_on_the_command_line(rhino, command_line, units):
    rows, summary = command_line
    rhino.new_model(units)
    definition, unit = rhino.open("hillside", speed=50.0), METRES[units]
    assert definition["Massing"].out["breps"] is None
    definition.play()
    assert definition.faults() == {}
    plan = plan_of(definition)
    assert [(*plan.uses.names, "")[use] for use in plan.use] == [row["use"] for row in rows]
    assert definition["Measures"].out["floor_area_m2"] == summary["floor_area_m2"]

    massing = definition["Massing"].out
    for branch, breps in massing["breps"].branches.items():
        (use,) = massing["uses"].branches[branch]
        figures = summary["uses"][use]
        footprints = [brep.extrusion.footprint for brep in breps]
        assert len(breps) == figures["buildings"]
        assert shapely.area(footprints).sum() * unit**2 == pytest.approx(figures["footprint_m2"])
        assert sum(massing["floor_area_m2"].branches[branch]) == pytest.approx(
            figures["floor_area_m2"]
        )
        assert all(brep.IsSolid for brep in breps[::10])
        middles = (
            shapely.get_coordinates(shapely.point_on_surface(footprints)).reshape(-1, 2) * unit
        )
        assert {rows[cell]["use"] for cell in plan.cells.locate(middles)} <= {use}
    corners = definition["Preview"].out["mesh"].Vertices.rows * unit
    assert corners[:, :2].max(axis=0) == pytest.approx(plan.site.boundary.bounds[2:], abs=5)


@pytest.mark.parametrize("units", ["Meters", "Millimeters"])
def test_the_self_test_solves_every_component(rhino, home, units):
    rhino.new_model(units)
    definition = rhino.open("self-test", **({} if units == "Meters" else {"write": False}))
    report = definition["Self Test"].out
    assert report["passed"], report["report"]
    assert definition.faults() == {}
    assert not rhino.model.Objects
    assert {path.name for path in home.iterdir() if path.name[0] != "."} <= {"Terracell", "Library"}
    assert (home / "Terracell/self-test/out/massing.3dm").is_file() == (units == "Meters")

    definition["Cell Data"].set(value="slop")
    report = definition["Self Test"].out
    assert not report["passed"]
    assert "FAILED  Cell Data: Input 'value': 'slop' is not" in report["report"]


def test_your_own_site_is_the_same_in_any_units_and_needs_no_features(rhino):
    x, y = (grid.ravel() for grid in np.meshgrid(np.arange(0, 257.0, 32), np.arange(0, 257.0, 32)))
    points = np.column_stack([x + 4096, y + 8192, y / 8 + (x % 64) / 32])
    corner = np.array([row * 9 + column for row in range(8) for column in range(8)])
    faces = corner[:, None] + [0, 1, 10, 9]
    outline = np.array([[10, 12, 0], [241, 20, 0], [233, 240, 0], [16, 222, 0], [10, 12, 0]])
    plans = []
    for units in ("Meters", "Millimeters"):
        rhino.new_model(units)
        scale = round(1 / METRES[units])
        definition = rhino.open(
            "your-site",
            own_ground=mesh(points * scale, faces),
            own_boundary=polyline((outline + points[0]) * scale),
            kind="grid",
            solve=True,
        )
        assert definition.faults() == {}
        assert "No Feature is named 'stream'" in definition["Run"].said("Warning")
        plans.append(plan_of(definition))
    assert plans[0].built.any()
    assert np.array_equal(plans[0].use, plans[1].use)
    assert plans[1].cells.areas.sum() == pytest.approx(shapely.Polygon(outline).area)
    assert plans[1].site.coordinates.unit == "millimetres"


def test_your_own_site_plays_on_the_sample_until_it_is_given_one(rhino):
    definition = rhino.open("your-site", cell_size=30.0, speed=50.0)
    definition.play()
    assert definition.faults() == {}
    assert set(definition.faults("Warning")) <= {"Pin", "Measures"}
    plan = plan_of(definition)
    assert plan.built.any()
    assert [feature.name for feature in plan.site.features] == ["road", "stream"]
