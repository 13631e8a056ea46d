import numpy as np
import pytest
import shapely
from helpers.town_files import layer, line, solid
from shapely import box

from terracell.core import InputError
from terracell.readers.formats.drawing import DrawingMesh
from terracell.readers.layers.attributes import attribute_values
from terracell.readers.town.buildings import find_buildings

HOUSE = box(0, 0, 10, 10)


def found(*layers, height="", unit=1.0):
    buildings = find_buildings(layers, height, unit).buildings
    return sorted(zip(shapely.area(buildings.footprints).round(1), buildings.heights.round(2)))


@pytest.mark.parametrize(
    ("record", "height"),
    [
        ({"height": "22 m"}, 22),
        ({"height": "22m"}, 22),
        ({"height": "72'"}, 21.95),
        ({"height": "20'6\""}, 6.25),
        ({"Height": "72 ft"}, 21.95),
        ({"HOEHE": "7,5"}, 7.5),
        ({"height": "12;15"}, 15),
        ({"HEIGHT_FT": 100}, 30.48),
        ({"measuredHeight": 14}, 14),
        ({"height_bg": 3, "height_ag": 21, "floors_ag": 5}, 21),
        ({"building:levels": "5"}, 15),
        ({"height": "tall", "building:levels": 4}, 12),
        ({"height": -9999, "num_floors": 2}, 6),
        ({"roof:height": "2", "building:levels": "5"}, 15),
        ({"min_height": 4, "roof:levels": 1}, 9),
    ],
)
def test_a_height_is_read_as_people_write_it(record, height):
    assert found(layer((HOUSE, record))) == [(100, height)]


def test_the_rows_height_is_a_default_or_names_the_attribute():
    drawn = layer((HOUSE, {"height": 20, "hmax": 5, "z2": 7}), box(20, 0, 40, 10))
    assert found(drawn, height="40 ft") == [(100, 20), (200, 12.19)]
    assert found(drawn, height="z2") == [(100, 7), (200, 9)]
    assert [find_buildings([drawn], text, 1).assumed for text in ("", "12")] == [1, 0]
    with pytest.raises(InputError, match="storys"):
        found(drawn, height="storys")


def test_one_value_with_a_unit_leaves_an_attribute_numbers():
    drawn = layer((HOUSE, {"height": "9"}), (box(20, 0, 30, 10), {"height": "22 m"}))
    assert attribute_values([drawn], "height", np.array([[5, 5], [25, 5]])).tolist() == [9, 22]


def test_solids_give_their_heights_whether_whole_in_one_mesh_or_face_by_face():
    meshes = [solid(HOUSE, 100, 112), solid(box(20, 0, 40, 10), 101, 131)]
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in meshes])
    one = DrawingMesh.of(corners, np.arange(3 * len(corners)).reshape(-1, 3))
    faces = [DrawingMesh.of(face, [[0, 1, 2]], True) for face in corners]
    walls = [face for face in faces if np.ptp(face.vertices[:, 2])]
    for form in (meshes, [one], faces, walls):
        assert found(layer(HOUSE, meshes=form)) == [(100, 12), (200, 30)]
    patches = shapely.multipolygons(shapely.polygons(corners))
    assert found(layer(patches)) == [(100, 12), (200, 30)]


def test_a_tower_on_a_podium_is_as_high_as_both():
    meshes = [solid(box(0, 0, 30, 30), 5, 13), solid(box(5, 5, 15, 15), 13, 45)]
    assert found(layer(meshes=meshes)) == [(100, 40), (900, 8)]


def test_closed_lines_make_courtyards_and_loose_lines_make_outlines():
    rings = [line(*shape.exterior.coords) for shape in (box(0, 0, 30, 30), box(10, 10, 20, 20))]
    loose = [line((40, 0), (50, 0), (50, 5)), line((50, 5), (40, 5), (40, 0))]
    assert found(layer(*rings, *loose)) == [(50, 9), (800, 9)]


def test_what_lies_underground_is_no_building():
    car_park = (box(20, 0, 60, 40), {"building": "parking", "layer": "-1"})
    assert found(layer(HOUSE, car_park)) == [(100, 9)]


def test_a_building_that_is_drawn_in_parts_has_their_heights():
    whole = (box(0, 0, 30, 10), {"building": "church", "height": 50})
    tower = (HOUSE, {"building:part": "yes", "height": 50})
    nave = (box(10, 0, 30, 10), {"building:part": "yes", "height": 15})
    assert found(layer(whole, tower, nave)) == [(100, 50), (200, 15)]


def test_an_outline_draped_on_a_slope_is_not_a_low_solid():
    draped = DrawingMesh.of([(0, 0, 0), (10, 0, 3), (10, 10, 3), (0, 10, 0)], [[0, 1, 2, 3]])
    assert found(layer(meshes=[draped]), height="15") == [(100, 15)]
