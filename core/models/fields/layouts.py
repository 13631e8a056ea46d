"""The ideal layouts of the plan and cluster types, before they are fitted to the terrain."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask
from ...geometry.shapes import Geometry, line_segments, parts, sides
from ...scheme.plan import Plan

_SQUARE_CELLS, _SQUARE_LINES = 0.9, 0.3
"""How well sides must agree on two axes, from 0 to 1, to give the layout its angle. Cells must be
truly square; streets and boundaries need only lean one way."""
_SPLIT_LENGTHS, _SPLIT_PLACES = (1.15, 1.8), (0.33, 0.67)
"""An irregular block is split if it is longer than a draw from the first range, in blocks, at a
share drawn from the second. So blocks vary, and none is a sliver."""
_CROSSROADS_PARTS = 6
"""Two streets nearer than a block over this are brought into line."""
_ROW_BLOCK = (2.6, 0.62)
"""The length and depth of a block of rows, in blocks: long, and two plots deep."""
_LONGEST_PIECE = 1.5
"""In blocks. A line is laid in pieces, so that steep ground loses only a piece of it."""
_WIDEST_JUNCTION = 1.5
"""In shortest borders. Corners merge only within this, so that a chain of them does not
collapse."""


def grain(plan: Plan, zone: Mask, outline: Geometry) -> tuple[float, bool]:
    """The angle for a planned layout, in degrees, and whether the cells lie square to it.

    It is that of square cells, or else that of the streets, or else that of the zone's sides.
    """
    near = shapely.intersection(plan.segments.lines, shapely.buffer(outline, plan.cells.size))
    for number, (start, end, _) in enumerate(
        [
            sides(plan.cells.polygons[zone]),
            line_segments(parts(near, 1)),
            sides(parts(outline, 2)),
        ]
    ):
        moves = (end - start) @ np.array([1, 1j])
        mean = (np.abs(moves) * np.exp(4j * np.angle(moves))).sum()
        if abs(mean) > (_SQUARE_LINES if number else _SQUARE_CELLS) * np.abs(moves).sum():
            return round(float(np.degrees(np.angle(mean)) / 4), 6), not number
    return 0.0, False


def planned(
    layout: str,
    outline: Geometry,
    angle: float,
    block: float,
    random: np.random.Generator,
    middles: Floats | None = None,
) -> list[Floats]:
    """A grid, rows or an irregular grid over an outline. Its lines keep to ``middles`` if given."""
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    axes, corners = np.array([[cos, sin], [-sin, cos]]), shapely.get_coordinates(outline)
    local = (corners - corners[0]) @ axes.T
    low, high = local.min(axis=0), local.max(axis=0)
    tracks = None if middles is None else (middles - corners[0]) @ axes.T

    def on_track(value: float, axis: int) -> float:
        if tracks is None:
            return value
        return float(tracks[np.abs(tracks[:, axis] - value - 1e-3).argmin(), axis].round(6))

    cuts: list[tuple[int, float, float, float]] = []
    if layout == "irregular":
        boxes = [np.array([low, high])]
        while boxes:
            box = boxes.pop()
            extent = box[1] - box[0]
            axis = int(extent.argmax())
            if extent[axis] > block * random.uniform(*_SPLIT_LENGTHS):
                at = on_track(box[0, axis] + extent[axis] * random.uniform(*_SPLIT_PLACES), axis)
                # Two streets that would just miss each other make a crossroads.
                others = [
                    cut[1]
                    for cut in cuts
                    if cut[0] == axis and abs(cut[1] - at) < block / _CROSSROADS_PARTS
                ]
                at = others[0] if others else at
                if box[0, axis] < at < box[1, axis]:
                    cuts.append((axis, at, box[0, 1 - axis], box[1, 1 - axis]))
                    boxes += [box.copy(), box.copy()]
                    boxes[-2][1, axis] = boxes[-1][0, axis] = at
    else:
        for axis, share in enumerate(_ROW_BLOCK if layout == "rows" else (1.0, 1.0)):
            count = max(2, round((high - low)[axis] / (share * block)))
            marks = np.linspace(low[axis], high[axis], count + 1)[1:-1]
            cuts += [(axis, on_track(at, axis), low[1 - axis], high[1 - axis]) for at in marks]
    ends = np.array([np.roll([[at, a], [at, b]], axis, 1) for axis, at, a, b in cuts])
    noded = shapely.union_all(shapely.linestrings(ends.reshape(-1, 2, 2)))
    noded = shapely.segmentize(noded, _LONGEST_PIECE * block)
    noded = shapely.linestrings(np.stack(line_segments(parts(noded, 1))[:2], axis=1))
    return _within(shapely.transform(noded, lambda xy: xy @ axes + corners[0]), outline)


def borders(sites: Floats, outline: Geometry, shortest: float) -> list[Floats]:
    """Where regions that widen evenly from some sites meet, with the shortest borders closed up."""
    if len(sites) < 2:
        return []
    frame = shapely.buffer(shapely.envelope(outline), 4 * shortest)
    edges = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=frame, only_edges=True)
    corners, index = np.unique(shapely.get_coordinates(edges), axis=0, return_inverse=True)
    pairs, group = index.reshape(-1, 2), np.arange(len(corners))
    lengths = np.hypot(*(corners[pairs[:, 0]] - corners[pairs[:, 1]]).T)
    for one, other in pairs[np.argsort(lengths, kind="stable")][: (lengths < shortest).sum()]:
        both = (group == group[one]) | (group == group[other])
        if np.ptp(corners[both], axis=0).max() < _WIDEST_JUNCTION * shortest:
            group[both] = group[one]
    sums = np.stack([np.bincount(group, axis) for axis in corners.T], axis=1)
    places = sums / np.maximum(np.bincount(group), 1)[:, None]
    pairs = np.unique(np.sort(group[pairs], axis=1), axis=0)
    return _within(shapely.linestrings(places[pairs[pairs[:, 0] != pairs[:, 1]]]), outline)


def rim(outline: Geometry, length: float) -> list[Floats]:
    """The sides of an outline, simplified, in pieces of at most ``length``."""
    polygons = parts(outline, 2)
    start, end, _ = line_segments(shapely.segmentize(shapely.get_exterior_ring(polygons), length))
    return list(np.stack([start, end], axis=1))


def _within(lines: Geometry, outline: Geometry) -> list[Floats]:
    inside = parts(shapely.intersection(parts(lines, 1), outline), 1)
    return [shapely.get_coordinates(line)[[0, -1]] for line in inside]
