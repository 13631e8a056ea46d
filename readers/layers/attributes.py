"""Attributes of shapes: as the heights of contours, and as conditions of cells."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.settings.values import is_blank, to_number
from ...core.settings.words import choose, fold, match, tidy
from ..formats.drawing import Drawing, DrawingLayer, attribute_names
from ..units import length_named
from .bands import band_contours
from .lengths import metres
from .outlines import areas_of, layer_area

LAYER = "layer"
"""As an attribute: the name of the shape's layer."""

_HEIGHTS = re.compile(
    r"el|ele|elev\w*|rl|contour\w*|height|z|alt\w*|level|h(ö|oe|o)he|cota|quota|hoogte|isohypse|"
    r"高程|标高|標高|표고"
)
_NOT_HEIGHTS = re.compile(r".*(id|len|leng|length|area|index|code|type|class|interval)")
_OF_BUILDINGS = re.compile(r"height|level|h(ö|oe|o)he|hoogte|altura|roof")
_HAS_UNIT = re.compile(r"""\d ?(m|met(re|er)s?|ft|feet|['"′″])\.?$""", re.IGNORECASE)
_GIS = ("GeoJSON", "Shapefile", "GeoPackage", "KML", "OpenStreetMap")
_UNIT_ATTRIBUTE = re.compile(r"((z|elev\w*|height|vert\w*|contour) ?)?(uni(ts?)?|uom)")
_USGS_HEIGHT, _USGS_UNITS = re.compile(r"contourele(vation)?"), {"1": "feet", "2": "metres"}
"""The attribute of the US Geological Survey's contours, and the codes of their units."""
_WRITTEN = re.compile(r"(.*\d) ?([^\W\d]+|['′])\.?")


def is_gis(drawing: Drawing) -> bool:
    return drawing.format in _GIS


def _height(value: object) -> tuple[float, str]:
    """A height such as 330 or "330 ft", and its unit if it names one."""
    written = _WRITTEN.fullmatch(tidy(value)) if isinstance(value, str) else None
    unit = written and ("feet" if written[2] in "'′" else length_named(written[2]))
    return (_number(written[1]), unit) if written and unit else (_number(value), "")


def _unit_of_heights(drawing: Drawing, layers: Sequence[DrawingLayer], attribute: str) -> str:
    """By the attribute's name, by its values, or by an attribute that is for the unit."""
    name = fold(attribute)
    records = [record for layer in layers for record in layer.records if attribute in record][:99]
    said = [
        str(value).removesuffix(".0")
        for record in records
        for key, value in record.items()
        if _UNIT_ATTRIBUTE.fullmatch(fold(key))
    ]
    is_usgs = bool(_USGS_HEIGHT.fullmatch(name))
    units = [
        "feet" * name.endswith(("ft", "feet")),
        length_named(name.rpartition(" ")[2]),
        *(_height(record[attribute])[1] for record in records),
        *((is_usgs and _USGS_UNITS.get(word)) or length_named(word) for word in said),
    ]
    if is_usgs and not any(units):
        drawing.warn(
            f"Its heights are taken to be in feet, as '{attribute}' is in the contours of the US "
            "Geological Survey. If they are not, set 'height units'."
        )
        return "feet"
    return next(filter(None, units), "")


def _number(value: object) -> float:
    try:
        return to_number(value)
    except InputError:
        return math.nan


def _is_missing(value: object) -> bool:
    return is_blank(value) or (isinstance(value, float) and math.isnan(value))


