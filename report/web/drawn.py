"""Shapes and colours as the report's scripts take them."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes
from ...core.geometry.shapes import Geometry, parts
from ...core.site.site import Site
from ..graphics.colouring import Colouring
from ..graphics.poster import KeyEntry

Data = dict[str, Any]


def origin_of(site: Site) -> Floats:
    """Places are measured from here, because a graphics card keeps only seven figures."""
    return np.reshape(site.boundary.bounds, (2, 2)).mean(axis=0).round()


def centimetres(metres: Floats) -> Ints:
    return np.round(100 * metres).astype(np.int64)


def outlines(shapes: Shapes, origin: Floats) -> Data:
    """Single polygons or lines: their points, where each ring ends, and each shape's last ring."""
    rings, counts = shapes, 1 + shapely.get_num_interior_rings(shapes)
    if (counts > 1).any():
        rings = shapely.get_rings(shapes)
    x, y = centimetres(shapely.get_coordinates(rings) - origin).T
    ends = np.cumsum(shapely.get_num_coordinates(rings))
    return {"x": x, "y": y, "ends": ends, "rings": np.cumsum(counts)}


def marks(geometry: Geometry | Shapes, dimension: int, origin: Floats, **pen: object) -> list[Data]:
    """The lines (1) or areas (2) of some geometry, if it has any, and how to draw them.

    The pen has ``fill``, ``stroke``, ``alpha``, ``dashes``, and a width in ``pixels`` that grows
    to ``metres`` where that is more.
    """
    found = parts(geometry, dimension)
    return [{"shapes": outlines(found, origin), **pen}] if len(found) else []


def mesh(
    vertices: Floats, faces: Ints, origin: Floats, owner: Ints | None = None, **look: object
) -> Data:
    """Triangles for the model, with an ``owner`` for each face, or else all of owner 0.

    The look is one of: ``colours``, a list of #rrggbb by owner; ``draped``, for ground that wears
    the plan; and ``ofSolids``, where the owners are the run's solids, which give their colours,
    storeys and frames. The page finds the edges. A closed mesh must wind anticlockwise, seen from
    outside, and an open one shows from both sides.
    """
    x, y, z = centimetres(vertices - [*origin, 0]).T
    return {"x": x, "y": y, "z": z, "faces": faces, "owner": owner, **look}


def css(colour: Any) -> str:
    """From #rrggbb, or from three or four channels from 0 to 1."""
    if isinstance(colour, str):
        return colour
    return "#" + bytes(round(255 * channel) for channel in colour).hex()


def key(entries: list[KeyEntry]) -> list[Data]:
    return [
        {"name": item.name, "colour": css(item.colour), "figure": item.figure, "mark": item.mark}
        for item in entries
    ]


def view(name: str, values: np.ndarray, colouring: Colouring) -> Data:
    """A way to colour the cells, with their values unless those are words."""
    numbers = None
    if colouring.span:
        # The last of the four bytes is noise that no one reads, and that would not deflate.
        bits = np.asarray(values, dtype=np.float32).view(np.uint32)
        numbers = ((bits + 0x80) & 0xFFFFFF00).view(np.float32)
    return {
        "name": name,
        "caption": colouring.caption,
        "classes": colouring.classes,
        "colours": [css(colour) for colour in colouring.colours],
        "words": colouring.words,
        "span": colouring.span,
        "exceeded": colouring.exceeded,
        "values": numbers,
    }
