"""Koenig and Bauriedel's figures 5 to 9: about 200 runs of their size, which take some minutes."""

from __future__ import annotations

from functools import cache

import numpy as np
from pages import table
from scipy.stats import spearmanr
from trials import contact_sheet, example, started

from terracell.core.measures.fractal import box_dimension
from terracell.core.measures.network import mean_path_length
from terracell.core.measures.settlement import cluster_sizes, r_squared
from terracell.core.models.settlement.field import resulting_force
from terracell.core.models.settlement.settings import SettlementSettings

SEEDS = range(1, 4)
HAMLET = 10
"""The fewest houses that count as a cluster: more than one group of cells can hold."""
FIGURE_9_FRAME = 300
COLOURS = ("#a8321c", "#bdb9b0", "#f7f5ee")
TAUS = (400, 200, 100, 50, 25)
MESH_SIZES = range(2, 12)
NODES = range(50, 301, 50)
MEASURES = {
    "clusters": "Clusters",
    "largest_cluster_cells": "Largest",
    "dissimilarity": "ID",
    "box_dimension": "Db",
    "rank_size_exponent": "α",
    "r2_potential_density": "r² density",
    "r2_potential_connectivity": "r² connectivity",
}


def forces(petal, petal_weight, fugal_weight):
    return {
        "preference": "forces",
        "centripetal_strength": petal,
        "centrifugal_strength": 2.0,
        "centripetal_weight": petal_weight,
        "centrifugal_weight": fugal_weight,
        "node_threshold": 0.1,
    }


ROWS = {
    "A": {f"A = {a}": forces(a, 10.0, 8.0) for a in (1.8, 1.9, 2.0, 2.1, 2.2)},
    "B": {f"A = {a}": forces(a, 2.0, 1.0) for a in (1.2, 1.3, 1.4, 1.5, 1.6)},
    "C": {f"ωp = {w}": forces(2.0, w, 1.0) for w in (1.2, 1.3, 1.4, 1.5, 1.6)},
}
PAPER_PEAKS = {
    "A": ("0.05 to 0.31", "between 0 and 0.2"),
    "B": ("not given", "between 0.2 and 0.5"),
    "C": ("0.14 to 0.40", "not given"),
}
"""The height of the force's peak along each row, and the potential at which it stands."""


@cache
def study():
    return example("settlement")


def run(seed, **settings):
    """The grid of uses and the figures of one run, with its box dimension on the way."""
    simulation = started(study(), seed, **settings)
    plan = simulation.solve(stop_at=FIGURE_9_FRAME).plan
    early = box_dimension(plan.cells, plan.built)
    result = simulation.solve()
    plan = result.plan
    sizes = cluster_sizes(plan.cells, plan.built)
    counted = {"early_dimension": early, "hamlets": int((sizes >= HAMLET).sum())}
    return plan.use.reshape(plan.cells.shape), {**result.stages[0].figures, **counted}


def series(picture, columns):
    """Five seeds of each column, drawn. Returns each measure, a row a seed."""
    runs = [[run(seed, **settings) for settings in columns.values()] for seed in SEEDS]
    grids = [[grid for grid, _ in row] for row in runs]
    contact_sheet(picture, grids, COLOURS, list(columns), [f"seed {seed}" for seed in SEEDS])
    return {
        name: np.array([[figures[name] for _, figures in row] for row in runs], dtype=float)
        for name in MEASURES
    }


def means(columns, found):
    rows = [
        [label, *(_number(np.nanmean(found[name][:, column])) for name in MEASURES)]
        for column, label in enumerate(columns)
    ]
    return table(["Mean of five", *MEASURES.values()], rows)


def _number(value):
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2f}"


def verdict(values, sign):
    """Whether a measure moves from left to right as the paper says: by rank, over all the runs."""
    trend = spearmanr(np.indices(values.shape)[1].ravel(), values.ravel())
    word = "agrees" if sign * trend.statistic > 0 else "**the opposite**"
    word = word if trend.pvalue < 0.05 else "**no clear trend**"
    first, last = values.mean(axis=0)[[0, -1]]
    return f"{word} ({_number(first)} to {_number(last)})"


