"""Koenig's optimisation level: termites, and a programme placed by a genetic algorithm."""

from __future__ import annotations

import math
from pathlib import Path

from helpers.automata import grid, run
from helpers.layouts import found_and_best
from pages import save_panels, table_rows
from trials import example

from terracell.report.plan.thumbnail import thumbnail

CASES, COUNTS = 10, [4, 2, 2, 2]
PARTLY_DENSE = {
    "rule": "B/S0+",
    "seeds": "35% 60%",
    "seed size": 8,
    "start density": 0.2,
    "frames": 0,
}


def section(pictures: Path) -> str:
    rows, images = [], {}
    for keep, title in (("yes", "Termites keep the count"), ("no", "Termites may remove")):
        result = run(
            grid(40), PARTLY_DENSE, ("termites", {"target density": 0.2, "keep count": keep})
        )
        before, found = result.stages[0].stage.plan, result.stages[1].figures
        misfits = (f"{found[name]:.3f}" for name in ("density_misfit_before", "density_misfit"))
        rows.append([keep, before.built.sum(), result.plan.built.sum(), *misfits])
        images |= {
            "A partly dense start": thumbnail(before, 400),
            title: thumbnail(result.plan, 400),
        }
    save_panels(images, 3, pictures / "koenig-termites.png", 11)

    result = example("programme").run()
    steps = {"Blocks by rule 7013": 0, "Thinned by termites": 1, "The programme placed": 3}
    images = {title: thumbnail(result.stages[at].stage.plan, 528) for title, at in steps.items()}
    save_panels(images, 3, pictures / "koenig-programme.png")
    placed = result.stages[3].figures
    hits = sum(math.isclose(*found_and_best(seed, COUNTS)) for seed in range(CASES))
    layouts = math.factorial(sum(COUNTS)) // math.prod(map(math.factorial, COUNTS))
    return f"""## Koenig: the optimisation level

Section 3.4 of the same paper sketches two methods, with no equations and no figures to compare.
[Optimisation](optimisation.md) gives our reading of them.

![Termites spread a dense patch](pictures/koenig-termites.png)

100 termites work for 300 frames toward a density of 0.2. The misfit is the root mean square of the
local density less the target.

| Keep count | Buildings before | After | Misfit before | After |
|---|---|---|---|---|
{table_rows(rows)}

![The example `programme`, stage by stage](pictures/koenig-programme.png)

In the example `programme`, the genetic algorithm lowers the deviation from \
{placed["deviation_of_random_layouts_m"]:.0f} m, that of
random layouts, to {placed["deviation_m"]:.0f} m. On {CASES} random cases of {sum(COUNTS)} buildings
and four uses, it found the best of all {layouts:,} layouts in {hits}.
"""