def with_heights(
    drawing: Drawing, layers: Sequence[DrawingLayer], attribute: str
) -> list[DrawingLayer]:
    """The layers with each shape lifted to its attribute; unnamed, only where there is no z."""
    if attribute:
        attribute = choose(
            attribute, attribute_names(layers), f"an attribute of {drawing.path.name}"
        )
    elif not any(layer.vertices[:, 2].any() for layer in layers):
        attribute = _height_attribute(drawing, layers)
        if attribute and not is_gis(drawing):
            drawing.warn(
                f"It is drawn flat, so its heights are read from the attribute '{attribute}'. "
                "For another, set 'height attribute'."
            )
    if not attribute:
        return list(layers)
    drawing.height_unit = _unit_of_heights(drawing, layers, attribute) or drawing.height_unit
    lifted = []
    for layer in layers:
        heights = np.array([_height(record.get(attribute))[0] for record in layer.records])
        known = np.isfinite(heights)
        if known.any():
            kept = layer.keeping(known)
            plan = shapely.force_2d(np.array(kept.shapes, dtype=object))
            if (shapely.get_dimensions(plan) == 2).all() and len(np.unique(heights[known])) > 2:
                lines = band_contours(plan, heights[known], "max" in fold(attribute))
                lifted.append(replace(kept, shapes=lines, records=[{} for _ in lines]))
            else:
                lifted.append(replace(kept, shapes=list(shapely.force_3d(plan, heights[known]))))
            if not known.all():
                drawing.warn(f"Shapes with no '{attribute}' are left out: {(~known).sum():,}.")
    if not lifted:
        raise InputError("", f"No shape has a number as its '{attribute}'.", "Name another.")
    return lifted


def _height_attribute(drawing: Drawing, layers: Sequence[DrawingLayer]) -> str:
    lined = [layer for layer in layers if not len(layer.parts(2))]
    filled, lined = not lined, lined or list(layers)
    records = [
        record for layer in lined for record in layer.records[:: len(layer.records) // 999 + 1]
    ]
    varied = []
    for name in attribute_names(lined):
        values = np.array([_height(record.get(name))[0] for record in records])
        if len(np.unique(values[np.isfinite(values)])) > 1:
            varied.append(name)
    likely = [name for name in varied if not _NOT_HEIGHTS.fullmatch(fold(name))]
    by_name = [name for name in likely if any(map(_HEIGHTS.fullmatch, fold(name).split()))]
    if filled:  # the 'height' of an area is a building's
        return next((name for name in by_name if not _OF_BUILDINGS.search(fold(name))), "")
    if len(by_name) > 1:
        drawing.warn(
            f"The heights are taken from '{by_name[0]}', not from '{by_name[1]}'. "
            "For another, set 'height attribute'."
        )
    if varied and not by_name:
        problem = "Its shapes have no z, and no attribute is named like a height."
        mend = f"Set 'height attribute' to one of: {', '.join(varied)}."
        raise InputError("", problem, mend)
    return by_name[0] if by_name else ""


def attribute_values(layers: Sequence[DrawingLayer], attribute: str, points: Floats) -> np.ndarray:
    """The attribute of the smallest area that holds each point.

    Numbers, with NaN for none, if all the values are numbers or lengths such as 72', which are
    given in metres; else text, which is empty for none.
    """
    known = attribute_names(layers)
    name = choose(attribute, known if match(LAYER, known) else [*known, LAYER], "an attribute")
    areas, values = [], list[object]()
    for layer in layers:
        if name in known:
            for area, record in zip(map(areas_of, layer.shapes), layer.records):
                areas.append(area)
                values.append(record.get(name))
        else:
            areas.append(layer_area(layer))
            values.append(layer.name.rpartition("::")[2])
    shapes = np.array(areas, dtype=object)
    if not shapely.area(shapes).any():
        raise InputError("", "It has no closed outlines to take values from.", "Give polygons.")
    area, point = shapely.STRtree(shapely.points(points)).query(shapes, "intersects")
    order = np.argsort(-shapely.area(shapes)[area], kind="stable")
    owner = np.full(len(points), -1)
    owner[point[order]] = area[order]
    texts = ["" if _is_missing(value) else tidy(value) for value in values] + [""]
    numbers = np.array([_number(text) for text in texts])
    lengths = np.where(np.isnan(numbers), list(map(metres, texts)), numbers)
    numbers = np.where([bool(_HAS_UNIT.search(text)) for text in texts], lengths, numbers)
    is_code = any(re.match(r"0\d", text) for text in texts)
    if not is_code and (np.isfinite(numbers) == np.array(list(map(bool, texts)))).all():
        return numbers[owner]
    return np.array(texts)[owner]
