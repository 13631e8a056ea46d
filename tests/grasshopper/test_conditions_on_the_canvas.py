"""The designer's own numbers, from the canvas and from Python."""

import numpy as np
import pytest
from helpers.site_forms import ring
from helpers.stand_in_net import Color
from helpers.stand_in_rhino import Point3d, mesh, polyline

from terracell.core import InputError
from terracell.meshes import values_at_cells
from terracell.study import Study

SHEETS = {
    "Site": "setting,value\nwidth,100\ndepth,100\ncells,grid\ncell size,10\nunits,metres",
    "Uses": "name,kind\nhouse,built\ngreen,open",
    "Conditions": "condition,from,to,house,green\nview,0.5,,1,never\nview,,0.5,never,1",
    "Stages": "stage,model,setting,value\nuses,fitness,frames,40",
}
VIEW = np.random.default_rng(3).integers(0, 16, (10, 10)) / 16
"""Rows from the south, as the cells are numbered."""


def write_study(folder, **more):
    folder.mkdir()
    for name, text in {**SHEETS, **more}.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture
def from_a_raster(tmp_path):
    folder = write_study(tmp_path / "raster", Features="name,file\nview,view.asc")
    head = "ncols 10\nnrows 10\nxllcorner 0\nyllcorner 0\ncellsize 10"
    np.savetxt(folder / "view.asc", VIEW[::-1], header=head, comments="")
    plan = Study(folder).run().plan
    assert plan.built.sum() > 10
    assert (VIEW.ravel()[plan.built] >= 0.5).all()
    return plan.use.tolist()


@pytest.fixture
def cells(rhino):
    return rhino.place(
        "Cells", boundary=polyline(ring(0, 0, 100, 100)), kind="grid", cell_size=10.0
    )


def pixels():
    """A quad for each value, which shares no vertex."""
    corners = [ring(x, y, x + 10, y + 10)[:4] for y in range(0, 100, 10) for x in range(0, 100, 10)]
    return mesh(np.concatenate(corners), np.arange(400).reshape(-1, 4))


@pytest.mark.parametrize("way", ["cells", "points", "faces", "colours"])
def test_a_condition_moves_the_buildings_as_a_raster_does(rhino, tmp_path, from_a_raster, way):
    study = rhino.place("Study", path=str(write_study(tmp_path / "own")), conditions="view")
    shapes = rhino.place("Cell Shapes", cells=study.ports["cells"])
    values, painted = VIEW.ravel().tolist(), pixels()
    greys = (int(256 * one + 1) for one in VIEW.repeat(4))
    painted.VertexColors.rows = [Color.FromArgb(255, grey, grey, grey) for grey in greys]
    given = {
        "cells": {"values": values},
        "points": {"values": values[::-1], "geometry": shapes.out["centres"][::-1]},
        "faces": {"values": values, "geometry": pixels()},
        "colours": {"geometry": painted},
    }[way]
    condition = rhino.place("Condition", cells=study.ports["cells"], name="View", **given)
    wires = {"cells": condition.ports["conditioned"], "rules": study.ports["rules"]}
    run = rhino.place("Run", **wires, solve=True)
    assert rhino.canvas.faults() == {}
    assert run.out["run"].value.result.plan.use.tolist() == from_a_raster
    assert "'view' is not a condition" in run.set(cells=study.ports["cells"]).said("Error")


def test_python_gives_the_same(tmp_path, from_a_raster):
    folder = write_study(tmp_path / "own")
    points = [(x, y) for y in range(3, 100, 10) for x in range(3, 100, 10)]
    for view in (VIEW.ravel(), lambda cells: values_at_cells(cells, points, VIEW.ravel())):
        assert Study(folder, conditions={"view": view}).run().plan.use.tolist() == from_a_raster
    with pytest.raises(InputError, match="'view': There are 3 values for 100 cells"):
        Study(folder, conditions={"view": [1, 2, 3]}).run()


def test_nulls_keep_their_places_and_points_have_a_reach(rhino, cells):
    given = [None, "2.5", *[1.0] * 98]
    placed = rhino.place("Condition", cells=cells.ports["cells"], name="view", values=given)
    assert placed.out["cell_values"][:3] == pytest.approx([np.nan, 2.5, 1], nan_ok=True)
    assert "1 of 100 cells have no 'view'" in placed.said("Warning")
    placed.set(geometry=[Point3d(2, 2, 0), Point3d(8, 5, 0)], values=[1.0, 4.0], reach=8.0)
    assert placed.out["cell_values"][:3] == pytest.approx([2.5, 4, np.nan], nan_ok=True)
    assert placed.set(values=["wet", "dry"]).out["cell_values"][:3] == ["dry", "dry", ""]
    assert "3 values for 2 points" in placed.set(values=[1.0, 2.0, 3.0]).said("Error")
    assert "own conditions" in placed.set(values=1.0, name="Slope").said("Error")
    assert "no colours" in placed.set(values=[], geometry=pixels(), name="view").said("Error")


def test_cells_give_their_shapes_before_any_run(rhino):
    rhino.new_model("Millimeters")
    corners = 1000.0 * np.array([[0, 0, 0], [30, 0, 0], [30, 20, 15], [0, 20, 15]])
    terrain = rhino.place("Terrain", ground=mesh(corners, [[0, 1, 2, 3]]))
    out = rhino.place("Cells", terrain=terrain.ports["terrain"], kind="grid", cell_size=10.0).out
    assert out["centres"][0].row == pytest.approx((5000, 5000, 3750), abs=10)
    assert out["normals"][4].row == pytest.approx((0, -0.6, 0.8), abs=0.01)
    assert [outline.IsClosed for outline in out["outlines"]] == [True] * 6
    assert sorted(out["neighbours"].branches[1]) == [0, 2, 4]
