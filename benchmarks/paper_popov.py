"""Popov's findings: the collapse of growth, and the flock's effect on the village."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from pages import save_picture, table
from trials import contact_sheet, example, flock_effect, started

from terracell.core.site.site import Feature, Site
from terracell.core.site.terrain import Terrain
from terracell.meshes.cells.kinds import make_cells
from terracell.study.examples.village import USES
from terracell.study.site.loading import LoadedSite

CHANCES = (0.2, 0.3, 0.35, 0.4, 0.45)


def collapse(picture):
    """The median share of 61 × 61 cells that grows from one seed, at each chance of closing."""
    box, well = shapely.box(0, 0, 610, 610), shapely.Point(305, 305)
    site = Site(Terrain.flat(box), box, (Feature("well", well, use="access"),))
    ground = LoadedSite(site, make_cells(site, "grid", 10))
    study = example("village", cells="grid")
    study.workbook = replace(study.workbook, rules=replace(study.workbook.rules, rows=()))
    settings = {"agents": 0, "frames": 1000, "green_use": ""}
    uses = np.array(
        [
            [
                started(study, seed, ground, chance_closed=p, **settings).solve().plan.use
                for p in CHANCES
            ]
            for seed in range(1, 41)
        ]
    )
    colours = [*(use.colour for use in USES), "#f7f5ee"]
    across, down = [f"chance closed {p}" for p in CHANCES], ["seed 1", "seed 2", "seed 3"]
    contact_sheet(picture, uses[:3].reshape(3, -1, 61, 61), colours, across, down, zoom=3)
    return np.median((uses >= 0).mean(axis=2), axis=0)


def draw_example(study, pictures):
    from terracell.report.plan.picture import draw_plan
    from terracell.report.plan.village import draw_flock

    result = replace(study.run(), title="village")
    draw_plan(result, pictures / "village-plan.png")
    draw_flock(result, result.stages[0].stage, pictures / "village-flock.png")
    for path in (pictures / "village-plan.png", pictures / "village-flock.png"):
        save_picture(path, path, 1200)


def section(pictures):
    shares = collapse(pictures / "village-collapse.png")
    choked = next((p for p, share in zip(CHANCES, shares) if share < 0.25), None)
    agrees = shares[CHANCES.index(0.35)] > 0.75 and choked in (0.4, 0.45)
    study, rows = example("village"), []
    draw_example(study, pictures)
    for name, on, settings in (
        ("Grid, `recovery` 0, as in the paper", study, {"recovery": 0}),
        ("Grid, the example", study, {}),
        ("Topographic cells", example("village-topographic"), {}),
    ):
        cut, kept, gathering = flock_effect(on, **settings)
        rows.append([name, f"{cut:.0%}", f"{kept:.0%}", f"{gathering:.1f} ×"])
    effects = [
        "20 seeds",
        "Reduction on the most sensitive fifth",
        "Kept on the rest",
        "Agents there",
    ]
    return f"""## Popov: village syntax and the exploring flock

Popov reports large shapeless villages with many squares at a low chance of closing, branches and
islands at a higher one, and small ones walled in by houses from 40%. Our automaton, alone, from one
seed amid 61 × 61 cells, **{"agrees" if agrees else "does not agree"}** on that collapse:

{table(["Chance closed", *CHANCES], [["Developed, median of 40", *(f"{s:.0%}" for s in shares)]])}

![Villages at five chances of closing](pictures/village-collapse.png)

He gives no figures for the flock, only that it gathers on sensitive ground and keeps the village
off it. These are for the example, on its synthetic site, against the same seeds with no agents.
The last column is their density on that fifth divided by their density on the rest.

{table(effects, rows)}

![The example's plan](pictures/village-plan.png)

![Its flock and corridors](pictures/village-flock.png)
"""
