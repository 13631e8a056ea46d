"""The tables of a run."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.coordinates import FileCoordinates
from ...cad_export.export import export_of
from ...cad_export.settings import ExportSettings
from ...cad_export.tables import building_table, street_table, write_csv
from ...core.run.result import Result
from .output import Output


def _cells(result: Result, settings: ExportSettings, path: Path) -> None:
    write_csv(export_of(result, settings).cells, FileCoordinates.of(result.plan.site), path)


def _buildings(result: Result, settings: ExportSettings, path: Path) -> None:
    table = building_table(result.plan, export_of(result, settings).massing.buildings)
    write_csv(table, FileCoordinates.of(result.plan.site), path)


def _streets(result: Result, settings: ExportSettings, path: Path) -> None:
    write_csv(street_table(result.plan.segments), FileCoordinates.of(result.plan.site), path)


def _paths(result: Result, settings: ExportSettings, path: Path) -> None:
    write_csv(street_table(result.plan.paths), FileCoordinates.of(result.plan.site), path)


def _schedule(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...report.tables.schedule import write_schedule

    write_schedule(result, export_of(result, settings).massing.buildings, path)


def _has_streets(result: Result, settings: ExportSettings) -> bool:
    return result.plan.streets is not None and result.plan.streets.number_of_edges() > 0


OUTPUTS = (
    Output(
        "cells.csv",
        "A row for each cell: use, areas, conditions and outline.",
        _cells,
        process="either",
    ),
    Output("buildings.csv", "A row for each building: use, type, plot and figures.", _buildings),
    Output(
        "streets.csv", "Where there are streets, a row for each segment.", _streets, _has_streets
    ),
    Output(
        "paths.csv",
        "Where there are footpaths or steps, a row for each.",
        _paths,
        lambda result, settings: len(result.plan.paths) > 0,
    ),
    Output(
        "schedule.xlsx",
        "Areas by use, storey and building, for a client.",
        _schedule,
        process="either",
    ),
)
