"""Giving buildings the storeys that bring each use's floor area to its goal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, runs
from ...brief.lines import BriefLine
from ...brief.survey import Survey
from ...limits import MOST_STOREYS
from ...scheme.plan import Plan
from ...scheme.uses import OFF
from ...settings.declaration import setting
from .goals import Room, nearest_goals

STOREY_COST, STOREY_COST_WHEN_CLEARING = 0.05, 1e-3
"""A change of storeys against one of land. Both are small, so that buildings are lowered before any
is removed."""
_MOST_AT_LIMIT = 0.8
"""With a larger share of buildings held down by the settings, the designer is warned."""
_LEAST_STOREY_HEIGHT = 0.1
"""In metres. Uses that are not built have none, and heights are divided by it."""


@dataclass(frozen=True)
class StoreySettings:
    """The settings of every stage that sets storeys for a brief."""

    most_stretch: float = setting(
        3.0, "No building has more than this many times the storeys of its use.", low=1, high=100
    )
    slenderness: float = setting(
        3.0, "No building is made taller than this many times its width.", low=0.5, high=100
    )


def storeys_allowed(plan: Plan, lines: Sequence[BriefLine], use: Ints, raised: Floats) -> Ints:
    """The most storeys that the brief lets each cell have, with a use and a raised ground floor."""
    most = np.full(len(plan.cells), float(MOST_STOREYS))
    each = np.maximum(plan.uses.storey_height[use], _LEAST_STOREY_HEIGHT)
    for line in lines:
        if line.quantity in ("height", "storeys"):
            limit = (line.value - raised) / each if line.quantity == "height" else line.value
            most = np.where(line.uses(plan)[use] & line.ground(plan), np.minimum(most, limit), most)
    return np.maximum(np.floor(most + 1e-10), 0).astype(np.int64)


def storeys_sensible(plan: Plan, settings: StoreySettings, use: Ints, footprints: Floats) -> Ints:
    """The most storeys that the settings let each cell have."""
    slender = (
        settings.slenderness
        * np.sqrt(footprints)
        / np.maximum(plan.uses.storey_height[use], _LEAST_STOREY_HEIGHT)
    )
    most = np.minimum(slender, settings.most_stretch * plan.uses.storeys[use])
    return np.maximum(most, 1).astype(np.int64)


def clear(plan: Plan, cells: Mask) -> None:
    """Take the buildings off those of some cells that are not fixed."""
    plan.put(cells & ~plan.fixed, OFF)


def fit_storeys(
    plan: Plan,
    lines: Sequence[BriefLine],
    settings: StoreySettings,
    height_factor: Floats,
    storey_limit: Ints | int = MOST_STOREYS,
) -> list[str]:
    """Set the storeys of all buildings that are not fixed. Returns warnings.

    ``height_factor`` is each cell's preferred height, as a factor on the storeys of its use. A
    building goes only if not even one storey is allowed, or if one storey each is too much.
    """
    survey = Survey(plan)
    allowed = np.minimum(storeys_allowed(plan, lines, plan.use, _raised(survey)), storey_limit)
    sensible = storeys_sensible(plan, settings, plan.use, survey.footprints)
    most, free = np.minimum(allowed, sensible), survey.stands & ~plan.fixed
    preferred = np.minimum(plan.uses.storeys[plan.use] * height_factor, MOST_STOREYS)
    plates = np.where(free & (most > 0), survey.footprints, 0.0)

    def total(values: Floats) -> Floats:
        return np.bincount(plan.use + 1, values, len(plan.uses) + 1)[1:]

    held = total(np.where(plan.built, survey.footprints * plan.fixed, plan.cells.areas))
    held_floor, land = total(survey.floors * plan.fixed), held + total(plates)
    mean, top = (
        (held_floor + total(plates * each)) / np.maximum(land, 1e-9)
        for each in (np.clip(preferred, 1, np.maximum(most, 1)), most)
    )
    room = Room(
        land=land,
        least_land=land,
        most_land=land,
        storeys=mean,
        most_storeys=top,
        crowding=np.zeros(len(land)),
    )
    goals = nearest_goals(plan, lines, room, storey_cost=STOREY_COST)
    if too_much(plan, lines, land, goals.floor):
        goals = nearest_goals(
            plan, lines, room._replace(least_land=held), storey_cost=STOREY_COST_WHEN_CLEARING
        )
    storeys = np.zeros(len(plates), dtype=np.int64)
    for use in np.flatnonzero(plan.uses.built):
        cells = np.flatnonzero((plan.use == use) & (plates > 0))
        if goals.land[use] < land[use] * (1 - 1e-6):
            cells = cells[np.argsort(-height_factor[cells], kind="stable")]
            cells = cells[: _count(plates[cells], goals.land[use] - held[use])]
        floor = goals.floor[use] - held_floor[use]
        storeys[cells] = _share_storeys(plates[cells], preferred[cells], most[cells], floor)
    plan.set_storeys(free, storeys[free])
    clear(plan, plan.built & (storeys == 0))
    stopped = free & (storeys == sensible) & (sensible < allowed)
    if stopped.sum() > _MOST_AT_LIMIT * free.sum():
        return ["Most buildings are as tall as 'most stretch' and 'slenderness' let them be."]
    return []


def _raised(survey: Survey) -> Floats:
    """How far each ground floor is above the ground at the building's middle."""
    plan = survey.plan
    storeys = survey.in_cells("storeys") * plan.uses.storey_height[plan.use]
    return np.maximum(survey.in_cells("height") - storeys, 0)


def too_much(plan: Plan, lines: Sequence[BriefLine], land: Floats, floor: Floats) -> bool:
    """Whether the buildings overshoot the brief, however low they are made."""
    site, built = plan.cells.areas.sum(), plan.uses.built[:-1]
    least = {"far": floor.sum() / site, "coverage": 100 * land[built].sum() / site}
    return any(
        line.aim != "min" and least.get(line.quantity, 0) > line.value + line.leeway / 2
        for line in lines
    )


def _count(sizes: Floats, goal: float) -> int:
    """How many of some sizes, taken in order, add up nearest to a goal."""
    return int(np.searchsorted(np.cumsum(sizes) - sizes / 2, goal))


def _share_storeys(plates: Floats, preferred: Floats, most: Ints, floor: float) -> Ints:
    """A storey each, and then one at a time to whichever is furthest below its preferred height."""
    building, above = runs(most - 1)
    building = building[np.argsort((above + 1.5) / preferred[building], kind="stable")]
    taken = building[: _count(plates[building], floor - float(plates.sum()))]
    return 1 + np.bincount(taken, minlength=len(plates))
