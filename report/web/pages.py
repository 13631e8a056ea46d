"""report.html, and the live page that shows the same things."""

from __future__ import annotations

import os
from pathlib import Path

from ...cad_export.export import export_of
from ...cad_export.settings import ExportSettings
from ...core.run.result import Result
from ..graphics.views import listed, views
from .ground import MOST_OUTLINED, ground_data
from .reasons import reasons_data
from .run import run_data
from .shell import asset, page
from .works import works_data

_SCRIPTS = (
    "shapes",
    "painting",
    "gestures",
    "plan",
    "vectors",
    "mesh",
    "shaders",
    "webgl",
    "renderer",
    "turntable",
    "parts",
    "model",
    "charts",
    "cell",
    "building",
    "tables",
    "viewer",
)


def write_report(
    result: Result, path: str | os.PathLike[str], settings: ExportSettings | None = None
) -> None:
    """Write one HTML file that shows a run, and works offline."""
    export = export_of(result, settings)
    asked = listed(export.settings.colour_by, list(views(result)))
    data = {
        "ground": ground_data(result.plan, asked),
        "run": run_data(result, export.massing.buildings, asked),
        "works": works_data(result.plan),
        "reasons": reasons_data(result) if len(result.plan.cells) <= MOST_OUTLINED else None,
    }
    Path(path).write_bytes(_page(result.title, data, live=False).encode())


def live_page(title: str) -> str:
    """It holds no data, and asks its server for them."""
    return _page(title, None, live=True)


def _page(title: str, data: object, live: bool) -> str:
    scripts = [asset(f"{name}.js") for name in (*_SCRIPTS, "live" if live else "report")]
    return page(title, asset("viewer.html"), data, scripts, [asset("viewer.css")], live=live)
