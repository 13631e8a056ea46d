import dataclasses

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.small_study import GARDEN, HOUSE, TOWER, everywhere
from helpers.towns import links_over_shuffle

from terracell.core import OFF, Simulation
from terracell.core.brief.lines import BriefLine
from terracell.core.models.fitness.rows import NEVER, Relation, RosePush, SitePush
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.meshes.cells.kinds import make_cells

USES = Uses(
    [
        dataclasses.replace(TOWER, dwelling_size=80),
        dataclasses.replace(HOUSE, dwelling_size=120),
        GARDEN,
        Use("street", kind="street"),
    ]
)
RULES = (
    everywhere("garden", 0.7),
    RosePush("garden", "tower", "north", 2),
    RosePush("garden", "house", "south", 2),
    Relation(("garden",), ("garden",), "within reach", -0.3),
)
FAR = BriefLine("target far", 0.6)
ROAD = Feature("road", shapely.LineString([(0, 5), (240, 5)]), "road", 6)
STEERING = StageSpec.of("steering", {"frames": 60, "pace": 0.3, "site when on": 1})
HEIGHTS, LANES = StageSpec.of("heights"), StageSpec.of("lanes")


def steer(*rows, stages=(STEERING,), ground=None, features=()):
    site, cells = ground or flat_grid(24, 24, features=features)
    return Simulation(site, cells, Rules(USES, (*RULES, *rows)), stages)


def missed(result):
    return [str(line) for line in result.brief if not line.met]


@pytest.mark.parametrize(
    "lines",
    [
        [BriefLine("target far", 0.1)],
        [BriefLine("target far", 1.8), BriefLine("target share", 70, ("tower",))],
        [FAR, BriefLine("target share", 15, ("tower",)), BriefLine("min open space", 55)],
        [FAR, BriefLine("max coverage", 11)],
        [FAR, BriefLine("max height", 7)],
        [FAR, BriefLine("target coverage", 30), BriefLine("target share", 20, ("garden",))],
        [BriefLine("target dwellings", 300), BriefLine("min dwellings", 200, ("house",))],
        [BriefLine("max far", 0.2), BriefLine("max share", 20, ("tower",))],
        [BriefLine("target share", 30, ("tower",))],
    ],
    ids=lambda lines: "; ".join(map(str, lines)),
)
def test_a_run_converges_on_its_brief_while_the_roses_shape_it(lines):
    result = steer(*lines).solve()
    assert missed(result) == []
    assert links_over_shuffle(result) > 1.5


def test_steering_respects_never_and_fixed_cells_however_much_is_asked():
    rim = Range("distance to boundary", None, 30)
    simulation = steer(
        BriefLine("target far", 20), SitePush(rim, "tower", NEVER), SitePush(rim, "house", NEVER)
    )
    simulation.pin([300, 301], "garden")
    simulation.pin(302, "house")
    plan = (result := simulation.solve()).plan
    assert not plan.built[rim.holds(plan)].any()
    assert (plan.use[300:303].tolist(), plan.storeys()[302]) == ([2, 2, 1], 2)
    assert not result.brief[0].met


@pytest.mark.parametrize(
    "limit", [BriefLine("max height", 6), BriefLine("max coverage", 10)], ids=str
)
def test_a_brief_that_cannot_be_met_keeps_its_limit_and_names_it(limit):
    result = steer(BriefLine("target far", 2.5), limit).solve()
    far, kept = result.brief
    assert (far.met, kept.met, far.held_by) == (False, True, (limit.name,))
    assert far.achieved > 0.6
    assert result.summary()["brief"]["binding"] == [limit.name]


def test_shares_that_add_up_to_too_much_name_each_other_and_still_build():
    shares = [BriefLine("min share", 70, (use,)) for use in ("tower", "house")]
    result = steer(FAR, *shares).solve()
    assert result.brief[0].met
    assert any(line.held_by[0].startswith("min share") for line in result.brief if not line.met)


def test_a_zone_stays_low_and_the_rest_makes_up_for_it():
    zone = Feature("old town", shapely.box(0, 0, 120, 240), "zone")
    result = steer(FAR, BriefLine("max height", 4, zone="old town"), features=(zone,)).solve()
    storeys = result.plan.storeys().reshape(24, 24)
    assert missed(result) == []
    assert storeys[:, :12].max() == 1 < storeys[:, 12:].max()


