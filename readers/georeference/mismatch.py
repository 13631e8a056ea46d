"""Explaining why two of a site's files do not overlap."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ..projections import maps_that_put
from ..units import METRES_IN
from .placement import box_text
from .source import Source, overlap


def no_overlap_error(source: Source, other: Source) -> InputError:
    """The error for a file that does not overlap another, with its likeliest cause."""
    there = other.box_by(other.placement)
    mend = "Check 'units', 'coordinate system' and the layers, or move one drawing onto the other."
    try:
        mend = _system_advice(source, other) or _system_advice(other, source) or mend
        swapped = source.box_by(replace(source.placement, swapped=not source.placement.swapped))
        if overlap(there, swapped) > 0:
            doubted = source.order_in_doubt or other.order_in_doubt
            mend = "They would meet with northing and easting swapped. " + (
                "Set 'point order'." if doubted else "Export one again with the easting as x."
            )
    except InputError:
        pass
    places = (f"{one.file.path.name} lies at {box_text(one.box)}" for one in (source, other))
    units = [f"{place} ({one.placement})" for place, one in zip(places, (source, other))]
    return InputError(source.file.path, f"The files do not meet: {'; '.join(units)}.", mend)


def _system_advice(loose: Source, mapped: Source) -> str:
    """The coordinate systems in which a file that names none would overlap one that does."""
    system = mapped.placement.system
    if loose.file.crs or not (mapped.file.crs and system and loose.placement.unit):
        return ""
    place = system.degrees(mapped.box.mean(axis=0))
    if not np.isfinite(place).all():
        return ""
    maps = maps_that_put(place, loose.box * METRES_IN[loose.placement.unit])
    if not maps:
        return ""
    return (
        f"{loose.file.path.name} names no system. Set 'coordinate system' to the code of its own: "
        f"they would meet in {', or '.join(maps[:8])}{', among others' * (len(maps) > 8)}."
    )
