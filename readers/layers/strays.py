"""Finding the few things in a file that lie far from all the rest."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Mask, Shapes

NO_DATA_MARKS = (-9999.0, -99999.0, -999999.0, -999.0, -999.99, -32768.0, -32767.0)
"""The heights that GIS and survey programs write where they have no value."""
_MAIN_SHARE = 0.9
"""The main shapes are the largest ones that make up this share of the total size."""
_LEAST_BLUNDER = 5
"""In metres. A height nearer than this to the median may be real, however flat the site is."""


def far_off(plan: Floats, most: float = 0.1) -> Mask:
    """The outliers: points beyond a gap that is wider than all the other points together.

    At most the share ``most`` of the points can be outliers.
    """
    strays = np.zeros(len(plan), bool)
    if len(plan) < 5:
        return strays
    distance = np.linalg.norm(plan - np.median(plan, axis=0), axis=1)
    order = np.argsort(distance, kind="stable")
    rising = plan[order]
    size = np.linalg.norm(np.maximum.accumulate(rising) - np.minimum.accumulate(rising), axis=1)
    gaps = np.flatnonzero((np.diff(distance[order]) > size[:-1]) & (size[:-1] > 0))
    for last in gaps[gaps + 1 >= len(plan) - max(1, most * len(plan))]:
        if not _is_sparse_survey(rising[last + 1 :], rising[0]):
            strays[order[last + 1 :]] = True
            break
    return strays


def _is_sparse_survey(outer: Floats, middle: Floats) -> bool:
    """Whether many points surround the rest, as a coarse survey does a detailed one."""
    bearings = np.sort(np.arctan2(*(outer[:, :2] - middle[:2]).T)) if outer.shape[1] > 1 else []
    return len(bearings) >= 8 and np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < 2


def small_and_far(shapes: Shapes, sizes: Floats, least: float = 0.0) -> Mask:
    """The small shapes that lie far from the main ones, and at least ``least`` away."""
    order = np.argsort(-sizes, kind="stable")
    main = shapes[order[: np.searchsorted(sizes[order].cumsum(), _MAIN_SHARE * sizes.sum()) + 1]]
    core = shapely.total_bounds(main)
    reach = max(2 * np.hypot(*(core[2:] - core[:2])), least)
    return shapely.distance(shapes, shapely.box(*core)) > reach


def unset_heights(points: Floats, as_written: Floats) -> Mask:
    """The points whose z, as written, marks no data, or is 0 where the ground is not near 0."""
    from scipy.spatial import cKDTree

    marked, zero = np.isin(as_written, NO_DATA_MARKS), points[:, 2] == 0
    if marked.any() and (np.abs(as_written[~marked] - as_written[marked][0]) < 500).any():
        marked[:] = False  # real heights, in millimetres
    rest = points[~marked & ~zero]
    if not zero.any() or not len(rest):
        return marked
    levels = np.unique(rest[:, 2])
    if len(levels) < 3:
        return marked | (zero & (zero.mean() <= 0.1))
    step = np.median(np.diff(levels))
    if np.abs(levels).min() > max(2.5 * step, 0.25 * np.ptp(levels)):
        return marked | zero
    distance, nearest = cKDTree(rest[:, :2]).query(points[zero, :2])
    marked[zero] = np.abs(rest[nearest, 2]) > 1 + 1.5 * step + 0.5 * distance
    return marked


def blunders(heights: Floats, most: float) -> Mask:
    """The few heights, in metres, that are far from all the others: a survey's gross errors."""
    if len(heights) < 20:
        return np.zeros(len(heights), bool)
    return far_off(heights[:, None], most) & (np.abs(heights - np.median(heights)) > _LEAST_BLUNDER)
