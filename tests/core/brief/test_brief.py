import networkx
import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.small_study import USES

from terracell.core import InputError, Plan
from terracell.core.brief.lines import BriefLine
from terracell.core.brief.verdicts import brief_summary, judge
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells

OLD_TOWN = Feature("old town", shapely.box(0, 0, 50, 10), "zone")


@pytest.fixture
def plan():
    """On a hectare: a tower of 8 × 8 m and 6 storeys, two houses of 2 storeys, and five gardens."""
    plan = Plan(*flat_grid(10, 10, features=(OLD_TOWN,)), USES)
    plan.use[15], plan.use[[0, 1]], plan.use[90:95] = 0, 1, 2
    return plan


def verdict(plan, *line, **others):
    return judge([BriefLine(*line, **others)], plan)[0]


def add_street(plan, *points, existing=False):
    graph = plan.streets = plan.streets or networkx.Graph()
    first, path = len(graph), np.array(points, dtype=float)
    graph.add_nodes_from([(first, {"xyz": path[0]}), (first + 1, {"xyz": path[-1]})])
    graph.add_edge(first, first + 1, path=path, width=1.0, existing=existing)


@pytest.mark.parametrize(
    ("line", "use", "achieved"),
    [
        ("target far", (), (384 + 400) / 10_000),
        ("max coverage", (), 2.64),
        ("target share", ("tower",), 100 * 384 / 784),
        ("target share", ("garden",), 5),
        ("min open space", (), 5),
        ("max height", (), 18),
        ("max height", ("house",), 6),
        ("max storeys", (), 6),
    ],
)
def test_each_line_measures_what_a_designer_would(plan, line, use, achieved):
    assert verdict(plan, line, 1, use).achieved == pytest.approx(achieved)


def test_dwellings_count_only_the_uses_that_have_a_size():
    plan = Plan(*flat_grid(2, 2), Uses([Use("flats", storeys=4, dwelling_size=80), Use("shop")]))
    plan.use[:] = [0, 0, 1, -1]
    assert verdict(plan, "min dwellings", 12).missed_by == pytest.approx(2)


def test_a_target_has_a_tolerance_and_a_limit_has_none(plan):
    assert verdict(plan, "target far", 0.0795).met
    assert verdict(plan, "target far", 0.081).missed_by == pytest.approx(0.0026)
    assert verdict(plan, "target far", 0.081, tolerance=0.003).met
    assert verdict(plan, "max height", 18).met
    assert verdict(plan, "max height", 17.9).outcome == "missed by 0.1 m in 1 place"


def test_a_zone_limits_only_its_own_buildings(plan):
    assert verdict(plan, "max height", 6, zone="old town").met
    plan.use[4] = 0
    assert verdict(plan, "max height", 6, zone="old town").missed_by == pytest.approx(12)


def test_a_zone_can_be_a_value_of_an_attribute(plan):
    plan.conditions["zoning"] = np.where(np.arange(100) < 10, "R1", "C2")
    assert verdict(plan, "max storeys", 2, zone="zoning: r1").met
    assert not verdict(plan, "max storeys", 2, zone="zoning: C2").met


def test_a_zone_that_encloses_nothing_is_refused():
    line = Feature("edge", shapely.LineString([(0, 5), (50, 5)]))
    with pytest.raises(InputError, match="encloses no part"):
        verdict(Plan(*flat_grid(5, 5, features=(line,)), USES), "max height", 6, zone="edge")


def test_height_on_a_slope_counts_a_raised_ground_floor():
    site = site_of(lambda x, y: 0.5 * x, 30, 30)
    plan = Plan(site, make_cells(site, "grid", 10), USES)
    plan.use[4] = 1
    assert verdict(plan, "max height", 6).achieved == pytest.approx(6 + 2.5 - 1.5)


def test_a_street_that_leads_nowhere_serves_nobody(plan):
    add_street(plan, (0, 85, 0), (100, 85, 0), existing=True)
    add_street(plan, (0, 25, 0), (100, 25, 0))
    found = verdict(plan, "max distance to street", 30)
    assert (found.achieved, found.at_fault) == (pytest.approx(80), 3)


def test_buildings_with_no_street_at_all_miss_the_line(plan):
    found = verdict(plan, "max distance to street", 30)
    assert (found.met, found.achieved, found.at_fault) == (False, None, 3)


def test_the_gradient_is_that_of_the_steepest_part_of_a_new_street(plan):
    add_street(plan, (0, 85, 0), (10, 85, 5), existing=True)
    add_street(plan, (0, 45, 0), (10, 45, 1.2), (100, 45, 1.2))
    assert verdict(plan, "max street gradient", 10).missed_by == pytest.approx(2)


def test_a_garden_ringed_by_towers_misses_its_sun():
    plan = Plan(*flat_grid(3, 3), USES)
    assert not verdict(plan, "min sun on open space", 4).met
    plan.use[4] = 2
    assert verdict(plan, "min sun on open space", 11).met
    plan.use[plan.use != 2] = 0
    assert not verdict(plan, "min sun on open space", 4).met


def test_only_a_limit_that_is_used_up_is_named_as_binding(plan):
    def binding(*limits):
        return brief_summary(judge([BriefLine("target far", 1), *limits], plan))

    summary = binding(BriefLine("max height", 40), BriefLine("max coverage", 2.7))
    assert (summary["met"], summary["binding"]) == (False, ["max coverage"])
    assert binding(BriefLine("max coverage", 50))["binding"] == ["target far"]
