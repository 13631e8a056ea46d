"""Text that describes a site as it was read, for ``terracell check``."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry, parts
from ...core.site.existing import ROAD_KINDS, DrawnBuildings, ExistingRoads
from ...core.site.site import Site
from ...meshes.outlines import within_area
from ...readers.georeference.placement import box_text, size_text


def box_of(geometry: Geometry) -> Floats:
    return np.reshape(geometry.bounds, (2, 2))


def hectares(area: float) -> str:
    return f"{area / 1e4:,.2f} ha" if area >= 1000 else f"{area:.3g} m²"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def area_text(area: Geometry) -> str:
    pieces = parts(area, 2)
    holes = int(shapely.get_num_interior_rings(pieces).sum())
    words = f"{hectares(area.area)} in {_counted(len(pieces), 'part')}"
    return f"{words} with {_counted(holes, 'hole')}" if holes else words


def feature_text(geometry: Geometry) -> str:
    points, length = len(parts(geometry, 0)), shapely.length(parts(geometry, 1)).sum()
    words = [_counted(points, "point")] * bool(points)
    words += [f"{length:,.0f} m of line"] * bool(length >= 0.5)
    if geometry.area:
        words.append(area_text(shapely.multipolygons(parts(geometry, 2))))
    return ", ".join(words)


def values_text(values: np.ndarray) -> str:
    if not len(values):
        return "none"
    if values.dtype.kind != "U":
        return f"numbers from {values.min():g} to {values.max():g}"
    words = np.unique(values).tolist()
    return "text: " + ", ".join(words[:20]) + ", …" * (len(words) > 20)


def site_lines(site: Site, system_name: str) -> list[str]:
    box, coordinates, terrain = box_of(site.boundary), site.coordinates, site.terrain
    x, y = np.meshgrid(*(axis[:: len(axis) // 700 + 1] for axis in terrain.axes))
    posts = np.column_stack([x.ravel(), y.ravel()])
    inside = posts[within_area(site.boundary, posts)]
    heights = terrain.height(inside if len(inside) > 3 else shapely.get_coordinates(site.boundary))
    low, high = heights.min(), heights.max()
    ground = "flat" if terrain.is_flat else f"heights from {low:,.1f} to {high:,.1f} m"
    return [
        f"Site: {area_text(site.boundary)}, {size_text(box)}, {ground}",
        f"  {box_text(box, coordinates.metres_per_unit)}, in {coordinates.unit}",
        f"  {system_name or 'no coordinate system'}; latitude {site.latitude:.1f}°",
        *town_lines(site),
    ]


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))


def buildings_text(buildings: DrawnBuildings, sources: Counter[str]) -> str:
    how = ", ".join(f"{count:,} {source}" for source, count in sources.most_common())
    return f"{_counted(len(buildings), 'building')}, {_span(buildings.heights)} m high ({how})"


def roads_text(roads: ExistingRoads) -> str:
    words = []
    for kind in ROAD_KINDS:
        if len(own := roads[roads.are(kind)]):
            wide = f", {_span(own.widths)} m wide" * bool(own.widths.all())
            named = ", ".join(name for name in np.unique(own.classes) if name not in ("", kind))
            length = shapely.length(own.lines).sum()
            words.append(f"{length:,.0f} m of {kind}{wide}" + f" ({named})" * bool(named))
    return "; ".join(words)


def town_lines(site: Site) -> list[str]:
    context = site.context
    on_site = int(shapely.intersects(shapely.centroid(context.footprints), site.boundary).sum())
    words = []
    if len(context):
        words.append(
            f"{_counted(len(context), 'context building')}, {_span(context.heights)} m high, "
            f"of which {on_site:,} on the site"
        )
    if context.demolished is not None:
        words.append(f"{_counted(len(context.demolished), 'building')} demolished")
    return [f"  {'; '.join(words)}"] * bool(words)
