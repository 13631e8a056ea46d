"""Windows, which give close views their scale. They are drawn, and no part of the scheme."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Mask
from ...core.scheme.massing import Massing
from .site_model import SiteModel

_BAY = 2.9
"""In metres, from one window to the next."""
_WINDOW, _SHOP_FRONT = (0.42, 0.3, 0.78), (0.84, 0.06, 0.8)
"""The width as a share of a bay, and the sill and the head as shares of a storey."""
_PARTY_GAP = 0.3
"""In metres. A wall with another building so near before it is a party wall, and has none."""


def window_patterns(walls: SiteModel, massing: Massing) -> Floats:
    """A row for each face of a wall: the weights of x, y and 1 that count its bays from one end,
    and then the width, sill and head of its windows.
    """
    along = walls.normals[:, [1, 0]] * [-1, 1]
    places = np.einsum("ijk,ik->ij", walls.corners[..., :2], along)
    length = np.maximum(np.ptp(places, axis=1), 1e-6)
    to_bays = np.floor(length / _BAY + 0.2) / length
    middles = (walls.corners.min(axis=1) + walls.corners.max(axis=1)) / 2 + walls.origin
    before = shapely.points(middles[:, :2] + _PARTY_GAP * walls.normals[:, :2])
    face, part = shapely.STRtree(massing.footprints).query(before, "intersects")
    to_bays[face[massing.building[part] != massing.building[walls.owner[face]]]] = 0
    under_another = np.diff(massing.building, append=-1) == 0
    shops = under_another & (massing.storeys == 1) & (massing.dwellings == 0)
    weights = np.column_stack([along, -places.min(axis=1)]) * to_bays[:, None]
    return np.hstack([weights, np.where(shops[walls.owner, None], _SHOP_FRONT, _WINDOW)])


def in_windows(patterns: Floats, x: Floats, y: Floats, level: Floats) -> Mask:
    """For points on walls, each with its face's pattern and its height in storeys."""
    east, north, first, wide, sill, head = patterns.T
    across, up = (east * x + north * y + first) % 1, level % 1
    return (np.abs(across - 0.5) < wide / 2) & (up > sill) & (up < head) & (level > 0)
