"""Real files, against the facts that are published with them."""

import numpy as np
import pytest
import shapely
from helpers.site_forms import load, refusal, warned

from terracell.readers.formats.reading import read_site_file
from terracell.readers.layers.choice import chosen_layers
from terracell.study.site.settings import FeatureRow

FOOT = 0.3048


@pytest.mark.parametrize(
    ("name", "settings", "hectares", "heights"),
    [
        ("raster/volcano2.tif", {}, 53.07, (76.262, 195.554)),
        ("raster/hugo_site.asc", {}, 21.52, (1660, 1711)),
        ("raster/carrizo.tif", {}, 181.8, (628.918, 702.677)),
        ("mesh/terrain_tin.ply", {}, 270.222 * 270.627 / 1e4, (15, 150)),
        ("survey/subdivision.xml", {}, 974.229 * FOOT**2, (230 * FOOT, 290 * FOOT)),
        (
            "survey/subdivision.xml",
            {"terrain_layers": "FG"},
            276.852 * FOOT**2,
            (1150 * FOOT, 1403.566 * FOOT),
        ),
    ],
)
def test_terrains(sites, name, settings, hectares, heights):
    site = load(terrain=sites / name, cell_size=40, **settings).site
    assert site.boundary.area / 1e4 == pytest.approx(hectares, rel=1e-3)
    x, y = np.meshgrid(*site.terrain.axes)
    shapely.prepare(site.boundary)
    known = site.terrain.heights[shapely.intersects_xy(site.boundary, x, y)]
    assert (known.min(), known.max()) == pytest.approx(heights, abs=0.02 * np.ptp(heights))


def test_a_south_up_raster_lies_where_it_says(sites):
    bounds = load(terrain=sites / "raster/carrizo.tif", cell_size=200).site.boundary.bounds
    assert bounds == pytest.approx((241027.441, 3908778.74, 242037.441, 3910578.74), abs=0.01)


def test_a_survey_that_ends_in_asc_has_its_northing_first(sites):
    path = sites / "survey/topo0.asc"
    points = chosen_layers(read_site_file(path), "")[0].vertices
    assert len(points) == 1311
    assert points.min(axis=0) == pytest.approx([1454146.847, 538402.685, 583.021], abs=1e-3)
    ground = load(terrain=path, cell_size=100)
    assert all(doubt in warned(ground) for doubt in ("its units", "PENZD", "z = 583.021"))


def test_a_brep_without_a_render_mesh_is_ground(sites):
    ground = load(terrain=sites / "3dm/groundhog_landform.3dm", cell_size=500)
    assert ground.site.boundary.bounds == pytest.approx((-7840.3, -366.6, 710.5, 6667.7), abs=60)
    assert "does not state its units" in warned(ground)


@pytest.mark.parametrize(
    ("name", "count", "area", "doubt"),
    [
        ("dxf/budapest_parcels.dxf", 33, 1656.445, "only 58.4 × 45.2 m"),
        ("3dm/footprints_m.3dm", 13, 74_060, ""),
        ("vector/tasmania_parcels.geojson", 16, 233_342.9, ""),
        pytest.param("vector/heather_farms.shp", 7432, 11_602_492.9, "", marks=pytest.mark.slow),
    ],
)
def test_parcels(sites, name, count, area, doubt):
    ground = load(cells=sites / name)
    assert len(ground.cells) == count
    assert ground.cells.areas.sum() == pytest.approx(area, rel=1e-3)
    assert doubt in warned(ground) if doubt else not warned(ground)


def test_a_hatch_in_metres_that_is_labelled_inches(sites):
    ground = load(boundary=sites / "dxf/parcel_hatch.dxf")
    bounds = (533422.527, 4065604.153, 533508.484, 4065750.72)
    assert ground.site.boundary.bounds == pytest.approx(bounds, abs=1e-3)
    assert "inches" in warned(ground)


def test_roads_in_degrees_lie_by_their_parcels(sites):
    roads = FeatureRow("road", str(sites / "vector/tasmania_roads.geojson"), kind="road")
    ground = load(roads, cells=sites / "vector/tasmania_parcels.geojson")
    assert ground.site.features[0].geometry.length == pytest.approx(1619, rel=1e-3)
    assert np.median(ground.cells.conditions["distance to road"]) < 100


def test_a_floor_plan_with_blocks_has_its_extent(sites):
    layers = read_site_file(sites / "dxf/floorplan.dxf").layers.values()
    points = np.concatenate([layer.vertices for layer in layers])[:, :2]
    assert points.min(axis=0) == pytest.approx([-684.062, -220.633], abs=0.01)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("raster/rmnp-dem.tif", "far too large: 35.8 × 44.1 km"),
        ("dxf/streetnames_cp1250.dxf", "only text (45 TEXT, such as 'Bihari utca', 'Barabás utca'"),
        ("dxf/shafts_3dface_r12.dxf", "an object and not the ground"),
        ("3dm/mesh_mm.3dm", "an object and not the ground"),
        ("dxf/floorplan.dxf", "Nothing in it gives the heights"),
        ("workbook/excel_merged.xlsx", "a workbook"),
    ],
)
def test_what_is_no_terrain_is_refused_with_its_cause(sites, name, cause):
    assert cause in refusal(terrain=sites / name, cell_size=12.5)


@pytest.mark.parametrize(
    ("name", "hectares", "heights"),
    [
        ("survey/autzen_trim.laz", 5.19, (406.26 * FOOT, 132.3)),
        ("raster/elevation*.tif", 122.1, (-32, 118)),
    ],
)
def test_real_downloads_are_ground_and_are_not_taken_for_roofs(sites, name, hectares, heights):
    ground = load(terrain=sites / name, cell_size=100)
    found = ground.site.terrain.heights
    assert ground.site.boundary.area / 1e4 == pytest.approx(hectares, rel=0.01)
    assert (found.min(), found.max()) == pytest.approx(heights, abs=1)
    assert "surface model" not in warned(ground)


@pytest.mark.parametrize("name", ["raster/volcano2.tif", "raster/carrizo.tif", "survey/topo0.asc"])
def test_real_bare_ground_raises_no_doubt(sites, name):
    said = warned(load(terrain=sites / name, cell_size=100))
    assert "surface model" not in said
    assert "height units" not in said


@pytest.mark.parametrize("name", ["towns/village.osm", "towns/Helsinki.osm.pbf"])
def test_real_openstreetmap_has_the_roads_that_gdal_finds(sites, name):
    from pyogrio.raw import read

    facts, _, _, columns = read(sites / name, layer="lines", where="highway = 'residential'")
    theirs = set(columns[list(facts["fields"]).index("osm_id")])
    layer = read_site_file(sites / name).layers["highway"]
    ours = {
        record["osm_id"]
        for shape, record in zip(layer.shapes, layer.records)
        if record["highway"] == "residential" and shape.length and not shape.area
    }
    assert ours == theirs != set()
