import networkx
import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.street_checks import USES, check_streets

from terracell.core.errors import InputError
from terracell.core.measures import network as measures
from terracell.core.scheme.plan import Plan
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Feature
from terracell.core.site.tessellation import Tessellation
from terracell.core.streets.ground import StreetLand, StreetSettings
from terracell.core.streets.lines import chainage, hairpins, street_cells
from terracell.core.streets.network import Network
from terracell.meshes.cells.kinds import make_cells

LINE = shapely.LineString


def network_on(site, cells=None, **settings):
    plan = Plan(site, cells or make_cells(site, "grid", 10), USES)
    network = Network(plan, StreetSettings(**settings))
    network.start()
    return network


def flat(*features, **settings):
    return network_on(*flat_grid(20, 20, features=features), **settings)


def xy(*points):
    return np.array(points, dtype=float)


def degrees(network):
    return sorted(degree for _, degree in network.graph.degree)


def test_two_diagonals_that_cross_at_the_corner_of_four_cells_get_a_junction():
    network = flat()
    network.lay(xy((55, 55), (145, 145)))
    network.lay(xy((55, 145), (145, 55)))
    assert degrees(network) == [1, 1, 1, 1, 4]
    check_streets(network.plan)


@pytest.mark.parametrize("end", [100, 101.5, 98.5])
def test_a_street_that_ends_on_or_very_near_another_makes_a_t_junction(end):
    network = flat()
    network.lay(xy((20, 100), (180, 100)))
    network.lay(xy((90, 30), (90, end)))
    assert degrees(network) == [1, 1, 1, 3]
    check_streets(network.plan)


def test_a_street_through_a_node_uses_it_and_one_on_top_of_another_is_refused():
    network = flat()
    network.lay(xy((20, 100), (100, 100)))
    assert len(network.lay(xy((100, 40), (100, 160)))) == 3
    before = network.plan.copy()
    assert network.lay(xy((40, 100), (80, 100))) == []
    assert networkx.utils.nodes_equal(before.streets, network.graph)
    assert (before.use == network.plan.use).all()


def test_random_lines_never_cross_without_a_junction():
    network, random = flat(), np.random.default_rng(3)
    lines = random.integers(1, 20, (60, 2, 2)) * 10.0 + 5
    assert sum(bool(network.lay(line)) for line in lines) > 15
    check_streets(network.plan, pieces=measures.pieces(network.graph))


def test_the_cells_of_a_line_on_a_grid_are_those_of_the_same_polygons():
    grid = make_cells(site_of(boundary=shapely.box(0, 0, 200, 120)), "grid", 10)
    polygons, random = Tessellation(grid.polygons), np.random.default_rng(1)
    for ends in random.uniform(-10, 130, (100, 2, 2)):
        chain = street_cells(grid, ends, 6)
        assert chain.tolist() == street_cells(polygons, ends, 6).tolist()
        assert all(grid.neighbours()[a, b] for a, b in zip(chain, chain[1:]))


def test_a_street_wider_than_its_cells_takes_all_that_it_covers():
    network = network_on(*flat_grid(20, 20, 2.0))
    network.lay(xy((1, 21), (39, 21)))
    assert network.cells.sum() == 3 * 20


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (shapely.MultiLineString([[(0, 90), (200, 90)], [(70, 0), (70, 200)]]), [1, 1, 1, 1, 4]),
        (shapely.MultiLineString([[(0, 90), (200, 90)], [(70, 0), (70, 89.6)]]), [1, 1, 1, 3]),
        (shapely.MultiLineString([[(0, 90), (200, 90)], [(70, 0), (70, 90.4)]]), [1, 1, 1, 3]),
        (shapely.box(50, 50, 150, 150), [2, 2, 2]),
        (LINE([(10, 90), (100, 90), (180, 150)]).buffer(4), [1, 1]),
        (LINE([(50, 100), (50, -15), (150, -15), (150, 100)]), [1, 1]),
    ],
    ids=["crossing", "stops short", "overshoots", "ring", "surface", "leaves and returns"],
)
def test_roads_are_read_as_they_were_meant(geometry, expected):
    network = flat(Feature("road", geometry, "road", 8))
    assert degrees(network) == expected
    assert network.plan.segments.existing.all()
    assert set(network.plan.segments.widths) == {8}
    check_streets(network.plan)


def test_a_road_just_outside_the_site_serves_it():
    network = flat(Feature("road", LINE([(-50, -12), (250, -12)]), "road", 7))
    assert network.connect(xy(100, 100)) is not None
    assert network.plan.segments.lengths[~network.plan.segments.existing] == pytest.approx([112])


def test_separate_roads_are_united():
    roads = shapely.MultiLineString([[(0, 40), (200, 40)], [(0, 150), (200, 170)]])
    network = flat(Feature("roads", roads, "road", 7))
    assert network.unite() == 1
    check_streets(network.plan)


def test_a_network_rebuilt_from_its_plan_carries_on_in_the_same_way():
    site = site_of("cone")
    points = np.random.default_rng(2).uniform(15, 185, (10, 2))
    whole, broken = network_on(site), network_on(site)
    for number, point in enumerate(points):
        whole.connect(point)
        if number % 4 == 3:
            broken = Network(broken.plan.copy(), broken.settings)
        broken.connect(point)
    wkb = [
        sorted(shapely.to_wkb(shapely.normalize(n.plan.segments.lines))) for n in (whole, broken)
    ]
    assert wkb[0] == wkb[1]
    assert len(wkb[0]) > 8


def test_a_climb_is_a_few_long_traverses():
    network = network_on(site_of(lambda x, y: 0.25 * y), max_street_gradient=10)
    network.join(xy(100, 20), xy(100, 180))
    check_streets(network.plan, 10)
    (path,) = network.laid
    shortest = 160 * 0.25 / 0.10
    assert shortest <= chainage(path)[-1] < 1.35 * shortest
    assert 1 <= len(hairpins(path, 25)) <= 4


