"""Buildings that a stage has placed are read like those that cells give."""

import networkx
import numpy as np
import pytest
import shapely
from helpers.exported import compas_volume
from helpers.grounds import flat_grid
from helpers.small_study import USES

from terracell.cad_export.building_layers import massing_layers
from terracell.cad_export.merging import merged
from terracell.cad_export.tables import building_table, cell_table
from terracell.core import Massing, Plan
from terracell.core.brief.lines import BriefLine
from terracell.core.brief.verdicts import judge
from terracell.core.scheme import plan as plan_module
from terracell.core.scheme.buildings import Buildings, Parts
from terracell.core.scheme.plots import NO_PLOT, Plots
from terracell.grasshopper.standing import Standing, streets_of
from terracell.meshes import massing_to_compas


@pytest.fixture
def plan():
    return Plan(*flat_grid(3, 3), USES)


@pytest.fixture
def podium(plan):
    """Two storeys of 20 by 10 m over three cells, and on them eight of 8 by 8 m."""
    parts = Parts(
        building=np.array([0, 0]),
        use=np.array([1, 0]),
        footprints=np.array([shapely.box(5, 10, 25, 20), shapely.box(11, 11, 19, 19)]),
        level=np.array([0, 2]),
        storeys=np.array([2, 8]),
        bottom=np.array([0.0, 6]),
        floor=np.array([0.0, 6]),
        top=np.array([6.0, 30]),
        roof_rise=np.zeros(2),
        ridge_direction=np.zeros(2),
        floor_areas=np.array([400.0, 512]),
        dwellings=np.array([0.0, 8]),
    )
    row = np.zeros(1, dtype=int)
    plan.use[4] = 0
    plan.buildings = Buildings(row, np.array(["tower"]), row + NO_PLOT, row + 4, row * 0.0, parts)
    return plan


def test_a_podium_with_a_tower_on_it_reports_the_podiums_footprint(podium):
    massing = podium.massing
    assert shapely.area(massing.buildings.footprints).tolist() == [200]
    assert massing.cell_footprints == pytest.approx([0, 0, 0, 50, 100, 50, 0, 0, 0])
    lines = [BriefLine(name, 1) for name in ("max coverage", "max storeys", "max height")]
    assert [line.achieved for line in judge(lines, podium)] == pytest.approx([200 / 9, 10, 30])


def test_a_buildings_floor_area_is_shared_among_the_cells_under_it(podium):
    columns = cell_table(podium, podium.massing, podium.massing).columns
    assert columns["floor_area_m2"] == pytest.approx([0, 0, 0, 100, 712, 100, 0, 0, 0])
    assert columns["buildings"].tolist() == ["", "", "", "1", "1", "1", "", "", ""]
    assert podium.condition("dwellings")[4] == 8


def test_the_files_and_the_preview_show_the_parts_of_one_building(podium):
    layers = massing_layers(podium, merged(podium.massing, 1.0))
    assert [layer.content.columns["building"].tolist() for layer in layers] == [[1], [1]]
    assert building_table(podium, podium.massing.buildings).columns["floor_area_m2"] == [912]
    assert [compas_volume(mesh) for mesh in massing_to_compas(podium)] == pytest.approx(
        [1200, 1536]
    )
    shown = Standing()
    shown.follow(podium, streets_of(podium))
    assert set(shown.mesh.vertices[:, 2].tolist()) == {0, 6, 30}


def test_solids_are_made_once_for_each_state_of_the_plan(plan, monkeypatch):
    made, make = [], plan_module.cell_buildings
    monkeypatch.setattr(plan_module, "cell_buildings", lambda *a: made.append(1) or make(*a))
    plan.use[:] = 0
    first = plan.massing
    for name in ("floor area", "dwellings", "sun on facades", "cut", "facing distance"):
        plan.condition(name)
    assert Massing.of(plan) is first is plan.copy().massing
    assert len(made) == 1

    areas = [first.floor_areas.sum()]
    plan.use[0] = -1
    areas.append(plan.massing.floor_areas.sum())
    plan.set_storeys([1], 1)
    areas.append(plan.massing.floor_areas.sum())
    path = np.array([[0.0, 10, 0], [30, 10, 0]])
    plan.streets = networkx.Graph([(0, 1, {"path": path, "width": 4.0})])
    networkx.set_node_attributes(plan.streets, dict(enumerate(path)), "xyz")
    areas.append(plan.massing.floor_areas.sum())
    plan.streets.edges[0, 1].update(width=8.0, pavement=1.5, street_class="main")
    areas.append(plan.massing.floor_areas.sum())
    assert (np.diff(areas) < 0).all()
    assert len(made) == 5
    sections = plan.segments.sections
    assert (sections.classes[0], sections.carriageways[0]) == ("main", 5)


def test_a_cells_building_knows_its_plot(plan):
    plan.use[[0, 2, 8]] = 0
    plan.plots = Plots(np.array([shapely.box(20, 0, 30, 20), shapely.box(0, 0, 20, 20)]))
    assert plan.massing.buildings.plot.tolist() == [1, 0, NO_PLOT]
