"""Koenig and Bauriedel's settlement."""

from __future__ import annotations

from measuring import Figure, seconds
from trials import example, started

PAPER = {"node_threshold": 0.1}
RUNS = {
    "cluster, τ = 50": {},
    "cluster, forces": {"preference": "forces"},
    "interlink, forces": {"growth": "interlink", "preference": "forces"},
}


def run_seconds(study, settings):
    return seconds(lambda: started(study, **PAPER, **settings).solve(), 3)


def figures():
    study = example("settlement")
    larger = example("settlement", settings={"width": 5700, "depth": 4740})
    times = {name: run_seconds(study, settings) for name, settings in RUNS.items()}
    method = "150 × 180 cells, 500 frames, with roads and with the stage's set-up."
    for name, taken in times.items():
        yield Figure(f"The paper's run: {name}", taken, "s", method, at_most=2)
    method = "474 × 570 cells, the same frames, divided by the figure above."
    for name in ("cluster, τ = 50", "interlink, forces"):
        ratio = run_seconds(larger, RUNS[name]) / times[name]
        yield Figure(f"Ten times the cells: {name}", ratio, "×", method, at_most=15)
