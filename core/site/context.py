"""The town round a site: the existing buildings that stay, in it and beside it, and its roads."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Shapes
from ..geometry.shapes import Geometry
from ..geometry.triangles import Triangles, prisms
from .existing import DrawnBuildings


def _no_levels() -> Floats:
    return np.zeros(0)


def _no_shapes() -> Shapes:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Context:
    """A row for each existing building, as an upright solid. No two overlap. Levels are in metres.

    ``town.in_town`` makes it from a site's features.
    """

    footprints: Shapes = field(default_factory=_no_shapes)
    bottom: Floats = field(default_factory=_no_levels)
    """At or below the lowest ground under it."""
    top: Floats = field(default_factory=_no_levels)
    heights: Floats = field(default_factory=_no_levels)
    """From the ground to its top."""
    extent: Geometry = field(default_factory=shapely.Polygon)
    """The ground that is shown round the site, the site included. Empty to show only the site."""
    credits: tuple[str, ...] = ()
    """Lines that must stand on all that is drawn from the site's files."""
    roads: Shapes = field(default_factory=_no_shapes)
    """Polygons of the existing roads, footways and railways within ``extent``, but for tunnels."""
    kept_from_buildings: Shapes = field(default_factory=_no_shapes)
    """Polygons on which no new building stands: these buildings with their clearance, and roads."""
    kept_from_streets: Shapes = field(default_factory=_no_shapes)
    """Polygons that no new street or path enters: these buildings, motorways and railways."""
    demolished: DrawnBuildings | None = None
    """The buildings that go, on their ground. They count only in the sun that there is today."""

    def __len__(self) -> int:
        return len(self.footprints)

    @cached_property
    def mesh(self) -> Triangles:
        return prisms(self.footprints, self.bottom, self.top)
