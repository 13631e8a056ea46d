"""The last word on storeys: the brief's floor area, under its limits of height and sun."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask, angle_between
from ...brief.lines import BriefLine
from ...brief.survey import Survey
from ...brief.verdicts import verdict_on
from ...errors import InputError
from ...limits import MOST_FRAMES, MOST_STOREYS
from ...settings.declaration import setting
from ...stage import Stage
from .storeys import StoreySettings, clear, fit_storeys

_PATIENCE = 4
"""The frames for which a dark building's neighbours are lowered, before it is taken away."""
_SHADOW_REACH = 35.0


@dataclass(frozen=True)
class HeightSettings(StoreySettings):
    frames: int = setting(12, "The most rounds of letting in the sun.", low=0, high=MOST_FRAMES)
    lower_with: str = setting(
        "", "A condition: buildings are lower where it is greater.", kind="condition"
    )
    taper: float = setting(
        0.5,
        "How much lower they are at its greatest than at its least, as a share.",
        low=0,
        high=0.95,
    )
    variation: float = setting(
        0.1, "How much buildings differ by chance, as a share of their height.", low=0, high=1
    )


class Heights(Stage[HeightSettings]):
    model = "heights"
    summary = "Sets storeys to give the Brief's floor area, within its limits of height and sun."
    Settings = HeightSettings
    reads = (BriefLine,)
    cell_state = ("luck", "ceiling", "dark_for", "given")
    use_state = ("given",)
    other_state = ("brief",)

    luck: Floats
    ceiling: Ints
    """The most storeys that leave a cell's neighbours their sun."""
    dark_for: Ints
    given: Mask
    """The use that each cell came with, so that an eased brief can bring a building back."""
    brief: list[str]
    """The lines for which the ceilings were set."""

    def prepare(self) -> None:
        self.lines = self.rules.of(BriefLine)
        if self.settings.lower_with:
            self._fall()

    def start(self) -> None:
        plan = self.plan
        self.luck = self.random.standard_normal(len(plan.cells))
        self.given = (plan.use[:, None] == np.arange(len(plan.uses))) & plan.built[:, None]
        self._begin()

    def _begin(self) -> None:
        plan, self.brief = self.plan, list(map(str, self.lines))
        back = self.given.any(axis=1) & ~plan.fixed
        plan.use[back] = self.given.argmax(axis=1)[back]
        self.ceiling = np.full(len(plan.cells), MOST_STOREYS)
        self.dark_for = np.zeros(len(plan.cells), dtype=np.int64)

    def step(self) -> None:
        if self.brief != list(map(str, self.lines)):
            self._begin()
        plan, settings = self.plan, self.settings
        stature = np.exp(settings.variation * self.luck)
        if settings.lower_with:
            stature *= (1 - settings.taper * self._fall()) / (1 - settings.taper / 2)
        self.warnings = fit_storeys(plan, self.lines, settings, stature, self.ceiling)
        if not self._let_in_sun():
            self.ended = "the storeys are settled"

    def _fall(self) -> Floats:
        """Each cell's rank in ``lower with`` among the buildings, from 0 to 1."""
        values = self.plan.condition(self.settings.lower_with)
        if values.dtype.kind in "OU":
            problem = f"'{self.settings.lower_with}' is text, so buildings cannot be lower with it."
            raise InputError("", problem, "Name a condition that is a number.")
        known = np.sort(values[self.plan.built])
        ranks = np.searchsorted(known, values, "left") + np.searchsorted(known, values, "right")
        return ranks / 2 / max(len(known), 1)

    def _let_in_sun(self) -> bool:
        """Lower the ceilings on the sunny side of what is too dark. Returns whether any fell."""
        plan, survey = self.plan, Survey(self.plan)
        dark = np.zeros(len(plan.cells), dtype=bool)
        for line in self.lines:
            if line.declared.needs_sun and not verdict_on(survey, line).met:
                dark |= survey.breaking(line)
        if not dark.any():
            return False
        self.dark_for += dark
        before, storeys = self.ceiling.copy(), plan.storeys()
        hopeless = dark & plan.built & ~plan.fixed & (self.dark_for > _PATIENCE)
        shading = self._shading(dark & ~hopeless, survey) & ~plan.fixed & (storeys > 1)
        self.ceiling[shading] = storeys[shading] - np.maximum(storeys[shading] // 4, 1)
        if not shading.any():
            hopeless = dark & plan.built & ~plan.fixed
        self.ceiling[hopeless] = 0
        clear(plan, hopeless)
        return bool((self.ceiling != before).any())

    def _shading(self, dark: Mask, survey: Survey) -> Mask:
        """The buildings near dark cells that stand high over them, on the side of the sun."""
        plan, centres = self.plan, self.plan.cells.centres
        near = plan.cells.within(max(_SHADOW_REACH, 1.6 * plan.cells.size))
        which, other = near[np.flatnonzero(dark)].nonzero()
        cell, level = np.flatnonzero(dark)[which], plan.site.terrain.height(centres)
        toward = centres[other] - centres[cell]
        sunward = angle_between(plan.site.bearings(toward), plan.site.noon) < 100
        rise = level[other] + survey.each("height")[other] - level[cell]
        shading = np.zeros(len(dark), dtype=bool)
        shading[other[sunward & (rise > 0.5 * np.hypot(*toward.T))]] = True
        return shading & survey.stands

    def figures(self) -> dict[str, Any]:
        plan = self.plan
        return {
            "most_storeys": int(plan.storeys().max()),
            "lowered_for_sun": int((plan.built & (plan.storeys() >= self.ceiling)).sum()),
            "removed": int((self.given.any(axis=1) & ~plan.built).sum()),
        }


MODELS = (Heights,)
