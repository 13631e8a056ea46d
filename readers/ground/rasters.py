"""Terrain, and the values of cells, from rasters."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry
from ...core.site.terrain import Terrain
from ...meshes.terrain.posts import Posts
from ..formats.rasters import Raster, mapped
from ..georeference.placement import Placement
from ..layers.strays import NO_DATA_MARKS
from ..units import METRES_IN
from .objects import check_grid

_MARGIN = 0.1
"""The terrain read around the site, as a share of the site's width."""
_NO_DATA_GAP = 10
"""In metres. A value such as -9999 marks no data only if all other heights are this far from it."""


def raster_terrain(raster: Raster, placement: Placement, within: Geometry | None) -> Terrain:
    """The ground of a raster, or of its part around ``within``. No data leaves holes."""
    around = None
    if within is not None:
        margin = _MARGIN * np.sqrt(within.envelope.area)
        around = placement.back(shapely.get_coordinates(within.envelope.buffer(margin)))
    values, to_map = raster.window(around)
    _clear_unmarked(raster, values, to_map, placement)
    if np.isnan(values).all():
        where = "" if within is None else " on the site"
        raise InputError("", f"It has no heights{where}: all are no data.", "Check the file.")
    heights = values * METRES_IN[placement.height_unit]
    check_grid(raster, heights, _pixel_size(to_map, placement))
    if placement.target is None and not to_map[0, 1] and not to_map[1, 0]:
        ends = placement.plan(mapped(to_map, np.array([[0, 0], heights.shape[::-1]])))
        across, up = ((ends[1] - ends[0]) / heights.shape[::-1]).tolist()
        x, y = (ends.min(axis=0) + np.abs([across, up]) / 2).tolist()
        rising = heights[:: int(np.sign(up)), :: int(np.sign(across))]
        return Terrain.from_grid(rising, (x, y), (abs(across), abs(up)))

    # Turned or projected: the pixels are no longer a grid along x and y.
    pixels = Terrain.from_grid(heights, (0.5, 0.5), (1, 1))
    rim = shapely.segmentize(pixels.outline, max(heights.shape) / 16)
    outline = shapely.transform(rim, lambda at: placement.plan(mapped(to_map, at)))
    outline = shapely.make_valid(outline)
    posts = Posts.over(outline, np.sqrt(outline.area / pixels.outline.area) / 2)
    at = mapped(np.linalg.inv(to_map), placement.back(posts.points))
    return posts.terrain(pixels.height(at), outline)


def _pixel_size(to_map: Floats, placement: Placement) -> float:
    diagonal = np.diff(placement.plan(mapped(to_map, np.eye(2))), axis=0)
    return float(np.linalg.norm(diagonal) / np.sqrt(2))


def _clear_unmarked(raster: Raster, values: Floats, to_map: Floats, placement: Placement) -> None:
    """Many programs fill the gaps with -9999 or with 0, and do not say so."""
    metres = METRES_IN[placement.height_unit]
    pixel = np.sqrt(2) * _pixel_size(to_map, placement)
    for mark in (*NO_DATA_MARKS, 32767.0, 65535.0, 0.0):
        if not (marked := values == mark).any():
            continue
        rest = values[~marked & ~np.isnan(values)]
        gap = np.abs(rest - mark).min(initial=np.inf) * metres
        if gap > max(_NO_DATA_GAP, 2 * pixel) and (mark != 0 or len(np.unique(rest[::7])) > 2):
            values[marked] = np.nan
            raster.warn(f"{marked.sum():,} pixels have the height {mark:g}, taken as no data.")


def raster_values(raster: Raster, placement: Placement, points: Floats) -> Floats:
    """The value of the pixel under each point of the site, or NaN."""
    points = placement.back(points)
    values, to_map = raster.window(points)
    pixel = np.floor(mapped(np.linalg.inv(to_map), points))
    inside = ((pixel >= 0) & (pixel < values.shape[::-1])).all(axis=1)
    found = np.full(len(points), np.nan)
    found[inside] = values[tuple(pixel[inside, ::-1].T.astype(int))]
    return np.where(found == NO_DATA_MARKS[0], np.nan, found)
