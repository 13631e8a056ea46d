"""The designer's own numbers as a condition: for each cell, at points, or over a mesh."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.geometry.facets import Facets, plan_areas
from ..core.geometry.triangles import halved
from ..core.scheme.conditions import SITE_CONDITIONS, measures
from ..core.settings.values import is_blank, looks_numeric, to_number
from ..core.settings.words import match, tidy
from ..core.site.tessellation import Tessellation

_UPRIGHT = 1e-9
"""A face with less area in plan, in m², covers no ground."""


def with_condition(cells: Tessellation, name: str, values: Any) -> Tessellation:
    """The cells with a condition that rules can test, from a number or a word for each cell.

    ``None`` or NaN is no value, and passes no test. A single value holds for every cell.
    """
    name, column = tidy(name), as_column(values)
    if not name:
        raise InputError("", "The condition has no name.", "Give the name that the rules use.")
    if taken := match(name, [*SITE_CONDITIONS, *measures()]):
        raise InputError("", f"'{taken}' is one of Terracell's own conditions.", "Rename yours.")
    column = _one_each(column, len(cells), "cells")
    return cells.with_conditions({match(name, cells.conditions) or name: column})


def values_at_cells(
    cells: Tessellation, points: Any, values: Any, reach: float | None = None
) -> np.ndarray:
    """A value for each cell, from points in metres that each have a number or a word.

    A cell takes the mean of the numbers within it, or else the value nearest to its centre. With
    ``reach``, one that holds no point and has none within so many metres gets no value.
    """
    from scipy.spatial import cKDTree

    spots = np.asarray(points, dtype=float)
    if spots.ndim != 2 or spots.shape[1] not in (2, 3) or not np.isfinite(spots).all():
        raise InputError("", "The points cannot be read.", "Give x and y for each.")
    column = _one_each(as_column(values), len(spots), "points")
    known = has_value(column)
    if not known.any():
        raise InputError("", "No point has a value.", "Give a number or a word for each.")
    spots, column = spots[known, :2], column[known]
    distance, nearest = cKDTree(spots).query(cells.centres)
    found, cell = column[nearest], cells.locate(spots)
    counts = np.bincount(cell + 1, minlength=len(cells) + 1)[1:]
    if column.dtype.kind == "f":
        sums = np.bincount(cell + 1, column, len(cells) + 1)[1:]
        found = np.where(counts > 0, sums / counts.clip(1), found)
    if reach is not None:
        found[(distance > reach) & (counts == 0)] = np.nan if column.dtype.kind == "f" else ""
    return found


def values_on_mesh(cells: Tessellation, vertices: Floats, faces: Ints, values: Any) -> Floats:
    """The number at each cell's centre, seen from above, from one for each face or each vertex.

    A face has four corners, and a triangle repeats its last. Off the mesh there is no value.
    """
    column = as_column(values)
    if column.dtype.kind != "f":
        raise InputError("", "A mesh takes numbers, not words.", "Give words at points.")
    if len(column) not in (1, len(faces), len(vertices)):
        problem = f"There are {len(column):,} values for a mesh of {len(faces):,} faces"
        raise InputError("", f"{problem} and {len(vertices):,} vertices.", "Give one for each.")
    halves = halved(faces)
    if len(column) == len(vertices):
        levels = column[halves]
    else:
        levels = np.broadcast_to(column, len(faces)).repeat(6).reshape(-1, 3)
    corners = np.dstack([vertices[halves, :2], levels])
    areas = plan_areas(corners)
    corners[areas < 0] = corners[areas < 0, ::-1]
    return Facets(corners[np.abs(areas) > _UPRIGHT]).height(cells.centres)


def has_value(column: np.ndarray) -> np.ndarray:
    return ~np.isnan(column) if column.dtype.kind == "f" else column != ""


def as_column(values: Any) -> np.ndarray:
    """Numbers with NaN for a gap, or words with empty text. A panel's "2.5" is a number."""
    given = np.atleast_1d(values if isinstance(values, np.ndarray) else np.array(values, object))
    if given.ndim > 1:
        raise InputError("", "The values are a table.", "Give one flat list.")
    if given.dtype.kind in "biuf":
        return given.astype(float)
    items = given.tolist()
    words = [item for item in items if isinstance(item, str) and not is_blank(item)]
    if any(not looks_numeric(word) for word in words):
        return np.array(list(map(tidy, items)), dtype=str)
    return np.array(list(map(_number, items)), dtype=float)


def _number(item: Any) -> float:
    if item is None or isinstance(item, str):
        return np.nan if is_blank(item) else to_number(item)
    try:
        return float(item)
    except (TypeError, ValueError):
        problem = f"'{str(item)[:40]}' is not a value."
        raise InputError("", problem, "Expected numbers or words.") from None


def _one_each(column: np.ndarray, count: int, what: str) -> np.ndarray:
    if len(column) not in (1, count):
        problem = f"There are {len(column):,} values for {count:,} {what}."
        raise InputError("", problem, "Give one for each, in their order.")
    return np.broadcast_to(column, count).copy()
