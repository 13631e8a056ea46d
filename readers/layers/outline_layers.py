"""Choosing among a drawing's outlines, and saying why there are none."""

from __future__ import annotations

import re
from collections.abc import Sequence

import shapely

from ...core.arrays import Shapes
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry, parts
from ...core.settings.words import fold
from ..formats.drawing import Drawing, DrawingLayer, listed, names
from .heights import LayerHeights
from .outlines import in_plan, layer_area
from .strays import far_off, small_and_far

_STRAY_DISTANCE = 500
"""In metres. A nearer outline may be a separate part of the site, and is kept."""
_STRAY_SHARE = 0.2
"""An outline with this share of the whole area is never a stray."""


def without_contours(layers: Sequence[DrawingLayer]) -> list[DrawingLayer]:
    """The layers without their contours, unless there is nothing else."""
    kept = []
    for layer in layers:
        heights = LayerHeights.on(layer) if len(layer.parts(1)) > 2 else None
        if heights and heights.levels > 2 and heights.is_contours:
            raised = (
                shapely.get_coordinates(one, include_z=True)[:, 2].any() for one in layer.shapes
            )
            layer = layer.keeping(not one for one in raised)
        kept += [layer] * bool(layer)
    return kept or list(layers)


def no_outline(drawing: Drawing, layers: Sequence[DrawingLayer], setting: str) -> InputError:
    lines = in_plan(parts([shape for layer in layers for shape in layer.shapes], 1))
    gap = ""
    if 0 < len(lines) < 1000:
        ends = parts(shapely.line_merge(shapely.multilinestrings(lines)).boundary, 0)
        if len(ends) > 1:
            nearest = shapely.STRtree(ends).query_nearest(
                ends, return_distance=True, exclusive=True
            )
            gap = f" The narrowest gap between the ends of its lines is {nearest[1].min():.3g} m."
    return InputError(
        "",
        f"Nothing on {names(layers)} encloses an area.{gap}",
        f"Close the outline, or set '{setting}'. "
        f"The layers are: {listed(list(drawing.layers.values()))}.",
    )


def meant_layers(
    drawing: Drawing, areas: dict[DrawingLayer, Geometry], hint: re.Pattern[str], setting: str
) -> list[DrawingLayer]:
    """The layer to use if the designer names none: chosen by name, or as it contains the rest."""
    layers = list(areas)
    if len(areas) == 1:
        return layers
    hinted = [layer for layer in layers if hint.search(fold(layer.name))]
    drawn = hinted or [layer for layer in layers if layer.shapes] or layers
    best = max(drawn, key=lambda layer: areas[layer].area)
    shell = areas[best].convex_hull
    holds_rest = all((areas[other] - shell).area < 0.05 * areas[other].area for other in drawn)
    may_be_frame = areas[best].area > 0.999 * shell.envelope.area and len(best.shapes) < 5
    largest = sum(areas[other].area > 0.9 * areas[best].area for other in drawn) == 1
    if len(drawn) > 1 and (may_be_frame or not holds_rest or not largest):
        own = [drawing.layers[layer.name] for layer in areas]
        problem = f"Several of its layers have closed outlines: {listed(own)}."
        raise InputError("", problem, f"Name the ones to use in '{setting}'.")
    others = [layer for layer in areas if layer is not best]
    drawing.warn(
        f"The outlines are taken from {names([best])}, and not from {names(others)}. "
        f"For others, set '{setting}'."
    )
    return [best]


def enclosed_areas(
    drawing: Drawing, layers: Sequence[DrawingLayer], setting: str
) -> dict[DrawingLayer, Geometry]:
    areas = {layer: area for layer in layers if (area := layer_area(layer)).area > 0}
    if not areas:
        raise no_outline(drawing, layers, setting)
    return areas


def without_strays(drawing: Drawing, pieces: Shapes) -> Shapes:
    """Polygons, without the small ones that lie far from the rest."""
    areas = shapely.area(pieces)
    middles = shapely.get_coordinates(shapely.centroid(pieces))
    alone = far_off(middles) & (areas < _STRAY_SHARE * areas.sum())
    alone[alone] = (
        shapely.distance(pieces[alone], shapely.multipolygons(pieces[~alone])) > _STRAY_DISTANCE
    )
    stray = alone | small_and_far(pieces, areas, _STRAY_DISTANCE)
    if stray.any():
        drawing.warn(
            f"Stray outlines far from the rest are left out: {stray.sum():,}, "
            f"of {areas[stray].sum():,.0f} m² in all."
        )
    return pieces[~stray]
