"""Existing buildings from layers in metres: their outlines, and how high they are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes
from ...core.geometry.shapes import Geometry, parts
from ...core.settings.words import choose, match
from ...core.site.existing import USUAL_HEIGHT, DrawnBuildings, valid_parts
from ...meshes.outlines import closed_outlines, enclosed
from ...meshes.solids import upright_solids, with_courtyards
from ..formats.drawing import DrawingLayer, DrawingMesh, Record, attribute_names, cut_into_triangles
from ..layers.lengths import metres, unit_of
from ..layers.outlines import are_rings, in_plan
from .tags import attributes_like, first_text, is_underground, words

STOREY = 3.0
"""In metres."""
_TALLEST = 1000.0
"""In metres. A greater height is a mark for no data."""
_LEAST_SOLID = 1.0
"""A shape whose corners differ by fewer metres in height is only an outline."""
_IN_PARTS = 0.9
"""Parts stand for a building if they cover this share of it."""
_OF = r"((building|bldg?|bld|roof|max|est|measured|total|geb|gebaude|gebaeude|rel|mean|avg) ?)*"
_END = r"( ?(ag|agl|m|ft|feet|max|roof|mean|avg|median|above ground))*"
_HEIGHTS = _OF + r"(height|hgt|ht|h|h(o|ö|oe)he|hoogte|hauteur|altura|altezza|vyska|korkeus)" + _END
_OF_THE_ROOF = "roof:height"
"""In OpenStreetMap, from the eaves to the ridge."""
_THICKNESS = "thickness"
_STOREYS = (
    r"((building|bldg?|num|no|nb|n|number|of|nombre|d|anzahl) ?)*(levels|floors?|storeys|stories|"
    r"etages|geschosse|plantas|pisos|piani|bouwlagen)( ?(ag|above ground|count))?"
)


class FoundBuildings(NamedTuple):
    buildings: DrawnBuildings
    sources: Counter[str]
    """How many take their height from each source, in words."""
    assumed: int
    """How many have ``USUAL_HEIGHT``, for want of any other."""


def is_height(attribute: str) -> bool:
    """Whether an attribute is named like a building's height, or its number of storeys."""
    return bool(re.fullmatch(f"{_HEIGHTS}|{_STOREYS}", words(attribute)))


def find_buildings(
    layers: Sequence[DrawingLayer], height: str, unit: float, drawn_unit: float = 1.0
) -> FoundBuildings:
    """A building's height is that of its solid, or else of an attribute, or else ``height``.

    ``height`` is a length, or the attribute to try first. Bare numbers are in ``unit`` m.
    A curve's thickness is in ``drawn_unit`` m.
    """
    stated, named = metres(height), []
    if height and (np.isnan(stated) or match(height, attribute_names(layers))):
        stated = np.nan
        named = [choose(height, attribute_names(layers), "a height or an attribute")]
    likely = [name for name in attributes_like(layers, _HEIGHTS) if name != _OF_THE_ROOF]
    named += sorted(likely, key=lambda name: "height" not in words(name))
    named += attributes_like(layers, _STOREYS)
    named += attributes_like(layers, _THICKNESS)
    shapes = np.array([shape for layer in layers for shape in layer.shapes], dtype=object)
    records = [record for layer in layers for record in layer.records]
    solid = _are_solid(shapes)
    meshes = [mesh for layer in layers for mesh in layer.meshes] + list(map(_mesh, shapes[solid]))
    solids = upright_solids([(mesh.vertices[mesh.triangles], _is_whole(mesh)) for mesh in meshes])
    flat = solids.heights == 0

    heights, source = _heights(records, named, unit, drawn_unit)
    absent = [is_underground(record) or record.get("building") == "no" for record in records]
    shapes[solid | np.array(absent, dtype=bool)] = shapely.Polygon()
    shapes[_drawn_in_parts(shapes, records)] = shapely.Polygon()
    footprints, row = _outlines(shapes, np.isfinite(heights))
    heights, source = np.append(heights, np.nan)[row], [source[at] for at in row[row >= 0]]
    footprints = np.concatenate([footprints, solids.footprints[flat]])
    heights = np.append(heights, np.full(flat.sum(), np.nan))
    # A drawing may have the outlines of its solids too.
    tree = shapely.STRtree(solids.footprints[~flat])
    twice = tree.query(shapely.point_on_surface(footprints), "within")[0]
    keep = ~(np.isin(np.arange(len(heights)), twice) & np.isnan(heights))
    footprints, heights = footprints[keep], heights[keep]
    lacking = int(np.isnan(heights).sum())
    heights[np.isnan(heights)] = stated if stated > 0 else USUAL_HEIGHT
    sources = Counter({"from solids": int((~flat).sum())}) + Counter(filter(None, source))
    sources += Counter({f"at the stated {stated:g} m" if stated > 0 else "assumed": lacking})
    found = DrawnBuildings.joined([solids[~flat], DrawnBuildings.of(footprints, heights)])
    return FoundBuildings(found, sources, 0 if stated > 0 else lacking)


