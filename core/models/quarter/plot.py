"""What a layout starts from: the plot, the streets that are there, and their junctions."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask, Shapes, as_points, as_vectors
from ...geometry.shapes import Geometry, line_segments, mitred, parts, sides
from ...geometry.spines import merged_lines
from ...scheme.plan import Plan
from ...streets.network import Network
from ...streets.roads import site_streets
from .cuts import SAME_JUNCTION, Junctions
from .outlook import ROAD_GAP, Outlook, Points, as_lines, direction

_TOLERANCE = 0.4
"""In metres. Lines are simplified by this much, so that a surveyed side is one straight piece."""
_PRECISION = 0.01
"""In metres. Coordinates are rounded to this, so that roads that meet share a point."""
_ARM = 12.0
"""In metres. A street's heading from a junction is read over this length."""
_SAMPLES = 900
"""About so many points stand for the plot's land."""
_JUNCTION_ROOM = 1.8
"""In street widths. A junction keeps so far from a boundary with no road, for its corners."""
_SCRAP = 50.0
"""In m². A smaller piece of land between roads is no block."""


class UrbanPlot:
    def __init__(self, network: Network, outline: Geometry) -> None:
        self.ground, self.outline = network.ground, shapely.simplify(outline, _TOLERANCE)
        lines = shapely.force_2d(network.plan.segments.lines)
        self.all_roads: Shapes = lines
        lines = lines[shapely.distance(lines, outline) <= ROAD_GAP]
        self.roads: Shapes = shapely.simplify(merged_lines(lines), _TOLERANCE)
        self.outlook = Outlook(
            as_vectors(np.stack(line_segments(self.roads)[:2], axis=1)),
            as_vectors(np.stack(sides(parts(self.outline, 2))[:2], axis=1)),
        )
        self.junctions = _junctions(network.plan, outline, self.roads)
        self.blocks = divide(self.outline, self.roads)
        self.samples: Shapes = self._samples()
        """Points spread evenly over the land that is open to streets."""
        self.to_roads: Floats = np.full(len(self.samples), np.inf)
        if len(self.roads):
            self.to_roads = shapely.distance(self.samples, shapely.multilinestrings(self.roads))
        rim = self.outline.boundary
        if len(self.roads):
            rim = rim - shapely.buffer(shapely.multilinestrings(self.roads), ROAD_GAP)
        self.to_blind_edge: Floats = np.nan_to_num(shapely.distance(self.samples, rim), nan=np.inf)
        """From each sample to the boundary where it has no road."""
        self._cramped = shapely.buffer(rim, _JUNCTION_ROOM * network.settings.street_width)
        # Streets are drawn out to the boundary, and cut back afterwards.
        margin = outline - mitred(outline, -self.ground.standard.width)
        self.land = shapely.union(self.ground.land, margin)
        shapely.prepare([self._cramped, self.land])
        self.middle = complex(*shapely.get_coordinates(outline.centroid)[0])
        self.radius = float(np.sqrt(outline.area / np.pi))
        """Of a circle of its area."""

    def _samples(self) -> Shapes:
        west, south, east, north = self.outline.bounds
        step = np.sqrt(self.outline.area / _SAMPLES)
        xy = np.mgrid[west + step / 2 : east : step, south + step / 2 : north : step]
        xy = xy.reshape(2, -1).T
        return shapely.points(
            xy[shapely.contains_xy(self.outline, *xy.T) & self.ground.is_open(xy)]
        )

    def has_room_for_junction(self, points: Points) -> Mask:
        return ~shapely.contains_xy(self._cramped, points.real, points.imag)

    def is_open(self, ways: Points) -> Mask:
        """Whether streets keep to open land. Each is a row of its start, its bend and its end."""
        return shapely.covers(self.land, as_lines(_inset(ways)))

    def is_gentle(self, way: Points) -> bool:
        """Whether one such street can keep the gradient."""
        points = _inset(way[None])[0]
        return self.ground.allows(as_points(points[np.append(True, np.diff(points) != 0)]))


def _inset(ways: Points) -> Points:
    """Less their very ends, which lie on lines that have been simplified."""
    start, bend, end = ways.T
    short = end + SAME_JUNCTION * direction(np.where(end == bend, start, bend) - end)
    late = start + SAME_JUNCTION * direction(bend - start)
    return np.column_stack([late, np.where(end == bend, short, bend), short])


def divide(land: Geometry, lines: Shapes) -> list[Geometry]:
    """The pieces into which some lines cut land."""
    faces = parts(shapely.polygonize([shapely.union_all([land.boundary, *lines])]), 2)
    inside = shapely.contains(land, shapely.point_on_surface(faces))
    return list(faces[inside & (shapely.area(faces) > _SCRAP)])


def overshooting(streets: Points) -> Shapes:
    """Streets as lines that pass a little beyond their ends, so that they cut what they meet."""
    beyond = 2 * _TOLERANCE * direction(streets[:, 1] - streets[:, 0])
    return as_lines(streets + beyond[:, None] * np.array([-1, 1]))


def _junctions(plan: Plan, outline: Geometry, roads: Shapes) -> Junctions:
    """Those on some roads. The graph leaves out side streets, so they are read from the site."""
    segments = plan.segments
    lines = np.concatenate([site_streets(plan.site).lines, segments.lines[~segments.existing]])
    lines = lines[shapely.distance(lines, outline) <= ROAD_GAP]
    if not len(lines) or not len(roads):
        nowhere = np.empty(0, dtype=complex)
        return Junctions(nowhere, nowhere, np.empty(0, dtype=bool))
    pieces = merged_lines(parts(shapely.union_all(lines, grid_size=_PRECISION), 1))
    pieces = pieces[shapely.length(pieces) > SAME_JUNCTION]
    arms = np.concatenate([pieces, shapely.reverse(pieces)])
    ends = shapely.get_point(arms, 0)
    on_road = shapely.distance(ends, shapely.multilinestrings(roads)) <= SAME_JUNCTION
    near = on_road & (shapely.distance(ends, outline) <= ROAD_GAP)
    at = as_vectors(shapely.get_coordinates(ends[near]))
    to = as_vectors(shapely.get_coordinates(shapely.line_interpolate_point(arms[near], _ARM)))
    # Ends that nearly meet are one junction.
    at = at[(np.abs(at[:, None] - at) < SAME_JUNCTION).argmax(axis=1)] if len(at) else at
    return Junctions(at, direction(to - at), np.ones(len(at), dtype=bool))
