import numpy as np
import pytest
import shapely
from helpers.cell_quality import aligned_share, corner_counts, cover_error
from helpers.grounds import SURFACES, site_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from terracell.core import InputError
from terracell.core.site.site import Feature
from terracell.meshes.cells import faces
from terracell.meshes.cells.kinds import CELL_KINDS, make_cells
from terracell.study import Study, new_study


def assert_even_cover(site, cells, size):
    shares = cells.areas / cells.areas.mean()
    assert shapely.is_valid(cells.polygons).all()
    assert cover_error(site, cells.polygons) < 1e-6
    assert cells.areas.mean() == pytest.approx(size**2, rel=0.1)
    assert np.mean((shares >= 0.4) & (shares <= 2)) >= 0.95
    assert shares.max() <= 3
    assert shapely.dwithin(site.boundary.boundary, cells.polygons[cells.on_rim], 1e-3).all()


def assert_follows_the_ground(site, cells, size):
    assert_even_cover(site, cells, size)
    assert np.mean(corner_counts(cells.polygons) == 4) >= 0.6
    assert aligned_share(site, cells.polygons, size) >= 0.85


@pytest.mark.parametrize("surface", ["plane", "cone", "saddle"])
def test_topographic_cells_follow_known_surfaces(surface):
    site = site_of(surface, 330, 270)
    assert_follows_the_ground(site, make_cells(site, "topographic", 12.5), 12.5)


@pytest.mark.parametrize(
    ("file", "size"), [("volcano2.tif", 12.5), ("hugo_site.asc", 12.5), ("hugo_site.asc", 20)]
)
def test_topographic_cells_follow_real_ground(sites, tmp_path, file, size):
    study = new_study("hillside", tmp_path, terrain=sites / "raster" / file)
    ground = Study(study, {"cell size": size}).ground()
    assert_follows_the_ground(ground.site, ground.cells, size)


def test_a_square_grid_would_not_pass_for_topographic():
    site = site_of("cone")
    assert aligned_share(site, make_cells(site, "grid").polygons, 12.5) < 0.4


@pytest.mark.parametrize("turn", [0, 25])
def test_flat_ground_gives_a_regular_grid_square_to_the_boundary(turn):
    plot = shapely.affinity.rotate(shapely.box(50, 70, 150, 130), turn)
    cells = make_cells(site_of("flat", boundary=plot), "topographic", 10)
    assert cells.shape == (6, 10)
    assert shapely.area(cells.polygons) == pytest.approx([100] * 60)


@pytest.mark.parametrize("surface", ["flat", "cone"])
def test_topographic_cells_have_edges_along_roads_and_streams(surface):
    x = np.linspace(-20, 220, 40)
    road = Feature(
        "road", shapely.LineString(np.column_stack([x, 70 + 25 * np.sin(x / 40)])), "road"
    )
    stream = Feature("beck", shapely.LineString([(60, 210), (90, 120), (85, 30)]), "stream")
    site = site_of(surface, features=(road, stream))
    cells = make_cells(site)
    assert_even_cover(site, cells, 12.5)
    edges = shapely.union_all(shapely.boundary(cells.polygons)).buffer(1e-3)
    for feature in site.features:
        line = feature.geometry & site.boundary
        assert (line & edges).length >= 0.97 * line.length


def test_a_grid_turns_and_hexagons_have_six_neighbours():
    site = site_of()
    grid, hexagons = (make_cells(site, kind, 10, angle=20) for kind in ("grid", "hex"))
    corners = shapely.get_coordinates(grid.polygons[grid.nearest([[100, 100]])]) @ [1, 1j]
    assert np.angle(np.diff(corners), deg=True) % 90 == pytest.approx([20] * 4)
    inner = hexagons.conditions["distance to boundary"] > 25
    assert (hexagons.neighbours("edge").sum(axis=1).A1[inner] == 6).all()
    assert hexagons.areas[inner] == pytest.approx(100)


def test_voronoi_cells_come_from_the_seed():
    one, again, other = (make_cells(site_of(), "voronoi", seed=seed).areas for seed in (1, 1, 2))
    assert one.tolist() == again.tolist() != other.tolist()


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**6), st.sampled_from(list(CELL_KINDS)), st.floats(7, 14))
def test_any_site_is_covered_evenly(seed, kind, size):
    random = np.random.default_rng(seed)
    relief = random.choice([0, 30, 300])
    turns = np.sort(random.uniform(0, 2 * np.pi, 14))
    corner = np.array([1756969.123, 5917003.789]) * random.integers(2)
    spots = 120 + random.uniform(70, 118, (14, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    outline = shapely.Polygon(spots + corner).buffer(0) | shapely.Point(corner + 120).buffer(60)
    pond = shapely.Point(corner + random.uniform(90, 150, 2)).buffer(random.uniform(2, 25))
    site = site_of(
        lambda x, y: relief * ndimage.gaussian_filter(random.normal(size=x.shape), 8),
        240, 240, corner=tuple(corner), boundary=outline - pond,
    )  # fmt: skip
    assert_even_cover(site, make_cells(site, kind, size, seed=seed), size)


@pytest.mark.parametrize("kind", CELL_KINDS)
@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize(("width", "depth"), [(6, 6), (300, 6), (30, 22)])
def test_tiny_and_narrow_sites_are_covered(kind, surface, width, depth):
    site = site_of(surface, width, depth)
    assert cover_error(site, make_cells(site, kind).polygons) < 1e-6


def test_a_large_site_cut_in_bands_has_the_same_cells(monkeypatch):
    site = site_of("saddle")
    whole = make_cells(site)
    monkeypatch.setattr(faces, "_BAND", 100)
    assert np.sort(make_cells(site).areas) == pytest.approx(np.sort(whole.areas))


def test_too_many_cells_are_refused_with_a_size_that_would_do():
    with pytest.raises(InputError, match=r"too large.*at least 0\.143 m"):
        make_cells(site_of(), "topographic", 0.1)
