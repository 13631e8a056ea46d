"""Noticing heights that are in another unit than they are taken to be."""

from __future__ import annotations

import numpy as np

from ...core.site.terrain import Terrain
from ..formats.site_file import SiteFile
from ..georeference.placement import Placement
from ..units import METRES_IN

_STEEP, _STEEP_IF_STATED = 0.6, 1.0
"""Median slopes that few building sites have. A hillside of 20% has the first if its feet are
taken for metres."""
_STEEP_IF_WHOLE, _FINE = 0.2, 5.0
"""Heights this few metres apart are seldom rounded to metres, so whole numbers on such a slope are
likelier to count decimetres or centimetres."""
_LOWEST_TOWN, _HIGHEST_TOWN = -450.0, 5200.0
"""On earth, in metres."""
_MODELS = ("Rhino model", "OBJ", "PLY", "STL", "CityJSON")
"""Their makers saw them in 3D, so their heights are in the units of their plans."""


def check_height_units(file: SiteFile, placement: Placement, terrain: Terrain) -> None:
    step = max(1, min(terrain.heights.shape) // 200)
    heights, spacing = terrain.heights[::step, ::step], np.multiply(terrain.spacing[::-1], step)
    slope = float(np.median(np.hypot(*np.gradient(heights, *spacing))))
    written, middle = heights / METRES_IN[placement.height_unit], float(np.median(heights))
    are_counts = max(terrain.spacing) <= _FINE and np.abs(written - np.rint(written)).max() < 1e-6
    stated = placement.heights_stated or file.format in _MODELS
    if slope > (_STEEP_IF_STATED if stated else _STEEP):
        doubt = f"Half its ground is steeper than {slope:.0%}"
    elif not stated and are_counts and slope > _STEEP_IF_WHOLE:
        doubt = f"Its heights are whole numbers, and half its ground is steeper than {slope:.0%}"
    elif not stated and not _LOWEST_TOWN < middle < _HIGHEST_TOWN:
        doubt = f"Its ground is about {middle:,.0f} m above the sea"
    else:
        return
    file.warn(f"{doubt}. If its heights are not in {placement.height_unit}, set 'height units'.")
