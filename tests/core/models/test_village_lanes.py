"""The village's lanes as streets of the one graph, and where a village starts."""

import networkx as nx
import numpy as np
import pytest
import shapely
from helpers.automata import begin
from helpers.grounds import flat_grid, site_of
from helpers.village_cases import USE, village

from terracell.core.brief.lines import BriefLine
from terracell.core.models.buildings.types import DETACHED, BuildingType
from terracell.core.models.village.sensitivity import Sensitivity
from terracell.core.scheme.ranges import Range
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.core.streets.classes import USUAL_CLASSES
from terracell.meshes.cells.kinds import make_cells
from terracell.study.examples.village import USES

ROAD = Feature("road", shapely.LineString([(0, 25), (160, 25)]), "road", 6)
GROW = {"agents": 0, "chance closed": 0.3, "green use": "green"}


def ground(kind):
    site = site_of(lambda x, y: 0.06 * y, 160, 160, spacing=5, features=(ROAD,))
    return site, make_cells(site, kind, 10)


@pytest.mark.parametrize("kind", ["grid", "hex", "voronoi", "topographic"])
def test_lanes_lead_from_the_road_to_every_house_and_change_no_cell(kind):
    near = [BriefLine("max distance to street", 20)]
    result = village(*ground(kind), near, **GROW).solve()
    plan, segments = result.plan, result.plan.segments
    assert plan.built.sum() > 30
    assert result.brief[0].met
    assert nx.is_tree(plan.streets)
    assert segments.existing.any()
    lanes = segments.lines[~segments.existing]
    houses = shapely.union_all(shapely.buffer(plan.cells.polygons[plan.built], -1))
    assert not shapely.intersects(lanes, houses).any()
    points = shapely.get_coordinates(lanes, include_z=True)
    assert points[:, 2] == pytest.approx(plan.site.terrain.height(points[:, :2]), abs=0.05)
    bare = village(*ground(kind), lane_width=0, **GROW).solve().plan
    assert bare.streets is None
    assert (bare.use == plan.use).all()


def test_lanes_have_the_narrowest_class_of_the_streets_sheet():
    segments = village(*ground("grid"), USUAL_CLASSES, **GROW).solve().plan.segments
    assert set(segments.sections.classes[~segments.existing]) == {"lane"}


@pytest.mark.parametrize("earlier", [[], [("lanes", {})]])
def test_a_village_that_grows_on_has_the_lanes_of_one_that_never_stopped(earlier):
    def lanes(plan):
        return plan.segments.lengths[~plan.segments.existing].sum()

    grow = {**GROW, "green use": ""}
    simulation = begin(ground("grid"), *earlier, ("village", {**grow, "frames": 3}), uses=USES)
    young = lanes(simulation.solve().plan)
    simulation.update(stages=[*simulation.specs[:-1], StageSpec.of("village", grow)])
    whole = begin(ground("grid"), *earlier, ("village", grow), uses=USES).solve().plan
    assert lanes(simulation.solve().plan) == pytest.approx(lanes(whole), rel=0.01)
    assert 0 < young < lanes(whole)
    assert nx.is_tree(simulation.plan.streets)


def test_the_stage_lanes_finds_every_house_served():
    result = begin(ground("hex"), ("village", GROW), ("lanes", {}), uses=USES).solve()
    first, second = (item.figures for item in result.stages)
    assert second["buildings_removed"] == 0
    assert second["new_street_length_m"] == first["new_street_length_m"]


@pytest.mark.parametrize("first", [("village", GROW), ("settlement", {"frames": 60})])
def test_typed_buildings_stand_along_the_lanes(first):
    house = BuildingType("house", ("residential",), DETACHED, 100, 6, 9, 7, 9, 1, 1, 2, 1, 2)
    plan = begin(ground("grid"), first, ("buildings", {}), rows=[house], uses=USES).solve().plan
    houses = plan.buildings.footprints[plan.buildings.type == "house"]
    assert np.count_nonzero(shapely.distance(houses, ROAD.geometry) > 25) >= 8
    assert shapely.area(shapely.intersection(houses, plan.paving.outline)).max() < 0.01


def test_with_no_road_a_hamlet_starts_wherever_there_is_room_and_a_street_joins_them():
    brook = Feature("brook", shapely.LineString([(150, 0), (150, 100)]))
    wet = [Sensitivity(Range("distance to brook", None, 50), 1.0)]
    plan = village(*flat_grid(10, 30, features=(brook,)), wet, frames=40).solve().plan
    east = plan.cells.centres[:, 0] > 150
    assert min(plan.built[east].sum(), plan.built[~east].sum()) >= 8
    assert nx.is_connected(plan.streets)
    assert (plan.use[plan.condition("distance to brook") < 10] == USE["access"]).any()
