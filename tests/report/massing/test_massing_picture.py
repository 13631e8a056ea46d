import numpy as np
import pytest
from helpers.drawn import BLUE, GREEN, RED, is_hue, plan_of
from helpers.grounds import flat_grid, site_of

from terracell.core.arrays import angle_between
from terracell.meshes.cells.kinds import make_cells
from terracell.report.massing.picture import view_massing

SIZE = (500, 500)


def colour(view, *point):
    column, row = view.pixels(np.array(point, dtype=float)).astype(int)
    return np.asarray(view.image)[row, column].astype(int)


def test_a_tower_hides_the_house_behind_it_but_not_from_the_other_side():
    plan = plan_of(*flat_grid(9, 9), [(45, 35, RED), (45, 55, BLUE)])
    from_south, from_north = (view_massing(plan, SIZE, bearing=side) for side in (180, 0))
    assert is_hue(colour(from_south, 45, 55, 3), 0)
    assert is_hue(from_south.image, 2).sum() < 0.02 * is_hue(from_north.image, 2).sum()
    assert is_hue(colour(from_north, 45, 55, 3), 2)


def test_a_hill_hides_the_house_behind_it():
    site = site_of(lambda x, y: 70 * np.exp(-((y / 25) ** 2)))
    plan = plan_of(site, make_cells(site, "grid", 10), [(105, 155, BLUE)])
    assert not is_hue(view_massing(plan, SIZE, bearing=180).image, 2).any()
    assert is_hue(view_massing(plan, SIZE, bearing=0).image, 2).any()


@pytest.mark.parametrize(
    ("latitude", "north", "poleward"), [(40, 0, 1), (-35, 0, -1), (40, 180, -1)]
)
def test_a_shadow_falls_away_from_the_equator_and_is_as_long_as_the_sun_says(
    latitude, north, poleward
):
    plan = plan_of(*flat_grid(13, 13, latitude=latitude, north=north), [(65, 65, RED)])
    view = view_massing(plan, SIZE)
    reach = -30 * view.sun[:2] / view.sun[2]
    assert np.sign(reach[1]) == poleward
    near, tip, beyond, sunward = (
        colour(view, *(65 + n * reach), 0).sum() for n in (0.6, 1, 1.4, -1)
    )
    assert max(near, tip) < 0.8 * sunward
    assert beyond == pytest.approx(sunward, abs=6)


def test_the_ground_shows_and_the_sun_shines_under_an_overhang():
    plan = plan_of(*flat_grid(13, 13), [(65, 65, RED), (65, 75, GREEN)])
    assert is_hue(colour(view_massing(plan, SIZE, bearing=180), 65, 75, 0), 0)
    plan.set_storeys(plan.use == RED, 10)
    plan.stack[:8] = False
    view = view_massing(plan, SIZE, bearing=180)
    assert is_hue(colour(view, 65, 75, 0), 1)
    assert is_hue(colour(view, 65, 60, 27), 0)
    reach = -27 * view.sun[:2] / view.sun[2]
    under, shadow = (colour(view, *(65 + n * reach), 0).sum() for n in (0.45, 1))
    assert shadow < 0.8 * under


def test_a_wall_has_a_line_between_each_two_storeys():
    view = view_massing(plan_of(*flat_grid(5, 5), [(25, 25, RED)]), SIZE, bearing=180)
    (column, top), (_, foot) = view.pixels(np.array([[25, 20, 29], [25, 20, 1]])).astype(int)
    red = np.asarray(view.image)[top:foot, column, 0].astype(int)
    assert np.count_nonzero(np.diff(red) < -10) == 9


@pytest.mark.parametrize(("east", "north", "below"), [(0, 0.2, 180), (0.2, 0, 270), (0, -0.2, 0)])
def test_the_view_looks_up_the_slope_and_fills_its_frame(east, north, below):
    site = site_of(lambda x, y: east * x + north * y, corner=(500_000, 5_917_000))
    plan = plan_of(site, make_cells(site, "grid", 20), [(500_050, 5_917_150, GREEN)])
    view = view_massing(plan, (300, 300))
    assert angle_between(view.bearing, below) < 60
    assert is_hue(colour(view, *site.terrain.lift(np.array([500_047, 5_917_147]))), 1)
    drawn = np.asarray(view.image).min(axis=2) < 250
    assert max(view.image.size) == 300
    assert min(drawn.any(axis=0).mean(), drawn.any(axis=1).mean()) > 0.9
