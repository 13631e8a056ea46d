"""Heights that a flat drawing gives only as text: on its contours, and as spot heights."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from ...core.arrays import Floats, Shapes
from ...core.geometry.shapes import parts
from ..formats.drawing import Drawing, DrawingLayer, names
from .heights import is_rectilinear
from .layer_names import is_named_ground, is_named_other

_HEIGHT = re.compile(
    r"(?:[x×+▽▼(]|(?:el|elev|rl|ngl|gl|h|z)\b\.? ?[=:]?)? ?[±+]? ?"
    r"(-?\d+(?:[.,]\d+)?) ?(m|'|ft)?\)?",
    re.IGNORECASE,
)
_FINEST_INTERVAL = 0.05
"""Contours lie at multiples of this, which the other numbers in a drawing seldom do."""
_CLEARLY_NEARER = 0.6
"""A label belongs to a line if its distance is under this share of that to any other."""
_FURTHEST = 0.03
"""No label lies further from its line than this share of the drawing's width."""
_ON_LINES = 0.7
"""The share of a layer's round numbers that lie on lines, if they are the labels of contours."""
_FACING = 0.7
"""The least cosine between the end of a line and the way across a gap in it."""
_ROUGHEST = 0.6
"""Neighbouring heights differ by under this share of what any two do. Other numbers differ more."""
_NEARLY_FLAT = 0.01
"""Numbers that differ by under this share of the drawing's width may be heights in any order."""


def labelled_ground(drawing: Drawing, layers: Sequence[DrawingLayer]) -> list[DrawingLayer]:
    """Contours and points at the heights of their labels. Empty if the labels are not heights."""
    layers = [layer for layer in layers if not is_named_other(layer)] or layers
    written = [layer for layer in layers if layer.labels] or [
        layer for layer in drawing.layers.values() if layer.labels and not layer.hidden
    ]
    lined = [layer for layer in layers if len(layer.parts(1))]
    lined = [layer for layer in lined if is_named_ground(layer)] or lined
    numbers = {layer: found for layer in written if len(found := _numbers(layer)) > 2}
    contours, used = _contours(drawing, lined, numbers)
    marks = np.concatenate(
        [np.empty((0, 2)), *(shapely.get_coordinates(one.parts(0)) for one in layers)]
    )
    spots = []
    for layer in (layer for layer in numbers if layer not in used):
        if len(points := _spots(layer, numbers[layer], marks)):
            shapes = list(shapely.points(points))
            spots.append(DrawingLayer(layer.name, shapes=shapes, records=[{}] * len(shapes)))
            used.append(layer)
    if used:
        drawing.warn(
            f"Its heights are read from the text on {names(used)}. If that is not the ground's "
            "heights, set 'terrain layers'."
        )
    return contours + spots


def _numbers(layer: DrawingLayer) -> Floats:
    """For each label that is a number: x, y, z, the number, and whether it has decimals."""
    found = ((_HEIGHT.fullmatch(text.replace("−", "-")), place) for text, place in layer.labels)
    rows = [
        [*place, float(text[1].replace(",", ".")), not text[1].lstrip("-").isdigit()]
        for text, place in found
        if text
    ]
    return np.array(rows, dtype=float).reshape(-1, 5)


def _spots(layer: DrawingLayer, numbers: Floats, marks: Floats) -> Floats:
    from scipy.spatial import cKDTree

    if len(np.unique(numbers[:, 2])) > 2:  # each stands at its own height
        return numbers[:, :3]
    if numbers[:, 4].mean() > 0.5:
        numbers = numbers[numbers[:, 4] > 0]
    elif not is_named_ground(layer):  # the numbers of houses, plots or points
        return np.empty((0, 3))
    plan, heights = numbers[:, :2], numbers[:, 3]
    if len(plan) < 4:
        return np.empty((0, 3))
    distance, nearest = (found[:, 1] for found in cKDTree(plan).query(plan, 2))
    spread = np.abs(heights - np.median(heights)).mean() * np.sqrt(2)
    is_smooth = np.abs(heights - heights[nearest]).mean() < _ROUGHEST * spread
    is_flat = np.ptp(heights) < _NEARLY_FLAT * min(float(np.ptp(plan, axis=0).max()), 1000)
    if not (is_smooth or is_flat or is_named_ground(layer)):
        return np.empty((0, 3))
    if len(marks):  # a label stands beside its point
        apart, mark = cKDTree(marks).query(plan)
        plan = np.where((apart < np.median(distance) / 2)[:, None], marks[mark], plan)
    return np.column_stack([plan, heights])


