"""The town round a site: the existing buildings that stay, in it and beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Shapes
from ..geometry.shapes import Geometry
from ..geometry.triangles import Triangles, prisms


def _no_levels() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Context:
    """A row for each existing building, as an upright solid. Levels are in metres."""

    footprints: Shapes = field(default_factory=lambda: np.empty(0, dtype=object))
    bottom: Floats = field(default_factory=_no_levels)
    """At or below the lowest ground under it."""
    top: Floats = field(default_factory=_no_levels)
    heights: Floats = field(default_factory=_no_levels)
    """From the ground to its top."""
    extent: Geometry = field(default_factory=shapely.Polygon)
    """The ground that is shown round the site, the site included. Empty to show only the site."""
    credits: tuple[str, ...] = ()
    """Lines that must stand on all that is drawn from the site's files."""

    def __len__(self) -> int:
        return len(self.footprints)

    @cached_property
    def mesh(self) -> Triangles:
        return prisms(self.footprints, self.bottom, self.top)
