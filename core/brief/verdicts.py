"""Judging a plan against its brief, and naming the lines that bind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..measures.network import street_distances
from ..scheme.plan import Plan
from .lines import BriefLine, amount
from .survey import ROUNDING, Survey, excess, is_of_floor

_NEAR_SUN_LIMIT = 1.0
"""In hours: about what one more storey takes from a near neighbour."""
_SERVED = 50.0
"""Ground further than this from a street, in metres, has not been reached."""
_OF_FLOOR = ("far", "dwellings", "share", "coverage")


@dataclass(frozen=True)
class Verdict:
    """How a plan stands to one line of its brief. Figures are in ``unit``."""

    name: str
    aim: str
    """target, min or max."""
    unit: str
    wanted: float
    tolerance: float
    achieved: float | None
    """The worst building's, for a line about each. None if there is nothing to measure."""
    met: bool
    missed_by: float | None
    """From what is wanted; 0 if it is met, and None if it is missed with nothing to measure."""
    at_fault: int = 0
    """The buildings or street segments that break it."""
    held_by: tuple[str, ...] = ()
    """For a missed line: the other lines that bind, since the plan has used up what they allow."""
    of: str = ""
    """What a share is of: "floor area" or "the site"."""
    source: str = ""

    @property
    def outcome(self) -> str:
        """In words: "met", or "missed by 0.21, held by max height"."""
        if self.met:
            return "met"
        if self.missed_by is None:
            return "missed, for the plan has none"
        by = amount(self.missed_by, "points" if self.unit == "%" else self.unit)
        places = f" in {self.at_fault:,} place{'s' * (self.at_fault > 1)}" * bool(self.at_fault)
        held = f", held by {' and '.join(self.held_by)}" * bool(self.held_by)
        return f"missed by {by}{places}{held}"

    def __str__(self) -> str:
        got = "none" if self.achieved is None else amount(self.achieved, self.unit)
        return f"{self.name} {amount(self.wanted, self.unit)}: {got}, {self.outcome}"


def verdict_on(survey: Survey, line: BriefLine) -> Verdict:
    achieved, quantity, faults = survey.achieved(line), line.quantity, 0
    if line.declared.is_of_each("building") or line.declared.is_of_each("new street"):
        faults = int(survey.at_fault(line).sum())
    by: float | None = None
    if achieved is None or np.isinf(achieved):
        # No building breaks a limit if there is none, but absent open space has no sun.
        met, achieved = achieved is None and not line.declared.is_of_each("open ground"), None
    else:
        by = float(excess(line, np.array(achieved)))
        met = by <= line.leeway + ROUNDING
    of = "floor area" if is_of_floor(line, survey.plan) else "the site"
    return Verdict(
        line.name, line.aim, line.unit, line.value, line.leeway, achieved, met,
        0.0 if met else by, faults, (), of if quantity in ("share", "coverage", "open space")
        else "", line.source,
    )  # fmt: skip


def _binds(survey: Survey, limit: BriefLine, verdict: Verdict) -> bool:
    """Whether the plan has used up a line that stands in the way of more floor area."""
    plan, quantity = survey.plan, limit.quantity
    if quantity in ("height", "storeys"):
        cells = survey.counted(limit)
        storey = plan.uses.storey_height[plan.massing.buildings.use] if quantity == "height" else 1
        full = cells & (survey.each(quantity) + storey > limit.value + ROUNDING)
        too_low = limit.value < np.min(plan.uses.storey_height[plan.uses.built], initial=np.inf)
        return bool(full.sum() > cells.sum() / 2 or (too_low and quantity == "height"))
    if quantity == "distance to street":
        near = (street_distances(plan, plan.cells.centres) <= limit.value) & ~plan.fixed
        return bool(not near.all() and (near & plan.built).sum() >= 0.6 * near.sum())
    if quantity == "street gradient":
        unserved = street_distances(plan, plan.cells.centres) > _SERVED
        return bool((unserved & (plan.condition("slope") > limit.value)).mean() > 0.5)
    if verdict.achieved is None:
        return False
    if quantity == "sun lost by neighbours":
        return verdict.achieved >= limit.value - _NEAR_SUN_LIMIT and verdict.achieved > 0
    takes_land = limit.declared.counts == "open" or (
        verdict.of == "the site" and quantity == "share"
    )
    if takes_land or quantity == "sun on facades":
        return limit.aim != "max" and verdict.achieved <= 1.1 * limit.value
    return limit.aim != "min" and quantity != "share" and verdict.achieved >= 0.95 * limit.value


def judge(lines: Sequence[BriefLine], plan: Plan) -> tuple[Verdict, ...]:
    """A verdict for each line."""
    if not lines:
        return ()
    survey = Survey(plan)
    pairs = [(line, verdict_on(survey, line)) for line in lines]
    return tuple(replace(v, held_by=_holding(survey, line, v, pairs)) for line, v in pairs)


def _holding(
    survey: Survey, line: BriefLine, verdict: Verdict, pairs: Sequence[tuple[BriefLine, Verdict]]
) -> tuple[str, ...]:
    if verdict.met or verdict.achieved is None or line.quantity not in _OF_FLOOR:
        return ()
    others = [(other, its) for other, its in pairs if other is not line]
    if line.quantity == "share":
        shares = [o for o, its in others if o.quantity == "share" and its.of == verdict.of]
        asked = sum(o.value for o in (line, *shares) if o.aim != "max")
        if asked > 100 + ROUNDING:
            return tuple(other.name for other in shares)
        others = [(o, its) for o, its in others if o.declared.is_of_each("building")]
    if verdict.achieved < line.value:
        binding = [other for other, its in others if its.met and _binds(survey, other, its)]
        # Where no more land may be built on, it is no matter that streets do not reach it.
        capped = any(other.quantity in ("far", "coverage", "open space") for other in binding)
        return tuple(other.name for other in binding if not (capped and "street" in other.quantity))
    return tuple(
        other.name
        for other, its in others
        if other.quantity in ("far", "dwellings", "coverage")
        and other.aim != "max"
        and (its.achieved or 0) <= 1.05 * other.value
    )


def brief_summary(verdicts: Sequence[Verdict]) -> dict[str, Any]:
    """``binding`` names the lines that hold the missed ones, or else the missed ones themselves."""
    missed = [verdict for verdict in verdicts if not verdict.met]
    binding = [name for verdict in missed for name in verdict.held_by or (verdict.name,)]
    return {
        "met": not missed,
        "missed": [verdict.name for verdict in missed],
        "binding": list(dict.fromkeys(binding)),
        "lines": [
            {**vars(verdict), "held_by": list(verdict.held_by), "outcome": verdict.outcome}
            for verdict in verdicts
        ],
    }
