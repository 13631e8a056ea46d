"""What a run gives, and its figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..brief.lines import BriefLine
from ..brief.verdicts import Verdict, brief_summary, judge
from ..kept.asking import Question, noting
from ..kept.store import Kept, keeping
from ..measures.earthworks import earthworks
from ..scheme.massing import Massing
from ..scheme.plan import Plan
from ..scheme.rules import Rules
from ..stage import Reason, Stage
from ..version import VERSION
from .history import History


@dataclass(frozen=True, eq=False)
class StageResult:
    """A stage after its run. ``stage.plan`` is the plan as it left it."""

    name: str
    stage: Stage
    first_frame: int
    seconds: float
    asked: set[Question] | None = None
    """Those of its turn. What a stage works out to show, it may use in a later frame."""

    @cached_property
    def figures(self) -> dict[str, Any]:
        with noting(self.asked):
            return self.stage.figures()

    def views(self) -> dict[str, np.ndarray]:
        with noting(self.asked):
            return self.stage.views()

    def explain(self) -> list[Reason]:
        with noting(self.asked):
            return self.stage.explain()


@dataclass(frozen=True, eq=False)
class Result:
    """A plan, how it came about, and its massing."""

    plan: Plan
    history: History
    stages: tuple[StageResult, ...]
    rules: Rules
    seed: int
    title: str = "Terracell study"
    notes: tuple[str, ...] = ()
    """Warnings from outside the run, such as those about its workbook."""
    pins: Mapping[int, str] = field(default_factory=dict)
    """The use to which each pinned cell is held; empty text holds it off."""
    kept: Kept | None = None

    def __str__(self) -> str:
        figures = self.areas
        return (
            f"Result: {figures['buildings']:,} buildings, {figures['floor_area_m2']:,.0f} m² of "
            f"floor, floor area ratio {figures['far']:.2f}"
        )

    @cached_property
    def massing(self) -> Massing:
        with keeping(self.kept):
            return self.plan.massing

    @cached_property
    def brief(self) -> tuple[Verdict, ...]:
        """A verdict for each line of the Brief sheet, if the study has one."""
        with keeping(self.kept):
            return judge(self.rules.of(BriefLine), self.plan)

    @cached_property
    def warnings(self) -> list[str]:
        stages = [f"{item.name}: {text}" for item in self.stages for text in item.stage.warnings]
        return [*self.notes, *self.plan.site.warnings, *stages, *self.massing.warnings]

    @cached_property
    def areas(self) -> dict[str, Any]:
        """Counts and areas, in all and by use. The site's area is that of its cells."""
        plan, massing = self.plan, self.massing
        site_area = float(plan.cells.areas.sum())
        footprints, floors, homes = massing.covered_areas, massing.floor_areas, massing.dwellings
        uses, land = {}, plan.land_areas()
        for index, use in enumerate(plan.uses):
            cells, solids = plan.use == index, massing.use == index
            uses[use.name] = {
                "kind": use.kind,
                "cells": int(cells.sum()),
                "area_m2": float(land[index]),
                "buildings": int(np.count_nonzero(massing.buildings.use == index)),
                "footprint_m2": float(footprints[solids].sum()),
                "floor_area_m2": float(floors[solids].sum()),
                "dwellings": float(homes[solids].sum()),
            }
        return {
            "cells": len(plan.cells),
            "site_area_m2": site_area,
            "buildings": len(massing.buildings),
            "footprint_m2": float(footprints.sum()),
            "floor_area_m2": float(floors.sum()),
            "coverage": float(footprints.sum()) / site_area,
            "far": float(floors.sum()) / site_area,
            "dwellings": float(homes.sum()),
            "uses": uses,
        }

    def summary(self) -> dict[str, Any]:
        """The figures of summary.json."""
        stages = [
            {
                "name": item.name,
                "model": item.stage.model,
                "frames": item.stage.frame,
                "seconds": round(item.seconds, 4),
                "ended": item.stage.ended,
                "figures": item.figures,
            }
            for item in self.stages
        ]
        return {
            **self.areas,
            "earthworks": earthworks(self.plan).figures(),
            **({"brief": brief_summary(self.brief)} if self.brief else {}),
            "stages": stages,
            "warnings": self.warnings,
            "seed": self.seed,
            "version": VERSION,
        }
