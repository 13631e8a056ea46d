"""The designer's own cells, from the layers of a drawing."""

from __future__ import annotations

import re

import numpy as np
import shapely

from ...core.arrays import Mask, Shapes
from ...meshes.outlines import GAP, closed_outlines
from ..formats.drawing import Drawing, DrawingLayer
from ..georeference.placement import Placement
from .outline_layers import (
    enclosed_areas,
    meant_layers,
    no_outline,
    without_contours,
    without_strays,
)
from .outlines import are_rings, in_plan, mesh_outline, one_layer, ring_polygons, valid_polygons

_PARCELS = re.compile(r"\b(parcel\w*|plots?|lots?|cells?|cadast\w*|flurst\w*|parzell\w*)\b")
_SAME_SHARE = 0.995
"""Two outlines that share this much of their area are duplicates."""
_INSIDE_SHARE = 0.99
"""An outline with this much of its area in another is inside it."""


def find_parcels(
    drawing: Drawing, placement: Placement, layers: list[DrawingLayer], named: bool
) -> tuple[Shapes, list[DrawingLayer]]:
    """The designer's cells: each polygon, closed line, mesh face and piece between loose lines."""
    if not named and len(layers) > 1:
        areas = enclosed_areas(drawing, without_contours(layers), "cell layers")
        divided = {layer: area for layer, area in areas.items() if len(_parcels(layer)) > 1}
        layers = meant_layers(drawing, divided or areas, _PARCELS, "cell layers")
    merged = one_layer(layers)
    polygons = _parcels(merged)
    if not len(polygons):
        raise no_outline(drawing, layers, "cell layers")
    hatched = len(merged.parts(1)) and len(merged.parts(2))  # a hatch repeats the line round it
    for find, what, worth_saying in (
        (_duplicates, "overlap another exactly", not hatched),
        (_containers, "overlap several others, and hold them", True),
    ):
        extra = find(polygons)
        if extra.any() and worth_saying:
            place = placement.where(polygons[extra][0].representative_point().coords[0])
            drawing.warn(f"Outlines that {what} are left out: {extra.sum():,}, as at {place}.")
        polygons = polygons[~extra]
    return without_strays(drawing, polygons), layers


def _parcels(layer: DrawingLayer) -> Shapes:
    faces = [[mesh_outline(mesh)] if mesh.is_surface else mesh.polygons for mesh in layer.meshes]
    lines = in_plan(layer.parts(1))
    closes = are_rings(lines)
    whole = valid_polygons(np.concatenate([layer.parts(2), ring_polygons(lines[closes]), *faces]))
    whole = whole[shapely.area(whole) > 0]
    if closes.all():
        return whole
    # Loose lines divide the closed lines that they cut, and enclose more between them.
    pieces = closed_outlines(lines)
    inside = shapely.STRtree(shapely.point_on_surface(pieces))
    parcel, piece = inside.query(whole, "contains")
    cut = np.bincount(parcel, minlength=len(whole)) > 1
    cores = shapely.buffer(whole[cut], -2 * GAP)
    cut[cut] = shapely.intersects(cores, shapely.multilinestrings(lines[~closes]))
    return np.concatenate([whole[~cut], np.delete(pieces, piece[~cut[parcel]])])


def _duplicates(polygons: Shapes) -> Mask:
    """The polygons that are the same as an earlier one."""
    tree, areas = shapely.STRtree(polygons), shapely.area(polygons)
    one, other = tree.query(shapely.point_on_surface(polygons), "within")
    alike = (one > other) & np.isclose(areas[one], areas[other], rtol=0.01)
    one, other = one[alike], other[alike]
    common = shapely.area(shapely.intersection(polygons[one], polygons[other]))
    same = common > _SAME_SHARE * np.maximum(areas[one], areas[other])
    return np.bincount(one[same], minlength=len(polygons)) > 0


def _containers(polygons: Shapes) -> Mask:
    """The outlines that contain three or more others, as a block contains its plots."""
    areas = shapely.area(polygons)
    inner, outer = shapely.STRtree(polygons).query(shapely.point_on_surface(polygons), "within")
    smaller = areas[inner] < areas[outer]
    inner, outer = inner[smaller], outer[smaller]
    common = shapely.area(shapely.intersection(polygons[inner], polygons[outer]))
    outer = outer[common > _INSIDE_SHARE * areas[inner]]
    return np.bincount(outer, minlength=len(polygons)) > 2
