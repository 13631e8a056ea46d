"""Which class each new street has, from how much it serves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats
from ..scheme.plan import Plan
from .alignment import gauged_curvatures
from .classes import StreetClass
from .graph import StreetGraph
from .lines import chainage, point_at, unit

Edge = tuple[int, int]
_RUNS_ON = float(np.cos(np.radians(145)))
"""Two arms of a junction are one street if they are at least this near to a straight line."""
_ARM = 8.0
"""An arm's direction is taken over this many metres."""
_SLOW_REACH = 45.0
"""In metres. Traffic is slow this near a junction, so a bend may be as tight as a hairpin."""
_HAIRPIN_TURN, _HAIRPIN_REACH = np.radians(100), 35.0
"""A bend is part of a hairpin if the street turns so far within this many metres either way."""
_LOCAL_TRIP = 500.0
"""In metres: the most that a street's own length counts for, since few drive along all of it."""
_RADIUS_SLACK = 0.96
"""A curve that is drawn as chords measures a little tighter than it is."""


def classify(streets: StreetGraph, classes: Sequence[StreetClass]) -> None:
    """Give each new street that has no class the highest that it earns and that its bends allow.

    Every street of a known class takes that class's widths.
    """
    graph, named = streets.graph, {item.name: item for item in classes}
    if not classes or all(existing for *_, existing in graph.edges(data="existing")):
        return
    ranked = sorted(classes, key=lambda item: (-item.serves, -item.width))
    served = served_lengths(streets)
    for street, length in served:
        parts = [graph.edges[edge] for edge in street]
        fresh = [data for data in parts if data.get("street_class") not in named]
        earned = [item for item in ranked if item.serves <= length] or ranked[-1:]
        fitting = (item for item in earned if all(_fits(item, data["path"]) for data in fresh))
        name = next(fitting, earned[-1]).name
        for data in fresh:
            data["street_class"] = name
        for data in parts:
            chosen = named[data["street_class"]]
            data.update(width=chosen.width, pavement=chosen.pavement)


def _fits(street_class: StreetClass, path: Floats) -> bool:
    along, bends = gauged_curvatures(path)
    turned = np.cumsum(bends * np.diff(along, prepend=0))
    reach = (-_HAIRPIN_REACH, _HAIRPIN_REACH)
    behind, ahead = (np.interp(along + by, along, turned) for by in reach)
    slow = np.abs(ahead - behind) > _HAIRPIN_TURN
    slow |= np.minimum(along, chainage(path)[-1] - along) < _SLOW_REACH
    least = np.where(slow, street_class.tightest, street_class.least_radius)
    return bool((np.abs(bends) * least * _RADIUS_SLACK <= 1).all())


def served_lengths(streets: StreetGraph) -> list[tuple[list[Edge], float]]:
    """The segments of each new street from junction to junction, and what it serves.

    That is the metres of new street whose shortest way out of the site runs along it; or, if it is
    more, the length for which it runs on through its junctions.
    """
    import networkx

    graph = streets.graph
    lengths = {_edge(u, v): float(chainage(path)[-1]) for u, v, path in graph.edges(data="path")}
    new = {edge: size for edge, size in lengths.items() if not graph.edges[edge]["existing"]}
    ways = networkx.Graph()
    ways.add_weighted_edges_from((*edge, new[edge]) for edge in sorted(new))
    far, routes = networkx.multi_source_dijkstra(ways, _ways_out(streets.plan, graph, ways))
    behind: dict[int, float] = defaultdict(float)
    served = dict(new)
    for edge, size in new.items():
        behind[min(edge, key=far.__getitem__)] += size
    for node in sorted(far, key=far.__getitem__, reverse=True):
        if len(routes[node]) > 1:
            served[_edge(node, routes[node][-2])] += behind[node]
            behind[routes[node][-2]] += behind[node]

    chains, strokes = networkx.utils.UnionFind(new), networkx.utils.UnionFind(new)
    for node in ways:
        arms = {
            _edge(node, end): unit(point_at(streets.path(node, end), _ARM) - streets.xyz(node))
            for end in ways[node]
        }
        for one, other in combinations(arms, 2):
            if graph.degree[node] == 2:
                chains.union(one, other)
            if graph.degree[node] == 2 or arms[one] @ arms[other] < _RUNS_ON:
                strokes.union(one, other)
    for stroke in strokes.to_sets():
        whole = min(sum(new[edge] for edge in sorted(stroke)), _LOCAL_TRIP)
        served.update({edge: max(served[edge], whole) for edge in stroke})
    return [(sorted(chain), max(served[edge] for edge in chain)) for chain in chains.to_sets()]


def _ways_out(plan: Plan, graph: Any, ways: Any) -> list[int]:
    """The junctions with existing roads; for streets that meet none, the node nearest the edge."""
    import networkx

    found, edge = [], plan.site.boundary.boundary
    for piece in map(sorted, networkx.connected_components(ways)):
        joins = [node for node in piece if graph.degree[node] > ways.degree[node]]
        places = shapely.points([graph.nodes[node]["xyz"][:2] for node in piece])
        found += joins or [piece[int(shapely.distance(places, edge).round(3).argmin())]]
    return found


def _edge(one: int, other: int) -> Edge:
    return min(one, other), max(one, other)
