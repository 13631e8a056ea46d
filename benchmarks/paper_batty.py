"""Batty's primer: the ideal cities, and growth by chance."""

from __future__ import annotations

from pathlib import Path

from automata import HOUSE, grid, run
from pages import save_panels, table_rows
from trials import example

from terracell.report.plan.thumbnail import thumbnail

CITIES = (
    ("2a", "1 or more, Moore", "B12345678/S012345678", "vertex", 2.0),
    ("2b", "exactly 1, Moore", "B1/S012345678", "vertex", 1.63),
    ("2c", "1 or 2, Moore", "B12/S012345678", "vertex", 1.75),
    ("2d", "exactly 1, von Neumann", "B1/S01234", "edge", 1.61),
)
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


def _dated(result, size: int = 486):
    return thumbnail(result.plan, size, "frame developed")


def section(pictures: Path) -> str:
    rows, images = [], {}
    for figure, words, rule, by, dimension in CITIES:
        result = run(grid(81), {"rule": rule, "neighbourhood": by, "frames": 31})
        counts = [int((use == HOUSE).sum()) for use in result.history]
        found = result.stages[0].figures
        ours = (f"{found[name]:.2f}" for name in ("radial_dimension", "box_dimension"))
        early = " ".join(map(str, counts[1:8]))
        rows.append([figure, words, early, f"{counts[31]:,}", f"{dimension:.2f}", *ours])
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

M. Batty, "Cellular Automata and Urban Form: A Primer". The numbers are those of his figures, and
darker cells developed later.

![Eight cities grown by rules](pictures/batty-cities.png)

| Figure | Develops with | Cells, frames 1 to 7 | At 31 | His dimension | By radius | By boxes |
|---|---|---|---|---|---|---|
{table_rows(rows)}

Our dimensions are taken at frame 31, by the [methods given](rule-automata.md#measures). Those of
the three sparse cities do not match his. He states neither a size nor an estimator, and these
patterns fill a steady share of their square as they grow, so their dimension tends to 2.

![Growth round lakes and hills, and a Radburn layout](pictures/batty-sites.png)

In `lakes-and-hills`, {plan.built[land & ~high].mean():.0%} of the low land develops and \
{plan.built[high].mean():.0%} of the high ground. The ground is synthetic, not his Buffalo. He gives
no rules for Radburn, so those of `radburn` are ours.
"""
