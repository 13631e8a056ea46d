import numpy as np
import pytest
import shapely
from helpers.graded import after, check_ground, with_streets
from helpers.grounds import site_of

from terracell.core.measures.walking import TO_HEART
from terracell.core.site.site import Feature


def terraces(slope, **others):
    """Two streets 50 m apart, which meet only at their western ends. The heart is in the east."""
    site = site_of(lambda x, y: slope * y, 240, 90, **others)
    low, high = (10, 20, -25 * slope), (10, 70, 25 * slope)
    plan = with_streets(site, [low, (230, *low[1:])], [high, (230, *high[1:])], [low, high])
    plan.conditions[TO_HEART] = np.hypot(*(plan.cells.centres - (205, 15)).T)
    return plan


def pieces(plan):
    """The run and rise of each straight piece of each path, off the streets."""
    for line in plan.paths.lines:
        moves = np.diff(shapely.get_coordinates(line, include_z=True)[1:-1], axis=0)
        yield np.hypot(*moves[:, :2].T), np.abs(moves[:, 2])


def test_steps_join_two_terraces_and_shorten_the_walk():
    before = terraces(0.25)
    stage = after(before, "paths")
    plan, cell = stage.plan, before.cells.locate(np.array([[205.0, 75]]))[0]
    assert set(plan.paths.sections.classes) == {"steps"}
    assert before.condition("walk to heart")[cell] == pytest.approx(450, abs=3)
    assert plan.condition("walk to heart")[cell] < 120
    figures = stage.figures()
    assert figures["mean_walk_to_heart_m"] < 0.6 * figures["walk_by_street_m"]
    for line in plan.paths.lines:
        ends = np.array(line.coords)[[0, -1], 1:]
        assert np.sort(ends, axis=0) == pytest.approx(np.array([[20, -6.25], [70, 6.25]]))
    check_ground(plan)


@pytest.mark.parametrize("slope", [0.25, 0.4])
def test_flights_keep_their_gradient_and_have_landings(slope):
    plan = after(terraces(slope), "paths", highest_flight=1.5, max_path_gradient=55).plan
    assert len(plan.paths)
    for runs, rises in pieces(plan):
        assert (rises / runs).max() <= 0.55 + 1e-9
        assert rises.max() <= 1.5 + 1e-9
        flights = np.flatnonzero(rises > 0.081 * runs)
        landings = np.cumsum(runs)[flights[1:] - 1] - np.cumsum(runs)[flights[:-1]]
        assert landings.min() >= 1.5 - 1e-9
    corners = plan.finished_ground.path_mesh.vertices[plan.finished_ground.path_mesh.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    risers = np.abs(normals[:, 2]) < 1e-9
    assert np.ptp(corners[risers, :, 2], axis=1).max() <= 0.15 + 1e-6
    assert (np.hypot(*normals[~risers, :2].T) / normals[~risers, 2]).max() < 0.12


def test_with_ramps_only_a_gentle_slope_is_crossed_and_a_steep_one_is_not():
    assert set(after(terraces(0.04), "paths", max_path_gradient=8).plan.paths.sections.classes) == {
        "path"
    }
    assert not len(after(terraces(0.3), "paths", max_path_gradient=8).plan.paths)


def test_a_path_finds_the_one_gap_between_buildings_that_stand():
    plan = terraces(0.1)
    x, y = plan.cells.centres.T
    plan.use[(y == 45) & (x != 145)] = 0
    plan.buildings = plan.massing.buildings
    paths = after(plan, "paths").plan.paths
    assert len(paths) == 1
    assert not shapely.intersects(paths.surfaces[0], plan.buildings.footprints).any()


def test_the_buildings_of_cells_make_room_for_a_path():
    plan = terraces(0.1)
    plan.use[:] = 0
    plan = after(plan, "paths").plan
    overlaps = shapely.intersection(shapely.union_all(plan.paths.surfaces), plan.massing.footprints)
    assert len(plan.paths)
    assert shapely.area(overlaps).max() < 0.05


@pytest.mark.parametrize(("kind", "settings"), [("stream", {}), ("zone", {"keep_off": "bar"})])
def test_paths_keep_off_water_and_named_features(kind, settings):
    bar = Feature("bar", shapely.LineString([(100, 45), (240, 45)]), kind, 3)
    paths = after(terraces(0.1, features=(bar,)), "paths", **settings).plan.paths
    assert len(paths)
    assert not shapely.intersects(paths.surfaces, bar.surface).any()


def test_no_path_is_laid_that_saves_little_or_has_no_street():
    plan = terraces(0.1)
    assert not len(after(plan, "paths", least_saving=500).plan.paths)
    plan.streets = None
    assert "no streets" in after(plan, "paths").warnings[0]