def test_a_finished_run_answers_a_new_target():
    simulation = steer(FAR)
    before = simulation.solve().plan.built.sum()
    simulation.update(rules=Rules(USES, (*RULES, BriefLine("target far", 0.3))))
    result = simulation.solve()
    assert result.areas["far"] == pytest.approx(0.3, rel=0.02)
    assert result.plan.built.sum() < 0.7 * before


def test_steering_says_what_it_adds():
    simulation = steer(BriefLine("target far", 0.1))
    simulation.solve()
    reasons = [item for item in simulation.turns[-1].stage.explain() if item.text == "steering"]
    assert {item.use for item in reasons if item.amounts[0] < 0} == {"tower", "house"}


def test_buildings_keep_to_the_road_unless_lanes_follow():
    near = BriefLine("max distance to street", 30)
    plan = steer(BriefLine("target far", 0.1), near, features=(ROAD,)).solve().plan
    assert plan.built.any()
    assert plan.cells.centres[plan.built, 1].max() <= 35


@pytest.mark.parametrize("features", [(ROAD,), ()], ids=["road", "no road"])
def test_lanes_serve_buildings_on_a_slope_within_the_gradient(features):
    site = site_of(lambda x, y: 0.14 * y, 240, 200, 4.0, features=features)
    free = dataclasses.replace(STEERING.settings, keep_to_streets=False)
    result = steer(
        FAR,
        BriefLine("max distance to street", 30),
        BriefLine("max street gradient", 8),
        stages=(dataclasses.replace(STEERING, settings=free), LANES, HEIGHTS),
        ground=(site, make_cells(site, "grid", 10)),
    ).solve()
    grown, plan = result.stages[0].stage.plan, result.plan
    assert missed(result) == []
    assert plan.built.sum() > 0.6 * grown.built.sum()
    streets = shapely.union_all(plan.segments.surfaces)
    assert shapely.area(shapely.intersection(result.massing.footprints, streets)).max() < 0.05


def test_a_lone_building_is_worth_no_long_lane_unless_it_is_pinned():
    lone = SitePush(Range("distance to boundary", 110), "house", 5)
    stages = [StageSpec.of("fitness", {"frames": 5}), StageSpec.of("lanes", {"longest lane": 5})]
    site, cells = flat_grid(24, 24, features=(ROAD,))
    simulation = Simulation(site, cells, Rules(USES, (lone,)), stages)
    result = simulation.solve()
    assert (result.stages[1].figures["buildings_removed"], result.plan.built.sum()) == (4, 0)
    simulation.pin(400, "house")
    plan = simulation.solve().plan
    assert plan.use[400] == 1
    assert plan.condition("distance to street")[400] <= 30


def test_heights_let_the_sun_in_and_keep_the_floor_area():
    lines = [BriefLine("target far", 1.2), BriefLine("min sun on facades", 3)]
    ground = flat_grid(12, 12)
    assert missed(steer(*lines, ground=ground).solve())
    assert missed(steer(*lines, ground=ground, stages=(STEERING, HEIGHTS)).solve()) == []


def test_heights_fall_with_a_condition():
    falling = StageSpec.of("heights", {"lower with": "distance to boundary", "taper": 0.7})
    plan = steer(FAR, stages=(STEERING, falling)).solve().plan
    towers = plan.use == 0
    assert (
        np.corrcoef(plan.storeys()[towers], plan.condition("distance to boundary")[towers])[0, 1]
        < -0.7
    )


def test_an_eased_brief_brings_back_the_buildings_that_heights_removed():
    stages = [StageSpec.of("fitness", {"frames": 10}), HEIGHTS]
    rules = [Rules(USES, (everywhere("house"), BriefLine("max far", far))) for far in (0.5, 3)]
    simulation = Simulation(*flat_grid(10, 10), rules[0], stages)
    assert (simulation.solve().plan.use == OFF).sum() >= 50
    simulation.update(rules=rules[1])
    assert simulation.solve().areas["far"] == pytest.approx(2, rel=0.05)
