"""What schedule.xlsx says. To add a sheet, add a function to ``PAGES``."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.measures.earthworks import earthworks
from ...core.run.result import Result
from ...core.scheme.buildings import Buildings
from ...core.scheme.cell_buildings import CELL_TYPE
from ...core.scheme.plots import NO_PLOT
from ...core.version import VERSION
from .pages import LENGTH, RATIO, SHARE, WHOLE, Column, Figure, Page

MOST_LISTED = 20_000
"""Beyond so many buildings, the schedule does not list them one by one."""


def write_schedule(result: Result, buildings: Buildings, path: Path) -> None:
    from .spreadsheet import write_pages

    pages = (make(result, buildings) for make in PAGES)
    write_pages(result.title, [page for page in pages if page], path)


def _by_use(result: Result, buildings: Buildings) -> Page:
    areas, uses = result.areas, result.plan.uses
    site = areas["site_area_m2"]
    rows = {name: dict(row) for name, row in areas["uses"].items()}
    for row, count in zip(rows.values(), np.bincount(buildings.use, minlength=len(uses))):
        row["buildings"] = int(count)
    listed = list(rows.items())
    if off := areas["cells"] - sum(row["cells"] for row in rows.values()):
        rest = site - sum(row["area_m2"] for row in rows.values())
        listed.append(("(no use)", {"cells": off, "area_m2": rest}))

    def column(header: str, key: str, built_only: bool = False) -> Column:
        shown = [None if built_only and r.get("kind") != "built" else r[key] for _, r in listed]
        return Column(header, shown, WHOLE, total=True)

    land, floor = column("Land (m²)", "area_m2"), column("Floor area (m²)", "floor_area_m2", True)
    return Page(
        "Schedule",
        "Schedule of areas",
        [
            Column("Use", [name for name, _ in listed], colours=[use.colour for use in uses]),
            Column("Kind", [row.get("kind") for _, row in listed]),
            column("Cells", "cells"),
            land,
            _shares("Share of site", land),
            column("Buildings", "buildings", True),
            column("Footprint (m²)", "footprint_m2", True),
            floor,
            _shares("Share of floor", floor),
            *([column("Dwellings", "dwellings", True)] if areas["dwellings"] else []),
        ],
        _site_figures(result, buildings),
    )


def _shares(header: str, column: Column) -> Column:
    whole = sum(filter(None, column.values))
    shares = [None if part is None or not whole else part / whole for part in column.values]
    return Column(header, shares, SHARE, total=True)


def _site_figures(result: Result, buildings: Buildings) -> list[Figure]:
    areas, segments = result.areas, result.plan.segments
    figures = [
        Figure("Site area (ha)", areas["site_area_m2"] / 1e4, RATIO),
        Figure("Floor area ratio", areas["far"], RATIO),
        Figure("Coverage", areas["coverage"], SHARE),
        Figure("Most storeys", int((buildings.level + buildings.storeys).max(initial=0)), WHOLE),
    ]
    if (new := ~segments.existing).any():
        figures += [
            Figure("New streets (m)", float(segments.lengths[new].sum()), WHOLE),
            Figure("Steepest new street", float(segments.gradients[new].max()) / 100, SHARE),
        ]
    if len(paths := result.plan.paths):
        figures.append(Figure("Footpaths and steps (m)", float(paths.lengths.sum()), WHOLE))
    if result.plan.finished_ground is not None and not result.plan.site.terrain.is_flat:
        moved = earthworks(result.plan).figures()
        names = {
            "cut_m3": "Cut (m³)",
            "fill_m3": "Fill (m³)",
            "retaining_wall_m": "Retaining walls (m)",
        }
        figures += [Figure(name, moved[key], WHOLE) for key, name in names.items()]
    return figures


def _by_type(result: Result, buildings: Buildings) -> Page | None:
    if (buildings.type == CELL_TYPE).all():
        return None
    names, row = np.unique(buildings.type, return_inverse=True)
    counts = np.bincount(row)
    footprints, floors, dwellings = (
        np.bincount(row, each).tolist()
        for each in (shapely.area(buildings.footprints), buildings.floor_areas, buildings.dwellings)
    )
    ranges = [
        sorted({own.min(), own.max()})
        for own in (buildings.storeys[row == n] for n in range(len(names)))
    ]
    floor = Column("Floor area (m²)", floors, WHOLE, total=True)
    return Page(
        "Types",
        "Buildings by type",
        [
            Column("Type", names.tolist()),
            Column("Storeys", [" to ".join(map(str, ends)) for ends in ranges]),
            Column("Buildings", counts.tolist(), WHOLE, total=True),
            Column("Footprint (m²)", footprints, WHOLE, total=True),
            floor,
            _shares("Share of floor", floor),
            *([Column("Dwellings", dwellings, WHOLE, total=True)] if any(dwellings) else []),
        ],
    )


def _by_storey(result: Result, buildings: Buildings) -> Page | None:
    if not len(buildings):
        return None
    parts = buildings.parts
    above = parts.level + parts.storeys
    plates, uses = parts.floor_areas / parts.storeys, result.plan.uses
    levels = range(min(int(parts.level.min()), 0), int(above.max()))
    floors = np.array(
        [
            np.bincount(parts.use, plates * ((parts.level <= n) & (n < above)), len(uses))
            for n in levels
        ]
    )
    named = [(uses[index].name, floors[:, index]) for index in np.unique(parts.use)]
    columns = [
        Column(f"{name} (m²)", [area or None for area in areas.tolist()], WHOLE, total=True)
        for name, areas in [*named, ("All uses", floors.sum(axis=1))]
    ]
    storeys = Column("Storey", [_storey_name(level) for level in levels])
    return Page("Storeys", "Floor area by storey", [storeys, *columns])


def _storey_name(level: int) -> str:
    return {0: "Ground", -1: "Lower ground"}.get(level, f"Level {level}")


def _by_building(result: Result, buildings: Buildings) -> Page | None:
    if not 0 < len(buildings) <= MOST_LISTED:
        return None
    names = result.plan.uses.names
    return Page(
        "Buildings",
        "Buildings, numbered as in the CAD files",
        [
            Column("Building", buildings.numbers.tolist(), "0"),
            Column("Use", [names[index] for index in buildings.use]),
            Column("Starts at", [_storey_name(level) for level in buildings.level]),
            Column("Storeys", buildings.storeys.tolist(), WHOLE),
            Column("Floor level (m)", buildings.entrance.tolist(), LENGTH),
            Column("Roof level (m)", buildings.top.tolist(), LENGTH),
            Column("Floor area (m²)", buildings.floor_areas.tolist(), WHOLE, total=True),
            Column("Type", buildings.type.tolist()),
            Column(
                "Plot",
                [None if row == NO_PLOT else row + 1 for row in buildings.plot.tolist()],
                "0",
            ),
            Column(
                "Dwellings",
                [count or None for count in buildings.dwellings.tolist()],
                WHOLE,
                total=True,
            ),
        ],
        filters=True,
    )


def _brief(result: Result, buildings: Buildings) -> Page | None:
    if not (lines := result.brief):
        return None
    missed = sum(not line.met for line in lines)
    return Page(
        "Brief",
        f"The brief is not met: {missed} of {len(lines)} missed" if missed else "The brief is met",
        [
            Column("Line", [line.name for line in lines]),
            Column("Wanted", [line.wanted for line in lines], LENGTH),
            Column("Tolerance", [line.tolerance or None for line in lines], "0.000"),
            Column("Achieved", [line.achieved for line in lines], LENGTH),
            Column("Unit", [line.unit + (line.of and f" of {line.of}") for line in lines]),
            Column("Verdict", [line.outcome for line in lines]),
        ],
    )


def _notes(result: Result, buildings: Buildings) -> Page:
    notes = [
        "Floor area is gross: each building's outline, times its storeys. The base that reaches "
        "down to sloping ground is not counted. Areas are measured in plan.",
        "Floor area ratio and coverage are taken over the whole site, with streets and open space.",
        "A building may have several parts, such as shops with flats above. Each part's floor area "
        "counts under its own use, and the building under its main use. Lofts are not counted.",
        "Figures are shown rounded, so a column may seem not to add up to its total.",
        f"Made by Terracell {VERSION} with seed {result.seed}.",
    ]
    if len(buildings) > MOST_LISTED:
        notes.append("There are too many buildings to list here. buildings.csv has them all.")
    notes += [f"Warning: {warning}" for warning in result.warnings]
    return Page("Notes", "How the areas are measured", [Column("Note", notes)])


PAGES = (_by_use, _by_type, _brief, _by_storey, _by_building, _notes)
