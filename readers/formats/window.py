"""The part of a large file that is worth reading: that round the site's boundary."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ..projections import system_named
from ..units import METRES_IN

REACH = 500.0
"""In metres: how far beyond the boundary a large file is read. Little further off shades a site."""
MOST_READ_WHOLE = 10_000
"""A GIS table of more shapes is read only round the boundary."""
_DEGREE = 111_000.0
"""In metres, along a meridian."""


@dataclass(frozen=True, eq=False)
class Window:
    """The boundary's low and high corners, in the coordinates and the system of its own file."""

    box: Floats
    crs: str = ""
    most_whole: int = MOST_READ_WHOLE

    def box_in(self, crs: str, share: float = 1.0) -> Floats | None:
        """The corners of what to read of a file in some system; None if that cannot be told.

        The margin is a ``share`` of the usual one.
        """
        try:
            here, there = (system_named(name) if name else None for name in (self.crs, crs))
            known, box = there or here, self.box
            if here and there:
                (west, south), (east, north) = box
                corners = [[west, south], [east, south], [east, north], [west, north]]
                moved = here.to(there, np.array(corners))
                box = np.array([moved.min(axis=0), moved.max(axis=0)])
            elif known and known.in_degrees:
                return None
        except InputError:  # which is reported when the files are placed
            return None
        if not np.isfinite(box).all():
            return None
        if known and known.in_degrees:
            narrowing = max(np.cos(np.radians(box[:, 1].mean())), 0.01)
            reach = REACH / _DEGREE / np.array([narrowing, 1])
        elif here and there and there.unit:
            scale = 1 + there.stretch(box.mean(axis=0))
            reach = np.full(2, scale * REACH / METRES_IN[there.unit])
        else:  # feet are the smallest unit of a map
            reach = np.full(2, REACH / METRES_IN[(known and known.unit) or "feet"])
        return np.array([box[0] - share * reach, box[1] + share * reach])


def meets(box: Floats, low: Floats, high: Floats) -> np.ndarray:
    """Which of some boxes, given by their low and high corners, reach into ``box``."""
    return ((high >= box[0]) & (low <= box[1])).all(axis=-1)