def _heights(
    records: Sequence[Record], attributes: Sequence[str], unit: float, drawn_unit: float
) -> tuple[Floats, list[str]]:
    """Each shape's height by the first of the attributes that gives one, and which that is."""
    heights, sources = np.full(len(records), np.nan), np.full(len(records), "", dtype=object)
    for name in attributes:
        counts = re.fullmatch(_STOREYS, words(name))
        scale = STOREY if counts else drawn_unit if name == _THICKNESS else unit_of(name, unit)
        values = np.array([metres(record.get(name), scale) for record in records], dtype=float)
        taken = np.isnan(heights) & (values > 0) & (values < _TALLEST)
        heights[taken] = values[taken]
        sources[taken] = f"from '{name}'" + f" at {STOREY:g} m a storey" * bool(counts)
    return heights, sources.tolist()


def _drawn_in_parts(shapes: Shapes, records: Sequence[Record]) -> Ints:
    """The buildings that OpenStreetMap also has as parts, each with its own height."""
    is_part = np.array([bool(first_text(one, ["building:part"])) for one in records], dtype=bool)
    pieces, whole = valid_parts(shapes[is_part])[0], np.flatnonzero(~is_part)
    row, piece = shapely.STRtree(pieces).query(shapes[whole], "intersects")
    found = np.unique(row)
    outlines = shapely.make_valid(shapes[whole[found]])
    covers = np.array([shapely.union_all(pieces[piece[row == at]]) for at in found], dtype=object)
    covered = shapely.area(shapely.intersection(outlines, covers))
    return whole[found[covered > _IN_PARTS * shapely.area(outlines)]]


def _are_solid(shapes: Shapes) -> np.ndarray:
    """The shapes whose polygons are walls and roofs, as a multipatch's are."""
    solid = np.zeros(len(shapes), dtype=bool)
    for at in np.flatnonzero(shapely.get_num_geometries(shapes) > 2):
        faces = parts(shapes[at], 2)
        levels = shapely.get_coordinates(faces, include_z=True)[:, 2]
        walled = (shapely.area(faces) < 1e-2 * shapely.length(faces)).any()
        solid[at] = walled and np.ptp(levels) >= _LEAST_SOLID
    return solid


def _mesh(shape: Geometry) -> DrawingMesh:
    corners = []
    for face in parts(shape, 2):
        rings = [shapely.get_coordinates(r, include_z=True)[:-1] for r in shapely.get_rings(face)]
        corners.append(np.concatenate(rings)[cut_into_triangles(rings)].reshape(-1, 3))
    vertices = np.concatenate(corners)
    return DrawingMesh.of(vertices, np.arange(len(vertices)).reshape(-1, 3))


def _is_whole(mesh: DrawingMesh) -> bool:
    """Whether it can be a building by itself, and is not one face of one."""
    return not mesh.is_surface and len(mesh.sizes) > 3


def _outlines(shapes: Shapes, has_height: np.ndarray) -> tuple[Shapes, Ints]:
    """Polygons, and the shape that each came from; -1 for those that loose lines enclose."""
    areas, area_row = valid_parts(shapes)
    lines, row = shapely.get_parts(in_plan(shapes), return_index=True)
    is_line = shapely.get_dimensions(lines) == 1
    lines, row = lines[is_line], row[is_line]
    ring = are_rings(lines)
    points, index = shapely.get_coordinates(lines[ring], return_index=True)
    rings = (
        shapely.polygons(shapely.linearrings(points, indices=index)) if ring.any() else lines[:0]
    )
    rings, index = valid_parts(rings)
    ring_row = row[ring][index]
    rings, index = with_courtyards(rings, has_height[ring_row])
    loose = closed_outlines(lines[~ring])
    if len(loose):
        loose = loose[shapely.intersects(shapely.point_on_surface(loose), enclosed(loose))]
    rows = np.concatenate([area_row, ring_row[index], np.full(len(loose), -1)])
    return np.concatenate([areas, rings, loose]), rows


def near(layer: DrawingLayer, window: Geometry) -> DrawingLayer:
    """With only the shapes and meshes whose boxes meet a window."""
    low, high = np.reshape(window.bounds, (2, 2))
    boxes = shapely.bounds(np.array(layer.shapes, dtype=object)).reshape(-1, 2, 2)
    kept = layer.keeping(((boxes[:, 0] <= high) & (boxes[:, 1] >= low)).all(axis=1))
    plans = [mesh.vertices[:, :2] for mesh in layer.meshes]
    meets = [((plan.min(axis=0) <= high) & (plan.max(axis=0) >= low)).all() for plan in plans]
    # The faces of one solid may be meshes of their own, and must stay together.
    meshes = [mesh for mesh, keep in zip(layer.meshes, meets) if keep or not _is_whole(mesh)]
    return replace(kept, meshes=meshes)
