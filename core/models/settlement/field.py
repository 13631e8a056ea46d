"""The potential field of a settlement, and how settlers weigh it."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask
from .groups import Groups
from .settings import PAPER_CELLS, SettlementSettings

_SAMPLES_EACH = 64
"""For each value wanted: enough that few others pass the sample's best. It affects only speed."""


def next_potential(
    groups: Groups, before: Floats, settled: Mask, diffusion: int, renewed: bool = False
) -> Floats:
    """Equations 10 to 12: a settled group is charged by its density, and the charge spreads.

    The paper does not say what an empty group starts a frame with: 0 if the field is ``renewed``,
    or else what it had.
    """
    density = groups.counts(settled) / groups.sizes
    potential, charged = np.zeros(len(before)) if renewed else before.copy(), density > 0
    potential[charged] = density[charged] ** (1 - before[charged])
    for _ in range(diffusion):
        potential = groups.averaging @ potential
    return np.minimum(potential, 1.0)


def resulting_force(potential: Floats, settings: SettlementSettings) -> Floats:
    """Equations 18 and 19 without their noise, and with the minus signs that the print lacks."""
    petal = settings.centripetal_strength * (1 - np.exp(-settings.centripetal_weight * potential))
    fugal = settings.centrifugal_strength * (1 - np.exp(-settings.centrifugal_weight * potential))
    return petal - fugal


def noise(
    count: int, cells: int, settings: SettlementSettings, random: np.random.Generator
) -> Floats:
    """τε for so many candidates, on a site of so many cells.

    The best of many draws beats the next by less the more there are, so τ is scaled to mean on
    any site what it means on the paper's.
    """
    draws = settings.noise_draws if settings.preference == "forces" else 1
    chance = random.random(count)
    for _ in range(draws - 1):
        chance += random.random(count)  # ε − ε′ is ε + ε′ less 1, and the 1 moves no maximum
    chance *= max(settings.tau, 1e-9) * (cells / PAPER_CELLS) ** (1 / draws)
    return chance


def highest(values: Floats, count: int) -> Ints:
    """The places of the highest values, the highest first."""
    if count >= len(values):
        return np.argsort(-values, kind="stable")
    # What falls short of the best few of a sample cannot be among the best few of all.
    sample = values[:: max(1, len(values) // (_SAMPLES_EACH * count))]
    best = np.flatnonzero(values >= np.partition(sample, -count)[-count])
    return best[np.argsort(-values[best], kind="stable")[:count]]
