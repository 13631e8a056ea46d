"""A plan as named, coloured layers of geometry, for every writer and viewer to share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..core.arrays import Floats, Shapes
from ..core.geometry.shapes import Geometry, linework, parts
from ..core.scheme.massing import Massing
from ..core.scheme.plan import Plan
from ..core.site.terrain import Terrain
from .building_layers import existing_buildings, massing_layers, roof_layers
from .coordinates import FileCoordinates
from .geometry import Colour, Content, Layer, Mesh, Polylines, Roofs, Solids
from .ground import draped_mesh, on_ground, surface, thinned
from .long_lines import long_lines
from .place import EarthPlace

MOST_POSTS = 20_000
"""The terrain mesh is thinned to about so many points, or to two for each cell if that is more."""
MOST_OUTLINES = 20_000
"""Beyond so many cells, their edges are joined into long lines, so that CAD programs stay fast."""

_TERRAIN, _CELLS = (214, 211, 196), (150, 148, 138)
_BOUNDARY, _OUTLINES = (200, 40, 40), (90, 80, 120)
_STREETS, _CENTRE_LINES = (128, 128, 132), (70, 70, 76)
_FEATURES = {"road": (110, 110, 114), "stream": (92, 154, 200), "vegetation": (74, 122, 66)}
_OPEN_LIFT, _STREAM_LIFT, _ROAD_LIFT, _STREET_LIFT = 0.05, 0.15, 0.2, 0.25
"""Metres above the ground, so that what lies on top shows."""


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
        most_posts: int | None = None,
    ) -> Scene:
        """The layers that have something on them."""
        site = plan.site
        ground = thinned(site, most_posts or max(MOST_POSTS, 2 * len(plan.cells)))
        layers = [
            *massing_layers(plan, massing),
            *roof_layers(plan, massing),
            existing_buildings(site.context),
            *_open_space(plan, ground),
            *_streets(plan, ground),
            *_features(plan, ground),
            *_outlines(plan, ground),
            _cells(plan, ground),
            Layer(("Boundary",), _BOUNDARY, _lines(site.boundary, ground)),
            Layer(("Terrain",), _TERRAIN, surface(site.boundary, ground)),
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


def _open_space(plan: Plan, ground: Terrain) -> Iterator[Layer]:
    for index, use in enumerate(plan.uses):
        if use.kind != "built" and (cells := plan.use == index).any():
            group = "Streets" if use.kind == "street" else "Open space"
            mesh = draped_mesh(plan.cells.polygons[cells], ground, _OPEN_LIFT)
            yield Layer((group, use.name), use.rgb, mesh)


def _streets(plan: Plan, ground: Terrain) -> Iterator[Layer]:
    segments = plan.segments
    if not len(segments):
        return
    columns = {
        "from": segments.ends[:, 0],
        "to": segments.ends[:, 1],
        "width_m": segments.widths,
        "gradient_pct": segments.gradients.round(3),
    }
    yield Layer(("Streets", "Centre lines"), _CENTRE_LINES, Polylines.of(segments.lines, columns))
    paved = shapely.union_all(segments.surfaces) & plan.site.boundary
    yield Layer(("Streets", "Surfaces"), _STREETS, surface(paved, ground, _STREET_LIFT))


def _features(plan: Plan, ground: Terrain) -> Iterator[Layer]:
    """Features as far as they lie in the site, beyond which the ground may not be known."""
    boundary = plan.site.boundary
    margin = shapely.buffer(shapely.envelope(boundary), plan.cells.size, join_style="mitre")
    for feature in plan.site.features:
        path, colour = ("Features", feature.name), _FEATURES.get(feature.kind, _OUTLINES)
        spots = parts(feature.geometry, 0)
        marks = shapely.buffer(spots, max(feature.width / 2, 0.5), quad_segs=4)
        lines = np.concatenate([linework(feature.geometry), linework(marks)])
        yield Layer(path, colour, _lines(shapely.intersection(lines, margin), ground))
        if feature.kind in ("road", "stream"):
            lift = _ROAD_LIFT if feature.kind == "road" else _STREAM_LIFT
            yield Layer(path, colour, surface(feature.surface & boundary, ground, lift))


def _outlines(plan: Plan, ground: Terrain) -> Iterator[Layer]:
    for name, shapes in plan.drawn_outlines.items():
        yield Layer((name,), _OUTLINES, _lines(shapes, ground))


def _cells(plan: Plan, ground: Terrain) -> Layer:
    cells, columns = plan.cells, {}
    if len(cells) <= MOST_OUTLINES:
        lines, columns["id"] = shapely.get_rings(cells.polygons, return_index=True)
    else:
        lines = long_lines(cells.polygons)
    step = max(2 * cells.size, *ground.spacing)
    return Layer(("Cells",), _CELLS, on_ground(lines, ground, step, columns))


def _lines(geometry: Geometry | Shapes, ground: Terrain) -> Polylines:
    return on_ground(linework(geometry), ground, 2 * max(ground.spacing))
