"""Existing roads from layers in metres, with the widths and classes that their attributes give."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Mask, Shapes
from ...core.geometry.shapes import Geometry, linework, parts
from ...core.geometry.spines import is_thin
from ...core.settings.words import choose
from ...core.site.existing import (
    FLYOVER,
    FOOTWAY,
    MOTORWAY,
    RAILWAY,
    STREET,
    TUNNEL,
    USUAL_ROAD_WIDTH,
    ExistingRoads,
)
from ...core.site.road_shapes import drawn_roads
from ..formats.drawing import DrawingLayer, Record, attribute_names
from ..layers.lengths import metres, unit_of
from ..layers.outlines import mesh_outline
from .tags import attributes_like, first_text, words

_CLASSES = (
    (None, 0.0, r"proposed|planned|construction|abandoned|razed|disused|raceway|services"),
    (None, 0.0, r"platform|elevator|corridor|bus stop|rest area|traffic island"),
    (TUNNEL, 5.0, r"subway|.*tunnels?"),
    (MOTORWAY, 8.0, r"(motorway|trunk) link"),
    (MOTORWAY, 12.0, r"(.* )?(motorways?|freeways?|expressway|autobahn|autoroute)( .*)?"),
    (RAILWAY, 5.0, r"(.* )?(rail|railways?|railroads?|narrow gauge|funicular)"),
    (FOOTWAY, 5.0, r"pedestrian|tram"),
    (
        FOOTWAY,
        2.0,
        r"(.* )?(foot ?(way|path)s?|paths?|steps|cycle ?ways?|bridleway|sidewalks?|walkways?|"
        r"trails?|pavements?|fussweg|sentier)( .*)?",
    ),
    (STREET, 14.0, r"trunk|primary|(.* )?(major|arterial|a road).*"),
    (STREET, 12.0, r"secondary|(.* )?(collector|b road).*"),
    (STREET, 10.0, r"tertiary"),
    (STREET, 7.0, r"residential|unclassified|.* link|(.* )?(minor|local).*"),
    (STREET, 6.0, r"living street|busway"),
    (STREET, 4.0, r"service|alley|driveway"),
    (STREET, 3.0, r"track( grade\d)?"),
)
"""The kind, the usual width in metres and the names of each class. With no kind it is not there."""
_CLASS = r"railway|fclass|(road|street|func|functional)? ?(class|type|function|category)"
_WIDTH = r"(road |street |est )?(width|breite|largeur|breedte|ancho)( m| ft)?"
_LANE, _PAVEMENTS = 3.25, 3.0
"""In metres: one lane, and the two pavements of a street."""
_WIDEST = 100.0
_HEADROOM = 4.0
"""Lines that cross so many metres apart in height do not meet."""


def find_roads(
    layers: Sequence[DrawingLayer],
    width: float,
    unit: float,
    window: Geometry | None = None,
    attribute: str = "",
) -> tuple[ExistingRoads, Geometry]:
    """The roads within a window, and the shape in plan of those that are streets.

    A road's width is that of its surface or its attribute; or else ``width``; or else that of its
    lanes or its class. Bare numbers are in ``unit`` m. ``attribute`` holds widths or classes.
    """
    named = [choose(attribute, attribute_names(layers), "an attribute")] if attribute else []
    names = {
        "class": named + attributes_like(layers, "highway") + attributes_like(layers, _CLASS),
        "width": named + attributes_like(layers, _WIDTH),
        "lanes": attributes_like(layers, r"(num |no |n )?lanes"),
        "tunnel": attributes_like(layers, "(is )?tunnel"),
        "bridge": attributes_like(layers, "(is )?bridge"),
    }
    rows: list[tuple[Geometry, float, str, str]] = []
    untold: dict[str, list[Geometry]] = {}
    for layer in layers:
        of_layer = _layer_class(layer.name, layers)
        untold.setdefault(of_layer, []).extend(map(mesh_outline, layer.meshes))
        for shape, record in zip(layer.shapes, layer.records):
            name, kind, own = _described(record, names, of_layer, width, unit)
            lines, areas = parts(shape, 1), parts(shape, 2)
            is_told = name != of_layer or kind != _class(of_layer)[0] or own not in (0, width)
            if kind is None or (len(areas) and kind == FOOTWAY):
                continue
            if not is_told:
                untold[of_layer] += [*lines, *areas]
                continue
            paved = is_thin(areas) | bool(first_text(record, ["area", "area:highway"]))
            untold.setdefault(name, []).extend(areas[paved])
            own = own or _class(name)[1]
            rings = shapely.get_exterior_ring(areas[~paved])
            loops = [shapely.LineString(ring.coords) for ring in rings]
            rows += [(line, own, name, kind) for line in (*lines, *loops) if line.length]
    told = ExistingRoads.of(np.array([row[0] for row in rows], dtype=object))
    if rows:
        told = ExistingRoads(told.lines, *(np.array(column) for column in list(zip(*rows))[1:]))
    found, surfaces = [told], []
    for name, shapes in untold.items():
        if shapes:
            roads, plan = _untold(np.array(shapes, dtype=object), name, width, window)
            found.append(roads)
            surfaces += list(parts(plan, 2)) * (_class(name)[0] == STREET)
    roads = _with_flyovers(ExistingRoads.joined(found), layers)
    # A routing network has each street twice, once in each direction.
    forms = shapely.to_wkb(shapely.normalize(roads.lines))
    roads = roads[np.sort(np.unique(forms, return_index=True)[1])]
    roads = roads if window is None else roads.within(window)
    return roads, shapely.union_all([*surfaces, *roads.lines[roads.are(STREET)]])


def _class(name: str) -> tuple[str | None, float]:
    """The kind and the usual width of a class. One that is not known is a street of no width."""
    known = ((kind, wide) for kind, wide, names in _CLASSES if re.fullmatch(names, words(name)))
    return next(known, (STREET, 0.0))


def _layer_class(name: str, layers: Sequence[DrawingLayer]) -> str:
    """The class that a layer's name tells."""
    name = words(name.rpartition("::")[2])
    beside_major = any("major" in words(layer.name) for layer in layers)
    if name == "highways" and beside_major:  # as CADMapper calls them
        return "motorway"
    return name if _class(name)[1] else ""


