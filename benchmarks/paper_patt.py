"""Patt's cells and his three scenarios."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from cell_quality import aligned_share, corner_counts
from matplotlib.figure import Figure
from pages import save_picture

from terracell.core import OFF
from terracell.meshes.cells.kinds import CELL_KINDS
from terracell.report.plan.picture import plot_plan
from terracell.study import Study, new_study
from terracell.study.options.batch import Batch

SCENARIOS = {
    "hillside-basic": "basic roses",
    "hillside-graded": "graded roses",
    "hillside": "graded roses and clusters",
}
SEEDS = range(1, 6)
TESSELLATION_SEEDS = 10
COMPARED = {"far": 2, "coverage_pct": 1, "open_space_pct": 1, "uses: links": 0, "cut_m3": 0}
"""The measures by which kinds of cells are compared, each with its decimals."""


def section(pictures: Path) -> str:
    rows, firsts = [], []
    for name, title in SCENARIOS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = new_study(name, folder)
            first = Study(path)
            ground, results = first.ground(), []
            for seed in SEEDS:
                study = Study(path, {"seed": seed})
                study.reuse_ground(first)
                results.append(study.run())
        firsts.append(results[0])
        figures = [result.stages[0].figures for result in results]
        mean = {key: np.mean([item[key] for item in figures]) for key in figures[0]}
        late = [np.mean([len(cells) for cells, _ in r.history.changes[50:]]) for r in results]
        on = np.mean([np.mean(result.plan.use != OFF) for result in results])
        rows.append(
            f"| {title} | {on:.0%} | {mean['links']:,.0f} | {mean['links'] / mean['links_in_a_shuffle']:.1f} "
            f"| {mean['mean_persistence_frames']:.0f} | {np.mean(late):.1f} |"
        )
    _draw(firsts, pictures / "patt.png")
    cells = ground.cells
    corners = corner_counts(cells.polygons)
    shares = " | ".join(f"{np.mean(corners == count):.0%}" for count in (4, 3, 5))
    aligned = aligned_share(ground.site, cells.polygons, cells.size)
    table = "\n".join(rows)
    return f"""## Patt: fitness on topographic cells

"Generative Masterplanning Inspired by Cellular Automata with Context-specific Tessellation".
His hillside and his weights are not published, so this is our synthetic hillside under our rules.

![The three scenarios](pictures/patt.png)

| Cells | Count | Mean area | Four corners | Three | Five |
|---|---|---|---|---|---|
| Patt | about 3,200 | 106 m² | 67% | 19% | 12% |
| Terracell | {len(cells):,} | {cells.areas.mean():.0f} m² | {shares} |

A corner is a turn of over 30°. On slopes over 10% (the ground blurred by one cell), {aligned:.0%} of
the inner edge length lies within 15° of a contour or a fall line.

Patt reports, without figures, that graded roses turn on more cells and make more typological links
than basic ones, and gives the third layer the job of settling the pattern. Means of {len(SEEDS)} seeds:

| Scenario | Cells on | Links | Times a random layout | Persistence (frames) | Changes per frame, after frame 50 |
|---|---|---|---|---|---|
{table}

A link is a building that stands where a neighbour's rose asks for it; each scenario is judged by its
own roses. Our plans settle sooner than his, because only some cells may change in each frame.

{_tessellations()}"""


def _tessellations() -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, vary = new_study("hillside", folder), {"cells": list(CELL_KINDS)}
        comparison = Batch(path, Path(folder, "out"), {}, vary, TESSELLATION_SEEDS, {}).run(1)
    rows, ratios = [], []
    for kind in CELL_KINDS:
        own = [out.measures for item, out in comparison.ran if item.settings["cells"] == kind]
        columns = [[measures[name] for measures in own] for name in COMPARED]
        ratios.append(np.mean(columns[0]))
        figures = (
            f"{np.mean(v):,.{d}f} ± {np.std(v, ddof=1):,.{d}f}"
            for v, d in zip(columns, COMPARED.values())
        )
        rows.append(f"| {kind} | {' | '.join(figures)} |")
    same, different = comparison.agreement("cells")
    chance = np.sum(np.nanmean(comparison.frequency, axis=(1, 2)) ** 2)
    table = "\n".join(rows)
    return f"""### How much the tessellation matters

Patt asks this in his conclusion. Here are the same rules on four kinds of cells of one size, as means and
standard deviations of {TESSELLATION_SEEDS} seeds:

| Cells | Floor area ratio | Coverage (%) | Open space (%) | Links | Cut (m³) |
|---|---|---|---|---|---|
{table}

The kinds' floor area ratios span {np.ptp(ratios) / np.mean(ratios):.0%} of their mean. Two plans give a place the same use
{same:.0%} of the time when only the seed differs, and {different:.0%} of the time when the kind of cells differs
too. Plans with those shares of uses, placed at random, would agree {chance:.0%} of the time.
"""


def _draw(results: list, path: Path) -> None:
    figure = Figure(figsize=(15, 4.4), dpi=100, layout="constrained")
    for axes, title, result in zip(figure.subplots(1, 3), SCENARIOS.values(), results):
        plot_plan(axes, result.plan)
        axes.set_title(title)
    save_picture(figure, path)
