import numpy as np
import pytest
import shapely
from compas import json_dumps, json_loads
from compas.datastructures import Mesh
from helpers import exported as ex
from helpers.grounds import site_of

from terracell.core.errors import InputError
from terracell.core.scheme.plan import Plan
from terracell.meshes.cells.kinds import make_cells
from terracell.meshes.cells.own_cells import own_cells
from terracell.meshes.compas_meshes import cells_from_compas, cells_to_compas, massing_to_compas


def courtyard_plan():
    site, yard = site_of("plane", 30, 30), shapely.box(10, 10, 20, 20)
    plan = Plan(site, own_cells(np.array([site.boundary - yard, yard])), ex.USES)
    plan.use[:] = [ex.HOUSE, ex.TOWER]
    return plan


def test_cells_are_one_welded_mesh_on_the_ground():
    plan = ex.drawn("01.", "222", surface="plane", corner=ex.FAR_CORNER)
    mesh = cells_to_compas(plan)
    assert mesh.is_valid()
    assert (mesh.number_of_vertices(), mesh.number_of_faces()) == (12, 6)
    assert sorted(mesh.face_neighbors(1)) == [0, 2, 4]
    assert mesh.faces_attribute("use", keys=[3, 4, 5]) == ["house", "tower", ""]
    assert mesh.face_attribute(0, "slope") == pytest.approx(25)
    points = np.array(mesh.vertices_attributes("xyz"))
    assert points[:, 2] == pytest.approx(plan.site.terrain.height(points))
    assert all(mesh.face_normal(face)[2] > 0 for face in mesh.faces())


def test_cells_come_back_from_a_saved_mesh_with_their_neighbours():
    site = site_of("cone", 100, 100, corner=ex.FAR_CORNER)
    cells = make_cells(site, "topographic", 12)
    back = cells_from_compas(json_loads(json_dumps(cells_to_compas(cells, site.terrain))), site)
    assert shapely.area(shapely.symmetric_difference(back.polygons, cells.polygons)).max() < 1e-4
    assert back.conditions["slope"] == pytest.approx(cells.conditions["slope"], abs=1e-3)
    assert (cells.neighbours() > back.neighbours()).nnz == 0


def test_a_cell_with_a_hole_comes_back_whole():
    back = cells_from_compas(cells_to_compas(courtyard_plan().cells))
    assert back.areas == pytest.approx([800, 100])
    assert back.contacts.length == pytest.approx([40])


def test_any_compas_mesh_gives_cells():
    cells = cells_from_compas(Mesh.from_meshgrid(40, 4, 30, 3))
    assert cells.areas == pytest.approx([100] * 12)
    assert cells.neighbours("edge").nnz == 2 * 17


@pytest.mark.parametrize(
    ("mesh", "words"), [(Mesh(), "no faces"), (Mesh.from_polyhedron(6), "overlap")]
)
def test_a_mesh_that_is_no_plan_is_refused(mesh, words):
    with pytest.raises(InputError, match=words):
        cells_from_compas(mesh)


def test_massing_is_a_closed_mesh_for_each_solid():
    meshes = massing_to_compas(courtyard_plan())
    assert [(m.attributes["use"], m.attributes["floor_area_m2"]) for m in meshes] == [
        ("house", 1600),
        ("tower", 512),
    ]
    for mesh, area in zip(meshes, (800, 64)):
        assert mesh.is_closed()
        assert mesh.is_manifold()
        vertices, faces = mesh.to_vertices_and_faces()
        vertices = np.array(vertices)
        assert ex.volume(vertices, faces) == pytest.approx(area * np.ptp(vertices[:, 2]))
    assert massing_to_compas(ex.drawn("2.")) == []
