"""The designer's own numbers: Cell Shapes to work them out on, and Condition to bring them in."""

from __future__ import annotations

from dataclasses import MISSING, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ...cad_export.ground import on_ground
from ...core.errors import InputError, placed
from ...core.geometry.shapes import distances
from ...core.scheme.plan import Plan
from ...core.scheme.uses import Uses
from ...core.settings.words import match
from ...meshes.analysis import mean_gradients
from ...meshes.own_values import has_value, values_at_cells, values_on_mesh, with_condition
from ...report.graphics.colouring import Colouring
from ..component import SITE, Component, Port, value
from ..display import Carpet
from ..drawn_shapes import shape_of
from ..solving import Waiting
from ..values import Drawn, Points, Tree, Vectors, joined
from ..wires import Cells

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

_LUMA = np.array([0.299, 0.587, 0.114]) / 255
"""How much red, green and blue add to brightness, as in ITU-R BT.601."""

SHAPES = (
    Port("centres", "A point within each cell, on the ground."),
    Port("normals", "The unit normal of each cell's ground."),
    Port("outlines", "Each cell's outline, on the ground."),
    Port("neighbours", "A branch for each cell: the indices of those that share an edge with it."),
)
_FROM_CELLS = Port("cells", "From Cells, Study or Condition.", "cells", needed=True)


def shapes_of(canvas: Canvas, cells: Cells) -> dict[str, Any]:
    own, terrain = cells.cells, cells.site.terrain

    def make() -> dict[str, Any]:
        normals = np.column_stack([-mean_gradients(terrain, own), np.ones(len(own))])
        beside = own.neighbours("edge")
        return {
            "centres": Points(terrain.lift(own.centres)),
            "normals": Vectors(normals / np.linalg.norm(normals, axis=1)[:, None]),
            "outlines": on_ground(shapely.get_exterior_ring(own.polygons), terrain, np.inf),
            "neighbours": Tree(np.split(beside.indices, beside.indptr[1:-1])),
        }

    return canvas.remember("shapes", cells, make)


def cell_colours(canvas: Canvas, cells: Cells, on: Cells, name: str) -> Any:
    """A mesh of the cells of ``on``, coloured by a condition of ``cells``."""
    bare = Plan(replace(cells.site, features=()), cells.cells, Uses([]))
    carpet = canvas.remember("carpet", on, lambda: Carpet(on.site, on.cells))
    return carpet.coloured(Colouring.of(bare, name))


def condition(
    canvas: Canvas,
    cells: Cells,
    name: str,
    values: tuple[Any, ...],
    geometry: Drawn | None,
    reach: float | None,
) -> dict[str, Any]:
    if not values and not geometry:
        raise Waiting("Give 'values' one for each cell, or give 'geometry' points or a mesh.")

    def make() -> Cells:
        with placed("Input 'values'" if values else "Input 'geometry'"):
            found = _sampled(cells, values, geometry, reach) if geometry else values
        return replace(cells, cells=with_condition(cells.cells, name, found))

    made = canvas.remember("cells", (cells, name, values, geometry, reach), make)
    column = made.cells.conditions[match(name, made.cells.conditions) or name]
    if lacking := int((~has_value(column)).sum()):
        canvas.warn(f"{lacking:,} of {len(column):,} cells have no '{name}', and pass no test.")
    elif column.dtype.kind == "f":
        canvas.label(f"{name}: {column.min():.4g} to {column.max():.4g}")
    mesh = cell_colours(canvas, made, cells, name)
    return {"conditioned": made, "cell_values": column, "mesh": mesh}


def _sampled(cells: Cells, values: Any, drawn: Drawn, reach: float | None) -> np.ndarray:
    if not values and not drawn.patches:
        return distances(cells.cells.centres, shape_of(drawn, filled=False))
    if drawn.lines or (drawn.patches and len(drawn.points)):
        mend = "For the distance to points or curves, give only those, and no values."
        raise InputError("Input 'geometry'", "Values go with either points or meshes.", mend)
    if not drawn.patches:
        return values_at_cells(cells.cells, drawn.points, values, reach)
    if not values:
        colours = [patch.colours for patch in drawn.patches if patch.colours is not None]
        if len(colours) < len(drawn.patches):
            raise InputError("", "The mesh has no colours.", "Colour it, or give 'values'.")
        values = np.concatenate(colours) @ _LUMA
    mesh = joined([patch.mesh for patch in drawn.patches])
    return values_on_mesh(cells.cells, mesh.vertices, mesh.faces, values)


COMPONENTS = (
    Component(
        "condition",
        "Condition",
        SITE,
        "Gives the cells your own numbers under a name, which any rule or sheet can then test.",
        [
            _FROM_CELLS,
            value("name", MISSING, "By which the rules know it, such as 'view'."),
            Port(
                "values",
                "A number or a word for each cell; or, with 'geometry', for each point, face or "
                "vertex. A null is no value.",
                "values",
                many=True,
            ),
            Port(
                "geometry",
                "Points or meshes, seen from above. With no values, points and curves give their "
                "distance in metres, and a coloured mesh its brightness, from 0 to 1.",
                "geometry",
            ),
            value(
                "reach",
                None,
                "A cell with no point in it takes the nearest, within this. Empty for any.",
                kind="number",
                unit="m",
                low=0,
            ),
        ],
        [
            Port("conditioned", "The cells with it, for Run or another Condition.", "cells"),
            Port("cell_values", "The value that each cell got."),
            Port("mesh", "The cells, coloured by it."),
        ],
        condition,
    ),
    Component(
        "cell shapes",
        "Cell Shapes",
        SITE,
        "The shapes and neighbours of any cells before a run: a Study's, or very many.",
        [_FROM_CELLS],
        SHAPES,
        shapes_of,
    ),
)