def verdicts(label, found):
    claims = (("clusters", -1), ("largest_cluster_cells", 1), ("dissimilarity", 1))
    said = [verdict(found[name], sign) for name, sign in claims]
    whole = "yes" if all(word.startswith("agrees") for word in said) else "in part"
    return [label, "**no**" if any("opposite" in word for word in said) else whole, *said]


def peaks(row):
    potential = np.linspace(0, 1, 10_001)
    ends = [*ROWS[row].values()][::4]
    force = np.array([resulting_force(potential, SettlementSettings(**end)) for end in ends])
    ours = (force.max(axis=1), potential[force.argmax(axis=1)])
    height, place = (f"{first:.2f} to {last:.2f}" for first, last in ours)
    return [row, PAPER_PEAKS[row][0], height, PAPER_PEAKS[row][1], place]


def path_lengths(seed, mesh_size):
    """The mean path length of an interlink network as it passes each number of nodes."""
    settings = {"growth": "interlink", "cluster_frames": 0, "node_threshold": 0.0}
    simulation, found = started(study(), seed, mesh_size=mesh_size, **settings), []
    for nodes in NODES:
        while len(simulation.plan.streets) < nodes and simulation.step():
            pass
        found.append(mean_path_length(simulation.plan.streets))
    return found


def networks():
    lengths = np.array([[path_lengths(seed, size) for size in MESH_SIZES] for seed in (1, 2)])
    rows = []
    for name, steps, found, paper in (
        ("X from 2 to 11, at 300 nodes", MESH_SIZES, lengths[:, :, -1], 0.81),
        ("50 to 300 nodes, at X = 3", NODES, lengths[:, 1], 0.93),
    ):
        fit = r_squared(np.tile(steps, len(found)), found.ravel())
        rows.append([name, verdict(found, 1), paper, f"{fit:.2f}"])
    return table(["Against", "It rises", "The paper's r²", "Our r²"], rows)


def readings(picture):
    rows = [
        [run(1, **settings, **draws)[0] for settings in ROWS["C"].values()]
        for draws in ({"noise_draws": 1}, {}, {"noise_draws": 3})
    ]
    contact_sheet(picture, rows, COLOURS, list(ROWS["C"]), ["1 draw", "2 draws", "3 draws"])


def section(pictures):
    every = {"Figure 5: the noise scale": ("5", {f"τ = {tau}": {"noise": tau} for tau in TAUS})}
    for figure, growth in ((6, "cluster"), (7, "interlink")):
        for row, columns in ROWS.items():
            grown = {label: {**settings, "growth": growth} for label, settings in columns.items()}
            every[f"Figure {figure}, row {row}: {growth}"] = (f"{figure}{row.lower()}", grown)
    said, details = [], []
    for title, (name, columns) in every.items():
        found = series(pictures / f"settlement-figure-{name}.png", columns)
        said.append(verdicts(title, found))
        picture = f"![{title}](pictures/settlement-figure-{name}.png)"
        details.append(f"### {title}\n\n{picture}\n\n{means(columns, found)}\n\n")
    readings(pictures / "settlement-noise-draws.png")
    claims = ["Series", "Reproduces", "Fewer clusters", "The largest grows", "Dissimilarity rises"]
    peak = ["Row", "Its height in the paper", "Ours", "Its potential in the paper", "Ours"]
    return f"""## Koenig and Bauriedel: settlement and roads

Each run has 150 × 180 cells and 500 frames of five cells, with roads. The comparison is with the
paper's text; its pictures were not available. From left to right in each series, the text has fewer,
larger and sharper clusters. A trend counts if its rank correlation over the 25 runs has p < 0.05.
Clusters are counted down to a single house. ID is the dissimilarity, and Db the box dimension.

{table(claims, said)}

The peak of the resulting force, with the minus signs restored to equation 18. We read the text's
ranges of F max as the potential at which it peaks. Row C's heights fall short of the text's.

{table(peak, map(peaks, ROWS))}

The mean path length (figure 8), on interlink's roads with no threshold, over two seeds:

{networks()}

{"".join(details)}### The three readings of the noise

Chance appears three times in the force, and the paper does not say whether it is one number. This
is row C of figure 6 under each value of `noise draws`. All else here uses two.

![Row C with one, two and three draws](pictures/settlement-noise-draws.png)
"""
