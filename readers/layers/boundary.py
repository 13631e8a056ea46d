"""The site's boundary, from the layers of a drawing."""

from __future__ import annotations

import re

import numpy as np
import shapely

from ...core.arrays import Shapes
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry, parts
from ...meshes.outlines import GAP
from ..formats.drawing import Drawing, DrawingLayer
from ..georeference.placement import size_text
from .corners import joined_corners
from .layer_names import is_named_buildings
from .outline_layers import (
    enclosed_areas,
    meant_layers,
    no_outline,
    without_contours,
    without_strays,
)
from .outlines import are_rings, in_plan, layer_area, one_layer
from .strays import far_off

_BOUNDARY = re.compile(
    r"\b(boundar(y|ies)|bndy|bdy|red ?line|perimet\w+|grenze\w*|umgriff|limite?s?|lindero)\b"
    r"|(^|::)(site|property)( outline| area| lines?)?$"
)
_RIM = 0.25
"""An inner line that leaves less than this share of the area is a setback line, not a hole."""
_LARGE_HOLE = 0.6
"""A hole that leaves less than this share of the area is doubtful, and gets a warning."""


def find_boundary(
    drawing: Drawing, layers: list[DrawingLayer], named: bool
) -> tuple[Geometry, list[DrawingLayer]]:
    """The site's outline, and the layers that give it."""
    layers = joined_corners(drawing, layers)
    if not named:
        areas = enclosed_areas(drawing, without_contours(layers), "boundary layers")
        layers = meant_layers(drawing, areas, _BOUNDARY, "boundary layers")
    merged = one_layer(layers)
    area = layer_area(merged) if named else areas[layers[0]]
    if not area.area:
        raise no_outline(drawing, layers, "boundary layers")
    pieces = without_strays(drawing, parts(area, 2))
    if not named and len(pieces) > 3 and is_named_buildings(layers[0]):
        drawing.warn(f"Its {len(pieces):,} buildings are taken as the site. Set 'boundary layers'.")
    only_lines = not len(merged.parts(2))
    if only_lines:
        pieces = _without_second_lines(drawing, pieces)
    area = shapely.union_all(pieces)
    drawn = in_plan(merged.parts(1))
    loose = drawn[~are_rings(drawn)]
    if shapely.length(shapely.difference(loose, area.buffer(GAP))).sum() > area.length:
        drawing.warn("Most of its lines enclose nothing. Check the boundary for a gap.")
    holes = shapely.get_num_interior_rings(pieces).sum()
    if holes > 3 and only_lines:
        drawing.warn(f"{holes:,} closed lines within the boundary are taken as holes in the site.")
    corners = np.unique(shapely.get_coordinates(area), axis=0)
    if (stray := far_off(corners, 0)).any():
        rest = np.ptp(corners[~stray], axis=0).max()
        if np.ptp(corners, axis=0).max() > max(10 * rest, 1000):
            size = size_text(np.reshape(area.bounds, (2, 2)))
            problem = f"One corner of the boundary lies far from the rest, and makes it {size}."
            raise InputError("", problem, "Move or remove that corner.", area)
    return area, layers


def _without_second_lines(drawing: Drawing, pieces: Shapes) -> Shapes:
    """Polygons, filled where a hole leaves only a rim, as a setback line or a double line does."""
    shells = shapely.polygons(shapely.get_exterior_ring(pieces))
    left = shapely.area(pieces) / shapely.area(shells)
    one_hole = shapely.get_num_interior_rings(pieces) == 1
    rims = one_hole & (left < _RIM)
    if rims.any():
        drawing.warn("A second line runs just inside the boundary. The outer one is taken.")
    if (wide := one_hole & ~rims & (left < _LARGE_HOLE)).any():
        drawing.warn(
            f"A closed line within the boundary is taken as a hole, of {1 - left[wide].min():.0%} "
            "of it. If it is not one, move it to another layer and set 'boundary layers'."
        )
    return np.where(rims, shells, pieces)
