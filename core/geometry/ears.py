"""Triangles for a concave polygon, or one with holes."""

from __future__ import annotations

import mapbox_earcut
import numpy as np

from ..arrays import Floats, Ints

_IN_LINE = 1e-6
"""A corner nearer than this to a side, in metres, lies on it."""


def ears(corners: Floats, ring_ends: Ints) -> Ints:
    """Anticlockwise triangles that meet corner to corner. The outline comes first, then holes.

    Where corners are in line, as courtyards on a grid are, earcut runs a side past them or leaves
    a triangle with no area. A solid made from that would not be closed.
    """
    local = corners - corners[0]
    found = mapbox_earcut.triangulate_float64(local, ring_ends.astype(np.uint32))
    faces, points = found.astype(np.int64).reshape(-1, 3), local @ np.array([1, 1j])
    sides = points[faces[:, [1, 2, 0]]] - points[faces]
    faces = faces[(sides[:, 0].conj() * sides[:, 1]).imag > _IN_LINE * np.abs(sides).max(axis=1)]
    if len(faces) == len(corners) + 2 * len(ring_ends) - 4:
        return faces
    return _split_at_passed_corners(faces, points)


def _split_at_passed_corners(faces: Ints, points: np.ndarray) -> Ints:
    """``points`` are complex numbers."""
    waiting, done = faces.tolist(), []
    shared = {(face[n], face[n - 1]) for face in waiting for n in range(3)}
    while waiting:
        face = waiting.pop()
        for turn in range(3):
            tail, head, apex = face[turn:] + face[:turn]
            if (tail, head) not in shared and len(passed := _on_side(points, tail, head, apex)):
                waiting += [[tail, passed[0], apex], [passed[0], head, apex]]
                shared |= {(passed[0], apex), (apex, passed[0])}
                break
        else:
            done.append(face)
    return np.array(done, dtype=np.int64).reshape(-1, 3)


def _on_side(points: np.ndarray, tail: int, head: int, apex: int) -> list[int]:
    side = points[head] - points[tail]
    along = (points - points[tail]) * abs(side) / side
    on = (np.abs(along.imag) <= _IN_LINE) & (along.real > _IN_LINE)
    on &= along.real < abs(side) - _IN_LINE
    on[apex] = False
    return np.flatnonzero(on).tolist()
