"""What goes when a feature is demolished."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import Mask, Shapes
from ..geometry.shapes import Geometry, mitred, parts
from .existing import FOOTWAY, STREET, ExistingRoads
from .site import Feature

_MINOR = ("service", "track")
"""The classes of road that serve only the buildings beside them."""
_EDGE = 8.0
"""In metres. A road this near the boundary is one of those round the site."""
_TOUCH = 0.5
"""Lines within so many metres of each other are joined."""


def goes(footprints: Shapes, boundary: Geometry) -> Mask:
    """Those that stand mostly on the site; or all, if all of them stand partly on it."""
    on_site = shapely.area(shapely.intersection(footprints, boundary)) / shapely.area(footprints)
    return (on_site > 0.5) | (on_site > 0).all()


def remaining(feature: Feature, boundary: Geometry) -> Feature | None:
    """Without what is demolished. None if nothing remains of its buildings.

    Any other feature of which nothing remains marks where it was, so that its rules still hold.
    """
    if not feature.demolished:
        return feature
    if (drawn := feature.buildings) is not None:
        kept = drawn.footprints[~goes(drawn.footprints, boundary)]
        return replace(feature, geometry=shapely.union_all(kept)) if len(kept) else None
    if feature.roads is not None:
        roads = _through_roads(feature.roads, boundary)
        left = replace(
            feature, geometry=shapely.union_all(roads.lines[roads.are(STREET)]), roads=roads
        )
    else:
        left = replace(feature, geometry=shapely.difference(feature.geometry, boundary))
    return replace(left, geometry=feature.geometry, kind="zone") if left.geometry.is_empty else left


def _through_roads(roads: ExistingRoads, boundary: Geometry) -> ExistingRoads:
    """Without the drives, footways and dead ends on the site. Streets that cross it stay."""
    minor = (np.isin(roads.classes, _MINOR) & roads.are(STREET)) | roads.are(FOOTWAY)
    roads = ExistingRoads.joined([roads[~minor], roads[minor].outside(boundary)])
    inner = mitred(boundary, -_EDGE)
    streets = shapely.union_all(roads[roads.are(STREET)].within(inner).lines)
    local = _local(parts(streets, 1), inner)
    if not len(local):
        return roads
    middles = shapely.line_interpolate_point(local, 0.5, normalized=True)
    cut = np.isin(np.arange(len(roads)), shapely.STRtree(roads.lines).nearest(middles))
    cleared = shapely.buffer(shapely.multilinestrings(local), 2 * _EDGE) & boundary
    through = shapely.buffer(streets - shapely.buffer(shapely.multilinestrings(local), 0.01), 0.01)
    return ExistingRoads.joined([roads[~cut], roads[cut].outside(cleared - through)])


def _local(lines: Shapes, area: Geometry) -> Shapes:
    """The lines in an area that are on no way across it."""
    if not len(lines):
        return lines
    tips = np.stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    leaves, kept = shapely.distance(tips, area.boundary) < _TOUCH, np.zeros(len(lines), dtype=bool)
    heart = shapely.buffer(area, -_TOUCH)
    for network in parts(shapely.buffer(shapely.multilinestrings(lines), _TOUCH), 2):
        own = shapely.intersects(lines, network)
        exits = shapely.get_coordinates(tips[leaves & own])
        # A loop that comes back to the same side has nothing between its ends.
        between = ((exits[:, None] + exits) / 2).reshape(-1, 2)
        kept |= own & shapely.intersects_xy(heart, *between.T).any()
    tree, owner = shapely.STRtree(lines), np.tile(np.arange(len(lines)), 2)
    tip, line = tree.query(tips.ravel(), "dwithin", distance=_TOUCH)
    while True:
        joined = np.bincount(tip, kept[line] & (line != owner[tip]), len(owner)) > 0
        dead = kept & ~(joined.reshape(2, -1) | leaves).all(axis=0)
        if not dead.any():
            return lines[~kept]
        kept &= ~dead
