"""How good a tessellation is, measured without the code that made it."""

import numpy as np
import shapely
from scipy import ndimage


def corner_counts(polygons):
    """The turns over 30° in each outline."""
    counts = []
    for polygon in polygons:
        steps = np.diff(np.array(polygon.exterior.coords), axis=0) @ [1, 1j]
        steps = steps[np.abs(steps) > 1e-9]
        counts.append(np.sum(np.abs(np.angle(steps / np.roll(steps, 1), deg=True)) > 30))
    return np.array(counts)


def aligned_share(site, polygons, sigma):
    """Of inner edges on slopes over 10%, the length within 15° of a contour or a fall line."""
    terrain, rim = site.terrain, site.boundary.boundary
    rings = shapely.segmentize(shapely.get_rings(polygons), sigma / 2)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    same = ring[1:] == ring[:-1]
    middles, steps = ((points[1:] + points[:-1]) / 2)[same], np.diff(points, axis=0)[same] @ [1, 1j]
    shapely.prepare(rim)
    inner = ~shapely.dwithin(rim, shapely.points(middles), 1e-5)
    spacing = np.array(terrain.spacing)
    up, across = np.gradient(terrain.heights, *spacing[::-1])
    known = shapely.contains_xy(terrain.outline, *np.meshgrid(*terrain.axes))
    smooth = ndimage.gaussian_filter((across + 1j * up) * known, sigma / spacing[::-1])
    smooth /= np.maximum(ndimage.gaussian_filter(known * 1.0, sigma / spacing[::-1]), 1e-9)
    at = ((middles - terrain.origin) / spacing).T[::-1]
    gradient = ndimage.map_coordinates(smooth, at, order=1, mode="nearest")
    counted = inner & (np.abs(gradient) > 0.1)
    if not counted.any():
        return None
    off = np.abs(np.angle((steps[counted] / gradient[counted]) ** 4, deg=True)) / 4
    return np.average(off <= 15, weights=np.abs(steps[counted]))


def cover_error(site, polygons):
    """The larger of the gap and the overlap, as a share of the site."""
    union = shapely.union_all(polygons)
    gap = shapely.symmetric_difference(union, site.boundary).area
    return max(gap, abs(shapely.area(polygons).sum() - union.area)) / site.boundary.area
