import numpy as np
import pyproj
import pytest
import shapely
from helpers import site_forms as forms
from helpers.site_forms import assert_is_the_hill, hill, load, refusal, ring, warned, write_dxf

from terracell.core.errors import InputError
from terracell.study.site.settings import FeatureRow, SiteSettings

CORNER = np.array([1_756_000, 5_917_000])
PLOT = shapely.segmentize(shapely.box(*(CORNER + 50), *(CORNER + 150)), 25)


def in_system(geometry, crs):
    move = pyproj.Transformer.from_crs(2193, crs, always_xy=True).transform
    return shapely.transform(geometry, lambda xy: np.column_stack(move(*xy.T)))


@pytest.fixture
def tiff(tmp_path):
    x, y = np.meshgrid(np.arange(2.5, 300, 5), np.arange(197.5, 0, -5))
    place = (5, 0, CORNER[0], 0, -5, CORNER[1] + 200)
    return forms.write_tiff(tmp_path / "a.tif", hill(x, y), place, "EPSG:2193")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32760"])
def test_files_in_other_systems_meet_the_terrain(tmp_path, tiff, crs):
    site = load(
        terrain=tiff, boundary=forms.write_gis(tmp_path / "b.gpkg", [in_system(PLOT, crs)], crs)
    ).site
    assert site.boundary.bounds == pytest.approx(PLOT.bounds, abs=0.01)
    assert pyproj.CRS(site.coordinates.crs).to_epsg() == 2193
    assert site.latitude == pytest.approx(-36.88, abs=0.01)
    assert not site.warnings


def test_a_latitude_that_is_set_is_kept(tiff):
    assert load(terrain=tiff, latitude=0.0).site.latitude == 0


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_web_mercator_give_true_areas(tmp_path, crs):
    path = forms.write_geojson(tmp_path / "a.geojson", [in_system(PLOT, crs)], crs=crs)
    site = load(boundary=path).site
    assert site.boundary.area == pytest.approx(10_000, rel=0.002)
    assert pyproj.CRS(site.coordinates.crs).to_epsg() == 32760


def test_a_raster_in_degrees_is_projected(tmp_path):
    west, south, east, north = in_system(PLOT.buffer(80), 4326).bounds
    across, up = (east - west) / 50, (north - south) / 70
    degrees = np.meshgrid(west + across * np.arange(0.5, 50), north - up * np.arange(0.5, 70))
    x, y = pyproj.Transformer.from_crs(4326, 2193, always_xy=True).transform(*degrees)
    values = hill(x - CORNER[0], y - CORNER[1])
    path = forms.write_tiff(
        tmp_path / "a.tif", values, (across, 0, west, 0, -up, north), "EPSG:4326"
    )
    cells = load(
        terrain=path, boundary=forms.write_gis(tmp_path / "b.shp", [PLOT], "EPSG:2193")
    ).cells
    assert cells.conditions["elevation"] == pytest.approx(
        hill(*(cells.centres - CORNER).T), abs=0.1
    )


def test_a_file_that_names_no_system_needs_the_setting_to_meet_degrees(tmp_path):
    terrain = forms.write_grid(tmp_path / "a.asc", corner=CORNER)
    boundary = forms.write_geojson(tmp_path / "b.geojson", [in_system(PLOT, 4326)])
    assert "'coordinate system'" in refusal(terrain=terrain, boundary=boundary)
    site = load(terrain=terrain, boundary=boundary, coordinate_system="epsg 2193").site
    assert site.boundary.bounds == pytest.approx(PLOT.bounds, abs=0.01)
    assert not site.warnings


def test_survey_feet_keep_their_two_parts_in_a_million(tmp_path):
    place = (10, 0, 1_454_000, 0, -10, 539_000)
    path = forms.write_tiff(
        tmp_path / "a.tif", np.arange(600.0, 700).reshape(10, 10), place, "EPSG:2264"
    )
    drawn = write_dxf(
        tmp_path / "b.dxf", {"0": [ring(1_454_010, 538_910, 1_454_090, 538_990)]}, "feet"
    )
    ground = load(terrain=path, boundary=drawn)
    assert ground.site.boundary.bounds[0] == pytest.approx(1_454_010 * 1200 / 3937, abs=1e-6)
    assert ground.site.coordinates.unit == "survey feet"
    assert "'height units'" in warned(ground)
    assert load(terrain=path, height_units="m").site.terrain.heights.max() == 699


