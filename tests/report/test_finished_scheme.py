"""Real buildings, paving, the finished ground and the town, in each picture."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from helpers.drawn import is_hue, opened, plotted, result_of
from helpers.reports import click_colour, data_of, drawn, patches, pixels, written
from helpers.small_scheme import CREDIT, small_scheme
from playwright.sync_api import expect

from terracell.cad_export.settings import ExportSettings
from terracell.core.scheme.segments import Sections, Segments
from terracell.report.graphics import keys, palette
from terracell.report.graphics.poster import Poster
from terracell.report.massing.picture import view_massing
from terracell.report.massing.street_view import telling_spot, view_street
from terracell.report.plan.earthworks import CUTS, FILLS, draw_earthworks
from terracell.report.plan.thumbnail import miniature_of, thumbnail
from terracell.report.plan.washes import street_washes
from terracell.study import write_outputs

SIZE = (480, 360)


@pytest.fixture(scope="module")
def plan():
    return small_scheme()


def seen(view, *point):
    column, row = view.pixels(np.array(point, dtype=float)).astype(int)
    return np.asarray(view.image)[row, column].astype(int)


def near(pixels, colour, within=12):
    return np.abs(np.asarray(pixels) - 255 * palette.rgb(colour)).max(axis=-1) <= within


def test_the_plan_shows_roofs_parts_pavements_and_the_neighbour():
    colour = plotted(small_scheme(slope=0))
    assert is_hue(colour(50, 45), 0)
    assert is_hue(colour(42, 39), 2)
    assert colour(46, 70).sum() > 1.15 * colour(46, 76).sum()
    assert near(colour(85, 60), palette.STREET)
    assert near(colour(85, 64), palette.PAVEMENT)
    assert near(colour(50, 109), palette.FEATURES["building"])


def test_the_thumbnail_shows_buildings_and_not_their_cells(plan):
    picture, place = thumbnail(plan, 240), miniature_of(plan, 240).pixels
    tower, beside, neighbour = (
        picture[int(row), int(column)]
        for column, row in place(np.array([[54, 45], [42, 79], [50, 109]]))
    )
    assert is_hue(tower, 0)
    assert not is_hue(beside, 2)
    assert near(neighbour, palette.FEATURES["building"])


def test_a_close_view_has_its_centre_in_the_middle_and_is_as_wide_as_asked(plan):
    view = view_massing(plan, SIZE, bearing=0, centre=(46, 60), width=48)
    middle, side = view.pixels(np.array([[46, 60, 0], [22, 60, 0]]))
    assert [*middle, side[0]] == pytest.approx([240, 180, 480], abs=0.5)
    roof = seen(view, 46, 72.5, 9.6)
    assert roof[2] > roof[1] + 60 > 70


def test_the_model_shows_the_street_where_the_old_ground_would_bury_it(plan):
    view = view_massing(plan, SIZE, bearing=90, centre=(85, 60), width=30)
    road, pavement = seen(view, 85, 62.5, 0), seen(view, 85, 63.6, 0)
    assert road == pytest.approx(seen(view, 85, 57.5, 0), abs=4)
    assert pavement.sum() > 1.2 * road.sum()


def test_at_eye_level_things_shrink_with_distance_and_what_is_behind_does_not_show(plan):
    view = view_street(plan, SIZE, eye=(50, 60), target=(50, 0))
    horizon, close, far = view.pixels(np.array([[50, 0, 1.6], [50, 50, 3.6], [50, 40, 3.6]]))[:, 1]
    assert horizon - close == pytest.approx(2 * (horizon - far))
    assert is_hue(seen(view, 50, 52, 2.8), 2)
    assert is_hue(seen(view, 50, 50, 5.8), 0)
    assert not is_hue(view_street(plan, SIZE, eye=(50, 60), target=(50, 99)).image, 0).any()


def test_the_telling_spot_is_on_the_street_and_looks_at_the_buildings(plan):
    (x, y), ahead = telling_spot(plan)
    assert y == pytest.approx(60)
    assert ahead[0] == pytest.approx(np.sign(50 - x))


def test_the_map_has_cut_uphill_of_the_street_and_fill_downhill(plan, tmp_path):
    draw_earthworks(result_of(plan), tmp_path / "map.png")
    picture = opened(tmp_path / "map.png")[:, :1450]
    cut, fill = (np.nonzero(near(picture, colours[1], 2))[0] for colours in (CUTS, FILLS))
    assert cut.max() < len(picture) / 2 < fill.min()


def test_every_picture_has_the_credit_and_the_street_view_comes_on_request(
    plan, tmp_path, monkeypatch
):
    texts, text = [], Poster.text
    monkeypatch.setattr(Poster, "text", lambda *a, **k: texts.append(a[3]) or text(*a, **k))
    settings = ExportSettings(street_view="30, 60; 90, 60", section="46, 0; 46, 120")
    names = {path.name for path in write_outputs(result_of(plan), tmp_path, settings)}
    drawings = {"plan.png", "massing.png", "section.png", "earthworks.png", "street.png"}
    assert drawings <= names
    assert texts.count(CREDIT) == len(drawings)


def test_the_keys_land_adds_up_to_the_site(plan):
    figures = [entry.figure for entry in keys.use_entries(result_of(plan))]
    assert sum(int(text[:-3].replace(",", "")) for text in figures) == 6400


def test_the_reports_ground_is_the_finished_one(plan, tmp_path):
    data = data_of(written(result_of(plan), tmp_path))
    for name, level in (("ground", 1.0), ("works", 0.0)):
        draped = [mesh for mesh in data[name]["meshes"] if mesh.get("draped")]
        corners = [
            np.column_stack([mesh[axis] for axis in "xyz"])[mesh["faces"]] for mesh in draped
        ]
        x, y, z = np.concatenate(corners).reshape(-1, 3, 3).mean(axis=1).T / 100
        on_street = (np.abs(y) < 4.9) & (np.abs(x) < 35)
        assert z[on_street] == pytest.approx(level * 0.2 * y[on_street], abs=0.03)
        assert on_street.any()


@pytest.mark.parametrize("view", ["model", "plan"])
def test_a_click_on_a_building_tells_its_type_its_figures_and_why(plan, tmp_path, visit, view):
    result = replace(result_of(plan), pins={int(plan.buildings.cell[1]): "tower"})
    page = drawn(visit(written(result, tmp_path), {"width": 900, "height": 600}, view == "model"))
    expect(page.locator("#credits")).to_have_text(CREDIT)
    click_colour(page, f"#{view}", patches(pixels(page, f"#{view}"), 0))
    expect(page.locator("#cell h2")).to_have_text("<b>flats</b>")
    for words in ("building 2 · plot 2", "Floor area760 m²", "house280 m²", "Dwellings6", "pinned"):
        expect(page.locator("#cell")).to_contain_text(words)


def test_steps_are_drawn_up_to_the_kerb_and_not_across_the_street():
    plan, line = small_scheme(), np.array([shapely.LineString([(85, 60, 0), (85, 90, 6)])])
    sections = Sections(np.array(["steps"]), np.array([2.0]), np.zeros(1))
    plan.paths = Segments(np.full((1, 2), -1), line, np.array([2.0]), np.zeros(1, bool), sections)
    found = {wash.name: shapely.total_bounds(wash.shapes) for wash in street_washes(plan)}
    assert found["paths"][:3] == pytest.approx([84, 65, 86], abs=0.02)
    assert 65 < found["steps"][1] < 66
