"""Plans laid out in the test, and ways to read the pictures of them."""

import numpy as np
from PIL import Image

from terracell.core.run.history import History
from terracell.core.run.result import Result
from terracell.core.scheme.plan import Plan
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.report.graphics.poster import blank_figure, pixels_of
from terracell.report.plan.picture import plot_plan

RED, BLUE, GREEN = 0, 1, 2
USES = (
    Use("tower", "#ff0000", "built", 10),
    Use("house", "#0000ff", "built", 1),
    Use("park", "#00ff00", "open", 0),
)


def plan_of(site, cells, spots=(), uses=USES):
    """``spots`` are the x, y and use of the cells that are on."""
    plan = Plan(site, cells, Uses(uses))
    for x, y, use in spots:
        plan.use[cells.locate(np.array([[x, y]]))] = use
    return plan


def result_of(plan, history=None, title="Test"):
    return Result(plan, history or History(plan.use), (), Rules(plan.uses), 1, title)


def plotted(plan, values=None, size=600):
    """A function that gives the plan's colour at an x and y."""
    figure = blank_figure(size, size)
    axes = figure.add_axes((0, 0, 1, 1))
    plot_plan(axes, plan, values)
    pixels = pixels_of(figure)[::-1, :, :3].astype(int)
    return lambda x, y: pixels[tuple(axes.transData.transform((x, y)).astype(int)[::-1])]


def opened(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(int)


def is_hue(pixels, channel):
    """Where a colour is strongly red (0), green (1) or blue (2), in sun or in shade."""
    pixels = np.asarray(pixels).astype(int)
    return pixels[..., channel] - np.delete(pixels, channel, axis=-1).max(axis=-1) > 90
