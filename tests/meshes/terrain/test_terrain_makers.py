import numpy as np
import pytest
import shapely
from helpers.site_forms import PROBES, contours, halved, hill, mesh, ring, survey
from hypothesis import given, settings
from hypothesis import strategies as st

from terracell.core.errors import InputError
from terracell.meshes.outlines import closed_outlines, enclosed
from terracell.meshes.terrain.contours import terrain_from_contours
from terracell.meshes.terrain.points import terrain_from_points
from terracell.meshes.terrain.posts import Posts
from terracell.meshes.terrain.triangles import highest_faces, plan_outline, terrain_from_triangles

seeded = settings(derandomize=True, deadline=None, max_examples=15, database=None)
randoms = st.integers(0, 2**32).map(np.random.default_rng)


def level_share(terrain):
    slopes = np.hypot(*np.gradient(terrain.heights, *terrain.spacing[::-1]))
    return (slopes < 1e-3).mean()


def test_contours_leave_no_terraces_where_triangles_do():
    def gullied(x, y):
        return hill(x, y) + 4 * np.sin(y / 14)

    lines = contours(4.0, surface=gullied)
    plain, terrain = terrain_from_points(np.concatenate(lines)), terrain_from_contours(lines)
    assert level_share(plain) > 0.03
    assert level_share(terrain) < 0.001
    errors = [np.std(one.height(PROBES) - gullied(*PROBES.T)) for one in (terrain, plain)]
    assert errors[0] < errors[1]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_summit_rises_and_a_hollow_sinks_by_less_than_an_interval(sign):
    turn = np.linspace(0, 2 * np.pi, 80)
    rings = [
        np.c_[r * np.cos(turn), r * np.sin(turn), np.full(80, -sign * r / 10)]
        for r in range(20, 101, 20)
    ]
    assert -1.7 < sign * terrain_from_contours(rings).height(np.zeros(2)) < 0


def test_a_spot_height_sets_the_summit():
    lines = contours(5.0)
    top = np.array([[175.0, 95, hill(175, 95)]])
    assert terrain_from_contours(lines, top).height(top)[0] == pytest.approx(top[0, 2], abs=0.1)


@seeded
@given(randoms)
def test_points_on_a_plane_give_that_plane_anywhere_on_earth(random):
    plan, corner = random.uniform(0, 100, (200, 2)), random.uniform(-6e6, 6e6, 2)
    gradient = random.uniform(-0.5, 0.5, 2)
    terrain = terrain_from_points(np.c_[plan + corner, plan @ gradient])
    probes = random.uniform(25, 75, (50, 2))
    assert terrain.height(probes + corner) == pytest.approx(probes @ gradient, abs=1e-6)


def test_an_l_shaped_survey_does_not_claim_the_corner_that_it_left_out():
    points = survey(5.0)
    outline = terrain_from_points(points[(points[:, 0] <= 100) | (points[:, 1] <= 60)]).outline
    assert outline.area == pytest.approx(100 * 200 + 200 * 60, rel=0.03)


@seeded
@given(randoms)
def test_scanning_triangles_agrees_with_testing_each_post(random):
    corners = random.uniform(0, 10, (12, 3, 3))
    posts = Posts(np.array([1.0, 1.0]), np.array([0.4, 0.5]), (17, 21))
    slow = np.full(len(posts.points), np.nan)
    for triangle in corners:
        weights = np.c_[posts.points, np.ones(len(slow))] @ np.linalg.inv(
            np.c_[triangle[:, :2], np.ones(3)]
        )
        slow = np.fmax(slow, np.where((weights >= 0).all(axis=1), weights @ triangle[:, 2], np.nan))
    assert highest_faces(corners, posts)[0] == pytest.approx(slow, nan_ok=True)
    union = shapely.union_all(shapely.polygons(corners[..., :2]))
    assert (plan_outline(corners) ^ union).area < 1e-9


def test_a_mesh_keeps_its_hole_and_loses_its_underside():
    vertices, quads = mesh()
    faces = halved(np.delete(quads, 95, axis=0))
    solid = np.concatenate([vertices, vertices * [1, 1, 0]])
    terrain = terrain_from_triangles(solid, np.concatenate([faces[:, ::-1] + len(vertices), faces]))
    assert terrain.outline.area == pytest.approx(300 * 200 - 100)
    assert terrain.height(PROBES) == pytest.approx(hill(*PROBES.T), abs=0.3)


@pytest.mark.parametrize(
    "points", [[], [[0, 0, 1]], [[n, 2 * n, n] for n in range(9)], [[0, 0, np.nan]] * 4]
)
def test_what_covers_no_ground_is_refused(points):
    with pytest.raises(InputError):
        terrain_from_points(points)
    with pytest.raises(InputError):
        terrain_from_contours([points])


@seeded
@given(randoms)
def test_shuffled_lines_that_nearly_meet_close_into_plots(random):
    ends = [[(x, y), (x + 20, y)] for x in (0, 20, 40) for y in (0, 30)]
    ends += [[(x, 0), (x, 30)] for x in (0, 13, 40, 60)]
    lines = random.permutation(np.array(ends) + random.uniform(-0.015, 0.015, (10, 2, 2)))
    plots = closed_outlines(list(lines + random.uniform(0, 6e6, 2)))
    assert sorted(shapely.area(plots)) == pytest.approx([390, 600, 810], abs=2)


def test_a_ring_in_a_ring_is_a_hole_but_a_row_of_plots_is_not():
    nested = [ring(0, 0, 100, 100), ring(20, 20, 80, 80), ring(40, 40, 60, 60)]
    assert enclosed(closed_outlines(nested)).area == 10_000 - 3600 + 400
    plots = [ring(0, 0, 100, 100), ring(20, 20, 40, 40), ring(40, 20, 60, 40)]
    assert enclosed(closed_outlines(plots)).area == 10_000


def test_the_ground_beyond_the_ends_of_the_contours_has_no_steps():
    lines = [np.array([(x, 0, x / 10), (x, 200, x / 10)]) for x in range(0, 301, 50)]
    terrain = terrain_from_contours(lines, within=shapely.box(0, 0, 300, 260))
    along = terrain.height(np.c_[np.arange(40.0, 260), np.full(220, 250)])
    assert np.diff(along) == pytest.approx(0.1, abs=0.02)
