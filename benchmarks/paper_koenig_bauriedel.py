"""Koenig and Bauriedel's figures 5 to 9: about 240 runs of their size, which take some minutes."""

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
GATHERED = 0.7
"""The dissimilarity from which houses look like towns. Chance alone gives about 0.5."""
FIGURE_9_FRAME, NEAR = 300, 0.03
COLOURS = ("#a8321c", "#bdb9b0", "#f7f5ee")
TAUS = (400, 200, 100, 50, 25)
MESH_SIZES = range(2, 12)
NODES = range(50, 301, 50)
READINGS = {"Starts from zero": "starts from zero", "Keeps its potential": "keeps its potential"}
MEASURES = ("hamlets", "largest_cluster_cells", "settled_cells", "dissimilarity", "early_dimension")
FIGURE_9 = (("9c", "5", "6B", 0.10), ("9f", "6A", "6C", 0.13), ("9i", "7A", "7C", 0.10))
"""The two series that each of its graphs compares, and their mean difference in dimension."""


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


def series(columns, reading):
    """The grids of each column, and each measure of them: a row a seed."""
    runs = [[run(seed, empty_land=reading, **own) for own in columns.values()] for seed in SEEDS]
    found = {
        name: np.array([[figures[name] for _, figures in row] for row in runs], dtype=float)
        for name in MEASURES
    }
    return [[grid for grid, _ in row] for row in runs], found


def _number(value):
    return f"{value:,.0f}" if abs(value) >= 1 else f"{value:.2f}"


def verdict(values, sign):
    """Whether a measure moves from left to right as the paper says: by rank, over all the runs."""
    trend = spearmanr(np.indices(values.shape)[1].ravel(), values.ravel())
    word = "agrees" if sign * trend.statistic > 0 else "**opposite**"
    word = word if trend.pvalue < 0.05 else "**no trend**"
    first, last = values.mean(axis=0)[[0, -1]]
    return f"{word} ({_number(first)} to {_number(last)})"


def verdicts(name, reading, found):
    share = found["largest_cluster_cells"] / found["settled_cells"]
    said = [verdict(found["hamlets"], -1), verdict(found["dissimilarity"], 1)]
    towns = (found["dissimilarity"].mean(axis=0) > GATHERED) & (share.mean(axis=0) < 0.5)
    said.append("agrees" if towns.any() else "**no**")
    agreed = sum(word.startswith("agrees") for word in said)
    whole = (
        "**no**"
        if any("opposite" in word for word in said)
        else ("**no**", "in part", "in part", "yes")[agreed]
    )
    first, last = share.mean(axis=0)[[0, -1]]
    return [name, reading.lower(), whole, *said, f"{first:.0%} to {last:.0%}"]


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


def noise_readings(picture):
    columns = dict([*ROWS["C"].items()][::2])
    rows = [
        [run(1, **own, noise_draws=draws)[0] for draws in (1, 2, 3) for own in columns.values()]
    ]
    across = [f"{label}, draws: {draws}" for draws in (1, 2, 3) for label in columns]
    contact_sheet(picture, rows, COLOURS, across, ["6C"])


def dimension_gap(found, one, other, paper):
    first, second = (found[name]["early_dimension"].mean(axis=0) for name in (one, other))
    gap = np.abs(first - second).mean()
    return f"{'agrees' if abs(gap - paper) <= NEAR else '**no**'} ({gap:.2f})"


def section(pictures):
    every = {"5": {f"τ = {tau}": {"noise": tau} for tau in TAUS}}
    for figure, growth in ((6, "cluster"), (7, "interlink")):
        for row, columns in ROWS.items():
            grown = {label: {**settings, "growth": growth} for label, settings in columns.items()}
            every[f"{figure}{row}"] = grown
    grids, found = {label: {} for label in READINGS}, {label: {} for label in READINGS}
    for label, reading in READINGS.items():
        for name, columns in every.items():
            grids[label][name], found[label][name] = series(columns, reading)
    both = [[grid for label in READINGS for grid in grids[label][name][0]] for name in every]
    across = [f"{label}: {column}" for label in READINGS for column in range(1, 6)]
    contact_sheet(pictures / "settlement-readings.png", both, COLOURS, across, list(every))
    five, seeds = grids["Starts from zero"]["5"], [f"seed {seed}" for seed in SEEDS]
    contact_sheet(pictures / "settlement-figure-5.png", five, COLOURS, list(every["5"]), seeds)
    noise_readings(pictures / "settlement-noise-draws.png")
    said = [verdicts(name, label, found[label][name]) for name in every for label in READINGS]
    claims = ["Figure", "Empty land", "Reproduces", "Fewer clusters", "Dissimilarity rises"]
    claims += ["Separate towns", "Houses in the largest"]
    gaps = [
        [name, f"{one} and {other}", f"{paper:.2f}"]
        + [dimension_gap(found[label], one, other, paper) for label in READINGS]
        for name, one, other, paper in FIGURE_9
    ]
    peak = ["Row", "Its height in the paper", "Ours", "Its potential in the paper", "Ours"]
    return f"""## Koenig and Bauriedel: settlement and roads

Along each series, their text has fewer and denser clusters. It does not say what potential empty
land starts a frame with, so here are [both readings](settlement.md#the-potential). Figures 5 and
6 are cluster growth, and 7 is interlink.

{table(claims, said)}

![Each series under both readings, from left to right](pictures/settlement-readings.png)

A run has 150 × 180 cells and 500 frames of five cells. A cluster has at least {HAMLET} houses. A trend
counts if its rank correlation over five columns and {len(SEEDS)} seeds has p < 0.05. There are separate towns if some column has a
dissimilarity over {GATHERED} with under half of its houses in the largest cluster. We chose that test
after seeing the pictures, to tell several towns from one.

Figure 9 gives the mean difference in box dimension between two series, at frame {FIGURE_9_FRAME}. Ours
agrees if it is within {NEAR}:

{table(["Figure", "Series", "The paper", *READINGS], gaps)}

The mean path length (figure 8), on interlink's roads with no threshold, over two seeds:

{networks()}

The peak of the resulting force, with the minus signs restored to equation 18. We read the text's
ranges of F max as the potential at which it peaks.

{table(peak, map(peaks, ROWS))}

Chance appears three times in the force, and the paper does not say whether it is one number. All
else here has `noise draws` 2.

![Row C with one, two and three draws](pictures/settlement-noise-draws.png)
"""
