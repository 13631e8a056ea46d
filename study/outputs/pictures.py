"""The pictures of a run."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.settings import ExportSettings
from ...core.errors import placed
from ...core.run.result import Result
from ...report.graphics.places import line_of, sight_of, wants_street_view
from .output import Output

_VIEWS = "plan-*.png"
_NOTICED = 0.1
"""In metres. A map of less cut and fill would be blank."""


def _plan(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.picture import draw_plan

    draw_plan(result, path)


def _massing(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.massing.picture import draw_massing

    draw_massing(result, path)


def _section(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.section.picture import draw_section

    with placed("Site sheet, 'section'"):
        line = line_of(settings.section, result.plan.site) if settings.section else None
    draw_section(result, path, line)


def _earthworks(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.plan.earthworks import draw_earthworks

    draw_earthworks(result, path)


def _moves_earth(result: Result) -> bool:
    ground = result.plan.finished_ground
    return ground is not None and bool(
        (abs(ground.vertices[:, 2] - ground.old_levels) > _NOTICED).any()
    )


def _street(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.massing.street_view import draw_street

    with placed("Site sheet, 'street view'"):
        sight = sight_of(settings.street_view, result.plan.site)
    draw_street(result, path, sight)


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
    Output("plan.png", "The plan, coloured by use.", _plan, process="second"),
    Output(
        "massing.png",
        "The massing on its terrain, as a site model in the sun.",
        _massing,
        process="second",
    ),
    Output(
        "section.png", "A section through the scheme and its ground.", _section, process="second"
    ),
    Output(
        "earthworks.png",
        "A map of cut, fill and retaining walls, if the ground is changed.",
        _earthworks,
        wanted=lambda result, settings: _moves_earth(result),
        process="second",
    ),
    Output(
        "street.png",
        "A view at eye level, if the setting 'street view' asks for one.",
        _street,
        wanted=lambda result, settings: wants_street_view(settings.street_view),
    ),
    Output("histomap.png", "Each cell's use from frame to frame.", _histomap, process="second"),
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
