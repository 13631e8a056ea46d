"""Carrying a stage at work over to new rules, new settings or new cells."""

from __future__ import annotations

import copy

import numpy as np

from ..arrays import Ints
from ..scheme.plan import Plan
from ..scheme.rules import Rules
from ..scheme.uses import OFF
from ..site.tessellation import Tessellation
from ..stage import Stage, StageSpec


def origins(old: Tessellation, new: Tessellation) -> Ints:
    """For each new cell, the old cell at its centre, or else the nearest."""
    found = old.locate(new.centres)
    found[found < 0] = old.nearest(new.centres[found < 0])
    return found


def carried_plan(plan: Plan, old_start: Plan, new_start: Plan, origin: Ints | None) -> Plan:
    """``plan``, which grew from ``old_start``, on the cells and uses of ``new_start``.

    ``origin`` is None where the cells are the same.
    """
    pick = slice(None) if origin is None else origin
    use = plan.uses.renumbering(new_start.uses)[plan.use]
    grown = ~old_start.fixed
    new = plan.copy()
    new.site, new.cells, new.uses = new_start.site, new_start.cells, new_start.uses
    new.use = np.where(new_start.fixed, new_start.use, np.where(grown, use, OFF)[pick])
    new.fixed = new_start.fixed | (plan.fixed & grown & ((use != OFF) | (plan.use == OFF)))[pick]
    new.stack = plan.stack[:, pick] & ~new_start.fixed
    if origin is not None or new.uses != plan.uses:
        # They name the old cells and uses by number. The stage that placed them starts again.
        new.buildings = new.open_ground = None
    new.conditions = {name: values[pick] for name, values in new.conditions.items()}
    return new


def carried_stage(
    stage: Stage, spec: StageSpec, plan: Plan, rules: Rules, origin: Ints | None
) -> Stage:
    """A new, prepared stage on ``plan`` with the state of ``stage``, which is left as it was."""
    new = spec.model(plan, rules, spec.settings, copy.deepcopy(stage.random))
    new.frame, new.warnings = stage.frame, list(stage.warnings)
    for name in stage.other_state:
        setattr(new, name, copy.deepcopy(getattr(stage, name)))
    columns = stage.plan.uses.renumbering(rules.uses)[:-1]
    for name in stage.cell_state:
        values = getattr(stage, name)
        values = values.copy() if origin is None else values[origin]
        if name in stage.use_state:
            old, values = values, np.zeros((len(values), len(rules.uses)), values.dtype)
            values[:, columns[columns != OFF]] = old[:, columns != OFF]
        setattr(new, name, values)
    new.prepare()
    return new
