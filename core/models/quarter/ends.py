"""What becomes of the streets that were drawn out to a boundary with no road."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import as_points, unit
from ...scheme.paving import HEAD_RADIUS, LONGEST_WITHOUT_HEAD
from .outlook import Points, from_streets
from .plot import UrbanPlot
from .settings import BlockSettings
from .sightlines import SAME_JUNCTION, STUB

_AT_BOUNDARY = 0.5
"""In metres. The way in to a plot with no road ends this near to its boundary."""
_END_SHORT = 0.5
"""In edge depths. A dead end stops at least so far from the boundary, which leaves room to turn."""
_SHORTEST = 1.25
"""In edge depths. A shorter dead end takes as much from the row that it crosses as it gives."""
_TRIED_ENDS = 80
"""So many places along a dead end are tried."""
_END_AS_STREET, _HEAD_AS_STREET = 25.0, 45.0
"""A dead end counts as so many metres longer, and one with a turning head as so many more: few
buildings stand well round either."""
_PAVEMENT = 0.3
"""In street widths: about what a pavement adds to the radius of a turning head."""


def trimmed(
    plot: UrbanPlot,
    streets: Points,
    loose: list[tuple[int, int]],
    ways_out: set[int],
    settings: BlockSettings,
) -> tuple[Points, float]:
    """The streets, and the length of their dead ends. ``loose`` names the ends that meet nothing.

    A stub that would only cross the row along the boundary is cut off, which may leave a corner,
    or a street of no length.
    A longer street stops where buildings can close its end. The ``ways_out`` run to the boundary.
    """
    streets, dead_ends, edge = streets.copy(), 0.0, settings.edge_depth
    # The later streets come first, for one that goes may leave an earlier one nothing to serve.
    for number, end in reversed(loose):
        tip, root = streets[number, [end, 1 - end]]
        if number in ways_out and plot.is_way_out(np.array([tip]))[0]:
            streets[number, end] = tip + _AT_BOUNDARY * unit(root - tip)
            continue
        others = np.delete(streets, number, axis=0)
        ends = others[others[:, 0] != others[:, 1]].ravel()
        joins = ends[from_streets(np.array([root]), np.array([tip]), ends)[0] < SAME_JUNCTION]
        junction = min([root, *joins], key=lambda point: abs(point - tip))
        length = abs(junction - tip)
        if length > STUB * edge:
            length -= _room_to_close(plot, tip, junction, settings)
        if abs(junction - tip) <= STUB * edge or length < _SHORTEST * edge:
            # A way in with no other street is all that the plot has.
            length *= number in ways_out and not len(joins)
        dead_ends += length + _END_AS_STREET * (length > 0)
        dead_ends += _HEAD_AS_STREET * (length > LONGEST_WITHOUT_HEAD)
        streets[number, end] = junction + length * unit(tip - junction)
    return streets, dead_ends


def _room_to_close(
    plot: UrbanPlot, tip: complex, junction: complex, settings: BlockSettings
) -> float:
    """How far a dead end is cut back from the boundary, which it may meet at a slant."""
    length, width = abs(junction - tip), settings.street_width
    row, longest = settings.edge_depth - width / 2, LONGEST_WITHOUT_HEAD - SAME_JUNCTION
    head = HEAD_RADIUS + _PAVEMENT * width
    least = min(row, length / 2)
    # A turning head takes more land than a few more metres of street would serve.
    headless = length - longest < row + 2 * head
    least = max(least, length - longest) if headless else row + head
    back = np.linspace(least, max(length - row, least), _TRIED_ENDS)
    ends = shapely.points(as_points(tip + back * (junction - tip) / length))
    roomy = shapely.distance(ends, plot.outline.boundary) >= _END_SHORT * settings.edge_depth
    return float(back[roomy.argmax() if roomy.any() else -1])