def test_ground_above_a_cliff_is_reported_and_not_forced():
    network = network_on(site_of(lambda x, y: np.clip(3 * y, 0, 30)))
    network.lay(xy((20, 30), (180, 30)))
    assert network.connect(xy(100, 170)) is None
    assert len(network) == 2
    reached, north = network.reachable(), network.plan.cells.centres[:, 1]
    assert reached[north < 90].all()
    assert not reached[north > 110].any()


@pytest.mark.parametrize(("cost", "bridges"), [(0, 1), (60, 1), (400, 0)])
def test_a_stream_is_crossed_only_when_the_way_round_costs_more(cost, bridges):
    stream = Feature("stream", LINE([(100, 0), (100, 150)]), "stream", 3)
    network = flat(stream, stream_crossing=cost)
    network.join(xy(50, 30), xy(150, 30))
    assert network.ground.bridges(LINE(network.laid[0])) == bridges


@pytest.mark.parametrize(
    ("kind", "use", "keep_off"), [("building", "", ""), ("zone", "plot", ""), ("other", "", "It")]
)
def test_streets_go_round_barred_land(kind, use, keep_off):
    barred = shapely.box(80, 0, 120, 140)
    network = flat(Feature("it", barred, kind, use=use), keep_off=keep_off)
    assert network.join(xy(30, 50), xy(170, 50))
    assert not LINE(network.laid[0]).intersects(barred.buffer(-0.01))
    assert chainage(network.laid[0])[-1] < 290


def test_a_toll_turns_a_street_aside():
    network = flat()
    network.lay(xy((10, 15), (190, 15)))
    x, y = network.plan.cells.centres.T
    houses = (abs(x - 100) < 30) & (abs(y - 80) < 20)
    network.connect(xy(100, 150), toll=20.0 * houses)
    assert network.cells[y > 100].any()
    assert not network.cells[houses].any()


def test_levels_exist_exactly_when_every_two_stations_allow_them():
    ground = StreetLand(network_on(site_of(lambda x, y: 2 * np.sin(x / 9))).plan, StreetSettings())
    random, outcomes = np.random.default_rng(1), set()
    for ends in random.uniform(10, 190, (60, 2, 2)):
        points = ground.stations(ends)
        levels, faults = ground.levels(points)
        along, heights = chainage(points), ground.terrain.height(points)
        play = np.pad(np.ones(len(points) - 2), 1)
        room = ground.gradient * abs(along - along[:, None]) + play + play[:, None]
        possible = (abs(heights - heights[:, None]) <= room + 1e-9).all()
        assert possible == (not faults.any())
        outcomes.add(bool(possible))
        if possible:
            assert (abs(np.diff(levels)) <= ground.gradient * np.diff(along) + 1e-9).all()
            assert (abs(levels - heights) <= play + 1e-9).all()
    assert outcomes == {True, False}


@pytest.mark.parametrize(("radius", "steps", "loops"), [(60, 2, 1), (60, 3, 0), (40, 2, 0)])
def test_nodes_link_when_nearer_than_r_and_more_than_x_steps_apart(radius, steps, loops):
    network, corners = flat(), xy((50, 50), (100, 50), (100, 100), (50, 100))
    nodes = [network.lay(corners[first : first + 2]) for first in range(3)]
    network.link(nodes[-1][-1], radius, steps)
    assert measures.loops(network.graph) == loops


def test_the_measures_of_a_path_and_of_a_square():
    network = flat()
    for x in range(20, 180, 40):
        network.lay(xy((x, 50), (x + 40, 50)))
    figures = measures.network_figures(network.plan)
    assert figures["mean_path_length_steps"] == (5 + 1) / 3
    assert (figures["detour"], figures["dead_ends"], figures["loops"]) == (1, 2, 0)
    assert figures["street_length_m"] == 160
    assert list(measures.mean_lengths(network.graph).values()) == [2.5, 1.75, 1.5, 1.75, 2.5]
    assert list(measures.mean_lengths(network.graph, 3).values()) == [2.5, 1.5, 2.5]
    assert network.plan.condition("distance to street")[10] == pytest.approx(45)

    network, corners = flat(), xy((50, 50), (100, 50), (100, 100), (50, 100), (50, 50))
    for first in range(4):
        network.lay(corners[first : first + 2])
    assert measures.detour(network.graph) == pytest.approx((2 + 2**0.5) / 3)
    assert (measures.dead_ends(network.graph), measures.loops(network.graph)) == (0, 1)


def test_a_study_with_no_street_use_is_told_so():
    with pytest.raises(InputError, match="No use is of kind 'street'"):
        Network(Plan(*flat_grid(3, 3), Uses([Use("house")])), StreetSettings())
    with pytest.raises(InputError, match="'house', is of kind 'built'"):
        flat(street_use="house")


def test_a_wall_of_fixed_cells_cuts_a_level_site_in_two():
    network = flat(Feature("wall", LINE([(105, 0), (105, 200)]), use="plot"))
    network.lay(xy((30, 30), (30, 170)))
    assert network.connect(xy(160, 100)) is None
    assert (network.reachable() == (network.plan.cells.centres[:, 0] < 100)).all()


def test_a_street_climbs_an_even_slope_four_times_its_gradient():
    network = network_on(site_of(lambda x, y: 0.4 * y, 300, 120), max_street_gradient=10)
    network.connect(np.array([40.0, 30.0]))
    assert network.connect(np.array([250.0, 90.0])) is not None
    assert network.plan.segments.gradients.max() <= 10
    assert network.plan.segments.lengths.sum() >= 240
