"""What the layers of a drawing cover in plan. They are in metres."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...core.arrays import Shapes
from ...core.geometry.shapes import Geometry, parts
from ...meshes.outlines import GAP, closed_outlines, enclosed
from ...meshes.terrain.triangles import plan_outline
from ..formats.drawing import DrawingLayer, DrawingMesh


def in_plan(shapes: Shapes) -> Shapes:
    return shapely.force_2d(np.asarray(shapes, dtype=object))


def valid_polygons(polygons: Shapes) -> Shapes:
    return parts(shapely.make_valid(in_plan(polygons)), 2)


def mesh_outline(mesh: DrawingMesh) -> Geometry:
    return plan_outline(mesh.vertices[mesh.triangles])


def are_rings(lines: Shapes) -> np.ndarray:
    """Which lines close, or nearly."""
    gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return (gaps <= GAP) & (shapely.get_num_points(lines) > 3)


def ring_polygons(rings: Shapes) -> Shapes:
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return (
        valid_polygons(shapely.polygons(shapely.linearrings(points, indices=ring)))
        if len(ring)
        else rings
    )


def areas_of(shape: Geometry) -> Geometry:
    """What one shape covers in plan: its polygons, and the inside of its closed lines."""
    lines = parts(shape, 1)
    return shapely.union_all(
        [*valid_polygons(parts(shape, 2)), *ring_polygons(lines[are_rings(lines)])]
    )


def layer_area(layer: DrawingLayer) -> Geometry:
    """All that a layer encloses. A closed line within another is a hole; a hatch has its own."""
    filled = shapely.union_all([*valid_polygons(layer.parts(2)), *map(mesh_outline, layer.meshes)])
    pieces = closed_outlines(layer.parts(1))
    return shapely.union_all(parts([filled, enclosed(pieces)], 2))


def one_layer(layers: Sequence[DrawingLayer]) -> DrawingLayer:
    shapes = [shape for layer in layers for shape in layer.shapes]
    return DrawingLayer(
        "", shapes=shapes, meshes=[mesh for layer in layers for mesh in layer.meshes]
    )


def find_feature(layers: Sequence[DrawingLayer], is_line: bool) -> Geometry:
    """A feature in plan. Closed lines are filled, unless it ``is_line``, as a ring road is."""
    layer = one_layer(layers)
    lines = in_plan(layer.parts(1))
    if is_line:
        area = layer_area(DrawingLayer("", shapes=list(layer.parts(2)), meshes=layer.meshes))
    else:
        area, lines = layer_area(layer), lines[~are_rings(lines)]
    return shapely.union_all([area, *lines[shapely.length(lines) > 0], *in_plan(layer.parts(0))])
