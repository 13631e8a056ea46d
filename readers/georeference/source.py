"""A site file, and where it lies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ..formats.site_file import SiteFile
from ..units import METRES_IN
from .placement import Placement, size_text

MODEL_FORMATS = ("DXF", "Rhino model", "OBJ", "PLY", "STL")


@dataclass(eq=False)
class Source:
    """A file, and where its contents lie in its own coordinates."""

    file: SiteFile
    box: Floats
    """The low and the high corner, without strays."""
    relief: float = 0.0
    is_terrain: bool = False
    order_in_doubt: str = ""
    placement: Placement = Placement()

    def box_by(self, placement: Placement) -> Floats:
        (west, south), (east, north) = self.box
        corners = np.array([[west, south], [east, south], [east, north], [west, north]])
        placed_corners = placement.plan(corners)
        return np.array([placed_corners.min(axis=0), placed_corners.max(axis=0)])

    def span_in(self, unit: str) -> float:
        return float(np.ptp(self.box, axis=0).max() * METRES_IN[unit])

    def size_in(self, unit: str) -> str:
        return size_text(self.box * METRES_IN[unit])


def overlap(outer: Floats, inner: Floats) -> float:
    """The share of the inner box that lies in the outer one."""
    inner = inner + np.array([[-1e-3], [1e-3]])
    common = np.minimum(outer[1], inner[1]) - np.maximum(outer[0], inner[0])
    return float(np.maximum(common, 0).prod() / np.ptp(inner, axis=0).prod())