def _described(
    record: Record, names: dict[str, list[str]], of_layer: str, width: float, unit: float
) -> tuple[str, str | None, float]:
    """A shape's class, its kind, and its width if more than its class tells that."""
    said = (first_text(record, [name]) for name in names["class"])
    name = next((text for text in said if text and _class(text) != (STREET, 0.0)), of_layer)
    kind, usual = _class(name)
    if record.get("railway") and not record.get("highway") and name == of_layer:
        return name, None, 0.0  # a station, or a signal box
    widths = (metres(record.get(key), unit_of(key, unit)) for key in names["width"])
    own = next((one for one in widths if 0 < one < _WIDEST), width * (kind == STREET))
    if not own and 0 < (lanes := metres(first_text(record, names["lanes"]))) < _WIDEST / _LANE:
        own = lanes * _LANE + _PAVEMENTS * (kind == STREET and usual >= USUAL_ROAD_WIDTH)
    if kind and first_text(record, names["tunnel"]) not in ("", "building_passage"):
        kind = TUNNEL
    elif kind not in (None, FOOTWAY) and (
        first_text(record, names["bridge"]) or metres(record.get("layer")) > 0
    ):
        kind = FLYOVER if kind != STREET else "bridge"
    return name, kind, own


def _untold(
    shapes: Shapes, name: str, width: float, window: Geometry | None
) -> tuple[ExistingRoads, Geometry]:
    """Roads of one class with no attributes of their own, in whatever form they were drawn."""
    kind, usual = _class(name)
    if window is not None:  # Surfaces take long to thin. Cutting a closed line would open it.
        filled = shapely.get_dimensions(shapes) == 2
        shapes[filled] = shapely.intersection(shapely.make_valid(shapes[filled]), window)
    if kind == FOOTWAY:
        shapes = shapes[shapely.get_dimensions(shapes) == 1]
    roads, plan = drawn_roads(shapes, width if kind == STREET else usual)
    widths = np.where(roads.widths > 0, roads.widths, usual)
    return ExistingRoads(
        roads.lines, widths, np.full(len(roads), name), np.full(len(roads), kind)
    ), plan


def _with_flyovers(roads: ExistingRoads, layers: Sequence[DrawingLayer]) -> ExistingRoads:
    """A bridge over another road is a flyover. One over a stream is only part of its street."""
    lines, bridge = shapely.force_2d(roads.lines), roads.kinds == "bridge"
    one, other = shapely.STRtree(lines).query(lines, "crosses")
    on_ground = roads.are(STREET, MOTORWAY, RAILWAY)[other]
    over = np.isin(np.arange(len(lines)), one[on_ground]) & bridge
    over[one[on_ground & _pass_over(lines[one], lines[other], layers)]] = True
    kinds = np.where(over & ~roads.are(FOOTWAY), FLYOVER, np.where(bridge, STREET, roads.kinds))
    return replace(roads, lines=lines, kinds=kinds)


def _pass_over(upper: Shapes, lower: Shapes, layers: Sequence[DrawingLayer]) -> Mask:
    """Which lines in plan were drawn well above the ones that they cross."""
    drawn = linework(np.array([s for layer in layers for s in layer.shapes], dtype=object))
    levels, line = shapely.get_coordinates(drawn, include_z=True, return_index=True)
    drawn = drawn[np.unique(line[np.nan_to_num(levels[:, 2]) != 0])]  # One at 0 has no levels.
    if not len(upper) or len(drawn) < 2:
        return np.zeros(len(upper), dtype=bool)
    in_space = {flat.wkb: line for flat, line in zip(shapely.force_2d(drawn), drawn)}
    crossings = shapely.point_on_surface(shapely.intersection(upper, lower))

    def level(line: Geometry, point: Geometry) -> float:
        line = in_space.get(line.wkb)
        return np.nan if line is None else line.interpolate(line.project(point)).z

    rises = [level(a, at) - level(b, at) for a, b, at in zip(upper, lower, crossings)]
    return np.array(rises) > _HEADROOM
