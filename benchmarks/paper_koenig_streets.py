"""Koenig's site development level, and the road system of Koenig and Bauriedel."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from pages import save_picture

from terracell.core.geometry.shapes import parts
from terracell.core.models.fields.settings import PATTERNS
from terracell.core.run.result import Result
from terracell.core.scheme.plan import Plan
from terracell.study import Study, new_study

SEEDS = (1, 2, 3, 4, 5)
VARIANTS = {
    "highwayman, widening": {"pattern": "highwayman", "highwayman plots": "widening"},
    "boom, plots first": {"pattern": "boom", "boom method": "plots first"},
    "plan, rows": {"pattern": "plan", "plan layout": "rows"},
    "plan, irregular": {"pattern": "plan", "plan layout": "irregular"},
}


def run(example: str, settings: dict[str, object]) -> Result:
    """An example without its building rules."""
    with tempfile.TemporaryDirectory() as folder:
        study = Study(new_study(example, folder, settings=settings))
        stages = [spec for spec in study.workbook.stages if "rules" not in spec.model.model]
        study.workbook = replace(study.workbook, stages=tuple(stages))
        return study.run()


def outlines(shapes: object) -> list[np.ndarray]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts(shapes, 2))]


def draw(path: Path, plans: Sequence[tuple[str, Plan]], columns: int) -> None:
    rows = -(-len(plans) // columns)
    west, south, east, north = plans[0][1].site.boundary.bounds
    height = 12 / columns * (north - south) / (east - west) + 0.35
    figure = Figure((12, rows * height), dpi=110, layout="constrained")
    for axes, (title, plan) in zip(figure.subplots(rows, columns, squeeze=False).flat, plans):
        site, segments = plan.site, plan.segments
        if not site.terrain.is_flat:
            axes.contour(
                *site.terrain.axes, site.terrain.heights, 24, colors="#b9a78c", linewidths=0.4
            )
        for plot in plan.drawn_outlines.get("Plots", []):
            for number, ring in enumerate(outlines(plot)):
                fill = "white" if number else "#d6e5bc"
                axes.fill(*ring.T, facecolor=fill, edgecolor="#7f9663", linewidth=0.3, zorder=2)
        for stream in site.of_kind("stream"):
            axes.plot(*shapely.get_coordinates(stream.geometry).T, color="#4f8fc0", linewidth=1.2)
        axes.plot(*plan.cells.centres[plan.built].T, "s", color="#2b2926", markersize=1.2)
        lines = [shapely.get_coordinates(line) for line in segments.lines]
        colours = np.where(segments.existing, "#b5432e", "#2b2926")
        axes.add_collection(
            LineCollection(lines, colors=colours, linewidths=1.4, zorder=3, capstyle="round")
        )
        axes.plot(*outlines(site.boundary)[0].T, color="#999999", linewidth=0.6)
        axes.set(xlim=(west - 5, east + 5), ylim=(south - 5, north + 5), aspect=1, title=title)
        axes.set_axis_off()
    save_picture(figure, path)


def aggregates(pictures: Path) -> str:
    cases = {
        "ρ = 1": {},
        "ρ = 0.1": {"sticking chance": 0.1},
        "ρ = 0.5, two seeds, released anywhere": {
            "sticking chance": 0.5, "seeds": "47% 50%; 53% 50%", "release": "anywhere",
        },
    }  # fmt: skip
    rows, plans = [], []
    for name, own in cases.items():
        results = [
            run("aggregate", {**own, "seed": seed, "stop at edge": "no"})
            for seed in SEEDS[: 1 if "seeds" in own else None]
        ]
        plans.append((name, results[0].plan))
        if "seeds" not in own:
            found = [
                [r.stages[0].figures[key] for r in results]
                for key in ("dimension", "box_dimension")
            ]
            found.append(
                [r.plan.cells.centres[r.plan.built].var(axis=0).sum() ** 0.5 / 10 for r in results]
            )
            rows.append(
                f"| {name} | "
                + " | ".join(f"{np.mean(v):.2f} ± {np.std(v):.2f}" for v in found)
                + " |"
            )
    draw(pictures / "koenig-aggregates.png", plans, 3)
    return f"""### The aggregate

3,000 particles on 200 × 200 cells: the mean and the standard deviation of five seeds. The known
dimension at ρ = 1 is about 1.7, which is that of size against radius of gyration during growth. Box
counting reads lower on a pattern this small.

| Sticking chance | Dimension by growth | By box counting | Radius of gyration (cells) |
|---|---|---|---|
{chr(10).join(rows)}

![Three aggregates, as in figure 4](pictures/koenig-aggregates.png)
"""


def networks(pictures: Path) -> str:
    rows, plans = [], []
    for name, values, paper in (
        ("mesh size", range(2, 12), 0.81),
        ("frames", range(50, 301, 50), 0.93),
    ):
        cases = [(value, seed) for value in values for seed in SEEDS[:3]]
        results = [run("road-network", {name: value, "seed": seed}) for value, seed in cases]
        lengths = np.array(
            [result.stages[0].figures["mean_path_length_steps"] for result in results]
        )
        r = np.corrcoef([value for value, _ in cases], lengths)[0, 1]
        against = "X, from 2 to 11" if name == "mesh size" else "Nodes, from 50 to 300"
        span = f"{lengths[:3].mean():.1f} to {lengths[-3:].mean():.1f}"
        rows.append(f"| {against} | {span} | {r**2:.2f} | {paper} |")
        if name == "mesh size":
            plans = [(f"X = {x}", results[cases.index((x, 1))].plan) for x in (2, 4, 7, 11)]
    draw(pictures / "koenig-networks.png", plans, 4)
    return f"""### The linking rule

Eden growth, three seeds for each value. The paper's r² is from figure 8 of Koenig and Bauriedel.

| Against | Mean path length (steps) | r² of a straight line | Paper |
|---|---|---|---|
{chr(10).join(rows)}

![Networks of 300 nodes, from a close mesh to almost a tree](pictures/koenig-networks.png)
"""


def field_types(pictures: Path) -> str:
    forms = {
        "new_street_length_m": ",.0f", "loops": "d", "dead_ends": "d", "detour": ".2f",
        "plots": ",d", "steepest_new_street_pct": ".1f",
    }  # fmt: skip
    rows = []
    for example, ground, name in (
        ("field-types", "flat", "types"),
        ("hillside-streets", "hillside", "hillside"),
    ):
        results = {pattern: run(example, {"pattern": pattern}) for pattern in PATTERNS}
        draw(pictures / f"koenig-{name}.png", [(p, r.plan) for p, r in results.items()], 3)
        for pattern, result in results.items():
            figures = " | ".join(format(result.stages[0].figures[k], f) for k, f in forms.items())
            rows.append(f"| {pattern} | {ground} | {figures} |")
    plans = [(name, run("field-types", own).plan) for name, own in VARIANTS.items()]
    draw(pictures / "koenig-variants.png", plans, 2)
    return f"""### The six field types

The paper gives pictures and no figures for these. Existing roads are red.

![The six field types on flat ground](pictures/koenig-types.png)

![Their variants](pictures/koenig-variants.png)

On the hillside, at most 12% steep. Sloping ground is beyond the paper.

![The six field types on the hillside](pictures/koenig-hillside.png)

| Type | Ground | New streets (m) | Loops | Dead ends | Detour | Plots | Steepest (%) |
|---|---|---|---|---|---|---|---|
{chr(10).join(rows)}
"""


def section(pictures: Path) -> str:
    heading = "## Koenig: streets and plots\n"
    return "\n".join([heading, aggregates(pictures), networks(pictures), field_types(pictures)])
