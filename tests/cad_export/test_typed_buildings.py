"""Buildings of several parts, pitched roofs, plots, neighbours and north, in every file."""

import math

import numpy as np
import pytest
import shapely
from helpers import exported as ex
from pyogrio import raw

from terracell.core.scheme.buildings import Buildings, Parts
from terracell.core.scheme.plots import NO_PLOT, Plots
from terracell.core.site.context import Context
from terracell.core.site.site import Coordinates
from terracell.meshes import massing_to_compas

CREDIT = "© OpenStreetMap contributors"


@pytest.fixture(scope="module")
def plan():
    """A tower on a podium, a gabled house with a lower ground floor, and a neighbour."""
    levels = (np.array([level]) for level in (-0.1, 18.0, 18.0))
    context = Context(np.array([shapely.box(50, 0, 60, 10)]), *levels, credits=(CREDIT,))
    plan = ex.drawn("....", "1..0", context=context)
    house = shapely.box(30, 0, 36, 10)
    parts = Parts(
        building=np.array([0, 0, 1]),
        use=np.array([ex.HOUSE, ex.TOWER, ex.HOUSE]),
        footprints=np.array([shapely.box(0, 0, 20, 10), shapely.box(1, 1, 9, 9), house]),
        level=np.array([0, 1, -1]),
        storeys=np.array([1, 8, 3]),
        bottom=np.array([0.0, 4, -3]),
        floor=np.array([0.0, 4, -3]),
        top=np.array([4.0, 28, 6]),
        roof_rise=np.array([0.0, 0, 3]),
        ridge_direction=np.zeros(3),
        floor_areas=np.array([200.0, 512, 180]),
        dwellings=np.array([0.0, 6, 1]),
    )
    plan.plots = Plots(np.array([shapely.box(29, 0, 37, 20)]))
    plan.buildings = Buildings(
        use=np.array([ex.TOWER, ex.HOUSE]),
        type=np.array(["=point block", "villa"]),
        plot=np.array([NO_PLOT, 0]),
        cell=np.array([0, 3]),
        entrance=np.zeros(2),
        parts=parts,
    )
    return plan


@pytest.fixture(scope="module", params=["meshes", "polyfaces"])
def files(plan, request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("typed")
    return ex.write(plan, folder, gltf=True, geopackage=True, dxf_solids=request.param)


def test_buildings_csv_has_a_row_for_each_building(files):
    rows = files.rows("buildings.csv")
    assert [[row[name] for name in ("id", "use", "type", "plot", "storeys")] for row in rows] == [
        ["1", "tower", "'=point block", "", "9"],
        ["2", "house", "villa", "1", "3"],
    ]
    figures = ("footprint_m2", "floor_area_m2", "dwellings", "floor_z_m", "height_m")
    assert [[float(row[name]) for name in figures] for row in rows] == [
        [200, 712, 6, 0, 28],
        [60, 180, 1, 0, 9],
    ]


def test_every_file_gives_the_same_floor_area(files):
    texts = [item.Attributes.GetUserString for item in files.objects("Massing::")]
    assert [(text("building"), text("type"), text("plot")) for text in texts] == [
        ("1", "=point block", ""),
        ("2", "villa", "1"),
        ("1", "=point block", ""),
    ]
    totals = [
        sum(float(text("floor_area_m2")) for text in texts),
        sum(ex.xdata(entity)["floor_area_m2"] for entity in files.entities("MASSING-")),
        sum(float(row["floor_area_m2"]) for row in files.rows()),
        *(files.sheet(name)["Total"]["Floor area (m²)"] for name in ("Schedule", "Types")),
        files.sheet("Storeys")["Total"]["All uses (m²)"],
        files.summary["floor_area_m2"],
    ]
    assert totals == pytest.approx([892] * 7)
    assert files.sheet("Storeys")["Lower ground"]["All uses (m²)"] == 60
    assert (files.summary["buildings"], files.summary["footprint_m2"]) == (2, pytest.approx(260))


def test_a_pitched_roof_is_a_closed_solid_that_names_its_building(files, plan):
    (in_rhino,), (in_dxf,) = files.objects("Roofs::house"), files.entities("ROOFS-house")
    assert (in_rhino.Attributes.GetUserString("building"), ex.xdata(in_dxf)) == (
        "2",
        {"building": 2},
    )
    (in_compas,) = (mesh for mesh in massing_to_compas(plan) if mesh.attributes["roof"])
    volume = ex.compas_volume(in_compas)
    for mesh in (ex.rhino_mesh(in_rhino.Geometry), ex.dxf_mesh(in_dxf)):
        assert ex.is_closed(*mesh)
        assert ex.volume(*mesh) == pytest.approx(volume) == pytest.approx(90, rel=0.06)


def test_neighbours_have_their_height_and_their_source_is_credited(files):
    (neighbour,) = files.objects("Context::Buildings")
    assert neighbour.Attributes.GetUserString("height_m") == "18.0"
    assert ex.is_closed(*ex.dxf_mesh(*files.entities("CONTEXT-Buildings")))
    assert (
        files.model.Strings["credits"] == files.drawing.header.custom_vars.get("credits") == CREDIT
    )
    assert b"OpenStreetMap" in (files.folder / "massing.glb").read_bytes()


def test_the_geopackage_joins_buildings_to_plots_by_number(files):
    def column(layer, name):
        return raw.read(files.folder / "plan.gpkg", layer=layer, columns=[name])[3][0]

    assert column("buildings", "plot") == pytest.approx([np.nan, 1], nan_ok=True)
    assert (column("plots", "plot"), column("existing_buildings", "height_m")) == ([1], [18])


def test_north_and_the_place_on_earth_are_those_of_our_own_sun(tmp_path):
    swiss, bern = Coordinates(crs="EPSG:2056"), (2_599_995, 1_199_995)
    plan = ex.drawn("0", corner=bern, north=90, latitude=46.95, coordinates=swiss)
    files = ex.write(plan, tmp_path, local_origin=True)
    anchor, header = files.model.Settings.EarthAnchorPoint, files.drawing.header
    assert tuple(plan.site.towards(0)[:2]) == pytest.approx(
        (anchor.ModelNorth.X, anchor.ModelNorth.Y)
    )
    assert files.model.Settings.RenderSettings.Sun.North == 180
    assert math.degrees(header["$NORTHDIRECTION"]) == pytest.approx(270)
    assert pytest.approx((100, 100)) == (anchor.ModelBasePoint.X, anchor.ModelBasePoint.Y)
    assert anchor.EarthBasepointLatitude == header["$LATITUDE"] == 46.95
    assert anchor.EarthBasepointLongitude == header["$LONGITUDE"] == pytest.approx(7.4386, abs=1e-3)
    assert files.summary["coordinates"].items() >= {"north": 90, "latitude": 46.95}.items()


def test_a_site_with_no_coordinate_system_is_not_anchored(files):
    assert not files.model.Settings.EarthAnchorPoint.EarthLocationIsSet()
