"""summary.json."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ...cad_export.export import export_of
from ...cad_export.settings import ExportSettings
from ...core.run.result import Result
from ...report.tables.json_values import json_values
from .output import Output

_NONE_MERGED = (
    "'merge buildings' joined nothing. Buildings touch only where their use has no setback, and "
    "are joined only where their floors are within 'merge step'."
)


def _write(result: Result, settings: ExportSettings, path: Path) -> None:
    """The run's figures, with buildings counted as they are in the other files."""
    export, summary = export_of(result, settings), json_values(result.summary())
    site, summary["buildings"] = result.plan.site, len(export.massing.buildings)
    place = {"north": site.north, "latitude": site.latitude}
    summary["coordinates"] = {**export.placement.record(), **place}
    for index, name in enumerate(result.plan.uses.names):
        summary["uses"][name]["buildings"] = int(
            np.count_nonzero(export.massing.buildings.use == index)
        )
    if settings.merge_buildings and 1 < len(export.massing.buildings) == len(
        result.massing.buildings
    ):
        summary["warnings"].append(_NONE_MERGED)
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


OUTPUTS = (Output("summary.json", "The figures of the run.", _write),)
