"""massing.glb read back by COMPAS, and plan.gpkg by GDAL."""

import sys

import numpy as np
import pyogrio
import pytest
import shapely
from compas.files import GLTF
from helpers import exported as ex

from terracell.core.site.site import Coordinates, Feature

SURVEY_FOOT = 1200 / 3937


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    plan = ex.drawn(
        "00.",
        "122",
        "...",
        corner=ex.FAR_CORNER,
        coordinates=Coordinates("US survey feet", SURVEY_FOOT, "EPSG:2227"),
        features=(Feature("well", shapely.Point(np.add(ex.FAR_CORNER, 25))),),
    )
    ex.with_street(plan, (0, 5), (30, 5))
    plan.outlines["Plots"] = plan.cells.polygons[:2]
    settings = {"gltf": True, "geopackage": True, "merge_buildings": True, "local_origin": True}
    return ex.write(plan, tmp_path_factory.mktemp("files"), **settings)


def test_the_gltf_is_in_metres_with_y_up_and_says_where_it_lies(files):
    gltf = GLTF(str(files.folder / "massing.glb"))
    gltf.read()
    nodes = {node.name: node for node in gltf.content.nodes.values()}
    assert {"Terrain", "Cells", "Open space / garden", "Streets / Surfaces"} < set(nodes)
    tower = nodes["Massing / tower"]
    vertices, faces = np.array(tower.vertices), [list(face) for face in tower.faces]
    assert ex.is_closed(vertices, faces)
    assert ex.volume(vertices, faces) == pytest.approx(64 * 28, rel=1e-5)
    record = gltf.reader.json["asset"]["extras"]
    offset = np.array([record["offset_x"], record["offset_y"]]) * record["metres_per_unit"]
    corner = (vertices[:, [0, 2]] * [1, -1]).min(axis=0) + offset
    assert corner == pytest.approx(np.add(ex.FAR_CORNER, (1, 11)), abs=1e-4)
    assert vertices[:, 1].max() == 28
    assert nodes["Massing / house"].extras == {"use": "house", "buildings": 1, "floor_area_m2": 400}


def test_the_geopackage_lies_in_the_sites_coordinate_system(files):
    path = files.folder / "plan.gpkg"
    assert dict(pyogrio.list_layers(path).tolist()) == {
        **dict.fromkeys(("cells", "buildings", "boundary", "plots"), "Polygon"),
        "streets": "LineString Z",
        "features": "Point",
    }
    about, _, shapes, columns = pyogrio.raw.read(path, layer="buildings")
    assert about["crs"] == "EPSG:2227"
    buildings, shapes = dict(zip(about["fields"], columns)), shapely.from_wkb(shapes)
    assert list(buildings["use"]) == ["tower", "house"]
    assert buildings["floor_area_m2"].sum() == pytest.approx(files.summary["floor_area_m2"])
    assert shapely.area(shapes) * SURVEY_FOOT**2 == pytest.approx([64, 200])
    corner = np.multiply(shapes[0].bounds[:2], SURVEY_FOOT)
    assert corner == pytest.approx(np.add(ex.FAR_CORNER, (1, 11)), abs=1e-6)
    about, _, _, columns = pyogrio.raw.read(path, layer="cells")
    assert list(dict(zip(about["fields"], columns))["use"]) == [r["use"] for r in files.rows()]


def test_a_missing_extra_is_said_before_the_run(terracell, hillside, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    run = terracell("run", hillside.path, "--out", "out", "--set", "geopackage=yes")
    assert run.exit_code == 2
    assert "'gis' extra" in run.output
    assert not (tmp_path / "out").exists()
