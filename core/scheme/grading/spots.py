"""The points of the mesh between its break lines: the toes of banks, and the old ground's own."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, Shapes, Vectors, as_points, as_vectors, runs
from ...geometry.shapes import mitred
from ...site.site import Site
from ..finished_ground import Grading
from .banks import WIDEST_SHARE
from .outline import LONGEST_SIDE, BreakLines
from .works import Works

_LEAST_STEP = 0.02
"""An edge that is nearer than this to the old ground, in metres, needs no bank."""
_NARROWEST_BANK, _CLEAR_OF_LINES, _ROOM_AT_TOE = 0.3, 0.15, 1.0
"""In metres. Points that are nearer to a break line would only make slivers."""
_BANK_SAMPLES, _NEAR_FEET = 8, 12
_SHARP_CORNER = np.radians(40)
"""A bank goes round a sharper corner as a fan."""
_FINEST_POSTS, _MOST_POSTS, _MOST_TRIED = 2.0, 8000, 150_000
"""The least spacing in metres of the old ground's points, the most that are kept, and the most
from which they are chosen."""
_TOLERANCE = 0.05
"""A post is left out if the coarser ones round it give its level to within this, in metres."""
_COARSENINGS = 3
_GARDEN_RIM = 1.5
"""In metres, to each side of the edge of a garden."""
_TWIST_REACH = 2.5
"""In metres: about half the width of a street."""


def inner_points(
    works: Works, lines: BreakLines, banked: Ints, levels: Floats, widest: Floats, grading: Grading
) -> Floats:
    """``banked`` are the sides of free ground that have designed ``levels`` at their two ends.

    ``widest`` is the widest bank from each point of the lines.
    """
    from scipy.spatial import cKDTree

    site = works.site
    point, outward, foot_levels = _feet(lines, banked, levels)
    feet, widest = as_vectors(lines.points[point]), widest[point]
    widths = _bank_widths(site, feet, outward, foot_levels, widest, grading.bank_slope)
    # A bank that runs up to something else has no toe.
    rays = feet[:, None] + outward[:, None] * np.stack(
        [0 * widths + _CLEAR_OF_LINES, widths + _ROOM_AT_TOE], 1
    )
    edges, has_toe = shapely.linestrings(lines.points[lines.ends[lines.once]]), widths > 0
    has_toe[shapely.STRtree(edges).query(shapely.linestrings(as_points(rays)), "intersects")[0]] = (
        False
    )
    toes = as_points(feet + outward * widths)[has_toe]
    posts = _posts(site)
    if grading.garden_lift:
        posts = np.concatenate([posts, _round_gardens(works.gardens)])
    if len(feet):
        # A post in a bank would dent it, and so would the toe of another bank.
        tree = cKDTree(as_points(feet))
        distance, foot = tree.query(toes, list(range(1, min(_NEAR_FEET, len(feet)) + 1)))
        step = np.abs(foot_levels[foot] - site.terrain.height(toes)[:, None])
        covered = step > grading.bank_slope * distance + _CLEAR_OF_LINES
        toes = toes[~(covered & (distance < WIDEST_SHARE * widest[foot])).any(axis=1)]
        distance, foot = tree.query(posts)
        posts = posts[distance > np.hypot(widths[foot] + 1, LONGEST_SIDE / 2)]
    posts = posts[~shapely.contains_xy(works.paving.new_outline, *posts.T)]
    points = np.concatenate([toes, _twists(works), posts])
    points = points[shapely.contains_xy(site.boundary, *points.T)]
    near = shapely.STRtree(shapely.points(points)).query(edges, "dwithin", _CLEAR_OF_LINES)[1]
    points = np.delete(points, near, axis=0)
    return points[_spaced(points, _NARROWEST_BANK)]


def _twists(works: Works) -> Floats:
    """The paving's own vertices where it is not flat, as at junctions on a slope."""
    paving = works.paving
    if works.are_level or not len(vertices := paving.carriageways.vertices):
        return np.zeros((0, 2))
    round_it = as_vectors(vertices)[:, None] + _TWIST_REACH * np.exp(2j * np.pi * np.arange(6) / 6)
    levels = paving.level(as_points(round_it.ravel())).reshape(-1, 2, 3)
    bulge = np.abs(levels.mean(axis=1) - vertices[:, 2:]).max(axis=1)
    return vertices[bulge > _LEAST_STEP, :2]


