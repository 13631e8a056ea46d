"""Cells, buildings and streets as tables with a shape for each row, and those as CSV."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Shapes
from ..core.scheme.buildings import Buildings
from ..core.scheme.massing import Massing
from ..core.scheme.paths import NO_NODE
from ..core.scheme.plan import Plan
from ..core.scheme.plots import NO_PLOT
from ..core.scheme.segments import Segments
from ..core.settings.values import guarded
from ..core.settings.words import distinct
from .coordinates import FileCoordinates
from .geometry import Columns

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class ShapeTable:
    """Shapes are in metres. A masked value is left empty."""

    columns: Columns
    shapes: Shapes


def cell_table(plan: Plan, massing: Massing, written: Massing) -> ShapeTable:
    """``written`` is the massing of the CAD files, whose numbers the table gives."""
    numbers, shares = np.full(len(plan.cells), "", dtype=object), written.shares
    numbered = written.buildings.numbers[written.building[shares.part]]
    for cell, number in dict.fromkeys(zip(shares.cell.tolist(), numbered.tolist())):
        numbers[cell] = f"{numbers[cell]} {number}".lstrip()
    columns = {
        "id": np.arange(len(plan.cells)),
        "use": np.array([*plan.uses.names, ""], dtype=object)[plan.use],
        "kind": np.array([*plan.uses.kinds.values(), ""], dtype=object)[plan.use],
        "storeys": massing.cell_storeys,
        "area_m2": plan.cells.areas,
        "floor_area_m2": massing.cell_floor_areas,
        "ground_z_m": plan.site.terrain.height(plan.cells.centres),
        "footprint_m2": massing.cell_footprints,
        "buildings": numbers,
    }
    conditions = plan.known_conditions()
    names = distinct(list(conditions), taken=[*columns, "wkt", "fid", "geom"])
    return ShapeTable({**columns, **dict(zip(names, conditions.values()))}, plan.cells.polygons)


def building_table(plan: Plan, buildings: Buildings) -> ShapeTable:
    columns = {
        "id": buildings.numbers,
        "use": np.array(plan.uses.names, dtype=object)[buildings.use],
        "type": buildings.type,
        "plot": np.ma.masked_equal(buildings.plot, NO_PLOT) + 1,
        "storeys": buildings.storeys,
        "footprint_m2": shapely.area(buildings.footprints),
        "floor_area_m2": buildings.floor_areas,
        "dwellings": buildings.dwellings,
        "floor_z_m": buildings.entrance,
        "height_m": buildings.top - buildings.entrance,
    }
    return ShapeTable(columns, buildings.footprints)


def street_table(segments: Segments) -> ShapeTable:
    """Of streets, or of footpaths, which end between the nodes."""
    ends = np.ma.masked_equal(segments.ends, NO_NODE)
    columns = {
        "from": ends[:, 0],
        "to": ends[:, 1],
        "length_m": segments.lengths,
        "gradient_pct": segments.gradients,
        "width_m": segments.widths,
        "existing": segments.existing.astype(np.int64),
        "class": segments.sections.classes,
    }
    return ShapeTable(columns, segments.lines)


def write_csv(table: ShapeTable, placement: FileCoordinates, path: Path) -> None:
    """UTF-8, behind a byte order mark where Excel would misread the text without one."""
    texts = [
        text for v in table.columns.values() if v.dtype.kind in "OU" for text in set(v.tolist())
    ]
    plain = all(str(text).isascii() for text in [*table.columns, *texts])
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*map(guarded, table.columns), "wkt"])
        for start in range(0, len(table.shapes), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            shapes = placement.shapes(table.shapes[rows])
            wkt = shapely.to_wkt(shapes, rounding_precision=placement.decimals + 2)
            writer.writerows(zip(*(_fields(v[rows]) for v in table.columns.values()), wkt))


def _fields(values: np.ndarray) -> list[Any]:
    if values.dtype.kind == "f":
        rounded = values.astype(float).round(6) + 0.0
        return np.where(np.isfinite(values), rounded.astype(object), "").tolist()
    if values.dtype.kind in "biu":
        return values.astype(np.int64).tolist()
    return [guarded(value) if isinstance(value, str) else value for value in values.tolist()]
