"""The pictures that a run with a village adds."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.settings import ExportSettings
from ...core.models.village.stage import Village
from ...core.run.result import Result
from .output import Output


def _villages(result: Result) -> list[Village]:
    return [item.stage for item in result.stages if isinstance(item.stage, Village)]


def _has_village(result: Result, settings: ExportSettings) -> bool:
    return bool(_villages(result))


def _has_flock(result: Result, settings: ExportSettings) -> bool:
    return any(len(village.places) for village in _villages(result)[-1:])


def _sensitivity(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.village import draw_sensitivity

    draw_sensitivity(result, _villages(result)[-1], path)


def _flock(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.village import draw_flock

    draw_flock(result, _villages(result)[-1], path)


def _forms(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.village import draw_forms

    draw_forms(result, _villages(result)[-1], path)


OUTPUTS = (
    Output("sensitivity.png", "A village's sensitive ground.", _sensitivity, _has_village),
    Output("flock.png", "The tracks of a village's flock, and its corridors.", _flock, _has_flock),
    Output("village.png", "A village's corridors, cul-de-sacs and islands.", _forms, _has_village),
)
