"""A plan as named, coloured layers of geometry, for every writer and viewer to share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..core.arrays import Floats
from ..core.scheme.massing import Massing
from ..core.scheme.plan import Plan
from .building_layers import existing_buildings, massing_layers, roof_layers
from .coordinates import FileCoordinates
from .geometry import Colour, Content, Layer, Mesh, Roofs, Solids
from .ground_layers import GroundLayers
from .place import EarthPlace


@dataclass(frozen=True, eq=False)
class Scene:
    """Geometry is in metres, as in the core. ``placement`` takes it to a file's coordinates."""

    layers: tuple[Layer, ...]
    placement: FileCoordinates
    place: EarthPlace
    title: str = ""
    credits: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        plan: Plan,
        massing: Massing,
        *,
        local_origin: bool = False,
        title: str = "",
    ) -> Scene:
        """The layers that have something on them."""
        site = plan.site
        layers = [
            *massing_layers(plan, massing),
            *roof_layers(plan, massing),
            existing_buildings(site.context),
            *GroundLayers(plan),
        ]
        filled = tuple(layer for layer in layers if len(layer.content))
        return cls(
            filled,
            FileCoordinates.of(site, local_origin),
            EarthPlace.of(site),
            title,
            site.context.credits,
        )

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the box that holds it all."""
        points = np.concatenate([_extremes(layer.content) for layer in self.layers])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def record(self) -> dict[str, str | float]:
        """What a file says of itself: its coordinates, and whom it must credit."""
        return {
            **self.placement.record(),
            **({"credits": "; ".join(self.credits)} if self.credits else {}),
        }

    @property
    def hidden(self) -> set[tuple[str, ...]]:
        return {layer.path for layer in self.layers if not layer.shown}

    @property
    def colours(self) -> dict[tuple[str, ...], Colour]:
        """Each path once, in order."""
        return {layer.path: layer.colour for layer in self.layers}


def _extremes(content: Content) -> Floats:
    if isinstance(content, Solids):
        plan = shapely.total_bounds(content.footprints).reshape(2, 2)
        return np.column_stack([plan, [content.bottom.min(), content.top.max()]])
    if isinstance(content, Roofs):
        return content.mesh.vertices
    return content.vertices if isinstance(content, Mesh) else content.points
