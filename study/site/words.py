"""Text that describes a site as it was read, for ``terracell check``."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.geometry.shapes import Geometry, parts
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
    words = [_counted(points, "point")] * bool(points) + [f"{length:,.0f} m of line"] * bool(length)
    if geometry.area:
        words.append(area_text(shapely.multipolygons(parts(geometry, 2))))
    return ", ".join(words)


def values_text(values: np.ndarray) -> str:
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
    ]