def _round_gardens(gardens: Shapes) -> Floats:
    """Points just inside and just outside them, between which the earth that is spread runs out."""
    whole = shapely.simplify(shapely.union_all(gardens), _NARROWEST_BANK)
    rims = mitred(whole, [-_GARDEN_RIM, _GARDEN_RIM])
    points = shapely.get_coordinates(shapely.segmentize(rims, 2 * LONGEST_SIDE))
    return points[_spaced(points, _GARDEN_RIM)]


def _spaced(points: Floats, least: float) -> Mask:
    """Of points that are too near each other, the first."""
    from scipy.spatial import cKDTree

    pairs = cKDTree(points).query_pairs(least, output_type="ndarray")
    kept = [True] * len(points)
    for first, second in pairs[np.argsort(pairs[:, 0], kind="stable")].tolist():
        kept[second] &= not kept[first]
    return np.array(kept, dtype=bool)


def _feet(lines: BreakLines, banked: Ints, levels: Floats) -> tuple[Ints, Vectors, Floats]:
    """The points at which banks start, the way in which they run, and their levels there."""
    places, ends = as_vectors(lines.points), lines.ends[banked]
    along = places[ends[:, 1]] - places[ends[:, 0]]
    point, normals = ends.ravel(), np.repeat(1j * along / np.abs(along), 2)
    summed, lowest = np.zeros(len(places), dtype=complex), np.full(len(places), np.inf)
    np.add.at(summed, point, normals)
    np.minimum.at(lowest, point, levels.ravel())
    middle = np.flatnonzero(np.abs(summed) > 1e-6)
    turn = np.angle(normals * summed[point].conj()) * np.tile([-1, 1], len(ends))
    fanned = turn > _SHARP_CORNER / 2
    point = np.concatenate([middle, point[fanned]])
    outward = np.concatenate([summed[middle] / np.abs(summed[middle]), normals[fanned]])
    return point, outward.astype(np.complex128), lowest[point]


def _bank_widths(
    site: Site, feet: Vectors, outward: Vectors, levels: Floats, widest: Floats, slope: float
) -> Floats:
    """How far each bank runs before it meets the old ground, up to the widest that is allowed."""
    reach = widest.clip(_NARROWEST_BANK)[:, None] * np.linspace(0, 1, _BANK_SAMPLES + 1)
    old = site.terrain.height(as_points(feet[:, None] + outward[:, None] * reach))
    step = levels - old[:, 0]
    gap = np.sign(step)[:, None] * (levels[:, None] - old) - slope * reach
    row, after = np.arange(len(feet)), (gap <= 0).argmax(axis=1).clip(1)
    closing = (gap[row, after - 1] - gap[row, after]).clip(1e-9)
    widths = reach[row, after] + reach[:, 1] * gap[row, after] / closing
    widths = np.where((gap <= 0).any(axis=1), widths.clip(_NARROWEST_BANK), reach[:, -1])
    return np.where(np.abs(step) < _LEAST_STEP, 0.0, widths)


def _posts(site: Site) -> Floats:
    """Points of the terrain's grid: all where the ground bends, and few where it is even."""
    terrain = site.terrain
    if terrain.is_flat:
        return np.zeros((0, 2))
    low, high = np.reshape(site.boundary.bounds, (2, 2))
    least = max(_FINEST_POSTS, np.sqrt(np.prod(high - low) / _MOST_TRIED))
    spacing = np.ceil(least / np.array(terrain.spacing) - 1e-9) * terrain.spacing
    # A coarse grid is divided, for its squares are not flat.
    spacing /= np.ceil(spacing / (2 * max(least, LONGEST_SIDE)))
    origin = terrain.origin + np.floor((low - terrain.origin) / spacing) * spacing
    columns, rows = (np.ceil((high - origin) / spacing) + 1).astype(np.int64)
    index = np.stack(runs(np.full(columns, rows)), axis=1)
    index = index[shapely.contains_xy(site.boundary, *(origin + index * spacing).T)]
    posts, error = origin + index * spacing, np.full(len(index), np.inf)
    for coarser in 2 ** np.arange(_COARSENINGS, 0, -1):
        new = (index % coarser).any(axis=1) & ~(index % (coarser // 2)).any(axis=1)
        here, offset = posts[new], index[new] % coarser * spacing
        level = terrain.height(here)
        misses = [
            np.abs((terrain.height(here + way) + terrain.height(here - way)) / 2 - level)
            for way in (offset, offset * [1, -1])
        ]
        error[new] = np.maximum(*misses)
    worst = np.argsort(-error, kind="stable")[:_MOST_POSTS]
    return posts[np.sort(worst[error[worst] > _TOLERANCE])]
