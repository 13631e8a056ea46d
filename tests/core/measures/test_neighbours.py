import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid
from helpers.small_study import USES
from helpers.town_files import geojson, line, study_in
from shapely import box

from terracell.core import Plan
from terracell.core.measures.neighbours import SunLoss, sun_takers
from terracell.core.measures.sunlight import sun_hours
from terracell.core.site.existing import DrawnBuildings
from terracell.core.site.site import Feature
from terracell.core.site.town import in_town

NORTH, SOUTH = box(10, 42, 50, 54), box(10, -24, 50, -12)


def plan_by(*outlines, heights=9.0, **others):
    drawn = DrawnBuildings.of(np.array(outlines), heights)
    old = Feature("old", shapely.union_all(outlines), "building", buildings=drawn, **others)
    site, cells = flat_grid(3, 6, features=(old,), latitude=47)
    return Plan(in_town(site), cells, USES)


def built(plan, storeys):
    plan.use[:] = 1
    plan.set_storeys(np.arange(18), storeys)
    return plan


def test_a_wall_loses_the_hours_that_it_had_less_those_that_it_has():
    before, after = plan_by(NORTH), built(plan_by(NORTH), 8)
    loss = SunLoss.of(after)
    south = loss.windows.normals[:, 1] < -0.5
    spots = loss.windows.points[south], loss.windows.normals[south]
    lost = (sun_hours(before, *spots) - sun_hours(after, *spots)).mean()
    assert lost > 5
    assert np.nanmax(after.condition("sun lost by neighbours")) == pytest.approx(lost)


def test_a_neighbour_on_the_sunny_side_loses_nothing():
    assert np.nanmax(built(plan_by(SOUTH), 8).condition("sun lost by neighbours")) == 0


def test_the_shade_of_what_is_demolished_is_no_loss():
    plan = plan_by(NORTH, box(0, 0, 60, 30), heights=np.array([9, 24.0]), demolished=True)
    assert np.nanmax(built(plan, 8).condition("sun lost by neighbours")) == 0


@pytest.mark.parametrize("limit", [0, 2])
def test_lowering_the_takers_meets_the_limit_and_spares_the_far_row(limit):
    plan = built(plan_by(NORTH), 8)
    drops = sun_takers(plan, limit)
    plan.set_storeys(plan.massing.buildings.cell, 8 - np.ceil(drops / 3).astype(int))
    assert np.nanmax(plan.condition("sun lost by neighbours")) <= limit
    assert plan.storeys()[:6].min() == 8
    assert plan.storeys().min() >= 4


def test_the_heights_stage_meets_the_briefs_limit_on_the_sun_that_neighbours_lose(tmp_path):
    houses = geojson(tmp_path / "houses.geojson", (box(0, 100, 120, 112), {"height": 12}))
    roads = geojson(tmp_path / "roads.geojson", line((-60, -5), (180, -5)))
    lost = {}
    for limit in (12, 0.5):
        (folder := tmp_path / str(limit)).mkdir()
        brief = {"max sun lost by neighbours": limit, "target far": 1.5, "sun month": 1}
        result = study_in(folder, "quarter", brief, buildings=houses, roads=roads).run()
        lost[limit] = np.nanmax(result.plan.condition("sun lost by neighbours"))
        assert len(result.plan.massing) > 3
    assert lost[0.5] <= 0.5 < 1 < lost[12]
