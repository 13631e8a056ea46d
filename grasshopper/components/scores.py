"""Scores: a finished run as plain numbers, for Galapagos, Wallacei and Hops."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.brief.verdicts import Verdict
from ...core.errors import placed
from ...core.measures.earthworks import earthworks
from ...core.run.result import Result
from ...core.scheme.conditions import measures
from ...core.settings.words import choose
from ..component import RESULTS, Component, Port
from ..solving import Waiting
from ..wires import RunState
from .running import FROM_RUN

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

_OF_EACH_USE = ("area_m2", "floor_area_m2", "dwellings")
_OF_THE_EARTH = ("cut_m3", "fill_m3", "retaining_wall_m")


def figures(result: Result) -> dict[str, Callable[[], float]]:
    """What works out each figure, by its name. The names depend only on the uses."""
    plan, areas = result.plan, result.areas
    earth = cache(lambda: earthworks(plan).figures())

    def mean(name: str) -> float:
        values = np.asarray(plan.condition(name), dtype=float)
        known = np.isfinite(values)
        return np.average(values[known], weights=plan.cells.areas[known]) if known.any() else np.nan

    plain = {name: number for name, number in areas.items() if name != "uses"}
    for use, own in areas["uses"].items():
        plain.update({f"{name} of {use}": own[name] for name in _OF_EACH_USE})
    plain["street_length_m"] = plan.segments.lengths[~plan.segments.existing].sum()
    return {
        **{name: partial(float, number) for name, number in plain.items()},
        **{name: partial(lambda own: earth()[own], name) for name in _OF_THE_EARTH},
        **{f"mean {name}": partial(mean, name) for name in measures()},
    }


def _scale(verdict: Verdict) -> float:
    """What a line's miss is measured against: what it asks for, or 1 of its unit if that is 0."""
    return abs(verdict.wanted) or 1.0


def margin(verdict: Verdict) -> float:
    """In the line's unit: the room that is left, or minus what it is missed by."""
    if verdict.achieved is None:
        return 0.0 if verdict.met else -_scale(verdict)
    over = verdict.achieved - verdict.wanted
    room = verdict.tolerance - {"target": abs(over), "max": over, "min": -over}[verdict.aim]
    return float(max(room, 0.0) if verdict.met else room)


def scores(canvas: Canvas, run: RunState, pick: tuple[Any, ...]) -> dict[str, Any]:
    if not run.simulation.done:
        raise Waiting("The run has not finished. For an optimiser, turn on Run's 'solve'.")
    return canvas.remember("scores", (run, pick), lambda: _scores(run.result, pick))


def _scores(result: Result, pick: tuple[Any, ...]) -> dict[str, Any]:
    known, verdicts = figures(result), result.brief
    words = [word for item in pick for word in str(item).splitlines() if word.strip()]
    with placed("Input 'pick'"):
        names = [choose(word, known, "a figure") for word in words] or list(known)
    margins = list(map(margin, verdicts))
    return {
        "shortfall": math.fsum(max(0.0, -own) / _scale(v) for own, v in zip(margins, verdicts)),
        "lines": [verdict.name for verdict in verdicts],
        "margins": margins,
        "names": names,
        "values": [float(known[name]()) for name in names],
    }


COMPONENTS = (
    Component(
        "scores",
        "Scores",
        RESULTS,
        "A finished run as plain metric numbers, for Galapagos, Wallacei or Hops.",
        [
            FROM_RUN,
            Port(
                "pick",
                "The figures to give, such as 'far'. Empty for all, which is slower.",
                many=True,
            ),
        ],
        [
            Port(
                "shortfall",
                "The whole brief as one number to minimise: the sum of the misses, each as a share "
                "of what its line asks for. It is 0 when every line is met.",
            ),
            Port("lines", "The name of each line of the brief."),
            Port("margins", "The room left on each line, in its unit; negative if it is missed."),
            Port("names", "The name of each figure."),
            Port("values", "Each figure; NaN where the plan has nothing to measure."),
        ],
        scores,
    ),
)
