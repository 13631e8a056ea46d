"""Figures and names as a client reads them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats

_HECTARES_FROM = 50_000
"""In m². The areas of a larger site are given in hectares."""
_HECTARE_STEP = 100.0
"""In m²: hectares have two decimals."""
_FIGURES = 4
"""A total has at most so many figures before its zeros. More would only feign precision."""
_ESTIMATE_FIGURES = 3


def adding_up(amounts: Sequence[float] | Floats, step: float) -> Floats:
    """Each as a multiple of ``step``, so that they add up to their rounded total.

    Those with the largest remainders are rounded up, and none moves by a whole step.
    """
    steps = np.asarray(amounts, dtype=float) / step
    whole = np.floor(steps + 1e-9)
    short = max(int(np.rint(steps.sum()) - whole.sum()), 0)
    whole[np.argsort(whole - steps, kind="stable")[:short]] += 1
    return whole * step


def step_for(total: float, figures: int = _FIGURES) -> float:
    return 10.0 ** max(len(f"{abs(total):.0f}") - figures, 0)


def land_texts(areas: Sequence[float] | Floats) -> list[str]:
    """The parts of a whole, given in m²."""
    total = float(np.sum(areas))
    if total >= _HECTARES_FROM:
        return [f"{area / 1e4:,.2f} ha" for area in adding_up(areas, _HECTARE_STEP)]
    return floor_texts(areas)


def floor_texts(areas: Sequence[float] | Floats) -> list[str]:
    """The parts of a whole, in m²."""
    return [f"{area:,.0f} m²" for area in adding_up(areas, step_for(float(np.sum(areas))))]


def about(amount: float, unit: str) -> str:
    """An estimate, such as a volume of earth."""
    step = step_for(amount, _ESTIMATE_FIGURES)
    return f"{round(amount / step) * step:,.0f} {unit}"


def in_words(text: str) -> str:
    """The name of a brief's line, or a text that holds some, with "far" spelt out."""
    return re.sub(r"\b(target|min|max) far\b", r"\1 floor area ratio", text)