def test_units_override_the_file(tmp_path, tiff):
    path = write_dxf(tmp_path / "a.dxf", {"0": [ring(0, 0, 1000, 1000)]})
    ground = load(boundary=path, units="ft")
    assert ground.site.boundary.area == pytest.approx(304.8**2)
    assert "says that it is in metres" in warned(ground)
    site = load(terrain=tiff, units="feet").site
    assert site.boundary.area == pytest.approx(60_000 * 0.3048**2)
    assert not site.coordinates.crs
    with pytest.raises(InputError, match="Did you mean 'metres'"):
        SiteSettings(units="metrs")


@pytest.mark.parametrize(
    ("label", "scale"), [("millimetres", 1), ("inches", 1), ("metres", 1000), ("", 1000), ("", 1)]
)
def test_a_header_that_the_extent_belies_is_not_believed_in_silence(tmp_path, label, scale):
    ground = load(
        terrain=write_dxf(tmp_path / "a.dxf", {"C": [c * scale for c in forms.contours(1)]}, label)
    )
    assert_is_the_hill(ground)
    assert "set 'units'" in warned(ground)


def test_a_drawing_in_millimetres_lands_on_a_grid_in_metres(tmp_path):
    boundary = write_dxf(tmp_path / "b.dxf", {"0": [1000 * ring(50, 50, 250, 150)]}, "millimetres")
    site = load(terrain=forms.write_grid(tmp_path / "a.asc"), boundary=boundary).site
    assert site.boundary.area == pytest.approx(20_000)
    assert site.terrain.height(np.array([100, 100])) == pytest.approx(hill(100, 100), abs=0.1)
    assert site.coordinates.unit == "millimetres"


def test_swapped_northing_and_easting_are_said(tmp_path, tiff):
    points = forms.survey() + np.append(CORNER, 0)
    path = forms.write_points(tmp_path / "a.xyz", points[:, [1, 0, 2]])
    boundary = forms.write_gis(tmp_path / "b.shp", [PLOT], "EPSG:2193")
    ground = load(terrain=path, boundary=boundary)
    assert "swapped" in warned(ground)
    assert ground.site.terrain.height(CORNER + np.array([60, 130])) == pytest.approx(
        hill(60, 130), abs=0.1
    )
    assert_is_the_hill(load(terrain=path, point_order="YXZ"), CORNER)
    mirrored = write_dxf(
        tmp_path / "c.dxf", {"0": [ring(*(CORNER[::-1] + 50), *(CORNER[::-1] + 90))]}
    )
    assert "northing and easting swapped" in refusal(terrain=tiff, boundary=mirrored)
    backwards = shapely.transform(in_system(PLOT, 4326), lambda xy: xy[:, ::-1])
    assert "are swapped" in refusal(boundary=forms.write_geojson(tmp_path / "d.json", [backwards]))


def test_heights_in_other_units_than_the_plan(tmp_path):
    path = forms.write_points(tmp_path / "a.xyz", forms.survey() * [1, 1, 1000])
    assert "'height units'" in refusal(terrain=path)
    assert_is_the_hill(load(terrain=path, height_units="mm"))


def test_a_feature_from_another_place_is_refused(tmp_path, tiff):
    road = write_dxf(tmp_path / "r.dxf", {"0": [[(0, 0, 0), (300, 50, 0)]]})
    assert "do not meet" in refusal(FeatureRow("road", str(road)), terrain=tiff)


def test_a_drawing_on_a_national_grid_is_told_the_system_that_meets_a_web_boundary(tmp_path):
    corner = np.array([*PLOT.bounds[:2], 0]) - [10, 10, 0]
    terrain = write_dxf(tmp_path / "a.dxf", {"C": [c + corner for c in forms.contours()]})
    boundary = forms.write_geojson(tmp_path / "b.json", [in_system(PLOT, 4326)])
    assert "would meet in EPSG:2193" in refusal(terrain=terrain, boundary=boundary)
    site = load(terrain=terrain, boundary=boundary, coordinate_system="EPSG:2193").site
    assert site.boundary.area == pytest.approx(PLOT.area)