def _contours(
    drawing: Drawing, layers: Sequence[DrawingLayer], numbers: dict[DrawingLayer, Floats]
) -> tuple[list[DrawingLayer], list[DrawingLayer]]:
    """The layers of lifted contours, and those of the labels that lifted them."""
    merged = [
        parts(shapely.line_merge(shapely.multilinestrings(shapely.force_2d(layer.parts(1)))), 1)
        for layer in layers
    ]
    lines = np.concatenate([np.empty(0, dtype=object), *merged])
    heights, used = np.full(len(lines), np.nan), []
    for layer, found in numbers.items() if len(lines) > 2 else ():
        steps = found[:, 3] / _FINEST_INTERVAL
        is_round = np.abs(steps - np.rint(steps)) < 1e-6
        own = _heights_of(lines, found[is_round]) if is_round.mean() > 0.5 else None
        if own is not None and _are_contours(lines, own):
            heights = np.where(np.isnan(heights), own, heights)
            used.append(layer)
    lifted, left_out = [], 0
    for layer, own, z in zip(layers, merged, np.split(heights, np.cumsum(list(map(len, merged))))):
        if (known := np.isfinite(z)).any():
            shapes = list(shapely.force_3d(own[known], z[known]))
            lifted.append(replace(layer, shapes=shapes, records=[{}] * len(shapes), meshes=[]))
            left_out += int((~known).sum())
    if left_out:
        drawing.warn(f"Contours with no label are left out: {left_out:,}.")
    return lifted, used


def _heights_of(lines: Shapes, labels: Floats) -> Floats | None:
    """Each line's nearest label, or NaN; None if most labels belong to no line."""
    from scipy.spatial import cKDTree

    ends, before = (
        shapely.get_coordinates(shapely.get_point(lines[:, None], places).ravel())
        for places in ([0, -1], [1, -2])
    )
    tree, end_tree = shapely.STRtree(lines), cKDTree(ends)
    reach = _FURTHEST * np.ptp(np.reshape(shapely.total_bounds(lines), (2, 2)), axis=0).max()
    heights, best, placed = np.full(len(lines), np.nan), np.full(len(lines), np.inf), 0
    for x, y, _, height, _ in labels:
        close = end_tree.query([x, y], 4, distance_upper_bound=4 * reach)[1]
        owners, distance = _across_gap(np.array([x, y]), close[close < len(ends)], ends, before)
        near = tree.query(shapely.box(x - 2 * reach, y - 2 * reach, x + 2 * reach, y + 2 * reach))
        apart = np.append(shapely.distance(shapely.Point(x, y), lines[near]), [np.inf, np.inf])
        first, second = np.argsort(apart, kind="stable")[:2]
        if apart[first] < min(distance, reach, _CLEARLY_NEARER * apart[second]):
            owners, distance = [near[first]], apart[first]
        placed += bool(owners)
        for line in owners:
            if distance < best[line]:
                heights[line], best[line] = height, distance
    return heights if placed >= _ON_LINES * len(labels) else None


def _across_gap(
    label: Floats, close: np.ndarray, ends: Floats, before: Floats
) -> tuple[list[int], float]:
    """The two lines that were parted to make room for a label, and its distance from the gap."""
    owners, least = [], np.inf
    for one, other in combinations(close, 2):
        gap = ends[other] - ends[one]
        ways = np.array([ends[one] - before[one], before[other] - ends[other]])
        width = np.linalg.norm(gap)
        if width and (ways @ gap > _FACING * width * np.linalg.norm(ways, axis=1)).all():
            distance = shapely.distance(
                shapely.Point(label), shapely.linestrings(ends[[one, other]])
            )
            if distance < min(least, width / 2):
                owners, least = [one // 2, other // 2], distance
    return owners, least


def _are_contours(lines: Shapes, heights: Floats) -> bool:
    """Contours do not meet one another, as plots do, and are not square, as houses are."""
    lines, heights = lines[np.isfinite(heights)], heights[np.isfinite(heights)]
    if len(np.unique(heights)) < 3:
        return False
    one, other = shapely.STRtree(lines).query(lines, "intersects")
    meeting = len(np.unique(one[heights[one] != heights[other]]))
    square = sum(is_rectilinear(shapely.get_coordinates(line)) for line in lines)
    return meeting <= 0.2 * len(lines) and square < 0.5 * len(lines)
