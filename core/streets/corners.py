"""Rounding the corners where two new streets meet end to end."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from ..arrays import Floats
from .bends import curve, hairpin_loops
from .lines import chainage, point_at, stretch, unit
from .network import Network

_GENTLE = float(np.cos(np.radians(18)))
"""A lesser turn than this is left as it is."""
_ARMS = (18.0, 10.0, 5.0)
"""How far from a corner its curve may begin, in metres. The longest that fits is taken."""
_HAIRPIN = -0.2
"""The cosine of the turn, about 100°, beyond which a corner is a hairpin."""
_LONGEST_ARM = 0.45
"""The share of a street that a curve may take. Under half, so that its other end has room too."""


def round_corners(network: Network, nodes: Iterable[int]) -> None:
    """Put a curve in place of each of the nodes' corners, where the ground allows one."""
    for node in nodes:
        links = network.graph.adj[node]
        if len(links) != 2 or any(data["existing"] for data in links.values()):
            continue
        one, other = sorted(links)
        before, after = network.path(one, node), network.path(node, other)
        turn = float(unit(before[-1] - before[-2]) @ unit(after[1] - after[0]))
        if turn < _GENTLE:
            whole = np.concatenate([before, after[1:]])[:, :2]
            for line in _curves(whole, chainage(before)[-1], hairpin=turn < _HAIRPIN):
                if _realign(network, (one, node, other), line):
                    break


def _curves(points: Floats, corner: float, hairpin: bool) -> Iterator[Floats]:
    if hairpin:
        yield from hairpin_loops(points, corner)
    room = _LONGEST_ARM * min(corner, chainage(points)[-1] - corner)
    for arm in sorted({min(arm, room) for arm in _ARMS if room > 2}, reverse=True):
        bend = curve([point_at(points, corner + by) for by in (-arm, 0, arm)], int(arm / 1.2) + 2)
        before, after = stretch(points, 0, corner - arm), stretch(points, corner + arm, np.inf)
        yield np.vstack([before, bend, after])


def _realign(network: Network, nodes: tuple[int, int, int], line: Floats) -> bool:
    """Move two segments onto a line, and the node between them to its nearest point."""
    one, node, other = nodes
    ground, shape = network.ground, shapely.linestrings(line)
    path = ground.graded(line, network.xyz(one)[2], network.xyz(other)[2])
    if path is None or not shape.is_simple or not ground.land.covers(shape):
        return False
    old = [(end, dict(network.graph.adj[node][end])) for end in (one, other)]
    for end, _ in old:
        network.remove_segment(node, end)
    fits = not network.meetings(line)
    middle = 1 + int(np.hypot(*(path[1:-1] - network.xyz(node))[:, :2].T).round(6).argmin())
    if fits:
        network.move_node(node, path[middle])
    for (end, data), half in zip(old, (path[middle::-1], path[middle:])):
        was = data.pop("path")
        forward = np.abs(was[-1] - network.xyz(end)).sum() < 1e-6
        network.add_segment(node, end, half if fits else was if forward else was[::-1], **data)
    return fits
