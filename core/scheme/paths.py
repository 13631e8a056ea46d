"""Footpaths and steps, and their surfaces.

``plan.paths`` is a ``Segments``. Each line runs from the centre line of one street to that of
another, so its first and last pieces lie on those streets. A steep piece is a flight of steps.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Mask, as_points, as_vectors
from ..geometry.triangles import Triangles
from .segments import Sections, Segments

STEEPEST_RAMP = 0.08
"""Rise over run: about 1 in 12, which a wheelchair can climb. What is steeper gets steps."""
HIGHEST_RISER = 0.15
"""In metres, as is usual out of doors."""
NO_NODE = -1
NO_PATHS = Segments.of(None)
_INTO_STREET = 0.1
"""A path runs so far under the street's edge, in metres, to leave no gap where that is curved."""


class PathSurfaces(NamedTuple):
    """Their owners are the rows of the paths."""

    tops: Triangles
    """With the treads and risers."""
    beds: Triangles
    """On which those lie."""
    verges: Triangles
    """At the level of the ground beside them, which rises evenly past flights and landings."""


def path_surfaces(paths: Segments, street_level: Callable[[Floats], Floats]) -> PathSurfaces:
    nothing = np.zeros(0, dtype=np.int64)
    tops = [Triangles(np.zeros((0, 3)), nothing.reshape(0, 3), nothing, nothing)]
    beds, verges = tops.copy(), tops.copy()
    for row, (line, width) in enumerate(zip(paths.lines, paths.widths)):
        points = shapely.get_coordinates(line, include_z=True)[1:-1]
        sections = _sections(points, width)
        # The ends are twisted to the gradient of the streets.
        corners = sections[[0, -1], :, :2].reshape(-1, 2)
        sections[[0, -1], :, 2] = street_level(corners).reshape(2, 2)
        beds.append(_ribbon(sections, row))
        tops.append(_ribbon(_stepped(sections, points), row))
        verges.append(_ribbon(_evened(sections, points), row))
    return PathSurfaces(*map(Triangles.joined, (tops, beds, verges)))


def _sections(points: Floats, width: float) -> Floats:
    """The right and left edge at each point, in shape (n, 2, 3). Bends are mitred."""
    places = as_vectors(points)
    ahead = np.diff(places) / np.abs(np.diff(places))
    places[[0, -1]] += _INTO_STREET * ahead[[0, -1]] * [-1, 1]
    mean = (np.append(ahead[:1], ahead) + np.append(ahead, ahead[-1:])) / 2
    edges = places[:, None] + (1j * width / 2 / mean.conj())[:, None] * [-1, 1]
    return np.dstack([as_points(edges), points[:, [2, 2]]])


def _stepped(sections: Floats, points: Floats) -> Floats:
    """The sections, with two for each riser of a flight. The treads lie above the bed."""
    moves, stepped = np.diff(points, axis=0), [sections[:1]]
    for start, end, rise, steep in zip(sections, sections[1:], moves[:, 2], _are_flights(moves)):
        if not steep:
            stepped.append(end[None])
            continue
        count = int(np.ceil(abs(rise) / HIGHEST_RISER - 1e-6))
        slope = np.linspace(start, end, count + 1)
        nosings = slope[:-1].copy() if rise > 0 else slope[1:].copy()
        nosings[..., 2] += abs(rise) / count
        stepped.append(np.stack([nosings, slope[1:]], axis=1).reshape(-1, 2, 3))
    return np.concatenate(stepped)


def _evened(sections: Floats, points: Floats) -> Floats:
    moves, evened = np.diff(points, axis=0), sections.copy()
    along = np.append(0, np.cumsum(np.hypot(*moves[:, :2].T)))
    flights = np.pad(_are_flights(moves), 1)
    kept = ~(flights[1:] | flights[:-1])
    kept[[0, -1]] = True  # A path meets its streets at their level, even with a flight.
    for side in (0, 1):
        evened[:, side, 2] = np.interp(along, along[kept], sections[kept, side, 2])
    return evened


def _ribbon(sections: Floats, owner: int) -> Triangles:
    first = 2 * np.arange(len(sections) - 1)[:, None, None]
    faces = (first + np.array([[0, 2, 3], [0, 3, 1]])).reshape(-1, 3)
    vertices = sections.reshape(-1, 3)
    return Triangles(vertices, faces, np.full(len(vertices), owner), np.full(len(faces), owner))


def with_path(paths: Segments, line: shapely.LineString, width: float) -> Segments:
    """Some paths and one more. Its ends lie between the nodes of streets, and have no number."""
    moves = np.diff(shapely.get_coordinates(line, include_z=True)[1:-1], axis=0)
    classes = np.append(paths.sections.classes, "steps" if _are_flights(moves).any() else "path")
    widths = np.append(paths.widths, width)
    return Segments(
        np.full((len(widths), 2), NO_NODE),
        np.append(paths.lines, np.array([line], dtype=object)),
        widths,
        np.zeros(len(widths), dtype=bool),
        Sections(classes, widths, np.zeros(len(widths))),
    )


def _are_flights(moves: Floats) -> Mask:
    return np.abs(moves[:, 2]) > (STEEPEST_RAMP + 1e-6) * np.hypot(*moves[:, :2].T)
