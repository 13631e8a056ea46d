from dataclasses import replace

import numpy as np
import pytest
import shapely
from helpers.browser import PHONE
from helpers.drawn import BLUE, GREEN, RED, plan_of, result_of
from helpers.grounds import flat_grid
from helpers.reports import click_colour, drawn, patches, pixels, written
from helpers.small_study import everywhere, fitness
from playwright.sync_api import expect

from terracell.core.brief.lines import BriefLine
from terracell.core.models.fitness.rows import NEVER, RosePush, SitePush
from terracell.core.run.simulation import Simulation
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Feature, Site
from terracell.core.site.terrain import Terrain
from terracell.core.site.tessellation import Grid, Tessellation

SCRIPT = "<script>alert(1)</script>"
SMALL = {"width": 900, "height": 600}


def grown():
    """Far from the origin: red towers in the south-west, a fixed green park and a blue pin."""
    grid = Grid((6, 8), (10, 10), (2_600_000, 5_200_000))
    boundary = shapely.union_all(grid.polygons)
    park = Feature("old <b>park</b>", shapely.Point(grid.centres[47]), "other", use="park")
    site = Site(Terrain.flat(boundary, 900), boundary, (park,))
    cells = grid.with_conditions({"slope": np.arange(48.0)})
    uses = [
        Use(SCRIPT, "#ff0000", "built", 4),
        Use("house", "#0000ff"),
        Use("park", "#00ff00", "open"),
    ]
    rows = (
        SitePush(Range("slope", high=1), SCRIPT, 2, "Conditions!E4"),
        SitePush(Range("slope", high=1), "house", NEVER, "Conditions!F4"),
        RosePush("house", SCRIPT, "north-east", -1.5, "Neighbours!C3"),
        BriefLine("max storeys", 3),
        BriefLine("max coverage", 50),
    )
    stage = fitness("sowing", frames=10, site_when_on=1)
    simulation = Simulation(site, cells, Rules(Uses(uses), rows), [stage])
    simulation.pin(7, "house")
    return replace(simulation.solve(), title=f"</title>{SCRIPT}")


def test_the_demos_model_draws_turns_and_explains_a_click(hillside_result, tmp_path, visit):
    page = visit(written(hillside_result, tmp_path), SMALL)
    before = pixels(page, "#model")
    red, green, blue = np.moveaxis(before, -1, 0)
    assert ((red > green + 50) & (red > blue + 50)).mean() > 0.02, "buildings"
    assert ((green > red + 5) & (green > blue + 15)).mean() > 0.02, "gardens"
    page.locator("#model").press("ArrowLeft")
    assert (pixels(page, "#model") != before).any(axis=-1).mean() > 0.1

    page.click("#show-plan")
    click_colour(page, "#plan", (pixels(page, "#plan") == hillside_result.plan.uses[1].rgb).all(-1))
    cell = int(page.inner_text("#cell .quiet >> nth=0").split()[1])
    use = hillside_result.plan.uses[hillside_result.plan.use[cell]].name
    stage = hillside_result.stages[0].stage
    assert page.inner_text("#cell h2") == use == "mid-rise"
    shown = page.inner_text("#cell details[open] summary .value")
    assert float(shown) == pytest.approx(stage.views()[f"fitness for {use}"][cell], abs=0.06)
    sources = [item.source for item in stage.explain() if item.use == use and cell in item.cells]
    assert sorted(page.locator("#cell details[open] .source").all_inner_texts()) == sorted(sources)


def test_in_the_model_a_click_finds_the_building_and_the_slider_takes_it_away(tmp_path, visit):
    page = visit(written(grown(), tmp_path), SMALL)
    click_colour(page, "#model", patches(pixels(page, "#model"), 0))
    expect(page.locator("#cell")).to_contain_text("Cell 0 · 4 storeys · 400 m² of floor")
    page.fill("#slider", "2")
    assert not patches(pixels(page, "#model"), 0).any()


def test_the_plan_has_north_up_and_follows_the_slider_both_ways(tmp_path, visit):
    page = visit(written(grown(), tmp_path), SMALL, webgl=False)
    expect(page.locator("#hint")).to_contain_text("The model cannot be drawn")
    picture = pixels(page, "#plan")
    red, green, blue = (np.argwhere(patches(picture, n)).mean(axis=0) for n in range(3))
    assert red[1] < blue[1]
    assert green[0] < blue[0]
    # 2 a frame, of which 0.9 is kept, passes 6 in the fourth frame.
    for frame, stands in ((3, False), (4, True), (1, False), (10, True)):
        page.fill("#slider", str(frame))
        assert patches(pixels(page, "#plan"), 0).any() == stands
        assert page.inner_text("#frame") == f"Frame {frame} of 10"
    page.click("#play")
    expect(page.locator("#frame")).not_to_have_text("Frame 10 of 10")
    expect(page.locator("#play")).to_have_text("Play")

    page.select_option("#colour-by", "slope")
    assert not patches(pixels(page, "#plan"), 0).any()
    assert page.inner_text("#key").split() == ["slope", "(%)", "0", "47"]


def test_a_click_says_why_and_names_stay_text_on_a_phone(tmp_path, visit):
    page = visit(written(grown(), tmp_path), PHONE, webgl=False)
    picture = pixels(page, "#plan")
    for channel, why in (
        (1, "The feature “old <b>park</b>”"),
        (2, "It is pinned"),
        (0, "The stage “sowing” gave it this use at frame 4."),
    ):
        click_colour(page, "#plan", patches(picture, channel))
        expect(page.locator("#why")).to_contain_text(why)
    own, barred, _ = page.locator("#cell details").all_inner_texts()
    assert " ".join(own.split()) == f"{SCRIPT} 13.0 slope under 1 % Conditions!E4 +2.00"
    assert barred.split() == ["house", "never"]
    for place in ("#title", "#cell h2", "#key", "#schedule", "#growth", "#roses"):
        assert SCRIPT in page.inner_text(place)
    assert page.title() == f"</title>{SCRIPT}"
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    assert page.locator(".rose > span").all_inner_texts() == ["", "", "−1.5", *[""] * 6]
    assert page.locator("#brief .missed").all_inner_texts() == ["missed by 1 in 1 place"]
    assert page.locator("#brief .met").all_inner_texts() == ["met"]


def test_a_report_of_32000_cells_opens_and_responds(tmp_path, visit):
    site, grid = flat_grid(160, 200)
    plan = plan_of(site, Tessellation(grid.polygons))
    plan.use[::3], plan.use[1::7] = BLUE, GREEN
    block = np.arange(32_000).reshape(grid.shape)[20:50, 150:180]
    plan.use[block] = RED
    page = visit(written(result_of(plan), tmp_path), SMALL, webgl=False)
    click_colour(page, "#plan", patches(pixels(page, "#plan"), 0))
    assert int(page.inner_text("#cell .quiet >> nth=0").split()[1]) in block
    before = patches(pixels(page, "#plan"), 0).sum()
    page.click("#zoom-out")
    assert 0 < patches(pixels(page, "#plan"), 0).sum() < before


def test_a_run_in_which_nothing_grew_still_shows_its_ground_and_says_so(tmp_path, visit):
    site, cells = flat_grid(3, 3)
    rules = Rules(Uses([Use("house")]), (everywhere("house", -1),))
    page = visit(written(Simulation(site, cells, rules, [fitness()]).solve(), tmp_path), SMALL)
    assert (pixels(page, "#model") < 250).any(axis=-1).mean() > 0.2
    assert "No cell turned on" in drawn(page).inner_text("#notes")
