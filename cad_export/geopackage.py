"""A plan as a GeoPackage, in the site's own coordinates and coordinate system."""

from __future__ import annotations

import errno
import re
import warnings
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw
from pyogrio.errors import DataLayerError, DataSourceError

from ..core.scheme.buildings import Buildings
from ..core.scheme.plan import Plan
from ..core.settings.words import distinct
from ..core.site.context import Context
from .coordinates import FileCoordinates
from .export import Export
from .tables import ShapeTable, building_table, street_table


def write_geopackage(plan: Plan, export: Export, path: Path) -> None:
    """``cells``, ``buildings`` and ``boundary`` always; the other layers where they have rows."""
    tables = {
        "cells": export.cells,
        "buildings": _buildings(plan, export.massing.buildings),
        "boundary": ShapeTable({}, np.array([plan.site.boundary], dtype=object)),
    }
    others = {
        "streets": street_table(plan.segments),
        "paths": street_table(plan.paths),
        "features": _features(plan),
        "existing_buildings": _existing(plan.site.context),
    }
    names = distinct(list(plan.drawn_outlines), _table_name, [*tables, *others])
    for name, shapes in zip(names, plan.drawn_outlines.values()):
        of_plots = plan.plots is not None and shapes is plan.plots.outlines
        columns = {"plot": np.arange(1, len(shapes) + 1)} if of_plots else {}
        others[name] = ShapeTable(columns, shapely.force_2d(shapes))
    tables |= {name: table for name, table in others.items() if len(table.shapes)}
    try:
        for name, table in tables.items():
            _write_layer(table, name, FileCoordinates.of(plan.site), path)
    except (DataLayerError, DataSourceError) as error:
        raise OSError(errno.EIO, f"{path.name} could not be saved: {error}") from error


def _table_name(name: str) -> str:
    return re.sub(r"\W", "_", name.lower())


def _buildings(plan: Plan, buildings: Buildings) -> ShapeTable:
    """The columns of buildings.csv, and the levels that a GIS needs to raise them."""
    table = building_table(plan, buildings)
    columns = {
        "building": buildings.numbers,
        **{name: values for name, values in table.columns.items() if name != "id"},
        "lowest_storey": buildings.level,
        "base_z_m": buildings.bottom,
        "top_z_m": buildings.top,
    }
    return ShapeTable(columns, table.shapes)


def _existing(context: Context) -> ShapeTable:
    columns = {"height_m": context.heights, "base_z_m": context.bottom, "top_z_m": context.top}
    return ShapeTable(columns, context.footprints)


def _features(plan: Plan) -> ShapeTable:
    features = plan.site.features
    columns = {
        "name": np.array([feature.name for feature in features], dtype=object),
        "kind": np.array([feature.kind for feature in features], dtype=object),
        "width_m": np.array([feature.width for feature in features], dtype=float),
    }
    shapes = np.array([feature.geometry for feature in features], dtype=object)
    return ShapeTable(columns, shapely.force_2d(shapes))


def _write_layer(table: ShapeTable, name: str, placement: FileCoordinates, path: Path) -> None:
    _, examples = np.unique(shapely.get_type_id(table.shapes), return_index=True)
    kinds = [shape.geom_type + " Z" * shape.has_z for shape in table.shapes[examples]] or [
        "Polygon"
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="'crs' was not provided")
        raw.write(
            str(path),
            shapely.to_wkb(placement.shapes(table.shapes)),
            [
                v.astype(object) if v.dtype.kind == "U" else np.asarray(v)
                for v in table.columns.values()
            ],
            list(table.columns),
            field_mask=[np.ma.getmaskarray(v) for v in table.columns.values()],
            layer=name,
            driver="GPKG",
            geometry_type=kinds[0] if len(kinds) == 1 else "Unknown",
            crs=placement.coordinates.crs or None,
            # Version 1.4 makes the GDAL of older QGIS releases warn.
            dataset_options={"VERSION": "1.2"},
        )
