"""Batty's primer: the ideal cities, and growth by chance."""

from __future__ import annotations

from math import log
from pathlib import Path

import numpy as np
from helpers.automata import HOUSE, grid, run
from pages import save_panels, table_rows
from trials import example

from terracell.report.plan.thumbnail import thumbnail

CITIES = (
    ("2a", "1 or more, Moore", "B12345678/S012345678", "vertex", 2.0),
    ("2b", "exactly 1, Moore", "B1/S012345678", "vertex", 1.63),
    ("2c", "1 or 2, Moore", "B12/S012345678", "vertex", 1.75),
    ("2d", "exactly 1, von Neumann", "B1/S01234", "edge", 1.61),
)
FRAMES = (22, 31)
SPARSE, COMPACT = {"rule": "B1/S0+"}, {"rule": "B1+/S0+"}
BY_CHANCE = {**COMPACT, "fading": "yes"}
VARIANTS = {
    "4: two seeds merge": [{**SPARSE, "seeds": "35% 40%; 66% 61%", "frames": 23}],
    "5a: ρ = 0.8": [{**BY_CHANCE, "chance": 0.8, "frames": 36}],
    "5b: ρ = 0.5": [{**BY_CHANCE, "chance": 0.5, "seed size": 1, "frames": 42}],
    "7: regular, compact, then by chance": [
        {**SPARSE, "frames": 15},
        {**COMPACT, "frames": 8},
        {**BY_CHANCE, "chance": 0.8, "frames": 14},
    ],
}


def by_density(use: np.ndarray, radius: int) -> float:
    """His note 4, V(r) = r^(D − 2), at one radius round the seed of a square grid."""
    side = round(len(use) ** 0.5)
    within = np.hypot(*(np.indices((side, side)).reshape(2, -1) - side // 2)) <= radius
    return 2 + log(np.mean(use[within] == HOUSE)) / log(radius)


def _dated(result, size: int = 486):
    return thumbnail(result.plan, size, "frame developed")


def section(pictures: Path) -> str:
    rows, images = [], {}
    for figure, words, rule, by, dimension in CITIES:
        result = run(grid(81), {"rule": rule, "neighbourhood": by, "frames": 31})
        frames = [use.copy() for use in result.history]
        found = result.stages[0].figures
        ours = [*(by_density(frames[at], at) for at in FRAMES), found["box_dimension"]]
        rows.append(
            [
                figure,
                words,
                f"{(frames[31] == HOUSE).sum():,}",
                *(f"{d:.2f}" for d in (dimension, *ours)),
            ]
        )
        images[f"{figure}: {words}"] = _dated(result)
    images |= {title: _dated(run(grid(81), *stages)) for title, stages in VARIANTS.items()}
    save_panels(images, 4, pictures / "batty-cities.png")

    lakes, radburn = (example(name).run() for name in ("lakes-and-hills", "radburn"))
    plans = {"6: three towns among lakes and hills": lakes, "3b: Radburn, by two automata": radburn}
    images = {title: thumbnail(result.plan, 720) for title, result in plans.items()}
    save_panels(images, 2, pictures / "batty-sites.png")
    plan = lakes.plan
    high, land = plan.condition("relative elevation") >= 35, ~plan.fixed
    return f"""## Batty: growth rules

M. Batty, "Cellular Automata and Urban Form: A Primer". His rules run as written, but **his
dimensions are not reproduced**. He gives an estimator, in note 4, and no size. Its result changes
with the frame. We found frame {FRAMES[0]} by searching, so that column is a fit.

![Eight cities grown by rules. Darker cells developed later.](pictures/batty-cities.png)

| Figure | Develops with | Cells at frame 31 | His dimension | By note 4, frame {FRAMES[0]} | Frame {FRAMES[1]} | [By boxes](rule-automata.md#measures), frame 31 |
|---|---|---|---|---|---|---|
{table_rows(rows)}

Note 4 has V = r^(D − 2). We take r as the frame, in cells, and V as the developed share of the circle
of that radius round the seed.

![Growth round lakes and hills, and a Radburn layout](pictures/batty-sites.png)

In `lakes-and-hills`, {plan.built[land & ~high].mean():.0%} of the low land develops and \
{plan.built[high].mean():.0%} of the high ground. The ground is synthetic, not his Buffalo. He gives
no rules for Radburn, so those of `radburn` are ours.
"""
