"""Patt's cells and his three scenarios."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from helpers.cell_quality import aligned_share, corner_counts
from matplotlib.figure import Figure
from pages import save_picture, table
from trials import example

from terracell.core import OFF
from terracell.core.models.fitness.layers import rose_table
from terracell.core.models.fitness.rows import Relation
from terracell.core.run.simulation import Simulation
from terracell.meshes.cells.kinds import CELL_KINDS
from terracell.report.plan.picture import plot_plan
from terracell.study import Study, new_study
from terracell.study.examples.hillside import BASIC_ROSES, GARDEN, GRADED_ROSES
from terracell.study.options.batch import Batch

SCENARIOS = {
    "hillside-basic": "basic roses",
    "hillside-graded": "graded roses",
    "hillside": "graded roses and clusters",
}
SEEDS = range(1, 6)
MODELS = {"Literal": (True, False), "Literal, with Relations": (True, True), "Ours": (False, True)}
"""Whether each has the paper's settings, and whether it has our Relations."""
LITERAL = {"pace": 1.0, "site_when_on": 0.0, "variation": 0.0}
ROSES = (BASIC_ROSES, GRADED_ROSES)
SETTLED_FROM, NO_CHANGE = 50, 0.05
TESSELLATION_SEEDS = 5
COMPARED = {"far": 2, "coverage_pct": 1, "open_space_pct": 1, "uses: links": 0, "uses: courts": 0}
"""The measures by which kinds of cells are compared, each with its decimals."""


def trial(study: Study, seed: int, literal: bool, relations: bool):
    """A run, and its figures. Links are counted by both kinds of roses."""
    rules, (spec,), ground = study.workbook.rules, study.workbook.stages, study.ground()
    rows = tuple(row for row in rules.rows if relations or not isinstance(row, Relation))
    spec = replace(spec, settings=replace(spec.settings, **(LITERAL if literal else {})))
    result = Simulation(ground.site, ground.cells, replace(rules, rows=rows), [spec], seed).solve()
    plan, stage = result.plan, result.stages[0].stage
    basic, graded = (stage.typological_links(rose_table(plan.uses, r))[0] for r in ROSES)
    return result, {
        **result.stages[0].figures,
        "on": np.mean(plan.use != OFF),
        "gardens": np.mean(plan.use == plan.uses.index(GARDEN)),
        "basic": basic,
        "graded": graded,
        "late": np.mean([len(cells) for cells, _ in result.history.changes[SETTLED_FROM:]]),
    }


def section(pictures: Path) -> str:
    studies = {title: example(name) for name, title in SCENARIOS.items()}
    means, plans = {}, {}
    for model, (literal, relations) in MODELS.items():
        for title, study in studies.items():
            runs = [trial(study, seed, literal, relations) for seed in ([1] if literal else SEEDS)]
            plans[model, title] = runs[0][0].plan
            means[model, title] = {k: np.mean([run[1][k] for run in runs]) for k in runs[0][1]}
    _draw(plans, [*MODELS][::2], pictures / "patt-literal.png")
    _draw(plans, ["Ours"], pictures / "patt.png")

    def claim(text, key, form, first, sign):
        """What becomes of a figure from one scenario to the next, under each model."""
        said = [text]
        for model in MODELS:
            one, other = (means[model, title][key] for title in [*studies][first : first + 2])
            gain = sign * (other - one) / max(one, other, 1e-9)
            word = "agrees" if gain > NO_CHANGE else "**no**"
            said.append(f"{word} ({one:{form}} to {other:{form}})")
        return said

    claims = [
        claim("Graded roses turn on more cells", "on", ".0%", 0, 1),
        claim("They make more links, counted by the basic roses", "basic", ",.0f", 0, 1),
        claim("The same, counted by the graded roses", "graded", ",.0f", 0, 1),
        claim("The third layer settles it (changes a frame)", "late", ".1f", 1, -1),
    ]
    last = [means[model, [*studies][-1]] for model in MODELS]
    forms = [["Gardens, of all cells", *(f"{mean['gardens']:.0%}" for mean in last)]]
    for name, share in (("courts", "on"), ("rows", "in"), ("clusters", "in")):
        found = (f"{m[name]:.0f} ({m[f'share_{share}_{name}']:.0%})" for m in last)
        forms.append([f"{name.capitalize()} (built cells {share} them)", *found])
    ground = studies["basic roses"].ground()
    cells = ground.cells
    corners = corner_counts(cells.polygons)
    shares = " | ".join(f"{np.mean(corners == count):.0%}" for count in (4, 3, 5))
    aligned = aligned_share(ground.site, cells.polygons, cells.size)
    return f"""## Patt: fitness on topographic cells

His hillside and his weights are not published, so both are ours. **Literal** is his model: only
his three layers, with `pace` 1, `site when on` 0 and `variation` 0. It has no chance, so it is one
run. **Ours** is the example, as the mean of {len(SEEDS)} seeds. It has other values for those settings, and
five rows on the Relations sheet, which limit the size of gardens and space the towers.

{table(["He says", *MODELS], claims)}

![His three scenarios, by the literal model and by ours](pictures/patt-literal.png)

A link is a building that stands where a neighbour's rose asks for it. Changes are counted after
frame {SETTLED_FROM}, and a difference under {NO_CHANGE:.0%} counts as none. His conclusion asks for a measure of
formations. [Ours](rules.md#formations) gives, for the third scenario:

{table(["Formations", *MODELS], forms)}

| Cells | Count | Mean area | Four corners | Three | Five |
|---|---|---|---|---|---|
| Patt | about 3,200 | 106 m² | 67% | 19% | 12% |
| Terracell | {len(cells):,} | {cells.areas.mean():.0f} m² | {shares} |

A corner is a turn of over 30°. On slopes over 10% (the ground blurred by one cell), {aligned:.0%} of
the inner edge length lies within 15° of a contour or a fall line.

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
    lines = "\n".join(rows)
    return f"""### How much the tessellation matters

Patt asks this in his conclusion. Here are the same rules on four kinds of cells of one size, as means and
standard deviations of {TESSELLATION_SEEDS} seeds:

| Cells | Floor area ratio | Coverage (%) | Open space (%) | Links | Courts |
|---|---|---|---|---|---|
{lines}

The kinds' floor area ratios span {np.ptp(ratios) / np.mean(ratios):.0%} of their mean. Two plans give a place the same use
{same:.0%} of the time when only the seed differs, and {different:.0%} of the time when the kind of cells differs
too. Plans with those shares of uses, placed at random, would agree {chance:.0%} of the time.
"""


def _draw(plans: dict, models: list[str], path: Path) -> None:
    figure = Figure(figsize=(15, 4.4 * len(models)), dpi=100, layout="constrained")
    places = figure.subplots(len(models), 3, squeeze=False).flat
    for axes, (model, title) in zip(places, product(models, SCENARIOS.values())):
        plot_plan(axes, plans[model, title])
        axes.set_title(f"{model}: {title}" if len(models) > 1 else title)
    save_picture(figure, path)
