"""Each teaching definition shows what it says, and those of release 0.1.0 still solve."""

import tarfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers.marks import slow_among
from helpers.stand_in_grasshopper import GH_Document
from helpers.stand_in_rhino import mesh, polyline

from terracell.core.geometry.triangles import prisms
from terracell.study import new_study
from terracell.study.examples.example import examples

RELEASED = Path(__file__).with_name("definitions_0.1.0.tar.xz")
with tarfile.open(RELEASED) as archive:
    OLD = sorted(Path(name).stem for name in archive.getnames())


def solved(rhino, name, **changes):
    definition = rhino.open(name, **changes)
    definition["Run"].set(solve=True)
    assert definition.faults() == {}
    return definition, definition["Run"].out["run"].value.result.plan


def test_first_rules_put_houses_north_of_gardens(rhino):
    plan = solved(rhino, "first-rules")[1]
    south = plan.cells.locate(plan.cells.centres[plan.built] - [0, 20])
    assert plan.built.mean() > 0.2
    assert (plan.use[south] == plan.uses.index("garden")).mean() > 0.8


@pytest.mark.parametrize(
    ("name", "condition", "limit", "use"),
    [("attractor", "pull", 90, "house"), ("analysis", "result", 0.7, "garden")],
)
def test_a_condition_parts_the_uses(rhino, name, condition, limit, use):
    plan = solved(rhino, name)[1]
    below = plan.condition(condition) < limit
    assert 0.1 < below.mean() < 0.9
    assert ((plan.use == plan.uses.index(use)) == below).mean() > 0.95


def test_the_optimisers_sliders_move_its_score(rhino):
    definition, _ = solved(rhino, "optimiser")
    first = definition["Scores"].out["shortfall"]
    definition["Fitness Stage"].set(variation=0.8)
    assert 0 < first != definition["Scores"].out["shortfall"]


@pytest.mark.slow
def test_the_quarter_stands_among_its_neighbours(rhino):
    definition, plan = solved(rhino, "among-buildings")
    assert len(definition["Ground"].out["neighbours"]) == len(plan.site.context) > 10
    assert len(definition["Buildings"].out["breps"].branches) == len(plan.buildings) > 10


@pytest.mark.slow
def test_the_town_grows_round_a_drawn_street_and_building(rhino):
    definition = rhino.open("drawn-street", play=False, cell_size=30.0)
    site = definition["Cells"].out["cells"].value.site
    middle = site.boundary.centroid
    street = shapely.shortest_line(site.feature("road").geometry & site.boundary, middle)
    house = shapely.box(middle.x + 25, middle.y + 25, middle.x + 55, middle.y + 45)
    solid = prisms(np.array([house]), np.zeros(1), np.array([12.0]))
    drawn, built, _ = (one for one in definition.scripts if one.name == "Feature")
    drawn.set(geometry=polyline(shapely.get_coordinates(shapely.force_3d(street), include_z=True)))
    built.set(geometry=mesh(solid.vertices, solid.faces))
    plan = definition["Run"].set(solve=True).out["run"].value.result.plan
    assert definition.faults() == {}
    segments, new = plan.segments, shapely.union_all(plan.massing.footprints)
    assert shapely.union_all(segments.lines[segments.existing]).buffer(1).covers(street)
    assert not segments.existing.all()
    assert 0 < new.distance(house) < 60
    assert new.distance(street) >= 3.4
    assert not shapely.intersects(segments.lines, house).any()


@pytest.mark.parametrize("name", slow_among(OLD, *(set(OLD) - {"hillside", "install"})))
def test_a_definition_of_the_first_release_still_solves(rhino, home, tmp_path, name):
    """Unchanged, but on coarser cells."""
    with tarfile.open(RELEASED) as archive:
        file = tmp_path / f"{name}.ghx"
        file.write_bytes(archive.extractfile(file.name).read())
    if name in examples():
        size = 3 * examples()[name].site["cell size"]
        new_study(name, home / "Terracell" / name, settings={"cell size": size})
    definition = GH_Document.open(file, solve=True, cell_size=40.0, write=False)
    rhino.definitions.append(definition)
    assert definition.faults() == {}
    if name != "install":
        assert definition["Run"].out["done"]
        assert (definition["Run"].out["run"].value.result.plan.use >= 0).any()
        assert definition["Preview"].out["mesh"].valid
