"""Several files as one: the tiles of a ground, or the files of an archive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ..projections import system_named
from ..units import METRES_IN
from .drawing import Drawing, Layers
from .gis import in_system
from .rasters import Raster, mapped
from .site_file import SiteFile

_TILE_OVERLAP = 0.5
"""Rasters that share more than this of the smaller one are two grounds, and not tiles of one."""


def joined(files: Sequence[Drawing | Raster], as_tiles: bool) -> Drawing | Raster:
    """Drawings keep their layers, unless they are tiles with one layer each."""
    rasters = [file for file in files if isinstance(file, Raster)]
    drawings = [file for file in files if isinstance(file, Drawing)]
    if len(files) == 1:
        return files[0]
    if rasters and drawings:
        problem = f"{rasters[0].path.name} is a raster, and {drawings[0].path.name} is not."
        raise InputError("", problem, "Give tiles of one kind.")
    whole = _mosaic(rasters) if rasters else _one_drawing(drawings, as_tiles)
    whole.warnings = [warning for file in files for warning in file.warnings]
    whole.credits = list({line: 0 for file in files for line in file.credits})
    whole.windowed = any(file.windowed for file in files)
    whole.paths = [file.path for file in files]
    return whole


def _stated(files: Sequence[SiteFile], attribute: str) -> str:
    return next(filter(None, (getattr(file, attribute) for file in files)), "")


def _ratio(unit: str, common: str) -> float:
    return METRES_IN[unit] / METRES_IN[common] if unit and common else 1.0


def _one_drawing(drawings: Sequence[Drawing], as_tiles: bool) -> Drawing:
    crs, unit, heights = (_stated(drawings, name) for name in ("crs", "unit", "height_unit"))
    whole = replace(drawings[0], layers=Layers(), crs=crs, unit=unit, height_unit=heights)
    one_layer = as_tiles and all(len(drawing.layers) <= 1 for drawing in drawings)
    for drawing in drawings:
        across = _ratio(drawing.unit, unit)
        up = _ratio(drawing.height_unit or drawing.unit, heights or unit)
        scale = np.array([across, across, up])
        for name, layer in drawing.layers.items():
            if layer and (scale != 1).any():
                layer = layer.moved(scale.__mul__)
            name = next(iter(whole.layers), name) if one_layer else name
            fresh = name not in whole.layers
            whole.layers[name].hidden = layer.hidden and (fresh or whole.layers[name].hidden)
            whole.layers[name].take(in_system(layer, drawing.crs or crs, crs))
    return whole


def _mosaic(tiles: Sequence[Raster]) -> Raster:
    """One raster over all tiles, with the finest of their pixels. It loads only what is asked."""
    crs, heights = _stated(tiles, "crs"), _stated(tiles, "height_unit")
    for tile in tiles:
        if tile.crs not in ("", crs) and not system_named(tile.crs).same_as(system_named(crs)):
            problem = f"{tile.path.name} is in another coordinate system than the other tiles."
            raise InputError("", problem, "Save all the tiles in one system.")
    outlines = {tile: shapely.polygons(tile.corners) for tile in tiles}
    for (one, first), (other, second) in combinations(outlines.items(), 2):
        if (first & second).area > _TILE_OVERLAP * min(first.area, second.area):
            problem = f"{one.path.name} and {other.path.name} cover the same ground."
            raise InputError("", problem, "Give only the one that is the terrain model (DTM).")
    finest = min(tiles, key=lambda tile: abs(np.linalg.det(tile.to_map)))
    corners = mapped(np.linalg.inv(finest.to_map), np.concatenate([t.corners for t in tiles]))
    first, last = np.rint(corners.min(axis=0)), np.rint(corners.max(axis=0))
    to_map = finest.to_map @ np.array([[1, 0, first[0]], [0, 1, first[1]], [0, 0, 1]])

    def load(rows: slice, columns: slice, shape: tuple[int, int]) -> Floats:
        down, across = (
            part.start + (np.arange(count) + 0.5) * (part.stop - part.start) / count
            for part, count in zip((rows, columns), shape)
        )
        values = np.full(shape, np.nan)
        for tile in tiles:
            own = mapped(np.linalg.inv(to_map), tile.corners)
            low, high = own.min(axis=0) - 0.5, own.max(axis=0) + 0.5
            inside = ((low[1] < down) & (down < high[1]), (low[0] < across) & (across < high[0]))
            if inside[0].any() and inside[1].any():
                block = values[np.ix_(*inside)]
                pixels = np.stack(np.meshgrid(across[inside[1]], down[inside[0]]), axis=-1)
                found = _sampled(tile, mapped(to_map, pixels.reshape(-1, 2))).reshape(block.shape)
                found *= _ratio(tile.height_unit, heights)
                values[np.ix_(*inside)] = np.where(np.isnan(block), found, block)
        return values

    columns, rows = (last - first).astype(int).tolist()
    return replace(
        tiles[0], crs=crs, height_unit=heights, shape=(rows, columns), to_map=to_map, load=load
    )


def _sampled(tile: Raster, points: Floats) -> Floats:
    """Bilinear between pixels, and the nearest pixel's value on one or beside a gap."""
    from scipy.ndimage import map_coordinates

    values, to_map = tile.window(points)
    at = (mapped(np.linalg.inv(to_map), points) - 0.5).round(6).T[::-1]
    nearest, between = (map_coordinates(values, at, order=n, mode="nearest") for n in (0, 1))
    return np.where(np.isnan(between), nearest, between)
