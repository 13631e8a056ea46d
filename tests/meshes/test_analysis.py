import numpy as np
import pytest
import shapely
from helpers.grounds import site_of

from terracell.core.site.site import Feature
from terracell.core.site.terrain import Terrain
from terracell.meshes.cells.kinds import make_cells
from terracell.meshes.runoff import receivers


@pytest.mark.parametrize("kind", ["grid", "topographic"])
def test_a_plane_has_one_slope_and_one_aspect(kind):
    cells = make_cells(site_of(lambda x, y: 0.15 * x + 0.2 * y + 50), kind)
    x, y = cells.centres.T - 100
    assert cells.conditions["elevation"] == pytest.approx(0.15 * x + 0.2 * y + 50)
    assert cells.conditions["slope"] == pytest.approx(25)
    assert cells.conditions["aspect"] == pytest.approx(180 + np.degrees(np.arctan2(3, 4)))


@pytest.mark.parametrize(
    ("north", "latitude", "aspect", "from_sun"),
    [(0, 50, 180, 0), (0, -30, 180, 180), (90, 50, 270, 90)],
)
def test_aspect_turns_with_north_and_the_sun_with_the_hemisphere(north, latitude, aspect, from_sun):
    cells = make_cells(site_of(lambda x, y: 0.1 * y, north=north, latitude=latitude), "grid")
    assert cells.conditions["aspect"] == pytest.approx(aspect)
    assert cells.conditions["angle from sun"] == pytest.approx(from_sun, abs=1e-6)


def test_runoff_gathers_down_a_slope():
    cells = make_cells(site_of(lambda x, y: 0.1 * y, 50, 80), "grid", 10)
    assert cells.conditions["runoff"].reshape(8, 5).T.tolist() == [list(range(800, 0, -100))] * 5


def test_a_pit_fills_and_spills_so_all_the_rain_leaves_at_the_valleys_mouth():
    def valley(x, y):
        return 0.3 * np.abs(x) + 0.05 * y - 6 * np.exp(-(x**2 + y**2) / 300)

    cells = make_cells(site_of(valley, 110, 150), "grid", 10)
    assert cells.conditions["runoff"][5] == pytest.approx(110 * 150)


def test_on_rough_ground_no_rain_is_lost():
    random = np.random.default_rng(5)
    cells = make_cells(site_of(lambda x, y: random.integers(0, 3, x.shape), spacing=10), "voronoi")
    leaves = receivers(cells, cells.conditions["elevation"]) == len(cells)
    assert cells.on_rim[leaves].all()
    assert cells.conditions["runoff"][leaves].sum() == pytest.approx(200 * 200)


def test_distances_to_features_and_to_the_boundary():
    wood = Feature("wood", shapely.box(20, 20, 60, 60) | shapely.Point(150, 150))
    lane = Feature("lane", shapely.LineString([(0, 90), (120, 130), (200, 60)]))
    site = site_of(features=(wood, lane))
    cells = make_cells(site, "hex")
    for name, shape in (
        ("wood", wood.geometry),
        ("lane", lane.geometry),
        ("boundary", site.boundary.boundary),
    ):
        expected = shapely.distance(shapely.points(cells.centres), shape)
        assert cells.conditions[f"distance to {name}"] == pytest.approx(expected)


def test_no_data_is_a_hole_in_the_site_and_bends_no_slope():
    heights = 0.2 * np.tile(np.arange(20.0) * 5, (20, 1))
    heights[5:9, 5:9] = np.nan
    terrain = Terrain.from_grid(heights, (2.5, 2.5), (5, 5))
    assert terrain.outline.equals(shapely.box(0, 0, 100, 100) - shapely.box(25, 25, 45, 45))
    assert terrain.height([[25, 35], [45, 35], [0, 0]]) == pytest.approx([4.5, 8.5, -0.5])
