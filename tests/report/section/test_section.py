import numpy as np
import pytest
import shapely
from helpers.drawn import BLUE, RED, is_hue, opened, plan_of, result_of
from helpers.grounds import flat_grid
from helpers.reports import patches
from helpers.small_scheme import small_scheme

from terracell.report.section.cut import SectionCut
from terracell.report.section.line import section_line
from terracell.report.section.picture import draw_section
from terracell.report.section.strip import section_layers

UPHILL = np.array([[46.0, 0], [46, 120]])


@pytest.fixture(scope="module")
def plan():
    return small_scheme()


def named(cut, name):
    layers = section_layers(cut, -50)
    return shapely.union_all(
        shapely.make_valid(next(layer.shapes for layer in layers if layer.name == name))
    )


def test_the_cut_has_the_old_slope_and_a_street_that_is_level_across(plan):
    cut = SectionCut(plan, UPHILL)
    places = np.array([10, 56, 64, 73.0])
    assert np.interp(places, cut.stations, cut.old_ground) == pytest.approx([-10, -0.8, 0.8, 2.6])
    assert cut.ground_at(places) == pytest.approx([-10, 0, 0, 0], abs=0.02)
    assert named(cut, "street").bounds[::2] == pytest.approx((57, 63), abs=0.02)


def test_cut_lies_under_the_old_ground_and_fill_over_it(plan):
    cut = SectionCut(plan, UPHILL)
    uphill, downhill = shapely.box(60, -9, 65, 9), shapely.box(55, -9, 60, 9)
    areas = [
        named(cut, name).intersection(half).area
        for name in ("cut", "fill")
        for half in (uphill, downhill)
    ]
    assert areas == pytest.approx([2.5, 0, 0, 2.5], abs=0.05)


def test_parts_roofs_and_neighbours_are_cut_where_they_stand(plan):
    cut = SectionCut(plan, UPHILL)
    spans, rows = cut.spans(plan.massing.footprints)
    assert spans[np.argsort(rows)] == pytest.approx(np.array([[68, 78], [38, 52], [40, 50]]), 1e-3)
    (roof,), _ = cut.solids(plan.massing.roofs)
    assert roof.bounds == pytest.approx((68, 6, 78, 10), abs=0.01)
    assert named(cut, "existing building").bounds == pytest.approx((104, 8.8, 114, 25), abs=0.01)


def test_a_line_with_a_corner_is_unfolded(plan):
    cut = SectionCut(plan, np.array([[30.0, 45], [46, 45], [46, 100]]))
    spans, rows = cut.spans(plan.massing.footprints)
    assert spans[rows == 0][0] == pytest.approx([16 + 23, 16 + 33], abs=0.01)
    assert cut.ground_at(np.array([16 + 18.0])) == pytest.approx(0, abs=0.02)


def test_the_usual_line_crosses_the_street_squarely_and_cuts_both_buildings(plan):
    start, end = section_line(plan)
    assert start[0] == pytest.approx(end[0], abs=1e-6)
    assert shapely.intersects(shapely.linestrings([start, end]), plan.massing.footprints).all()


def test_the_picture_is_at_true_scale(plan, tmp_path):
    draw_section(result_of(plan), tmp_path / "section.png", UPHILL)
    red = patches(opened(tmp_path / "section.png")[:, :1750], 0)
    across, down = (np.ptp(np.flatnonzero(red.sum(axis=axis) > 50)) for axis in (0, 1))
    assert across / down == pytest.approx(10 / 12, rel=0.04)


@pytest.mark.parametrize("spots", [[], [(5, 5, RED), (25, 5, BLUE)]])
def test_a_plan_of_cells_alone_has_a_section_even_if_it_is_empty(spots, tmp_path):
    draw_section(result_of(plan_of(*flat_grid(1, 3), spots)), tmp_path / "section.png")
    picture = opened(tmp_path / "section.png")[:, :1750]
    assert is_hue(picture, 2).any() == bool(spots)
