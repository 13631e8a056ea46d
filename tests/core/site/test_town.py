from dataclasses import replace

import numpy as np
import pytest
import shapely
from helpers.grounds import site_of
from helpers.small_study import USES
from shapely import box

from terracell.core import Plan
from terracell.core.site.existing import DrawnBuildings, ExistingRoads
from terracell.core.site.site import Feature
from terracell.core.site.town import in_town
from terracell.meshes.cells.kinds import make_cells


def town(outlines, heights, surface="flat", feet=None, **others):
    drawn = DrawnBuildings.of(np.array(outlines, dtype=object), np.array(heights, dtype=float))
    if feet is not None:
        drawn.feet[:] = feet
    feature = Feature("old", shapely.union_all(outlines), "building", buildings=drawn, **others)
    return in_town(site_of(surface, 100, 100, features=(feature,)))


def built_up(site):
    plan = Plan(site, make_cells(site, "grid", 20), USES)
    plan.use[~plan.fixed] = 1
    return plan


def test_overlapping_doubled_and_pinched_outlines_give_closed_solids_that_do_not_overlap():
    pinched = shapely.Polygon(box(60, 0, 90, 30).exterior, [[(60, 15), (70, 10), (70, 20)]])
    outlines = [box(0, 0, 30, 30), box(10, 10, 20, 20), box(25, 0, 45, 10), pinched, pinched]
    context = town(outlines, [8, 40, 5, 12, 12], "plane").context
    assert shapely.area(context.footprints) == pytest.approx([800, 100, 150, 850], abs=0.1)
    assert context.heights == pytest.approx([8, 40, 5, 12])
    edges = context.mesh.faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    ends = context.mesh.vertices[edges].reshape(-1, 6)
    forward = set(map(tuple, ends))
    assert len(forward) == len(ends)
    assert forward == set(map(tuple, np.roll(ends, 3, axis=1)))


@pytest.mark.parametrize(("foot", "top"), [(48, 60), (0, 62), (300, 62)])
def test_a_solid_keeps_its_level_only_if_it_was_drawn_on_this_ground(foot, top):
    site = town([box(40, 40, 60, 60)], [12], lambda x, y: 50 + 0.1 * x, feet=foot)
    assert site.context.top == pytest.approx([top])
    assert site.context.bottom < 49


def test_a_neighbour_beyond_the_terrain_stands_on_the_nearest_ground_and_a_far_one_is_left_out():
    site = town([box(130, 40, 150, 60), box(900, 0, 920, 20)], [10, 10], lambda x, y: 0.1 * x)
    assert site.context.top == pytest.approx([15])
    assert site.context.extent.covers(site.boundary | site.context.footprints[0])


@pytest.mark.parametrize("clearance", [0, 5])
def test_nothing_is_built_on_an_existing_building_or_within_its_clearance(clearance):
    outlines = [box(25, 25, 52, 47), box(101, 0, 120, 100)]
    footprints = built_up(town(outlines, [9, 9], clearance=clearance)).massing.footprints
    assert shapely.area(shapely.intersection(footprints, outlines[0])).sum() == 0
    apart = shapely.distance(footprints[:, None], outlines).min(axis=0)
    assert apart == pytest.approx([clearance, max(clearance, 1)])


def test_demolition_clears_the_site_and_leaves_the_neighbours():
    site = town([box(25, 25, 52, 47), box(110, 0, 120, 100)], [9, 9], demolished=True)
    assert (len(site.context), len(site.context.demolished)) == (1, 1)
    assert site.features[0].geometry.area == 1000
    assert shapely.area(built_up(site).massing.footprints).sum() == pytest.approx(10_000)


def test_buildings_with_a_use_keep_their_own_outlines():
    site = town([box(22, 22, 30, 30)], [6], use="house")
    plan = built_up(site)
    assert shapely.area(site.context.footprints).tolist() == [64]
    assert not plan.fixed[plan.massing.cell].any()
    assert not plan.massing.warnings


def test_a_slab_shades_the_ground_behind_it():
    site = town([box(-200, -20, 300, -5)], [60], "flat")
    hours = Plan(site, make_cells(site, "grid", 20), USES).condition("sun on ground")
    assert hours[2] < 1 < 9 < hours[22]


def test_demolition_clears_drives_dead_ends_and_loops_and_keeps_the_streets_that_go_through():
    stay = [[(-20, 3), (120, 3)], [(50, 3), (50, 120)]]
    dead_end, loop = [(50, 60), (20, 60), (20, 80)], [(65, 3), (65, 40), (90, 40), (90, 3)]
    drive = [(50, 80), (100, 80)]
    lines = np.array([shapely.LineString(points) for points in (*stay, dead_end, loop, drive)])
    roads = replace(ExistingRoads.of(lines, 6.0), classes=np.array([*["minor"] * 4, "service"]))
    feature = Feature("road", shapely.union_all(lines), "road", roads=roads, demolished=True)
    left = in_town(site_of("flat", 100, 100, features=(feature,))).features[0].geometry
    assert left.hausdorff_distance(shapely.multilinestrings(lines[:2])) < 0.1
    assert left.length == pytest.approx(257, abs=0.1)


def test_a_row_that_is_wholly_demolished_leaves_nothing_to_draw_or_to_hold_cells():
    site = town([box(25, 25, 52, 47)], [9], demolished=True, use="house")
    assert (site.features, len(site.context), len(site.context.demolished)) == ((), 0, 1)
