"""Site analysis: the conditions that every cell carries."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats, angle_between
from ..core.geometry.shapes import distances, sides
from ..core.site.site import Site
from ..core.site.terrain import Terrain
from ..core.site.tessellation import Tessellation
from .runoff import runoff

_LEVEL = 0.1
"""Ground under this slope, in %, has no aspect."""


def mean_gradients(terrain: Terrain, cells: Tessellation) -> Floats:
    """The gradient of the ground averaged over each cell, by Green's theorem round its outline."""
    start, end, cell = sides(cells.polygons)
    level = terrain.height(cells.centres)[cell]
    shares = (1 / 8, 3 / 8, 5 / 8, 7 / 8)
    height = sum(terrain.height(start + share * (end - start)) for share in shares) / 4 - level
    across, up = (end - start).T
    sums = [np.bincount(cell, height * normal, len(cells)) for normal in (up, -across)]
    return np.stack(sums, axis=1) / cells.areas[:, None]


def analyse(site: Site, cells: Tessellation) -> Tessellation:
    """The cells with ``SITE_CONDITIONS`` and the distance from their centres to each feature."""
    elevation = site.terrain.height(cells.centres)
    flat = site.terrain.is_flat
    gradient = np.zeros((len(cells), 2)) if flat else mean_gradients(site.terrain, cells)
    slope = 100 * np.hypot(*gradient.T)
    aspect = np.where(slope < _LEVEL, np.nan, site.bearings(-gradient))
    conditions = {
        "elevation": elevation,
        "slope": slope,
        "aspect": aspect,
        "angle from sun": angle_between(aspect, site.noon),
        "area": cells.areas,
        "runoff": cells.areas if flat else runoff(cells, elevation),
        "distance to boundary": distances(cells.centres, site.boundary.boundary),
    }
    for feature in site.features:
        conditions[feature.condition] = distances(cells.centres, feature.geometry)
    return cells.with_conditions(conditions)
