"""The pictures of a run."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.settings import ExportSettings
from ...core.errors import placed
from ...core.run.result import Result
from .writing import Output

_VIEWS = "plan-*.png"


def _plan(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.picture import draw_plan

    draw_plan(result, path)


def _massing(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.massing.picture import draw_massing

    draw_massing(result, path)


def _histomap(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.histomap import draw_histomap

    draw_histomap(result, path)


def _views(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.view_plans import draw_views

    with placed("Site sheet, 'colour by'"):
        draw_views(result, settings.colour_by, path.parent)


def _animation(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.animation import draw_animation

    draw_animation(result, path)


OUTPUTS = (
    Output("plan.png", "The plan, coloured by use.", _plan, in_subprocess=True),
    Output(
        "massing.png",
        "The massing on its terrain, as a site model in the sun.",
        _massing,
        in_subprocess=True,
    ),
    Output("histomap.png", "Each cell's use from frame to frame.", _histomap, in_subprocess=True),
    Output(
        _VIEWS,
        "The plan, coloured by each value that the setting 'colour by' lists.",
        _views,
        wanted=lambda result, settings: bool(settings.colour_by),
    ),
    Output(
        "animation.gif",
        "The plan as it grows, if the setting 'animation' is yes.",
        _animation,
        wanted=lambda result, settings: settings.animation,
    ),
)
