import networkx as nx
import numpy as np
import pytest
import shapely
from helpers.drawn import BLUE, GREEN, RED, is_hue, opened, plan_of, plotted, result_of
from helpers.grounds import flat_grid, site_of

from terracell.core.errors import InputError
from terracell.core.geometry.contacts import Contacts
from terracell.core.site.site import Feature, Site
from terracell.core.site.terrain import Terrain
from terracell.core.site.tessellation import Tessellation
from terracell.meshes.cells.kinds import make_cells
from terracell.report.graphics import palette
from terracell.report.graphics.colouring import Colouring
from terracell.report.graphics.poster import MARGIN, blank_figure
from terracell.report.graphics.relief import Relief
from terracell.report.plan.picture import draw_plan, plot_plan
from terracell.report.plan.site import draw_site
from terracell.report.plan.thumbnail import thumbnail

SPOTS = [(15, 15, RED), (75, 25, BLUE), (35, 85, GREEN)]


def near(colour, name):
    return np.abs(colour - 255 * palette.rgb(name)).max() < 3


def street(width):
    graph, path = nx.Graph(), np.array([[0.0, 55, 0], [100, 55, 0]])
    graph.add_nodes_from([(0, {"xyz": path[0]}), (1, {"xyz": path[1]})])
    graph.add_edge(0, 1, path=path, width=width, existing=False)
    return graph


def test_each_use_has_its_colour_where_its_cell_is():
    at = plotted(plan_of(*flat_grid(10, 10), SPOTS))
    assert [at(x, y).tolist() for x, y, _ in SPOTS] == [[255, 0, 0], [0, 0, 255], [0, 255, 0]]
    assert near(at(85, 85), palette.GROUND)


@pytest.mark.parametrize(("latitude", "poleward"), [(40, 1), (-35, -1)])
def test_a_taller_building_throws_a_longer_shadow_away_from_the_equator(latitude, poleward):
    at = plotted(plan_of(*flat_grid(10, 10, latitude=latitude), [(25, 55, RED), (65, 55, BLUE)]))
    assert at(37, 55 + 12 * poleward).sum() < 0.8 * at(37, 55 - 12 * poleward).sum()
    assert near(at(77, 55 + 12 * poleward), palette.GROUND)


def test_streets_and_streams_are_as_wide_as_they_are():
    stream = Feature("brook", shapely.LineString([(25, 0), (25, 100)]), "stream", 4.0)
    plan = plan_of(*flat_grid(10, 10, features=(stream,)))
    plan.streets = street(6.0)
    at, steps = plotted(plan), np.arange(-9, 9, 0.1)
    paved = sum(near(at(75, 55 + step), palette.STREET) for step in steps)
    water = sum(near(at(25 + step, 15), palette.FEATURES["stream"]) for step in steps)
    assert (paved / 10, water / 10) == pytest.approx((6, 4), abs=0.5)


def test_a_courtyard_is_not_roofed_whichever_way_its_rings_run():
    box, hole = shapely.box(0, 0, 100, 100), shapely.box(20, 20, 80, 80)
    nobody = Contacts(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    for ring in (hole.exterior, hole.exterior.reverse()):
        cells = Tessellation(np.array([shapely.Polygon(box.exterior, [ring])]), nobody)
        plan = plan_of(Site(Terrain.flat(box), box), cells, [(5, 5, BLUE)])
        at = plotted(plan)
        assert is_hue(at(10, 50), 2)
        assert near(at(50, 50), palette.GROUND)
        assert not is_hue(thumbnail(plan, 100)[50, 50], 2)


def test_numbers_darken_as_they_rise_and_a_cell_without_one_is_grey():
    values = np.arange(100.0)
    values[55] = np.nan
    at = plotted(plan_of(*flat_grid(10, 10), SPOTS), values)
    assert (np.diff([at(5, y).sum() for y in range(5, 100, 10)]) < 0).all()
    assert near(at(55, 55), palette.NO_VALUE)


def test_words_get_a_colour_each_and_signed_numbers_turn_at_zero():
    plan = plan_of(*flat_grid(2, 2))
    words = Colouring.of(plan, np.array(["clay", "rock", "clay", ""]))
    assert (words.words, words.classes.tolist()) == (("clay", "rock"), [0, 1, 0, -1])
    assert Colouring.of(plan, np.array([-1, 0, 2, 3])).span == (-3, 3)
    with pytest.raises(InputError, match="3 values to colour 4 cells"):
        Colouring.of(plan, np.zeros(3))


def test_a_few_extremes_do_not_leave_all_other_cells_one_colour():
    colouring = Colouring.of(plan_of(*flat_grid(10, 10)), np.append(np.arange(99), 1e6))
    assert len(np.unique(colouring.classes)) > 50
    assert colouring.exceeded == (False, True)


def test_the_colour_bar_spans_the_values_and_names_their_unit():
    figure = blank_figure(400, 300)
    site = site_of("plane")
    plan = plan_of(site, make_cells(site, "grid", 20))
    plot_plan(figure.add_subplot(), plan, "elevation", key=True)
    heights = plan.condition("elevation")
    assert figure.axes[1].get_ylabel() == "elevation (m)"
    assert figure.axes[1].get_ylim() == pytest.approx((heights.min(), heights.max()))


def test_contours_lie_at_round_heights_on_the_ground_and_flat_ground_has_none():
    site = site_of("plane")
    lines, heights, _ = Relief.of(site, site.boundary.bounds).contours()
    points, line = shapely.get_coordinates(lines, return_index=True)
    assert set(np.diff(heights)) == {2}
    assert site.terrain.height(points) == pytest.approx(heights[line], abs=0.01)
    assert not len(Relief.of(site_of("flat"), site.boundary.bounds).contours()[0])


def test_the_scale_bar_measures_the_drawing(tmp_path):
    draw_plan(result_of(plan_of(*flat_grid(10, 10), [(55, 55, GREEN)])), tmp_path / "plan.png")
    pixels = opened(tmp_path / "plan.png")
    ten_metres = is_hue(pixels[:, :1400], 1).any(axis=0).sum()
    bar = np.flatnonzero(pixels[-MARGIN - 12, 1480:-150].max(axis=1) < 200)
    assert np.ptp(bar) == pytest.approx(ten_metres, abs=3)


def test_a_thumbnail_has_north_at_the_top_and_follows_the_plan():
    plan = plan_of(*flat_grid(10, 20), SPOTS)
    before = thumbnail(plan, 204)
    assert before.shape == (104, 204, 3)
    assert [before[102 - y, 2 + x].argmax() for x, y, _ in SPOTS] == [0, 2, 1]
    plan.use[:], plan.streets = GREEN, street(6.0)
    after = thumbnail(plan, 204)
    assert is_hue(after[87, 17], 1)
    assert near(after[47, 50], palette.STREET)


def test_the_site_drawing_marks_ground_without_heights(tmp_path):
    shares = []
    for east in (200, 300):
        draw_site(site_of("plane", boundary=shapely.box(0, 0, east, 200)), None, tmp_path / "s.png")
        shares.append((opened(tmp_path / "s.png") == [0xF1, 0xD3, 0xCC]).all(axis=2).mean())
    assert shares[0] < 0.001 < 0.1 < shares[1]
