"""report.html."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.settings import ExportSettings
from ...core.errors import placed
from ...core.run.result import Result
from .output import Output


def _write(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.web.pages import write_report

    with placed("Site sheet, 'colour by'"):
        write_report(result, path, settings)


OUTPUTS = (
    Output("report.html", "The model, the plan and the figures in one page, to send.", _write),
)
