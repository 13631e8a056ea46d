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
COLLAPSE_SEEDS, FLOCK_SEEDS = range(1, 41), range(1, 9)
CHOKED = 0.25
"""A village with less than this share of the cells has collapsed."""
NO_FLOCKING = {"cohesion": 0.0, "alignment": 0.0, "separation": 0.0}


def collapse(picture):
    """The median share of 61 × 61 cells that grows from one seed, at each chance of closing."""
    box, well = shapely.box(0, 0, 610, 610), shapely.Point(305, 305)
    site = Site(Terrain.flat(box), box, (Feature("well", well, use="access"),))
    ground = LoadedSite(site, make_cells(site, "grid", 10))
    study = example("village", cells="grid")
    study.workbook = replace(study.workbook, rules=replace(study.workbook.rules, rows=()))
    settings = {"agents": 0, "frames": 1000, "green_use": "", "lane_width": 0.0}
    uses = np.array(
        [
            [
                started(study, seed, ground, chance_closed=p, **settings).solve().plan.use
                for p in CHANCES
            ]
            for seed in COLLAPSE_SEEDS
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
    choked = next((p for p, share in zip(CHANCES, shares) if share < CHOKED), None)
    study, effects = example("village"), {}
    draw_example(study, pictures)
    for name, on, settings in (
        ("`recovery` 0, as in the paper", study, {"recovery": 0}),
        ("The example", study, {}),
        ("With no cohesion, alignment or separation", study, NO_FLOCKING),
        ("On topographic cells", example("village-topographic"), {}),
    ):
        effects[name] = flock_effect(on, FLOCK_SEEDS, lane_width=0.0, **settings)
    paper, ours, alone, _ = effects.values()
    collapses = "**no**" if choked is None else "agrees" if choked == 0.4 else "in part"
    claims = [
        [
            "Growth collapses from a chance of closing of 40%",
            collapses + (f": ours collapses at {choked:.0%}" if choked else ""),
        ],
        [
            "The flock keeps the village off sensitive ground",
            f"{'agrees' if paper.cut > 0.5 else '**no**'}: {paper.cut:.0%} fewer houses there",
        ],
        [
            "Flocking helps to protect that ground",
            f"{'agrees' if ours.cut - alone.cut > 0.05 else '**hardly**'}: the reduction is "
            f"{alone.cut:.0%} without it, and {ours.cut:.0%} with it",
        ],
    ]
    rows = [
        [n, f"{e.cut:.0%}", f"{e.kept:.0%}", f"{e.gathering:.1f} ×"] for n, e in effects.items()
    ]
    heads = ["Reduction on the most sensitive fifth", "Kept on the rest", "Agents there"]
    developed = [f"Developed, median of {len(COLLAPSE_SEEDS)}", *(f"{s:.0%}" for s in shares)]
    return f"""## Popov: village syntax and the exploring flock

{table(["In the paper", "Ours"], claims)}

![Villages at five chances of closing](pictures/village-collapse.png)

The automaton alone, from one seed amid 61 × 61 cells. Under {CHOKED:.0%} counts as a collapse.

{table(["Chance closed", *CHANCES], [developed])}

He gives no figures for the flock. Ours are for [the example](village.md), against the same seeds
with no agents. The last column is their density on that fifth divided by that on the rest.

{table([f"{len(FLOCK_SEEDS)} seeds", *heads], rows)}
"""
