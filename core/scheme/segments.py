"""The street graph of a plan, and its segments as arrays.

``plan.streets`` is an undirected networkx graph. A node is a whole number with the attribute
``xyz``. An edge has ``path``, an array of shape (k, 3) from one node to the other in either
direction; ``width`` in metres, with its pavements; and ``existing``, true for a road that the site
already had. It may have a ``street_class`` and a ``pavement``, the width of one on each side. Any
other attribute is a plain number, text or switch, so that a run can be saved.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes

_ATTRIBUTES = ("width", "existing", "street_class", "pavement")


@dataclass(frozen=True, eq=False)
class Sections:
    """The cross-section of each segment. Widths are in metres."""

    classes: np.ndarray
    """The name of each one's class of street; empty where it has none."""
    carriageways: Floats
    pavements: Floats
    """On each side."""


@dataclass(frozen=True, eq=False)
class Segments:
    """The edges of a street graph."""

    ends: Ints
    """The two nodes of each segment, in the direction of its line."""
    lines: Shapes
    """3D centre lines."""
    widths: Floats
    """With the pavements."""
    existing: Mask
    sections: Sections

    @classmethod
    def of(cls, graph: Any | None) -> Segments:
        edges = [] if graph is None else list(graph.edges(data=True))
        ends, lines = [], np.empty(len(edges), dtype=object)
        for number, (one, other, data) in enumerate(edges):
            assert graph is not None
            path, start = data["path"], graph.nodes[one]["xyz"]
            forward = np.abs(path[0] - start).sum() <= np.abs(path[-1] - start).sum()
            ends.append((one, other) if forward else (other, one))
            lines[number] = shapely.LineString(path)
        widths = np.array([data["width"] for *_, data in edges], dtype=float)
        pavements = np.array([data.get("pavement", 0.0) for *_, data in edges], dtype=float)
        classes = np.array([data.get("street_class", "") for *_, data in edges], dtype=str)
        return cls(
            np.array(ends, dtype=np.int64).reshape(-1, 2),
            lines,
            widths,
            np.array([data.get("existing", False) for *_, data in edges], dtype=bool),
            Sections(classes, widths - 2 * pavements, pavements),
        )

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lengths(self) -> Floats:
        """In plan, in metres."""
        return shapely.length(self.lines)

    @property
    def gradients(self) -> Floats:
        """The steepest part of each segment, in %."""
        points, line = shapely.get_coordinates(self.lines, include_z=True, return_index=True)
        step = np.diff(points, axis=0)
        run = np.hypot(step[:, 0], step[:, 1])
        part = (line[:-1] == line[1:]) & (run > 1e-9)
        steepest = np.zeros(len(self))
        np.maximum.at(steepest, line[1:][part], 100 * np.abs(step[part, 2]) / run[part])
        return steepest

    @cached_property
    def surfaces(self) -> Shapes:
        """The ground that each segment covers, in plan."""
        return shapely.buffer(self.lines, self.widths / 2, quad_segs=3)


def street_state(graph: Any | None) -> tuple[Any, ...]:
    """Equal for two graphs that give the same segments. Stages change a graph in place."""
    return tuple(
        (one, other, np.asarray(data["path"], float).tobytes(), *map(data.get, _ATTRIBUTES))
        for one, other, data in (() if graph is None else graph.edges(data=True))
    )
