"""Finding roofs and trees among heights that are given as the ground."""

from __future__ import annotations

import re

import numpy as np
import shapely

from ...core.arrays import Floats, Mask
from ..formats.drawing import Drawing, DrawingLayer
from ..formats.site_file import SiteFile

_LOWEST = 2.5
"""In metres. Nothing lower is taken for a building or a tree."""
_STEEPEST = 0.5
"""A step is a wall if it is steeper by this than the ground on both sides of it."""
_WIDEST = 80.0
"""In metres. What is wider between its walls is a hill or a terrace."""
_COARSEST = 30.0
"""In metres. Heights that are further apart cannot show a building."""
_LEAST_SHARE = 0.005
"""Fewer raised heights than this share are rocks or slips of the survey."""
_MOST_TESTED = 1_000_000
_DESCRIBED = re.compile(
    r"(?i)(?<![a-z])(tree|canopy|crown|veg|roof|eave|gutter|parapet|chimney|bldg|building|"
    r"pole|wire|baum|dach|first|trauf|arbre|toit)"
)
_DESCRIPTIONS = re.compile(r"(?i)desc\w*|code|d|type|class\w*|feature|remarks?|name")


def check_grid(file: SiteFile, heights: Floats, pixel: float) -> None:
    """Warn if a grid of heights, in metres, looks like a surface model."""
    step = int(np.ceil(np.sqrt(heights.size / _MOST_TESTED)))
    heights = heights[::step, ::step]
    apart = np.broadcast_to(step * pixel, heights.shape)
    if step * pixel <= _COARSEST:
        _warn(file, _raised(heights, apart, apart, step * pixel)[np.isfinite(heights)])


def check_points(file: SiteFile, points: Floats) -> None:
    """As :func:`check_grid`, for points of shape (n, 3)."""
    from scipy.spatial import cKDTree

    low, size = points[:, :2].min(axis=0), np.ptp(points[:, :2], axis=0)
    pixel = max(float(np.sqrt(size.prod() / len(points))), 1.0)
    if len(points) < 30 or pixel > _COARSEST or size.prod() > _MOST_TESTED * pixel**2:
        return
    axes = [start + np.arange(length // pixel + 1) * pixel for start, length in zip(low, size)]
    distance, nearest = cKDTree(points[:, :2]).query(np.stack(np.meshgrid(*axes), axis=-1))
    found = points[nearest]
    down, across = (
        np.linalg.norm(np.diff(found[..., :2], axis=axis, append=0), axis=-1) for axis in (0, 1)
    )
    _warn(file, _raised(found[..., 2], down, across, pixel)[distance < 2 * pixel])


def _warn(file: SiteFile, raised: Mask) -> None:
    if raised.sum() > max(2, _LEAST_SHARE * raised.size):
        file.warn(
            f"It looks like a surface model, with roofs or trees: {raised.mean():.0%} of it stands "
            "steeply above all that is round it, and is taken as ground. Give the bare ground, "
            "such as a terrain model (DTM), as 'terrain'."
        )


def _raised(heights: Floats, down: Floats, across: Floats, pixel: float) -> Mask:
    """Where there is a wall up before and a wall down after, along both axes."""
    if min(heights.shape) < 3:
        return np.zeros(heights.shape, bool)
    return _between_walls(heights, across, pixel) & _between_walls(heights.T, down.T, pixel).T


def _between_walls(heights: Floats, apart: Floats, pixel: float) -> Mask:
    from scipy.ndimage import median_filter

    rise = np.nan_to_num(np.diff(heights, axis=1))
    usual = median_filter(rise, size=(1, 7), mode="mirror")
    least = np.maximum(_LOWEST, _STEEPEST * apart[:, :-1]) + np.abs(usual)
    walls = np.pad(np.sign(rise - usual) * (np.abs(rise - usual) > least), ((0, 0), (1, 1)))
    at = np.arange(walls.shape[1])
    last = np.maximum.accumulate(np.where(walls, at, 0), axis=1)[:, :-1]
    coming = np.minimum.accumulate(np.where(walls, at, at[-1])[:, ::-1], axis=1)[:, -2::-1]
    before, after = (np.take_along_axis(walls, side, axis=1) for side in (last, coming))
    return (before > 0) & (after < 0) & ((coming - last) * pixel <= _WIDEST)


def without_described(drawing: Drawing, layer: DrawingLayer) -> DrawingLayer:
    """Without the points that are described as roofs or trees, and stand well above the rest.

    A tree is as often surveyed at its foot, which is ground.
    """
    from scipy.interpolate import griddata
    from scipy.spatial import QhullError, cKDTree

    keys = list(filter(_DESCRIPTIONS.fullmatch, {key for one in layer.records for key in one}))
    texts = (" ".join(str(record.get(key, "")) for key in keys) for record in layer.records)
    shapes = np.array(layer.shapes, dtype=object)
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    doubted = np.array([bool(_DESCRIBED.search(text)) for text in texts], bool) & is_point
    if not doubted.any() or (is_point & ~doubted).sum() < 3:
        return layer
    points, rest = (
        shapely.get_coordinates(shapes[mask], include_z=True)
        for mask in (doubted, is_point & ~doubted)
    )
    known, asked = rest[:, :2] - rest[0, :2], points[:, :2] - rest[0, :2]
    try:
        ground = griddata(known, rest[:, 2], asked)
    except QhullError:
        return layer
    distance, nearest = cKDTree(known).query(asked)
    ground = np.where(np.isnan(ground), rest[nearest, 2] + _STEEPEST * distance, ground)
    doubted[doubted] = points[:, 2] - ground > _LOWEST
    if not doubted.any():
        return layer
    drawing.warn(
        f"Points on roofs and trees, by their descriptions, are left out: {doubted.sum():,}."
    )
    return layer.keeping(~doubted)
