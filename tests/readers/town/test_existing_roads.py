import numpy as np
import pytest
import shapely
from helpers.grounds import site_of
from helpers.town_files import layer, line
from shapely import box

from terracell.core.geometry.spines import loose_tips, merged_lines
from terracell.core.geometry.triangles import flat
from terracell.core.site.site import Feature
from terracell.core.streets.roads import existing_roads
from terracell.readers.formats.drawing import DrawingMesh
from terracell.readers.town.roads import find_roads
from terracell.readers.town.sorting import sorted_layers

EAST, NORTH = line((0, 100), (300, 100)), line((150, 0), (150, 200))
CROSS = box(0, 94, 300, 106) | box(146, 0, 154, 200)


def roads_of(*shapes, width=0.0, **others):
    return find_roads([layer(*shapes, **others)], width, 1.0)[0]


def kerbs(surface):
    """Its outline, open where the roads leave the map."""
    inner = shapely.intersection(surface.boundary, box(1, 1, 299, 199))
    return merged_lines(shapely.get_parts(inner))


def draped(surface):
    mesh = flat(np.array([surface]))
    return DrawingMesh.of(np.column_stack([mesh.vertices, mesh.vertices[:, 0] / 10]), mesh.faces)


@pytest.mark.parametrize("form", ["areas", "outline", "kerbs", "rounded kerbs", "mesh"])
def test_a_crossroads_in_any_form_is_four_arms_with_their_own_widths(form):
    roads = {
        "areas": lambda: roads_of(box(0, 94, 300, 106), box(146, 0, 154, 200)),
        "outline": lambda: roads_of(line(*CROSS.exterior.coords)),
        "kerbs": lambda: roads_of(*kerbs(CROSS)),
        "rounded kerbs": lambda: roads_of(*kerbs(CROSS.buffer(6).buffer(-6))),
        "mesh": lambda: roads_of(meshes=[draped(CROSS)]),
    }[form]()
    arms = roads[shapely.length(roads.lines) > 20]
    assert sorted(arms.widths) == pytest.approx([8, 8, 12, 12], abs=0.15)
    assert shapely.length(roads.lines).sum() == pytest.approx(500, rel=0.03)
    assert loose_tips(roads.lines).sum() == 4
    assert shapely.union_all(roads.lines).hausdorff_distance(EAST | NORTH) < 4


def test_a_pair_of_bent_kerbs_is_one_street_unless_the_row_gives_a_width():
    x = np.linspace(0, 300, 60)
    centre = shapely.linestrings(x, 30 * np.sin(x / 50))
    pair = [centre.offset_curve(side) for side in (6, -6)]
    roads = roads_of(*pair)
    assert roads.widths == pytest.approx([12], abs=0.15)
    assert roads.lines[0].length == pytest.approx(centre.length, rel=0.02)
    assert roads_of(*pair, width=5).widths.tolist() == [5, 5]


@pytest.mark.parametrize("record", [{}, {"highway": "residential"}])
def test_a_loop_given_as_a_polygon_leaves_its_block_free(record):
    roads, plan = find_roads([layer((box(0, 0, 120, 100), record))], 7.0, 1.0)
    assert (plan.area, plan.length, roads.widths.tolist()) == (0, 440, [7])


@pytest.mark.parametrize(
    ("record", "kind", "width"),
    [
        ({"highway": "primary"}, "street", 14),
        ({"highway": "primary", "width": "30'"}, "street", 9.144),
        ({"highway": "secondary", "lanes": "4"}, "street", 16),
        ({"fclass": "service", "tunnel": "F", "bridge": "F"}, "street", 4),
        ({"WIDTH": 11.5}, "street", 11.5),
        ({"highway": "footway"}, "footway", 2),
        ({"highway": "steps"}, "footway", 2),
        ({"highway": "motorway"}, "motorway", 12),
        ({"railway": "rail"}, "railway", 5),
        ({"highway": "primary", "tunnel": "yes"}, "tunnel", 14),
        ({"highway": "service", "tunnel": "building_passage"}, "street", 4),
        ({"highway": "primary", "bridge": "viaduct"}, "flyover", 14),
    ],
)
def test_attributes_give_the_kind_and_the_width_and_only_streets_meet(record, kind, width):
    roads, plan = find_roads([layer((EAST, {"highway": "residential"}), (NORTH, record))], 0, 1)
    assert roads.kinds.tolist() == ["street", kind]
    assert roads.widths == pytest.approx([7, width])
    assert plan.length == (500 if kind == "street" else 300)


def test_a_bridge_over_no_road_is_part_of_its_street():
    assert roads_of((EAST, {"highway": "primary", "bridge": "yes"})).kinds.tolist() == ["street"]


def test_a_line_drawn_high_over_another_is_a_flyover():
    lines = [shapely.force_3d(EAST, 100), shapely.force_3d(NORTH, 107)]
    assert roads_of(*lines, width=7).kinds.tolist() == ["street", "flyover"]


def test_a_town_is_sorted_by_its_layers_names_or_by_its_tags():
    names = ["A-BLDG", "major_roads", "ROAD TEXT", "water", "parks", "topography", "parcels"]
    assert sorted_layers([layer(EAST, name=name) for name in names]) == {
        "building": "A-BLDG",
        "road": "major_roads",
        "stream": "water",
        "vegetation": "parks",
        "terrain": "topography",
    }
    tags = [{"building": "yes"}, {"highway": "path"}, {"natural": "wood"}, {"shop": "bakery"}]
    assert sorted_layers([layer(*((CROSS, record) for record in tags), name="export")]) == {
        "building": "building=?*",
        "road": "highway=?*",
        "vegetation": "natural=wood",
    }


@pytest.mark.parametrize("end", [94, 100, 106])
def test_a_side_street_on_its_own_layer_meets_the_main_road_at_a_plain_junction(end):
    main, side = box(0, 94, 300, 106), box(146, 0, 154, end)
    roads, plan = find_roads([layer(main, name="major roads"), layer(side, name="minor")], 0, 1)
    site = site_of("flat", 300, 200, 50, features=(Feature("road", plan, "road", roads=roads),))
    pieces = existing_roads(site, 6)[0]
    lines = np.array([shapely.LineString(points) for points, _ in pieces])
    assert sorted(width for _, width in pieces) == [8, 12, 12]
    assert loose_tips(lines).sum() == 3
