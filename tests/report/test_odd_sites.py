import numpy as np
import pytest
import shapely
from helpers.drawn import BLUE, RED, is_hue, plan_of
from helpers.grounds import flat_grid, site_of

from terracell.meshes.cells.kinds import make_cells
from terracell.report.graphics.poster import blank_figure, pixels_of
from terracell.report.massing.picture import view_massing
from terracell.report.plan.picture import plot_plan
from terracell.report.plan.thumbnail import thumbnail


def on(surface, boundary):
    site = site_of(surface, boundary=boundary)
    return site, make_cells(site, "grid", 10)


ISLANDS = shapely.box(0, 0, 30, 30).union(shapely.box(170, 160, 200, 200))
GROUNDS = {
    "one cell": lambda: flat_grid(1, 1),
    "a strip": lambda: flat_grid(60, 1),
    "two islands": lambda: on("cone", ISLANDS),
    "a ring": lambda: on("saddle", shapely.box(0, 0, 200, 200) - shapely.box(20, 20, 180, 180)),
    "a cliff": lambda: on(lambda x, y: 150 * np.tanh(y / 3), shapely.box(0, 0, 100, 200)),
    "past the terrain": lambda: on("plane", shapely.box(0, 0, 300, 100)),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("ground", GROUNDS)
def test_every_picture_of_an_odd_site_shows_its_buildings(ground):
    plan = plan_of(*GROUNDS[ground]())
    plan.use[::2], plan.use[0] = BLUE, RED
    figure = blank_figure(300, 300)
    plot_plan(figure.add_axes((0, 0, 1, 1)), plan)
    for pixels in (
        pixels_of(figure)[..., :3],
        view_massing(plan, (300, 300)).image,
        thumbnail(plan),
    ):
        assert is_hue(pixels, 0).any()
        assert is_hue(pixels, 2).any() == (len(plan.cells) > 1)
