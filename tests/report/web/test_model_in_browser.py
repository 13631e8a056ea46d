"""The page draws any mesh that it is given, whatever that mesh stands for."""

import numpy as np
import pytest
import shapely
from helpers.drawn import RED, is_hue, plan_of, result_of
from helpers.grounds import flat_grid
from helpers.reports import click_colour, drawn, patches, pixels, written
from playwright.sync_api import expect

from terracell.core.geometry.triangles import prisms
from terracell.report.web import pages
from terracell.report.web.drawn import mesh, origin_of
from terracell.report.web.run import run_data
from terracell.report.web.shell import to_json

SMALL = {"width": 900, "height": 600}
SQUARE = np.array([[0, 1, 2], [0, 2, 3]])
TOWER_CELL = 24


@pytest.fixture
def model(tmp_path, visit, monkeypatch):
    """A red tower in the middle of flat ground, a blue free wall, and green paving at its level."""
    site, cells = flat_grid(7, 7)
    level = site.terrain.height(cells.centres)[0]
    (west, south), (east, _) = cells.centres[[0, 6]]
    wall = np.array([[west, south, 0], [east, south, 0], [east, south, 6], [west, south, 6]])
    paving = np.pad(shapely.get_coordinates(cells.polygons[21])[:4], ((0, 0), (0, 1)))
    vertices = np.concatenate([wall, paving]) + np.array([0, 0, level])
    faces, owner = np.concatenate([SQUARE, SQUARE + 4]), np.array([0, 0, 1, 1])
    added = mesh(vertices, faces, origin_of(site), owner, colours=["#0000ff", "#00ff00"])

    def with_more(*given):
        data = run_data(*given)
        return {**data, "meshes": [*data["meshes"], added]}

    monkeypatch.setattr(pages, "run_data", with_more)
    plan = plan_of(site, cells, [(*cells.centres[TOWER_CELL], RED)])
    return drawn(visit(written(result_of(plan), tmp_path), SMALL))


def look_from(page, turn, tilt):
    page.evaluate(f"Object.assign(viewer.view, {{turn: {turn}, tilt: {tilt}}}); viewer.redraw()")
    return pixels(page, "#model")


def test_an_open_mesh_shows_from_both_sides_and_paving_shows_on_the_ground(model):
    for turn in (-np.pi / 2, np.pi / 2):
        assert patches(look_from(model, turn, 0.6), 2).sum() > 1000
    picture = look_from(model, -np.pi / 2, 1.2)
    assert patches(picture, 1).sum() > 0.6 * is_hue(picture, 1).sum() > 100
    click_colour(model, "#model", patches(picture, 1))
    expect(model.locator("#cell")).to_contain_text("Cell 21")


def test_the_towers_shadow_falls_away_from_the_sun(model):
    picture = look_from(model, -np.pi / 2, np.pi / 2)
    sun = np.array(model.evaluate("viewer.shown.ground.block.sun")[:2])
    step = 12 * sun / np.hypot(*sun) * [1, -1] / model.evaluate("viewer.view.pixel")
    tower = np.argwhere(patches(picture, 0)).mean(axis=0)[::-1]
    sunny, shaded = (picture[int(y), int(x)].sum() for x, y in (tower + step, tower - step))
    assert shaded < 0.8 * sunny


def test_the_model_comes_back_after_the_graphics_card_was_taken_away(model):
    before = pixels(model, "#model")
    model.evaluate("""async () => {
        const canvas = byId("model");
        const card = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
        const next = (name) => new Promise((resume) => canvas.addEventListener(name, resume));
        await Promise.all([next("webglcontextlost"), card.loseContext()]);
        await new Promise((resume) => setTimeout(resume));
        await Promise.all([next("webglcontextrestored"), card.restoreContext()]);
    }""")
    assert (pixels(model, "#model") == before).all()


def test_edges_are_the_folds_the_rims_and_the_borders_between_owners(visit):
    page = visit("data:text/html,")
    page.add_script_tag(content=pages.asset("shell.js") + pages.asset("mesh.js"))

    def edges(vertices, faces, owner=None):
        found = """async (text) => {
            const { edges, closed } = new Mesh(await unpacked(JSON.parse(text)));
            return [edges.length / 2, closed];
        }"""
        return page.evaluate(found, to_json(mesh(vertices, faces, np.zeros(2), owner)))

    def prism(footprint):
        return prisms(np.array([footprint]), np.zeros(1), np.ones(1))[:2]

    vertices, faces = prism(shapely.box(0, 0, 4, 4))
    assert edges(vertices, faces) == [12, True]
    assert edges(vertices[faces].reshape(-1, 3), np.arange(faces.size)) == [12, True]
    assert edges(*prism(shapely.Point(0, 0).buffer(20, quad_segs=8))) == [2 * 32, True]
    assert edges(vertices, SQUARE) == [4, False]
    assert edges(vertices, SQUARE, np.array([0, 1])) == [6, False]
