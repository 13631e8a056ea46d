"""Placing a file that names no coordinate system, by its size and by the other files."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ..units import METRES_IN, nearly
from .placement import Placement
from .source import MODEL_FORMATS, Source, overlap

_SMALLEST_SITE, _LARGEST_SITE = 10.0, 50_000.0
"""In metres: a file that spans less, or more, is probably in other units."""
_SMALLEST_IN_INCHES = 60.0
"""In metres: a terrain in inches that spans less is probably in metres."""
_LIKELY_UNITS = ("metres", "feet", "millimetres", "centimetres", "inches")
_MAP_COORDINATE = 100_000
"""Coordinates beyond this are eastings and northings of a map, not those of a local drawing."""
_HIGHEST_RELIEF = 9000
"""No terrain rises by this many metres, so such heights are in millimetres."""
_LEAST_OVERLAP = 0.5
"""Other units, or swapped axes, are taken only if they make the files overlap by this share."""


def place_loose(
    source: Source, base: Placement, anchors: list[Source], units: str, system_given: bool
) -> Placement:
    """The placement of a file that names no coordinate system."""
    file, stated = source.file, source.file.unit
    usual = base.system.unit if base.system else anchors[0].placement.unit if anchors else ""
    if units:
        unit = units
    elif stated or not usual:
        unit = _plausible(source, stated or "metres")
    else:
        unit = usual
    if base.system and nearly(unit, usual):
        unit = usual
    placement = replace(base, unit=unit)
    for anchor in anchors:
        placement = _fitted(source, anchor, placement, any_unit=not units)
    unit, size = placement.unit, source.size_in(placement.unit)
    advice = "If that is wrong, set 'units'."
    if stated and not nearly(stated, unit):
        cause = "as 'units' says." if units else f"which is likelier. {advice}"
        file.warn(
            f"It says that it is in {stated}, which makes it {source.size_in(stated)}. "
            f"It is read in {unit}, {size}, {cause}"
        )
    elif not (stated or units or (system_given and unit == usual)):
        file.warn(f"It does not state its units. It is read in {unit}, and spans {size}. {advice}")
    elif not (units or anchors) and METRES_IN[unit] < 0.1 and source.span_in(unit) < 100:
        file.warn(f"It says that it is in {unit}, which makes it only {size}. {advice}")
    _warn_of_order(source, placement, bool(anchors))
    return placement


def _plausible(source: Source, unit: str) -> str:
    """``unit``, or else metres or millimetres if only those give the site a likely size."""
    span, units_across = source.span_in(unit), source.span_in("metres")
    if span < _SMALLEST_SITE and 2 * _SMALLEST_SITE <= units_across <= _LARGEST_SITE:
        return "metres"
    # Inches are AutoCAD's default. A ground or a place on a map is seldom so small.
    on_a_map = np.abs(source.box).min() > _MAP_COORDINATE
    if unit == "inches" and (source.is_terrain or on_a_map) and span < _SMALLEST_IN_INCHES:
        return "metres"
    in_millimetres = source.file.format in MODEL_FORMATS or source.relief > _HIGHEST_RELIEF
    if span > _LARGEST_SITE and in_millimetres and source.span_in("millimetres") <= _LARGEST_SITE:
        return "millimetres"
    return unit


def _fitted(source: Source, anchor: Source, first: Placement, any_unit: bool) -> Placement:
    """The placement that makes a source overlap the anchor: ``first``, unless one fits better."""
    others = [unit for unit in _LIKELY_UNITS if any_unit and source.span_in(unit) >= _SMALLEST_SITE]
    choices = [first, *(replace(first, unit=unit) for unit in others)]
    if source.order_in_doubt:
        choices += [replace(choice, swapped=True) for choice in choices]
    there = anchor.box_by(anchor.placement)

    def fit(placement: Placement) -> float:
        try:
            here = source.box_by(placement)
        except InputError:
            return 0.0
        return overlap(here, there) if source.is_terrain else overlap(there, here)

    fits = [fit(choice) for choice in choices]
    believed = source.file.unit or not source.is_terrain
    if max(fits) < _LEAST_OVERLAP or (believed and fits[0] > 0):
        return first
    return next(choice for choice, share in zip(choices, fits) if share >= 0.6 * max(fits))


def _warn_of_order(source: Source, placement: Placement, anchored: bool) -> None:
    order, (x, y) = source.order_in_doubt, source.box.mean(axis=0)
    # Another file confirms the order only if the two coordinates could not be mistaken.
    anchored = anchored and abs(x - y) > np.ptp(source.box, axis=0).max()
    other = {"XYZ": "YXZ", "YXZ": "XYZ", "PNEZD": "PENZD"}.get(order)
    if placement.swapped:
        source.file.warn(
            f"Northing and easting are swapped: it meets the other files only as {other}, and is "
            "read so. Set 'point order' to confirm it."
        )
    elif order == "PNEZD" and not anchored:
        source.file.warn(
            "Its columns are read as point, northing, easting, height (PNEZD). If northing and "
            "easting are swapped, the site is mirrored: set 'point order' to PENZD."
        )
    elif order and not anchored and 1e5 < y < 9e5 and 1e6 < x < 1e7:
        source.file.warn(
            f"Northing and easting may be swapped: x is near {x:,.0f} and y near {y:,.0f}. "
            f"If they are, set 'point order' to {other}."
        )
