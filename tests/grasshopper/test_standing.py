"""The preview redoes only the cells that change, and must look as if it redid them all."""

from dataclasses import replace

import networkx
import numpy as np
import pytest
import shapely

from terracell.core.scheme.massing import Massing
from terracell.core.scheme.uses import Uses
from terracell.grasshopper import standing
from terracell.grasshopper.display import Carpet
from terracell.grasshopper.standing import Standing, streets_of
from terracell.report.graphics.colouring import Colouring
from terracell.study import Study, new_study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Study(
        new_study("hillside", tmp_path_factory.mktemp("standing"), settings={"cell size": 25})
    )


@pytest.fixture
def plan(study):
    return study.start().solve(stop_at=30).plan


def check(shown, plan):
    """Roofs, undersides and walls against the solids of the whole plan."""
    shown.follow(plan, streets_of(plan))
    solids = Massing.of(plan)
    corners = shown.mesh.vertices[shown.mesh.triangles()]
    facing = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    cell, count = plan.cells.locate(corners.mean(axis=1)[:, :2]), len(plan.cells)
    area = shapely.area(solids.footprints)
    for side, levels in ((1, solids.top), (-1, solids.bottom * (solids.level > 0))):
        cap = side * facing[:, 2] > 1e-9
        found = np.bincount(cell[cap], side * facing[cap, 2] * corners[cap, 0, 2], count)
        assert found == pytest.approx(np.bincount(solids.cell, area * levels, count))
    # Walls that face outward enclose the volume.
    enclosed = (facing[:, 0] * corners[..., 0].mean(axis=1)).sum()
    assert enclosed == pytest.approx((area * (solids.top - solids.bottom)).sum())


def test_every_frame_shows_the_plans_own_solids(study):
    simulation, shown = study.start(), Standing()
    for _ in range(25):
        simulation.step()
        check(shown, simulation.plan)
    assert simulation.plan.built.sum() > 50
    simulation.reset()
    check(shown, simulation.plan)


def test_storeys_uses_and_streets_that_change_in_place_are_followed(plan):
    shown, built = Standing(), np.flatnonzero(plan.built)
    check(shown, plan)
    plan.set_storeys(built[:9], 14)
    check(shown, plan)
    plan.stack[3:5, built[:4]] = False
    check(shown, plan)
    plan.stack = plan.stack[:2]
    check(shown, plan)
    plan.uses = Uses([replace(use, setback=2.5) for use in plan.uses])
    check(shown, plan)

    unpaved, path = (
        Massing.of(plan).floor_areas.sum(),
        plan.site.terrain.lift(plan.cells.centres[built[[0, -1]]]),
    )
    plan.streets = networkx.Graph([(0, 1, {"path": path, "width": 6.0})])
    networkx.set_node_attributes(plan.streets, dict(enumerate(path)), "xyz")
    check(shown, plan)
    assert Massing.of(plan).floor_areas.sum() < unpaved
    plan.streets.edges[0, 1]["width"] = 15.0
    check(shown, plan)
    plan.streets.remove_edge(0, 1)
    check(shown, plan)


def test_one_cell_that_changes_is_the_only_one_made_again(plan, monkeypatch):
    carpet, made, faces_of = Carpet(plan.site, plan.cells), [], standing._faces_of
    first = carpet.frame(plan, Colouring.of(plan), True)
    monkeypatch.setattr(standing, "_faces_of", lambda p, m: made.extend(m.cell) or faces_of(p, m))
    assert carpet.frame(plan, Colouring.of(plan, "slope"), True).mesh is first.mesh
    cell = Massing.of(plan).cell[5]
    plan.set_storeys([cell], 20)
    assert carpet.frame(plan, Colouring.of(plan), True).mesh is not first.mesh
    assert made == [cell]
