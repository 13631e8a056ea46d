"""The street graph of a plan, and its segments as arrays.

``plan.streets`` is an undirected networkx graph. A node is a whole number with the attribute
``xyz``. An edge has ``path``, an array of shape (k, 3) from one node to the other in either
direction; ``width`` in metres; and ``existing``, true for a road that the site already had. Any
other attribute is a plain number, text or switch, so that a run can be saved.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, Shapes


@dataclass(frozen=True, eq=False)
class Segments:
    """The edges of a street graph."""

    ends: Ints
    """The two nodes of each segment, in the direction of its line."""
    lines: Shapes
    """3D centre lines."""
    widths: Floats
    existing: Mask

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
        return cls(
            np.array(ends, dtype=np.int64).reshape(-1, 2),
            lines,
            np.array([data["width"] for *_, data in edges], dtype=float),
            np.array([data.get("existing", False) for *_, data in edges], dtype=bool),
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

    @property
    def surfaces(self) -> Shapes:
        """The ground that each segment covers, in plan."""
        return shapely.buffer(self.lines, self.widths / 2, quad_segs=3)
