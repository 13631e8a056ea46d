"""What a line in plan cuts. Places are in metres along it, and levels in metres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import Floats, Ints, Shapes, runs
from ...core.geometry.shapes import ASIDE, line_segments
from ...core.geometry.triangles import Triangles
from ...core.scheme.plan import Plan

_STATIONS = 4000
"""At which the ground is read: more than a picture has pixels along the line."""
BEYOND = 40.0
"""In metres. What stands so far behind the cut is drawn in elevation."""


@dataclass(frozen=True, eq=False)
class SectionCut:
    plan: Plan
    corners: Floats
    """Of the line. It is seen from its right, so that it runs from left to right."""

    @cached_property
    def _legs(self) -> list[tuple[Floats, Floats, float, float]]:
        """The start, direction, first place and length of each straight piece."""
        steps = np.diff(self.corners, axis=0)
        lengths = np.hypot(*steps.T)
        firsts = np.cumsum(lengths) - lengths
        return list(zip(self.corners + ASIDE, steps / lengths[:, None], firsts, lengths))

    @property
    def length(self) -> float:
        return float(sum(self._legs[-1][2:]))

    @cached_property
    def stations(self) -> Floats:
        return np.linspace(0, self.length, _STATIONS)

    def points(self, places: Floats) -> Floats:
        """In plan."""
        ends = [*(first for _, _, first, _ in self._legs), self.length]
        return np.column_stack([np.interp(places, ends, axis) for axis in self.corners.T])

    @cached_property
    def old_ground(self) -> Floats:
        return self.plan.site.terrain.height(self.points(self.stations))

    @cached_property
    def new_ground(self) -> Floats:
        levels, finished = self.old_ground.copy(), self.plan.finished_ground
        if finished is not None:
            ends = self.faces(finished.vertices[finished.faces])[0]
            first, last = np.searchsorted(self.stations, ends[..., 0].T)
            piece, step = runs(last - first)
            station, (left, right) = first[piece] + step, ends[piece].swapaxes(0, 1)
            share = (self.stations[station] - left[:, 0]) / (right - left)[:, 0]
            levels[station] = left[:, 1] + share * (right - left)[:, 1]
        return levels

    def ground_at(self, places: Floats) -> Floats:
        return np.interp(places, self.stations, self.new_ground)

    def spans(self, polygons: Shapes) -> tuple[Floats, Ints]:
        """Where it enters and leaves some polygons, in shape (n, 2), and the row of each."""
        spans, rows = [], []
        for start, way, first, length in self._legs:
            leg = shapely.linestrings([start, start + length * way])
            shapely.prepare(leg)
            met = np.flatnonzero(shapely.intersects(leg, polygons))
            inside = shapely.intersection(leg, polygons[met])
            pieces, piece = shapely.get_parts(inside, return_index=True)
            *ends, line = line_segments(pieces)
            spans.append(np.sort((np.stack(ends, axis=1) - start) @ way) + first)
            rows.append(met[piece[line]])
        return np.concatenate(spans), np.concatenate(rows)

    def faces(self, corners: Floats) -> tuple[Floats, Ints]:
        """The lines in which it cuts flat, convex faces of shape (n, k, 3), and the row of each.

        A line has its left end and then its right, each as a place and a level.
        """
        lines, rows = [], []
        for start, way, first, length in self._legs:
            aside = (corners[..., :2] - start) @ [-way[1], way[0]]
            crosses = (aside > 0) != (np.roll(aside, -1, axis=1) > 0)
            face, side = np.nonzero(crosses & (crosses.sum(axis=1) == 2)[:, None])
            after = (side + 1) % corners.shape[1]
            share = (aside[face, side] / (aside[face, side] - aside[face, after]))[:, None]
            met = corners[face, side] * (1 - share) + corners[face, after] * share
            ends = np.column_stack([(met[:, :2] - start) @ way, met[:, 2]]).reshape(-1, 2, 2)
            ends = np.where((ends[:, :1, :1] > ends[:, 1:, :1]), ends[:, ::-1], ends)
            on = (ends[:, 1, 0] > 0) & (ends[:, 0, 0] < length)
            ends = ends[on]
            run, rise = (ends[:, 1] - ends[:, 0]).T[..., None]
            moved = ends[..., 0].clip(0, length) - ends[..., 0]
            ends += np.stack([moved + first, moved * rise / run.clip(1e-9)], axis=-1)
            lines.append(ends)
            rows.append(face[::2][on])
        return np.concatenate(lines), np.concatenate(rows)

    def solids(self, mesh: Triangles) -> tuple[Shapes, Ints]:
        """The cut faces of convex solids, and the owner of each."""
        lines, face = self.faces(mesh.vertices[mesh.faces])
        return _hulls(lines.reshape(-1, 2), np.repeat(mesh.face_owner[face], 2))

    def beyond(self, mesh: Triangles) -> tuple[Shapes, Ints, Floats]:
        """The outlines in elevation of the solids just behind it, their owners and distances."""
        found = []
        for start, way, first, length in self._legs:
            along, aside = np.array([way, [-way[1], way[0]]]) @ (mesh.vertices[:, :2] - start).T
            counts = np.bincount(mesh.vertex_owner).clip(1)
            middle, away = (np.bincount(mesh.vertex_owner, v) / counts for v in (along, aside))
            near = (away > 0) & (away < BEYOND) & (middle > 0) & (middle < length)
            own = near[mesh.vertex_owner]
            seen = np.column_stack([along[own] + first, mesh.vertices[own, 2]])
            shapes, owners = _hulls(seen, mesh.vertex_owner[own])
            found.append((shapes, owners, away[owners]))
        shapes, owners, distances = map(np.concatenate, zip(*found))
        return shapes, owners, distances

    @cached_property
    def ground_beyond(self) -> Floats:
        """The highest that the terrain rises just behind it."""
        leg = np.searchsorted([first for _, _, first, _ in self._legs], self.stations, "right") - 1
        behind = np.array([[-way[1], way[0]] for _, way, _, _ in self._legs])[leg]
        steps = np.linspace(0.25, 1, 4)[:, None, None] * BEYOND * behind
        return self.plan.site.terrain.height(self.points(self.stations) + steps).max(axis=0)


def _hulls(points: Floats, owner: Ints) -> tuple[Shapes, Ints]:
    if not len(points):
        return np.empty(0, dtype=object), owner
    order = np.argsort(owner, kind="stable")
    owners, group = np.unique(owner[order], return_inverse=True)
    hulls = shapely.convex_hull(shapely.multipoints(points[order], indices=group))
    flat = shapely.get_dimensions(hulls) < 2
    return hulls[~flat], owners[~flat]
