import dataclasses

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.small_study import HOUSE, TOWER, USES

from terracell.core import Massing, Plan, Tessellation
from terracell.core.geometry.triangles import prisms
from terracell.core.scheme.footprints import footprints, has_room
from terracell.core.scheme.uses import Uses
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells


def built_over(site, cells, uses=USES):
    plan = Plan(site, cells, uses)
    plan.use[:] = 0
    return plan


def test_a_tower_is_set_back_and_as_tall_as_its_storeys():
    massing = Massing.of(built_over(*flat_grid(1, 1)))
    assert massing.footprints[0].equals(shapely.box(1, 1, 9, 9))
    assert (massing.bottom[0], massing.top[0], massing.floor_areas[0]) == (0, 18, 384)


def test_a_base_reaches_the_lowest_ground_and_no_ground_floor_is_buried():
    random = np.random.default_rng(3)
    site = site_of(lambda x, y: 0.3 * x + random.normal(0, 0.8, x.shape), 60, 60, spacing=3)
    massing = Massing.of(built_over(site, make_cells(site, "voronoi", 12)))
    x, y = np.meshgrid(*[np.arange(0, 60, 0.1)] * 2)
    heights = site.terrain.height(np.stack([x, y], axis=-1))
    for shape, bottom, floor in zip(massing.footprints, massing.bottom, massing.floor):
        ground = heights[shapely.contains_xy(shape, x, y)]
        assert ground.min() - 0.4 < bottom <= ground.min()
        assert floor >= ground.max() - 1.51


def test_buildings_keep_off_a_road():
    road = Feature("road", shapely.LineString([(-5, 10), (45, 10)]), "road", 6)
    massing = Massing.of(built_over(*flat_grid(2, 4, features=(road,))))
    assert shapely.distance(massing.footprints, road.geometry) == pytest.approx([3] * 8)


def test_a_cell_with_no_room_is_reported():
    massing = Massing.of(
        built_over(*flat_grid(2, 2), Uses([dataclasses.replace(TOWER, setback=6)]))
    )
    assert len(massing) == 0
    assert "4 built cells have no building" in massing.warnings[0]


@pytest.mark.parametrize("setback", [0, 2, 4, 5.5])
def test_the_quick_test_for_room_agrees_with_the_footprints(hillside_result, setback):
    plan = hillside_result.plan
    shapes = footprints(plan, np.arange(len(plan.cells)), setback)
    assert (has_room(plan, setback) == ~shapely.is_empty(shapes)).all()


def test_storeys_that_a_stage_sets_replace_those_of_the_use():
    plan = built_over(*flat_grid(1, 3), Uses([HOUSE]))
    plan.set_storeys(np.array([0, 1]), np.array([5, 1]))
    plan.stack[2, 0] = False
    massing = Massing.of(plan)
    assert plan.storeys().tolist() == massing.cell_storeys.tolist() == [4, 1, 2]
    assert list(zip(massing.bottom, massing.top)) == [(0, 6), (9, 15), (0, 3), (0, 6)]


def test_prisms_are_closed_and_hold_their_volume():
    court = shapely.box(0, 0, 30, 30).difference(shapely.box(10, 10, 20, 20))
    ell = shapely.Polygon([(0, 0), (0, 9), (3, 9), (3, 3), (9, 3), (9, 0)])
    kinked = shapely.Polygon([(0, 0), (2, 0), (4, 0), (4, 4), (0, 4)])
    shapes = np.array([court, ell, shapely.reverse(court), kinked, shapely.box(0, 0, 2, 3)])
    mesh = prisms(shapes, np.zeros(5), np.arange(1.0, 6))
    corners = mesh.vertices[mesh.faces]
    volumes = np.bincount(mesh.face_owner, np.linalg.det(corners) / 6)
    assert volumes == pytest.approx(shapely.area(shapes) * np.arange(1, 6))
    edges = {(a, b) for face in mesh.faces.tolist() for a, b in zip(face, face[1:] + face[:1])}
    assert len(edges) == 3 * len(mesh.faces)
    assert edges == {(b, a) for a, b in edges}


def test_a_courtyard_cell_keeps_its_court():
    site, _ = flat_grid(3, 3)
    court = site.boundary.difference(shapely.box(10, 10, 20, 20))
    massing = Massing.of(built_over(site, Tessellation([court])))
    assert massing.floor_areas == pytest.approx([6 * (28**2 - 12**2)])
