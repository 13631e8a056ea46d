"""What a layout starts from: the plot, the streets that are there, and their junctions."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Floats, Mask, Shapes, as_points, as_vectors, unit
from ...geometry.shapes import Geometry, distances, line_segments, mitred, parts, sides
from ...geometry.spines import merged_lines
from ...scheme.plan import Plan
from ...streets.network import Network
from ...streets.roads import site_streets
from .outlook import ROAD_GAP, Outlook, Points, as_lines
from .settings import BlockSettings
from .sightlines import SAME_JUNCTION, Junctions

_TOLERANCE = 0.4
"""In metres. Lines are simplified by this much, so that a surveyed side is one straight piece."""
_PRECISION = 0.01
"""In metres. Coordinates are rounded to this, so that roads that meet share a point."""
_ARM = 12.0
"""In metres. A street's heading from a junction is read over this length."""
_LEAST_SAMPLES, _SAMPLES_A_BLOCK = 1500, 80
"""About so many points stand for the plot's land, or on a large one for each block of it."""
_SCATTER = np.array([0.7548776662466927, 0.5698402909980532])
"""The steps of Roberts's sequence R2. Unlike a grid, it favours no place for a straight street."""
_CLIMB_MARKS = np.linspace(0, 1, 7)
"""The shares of a street's length at which the ground is read, for a first test of its gradient."""
_JUNCTION_ROOM = 1.8
"""In street widths. A junction keeps so far from a boundary with no road, for its corners."""
_ROOMY, _MOST_TIPS = 1.5, 0.25
"""Blocks need land that holds a circle of so many edge depths in radius. If more than this share
of a plot does not, the plot is narrow, and is built in rows."""
_SCRAP = 50.0
"""In m². A smaller piece of land between roads is no block."""


class UrbanPlot:
    """``outline`` is the whole of a stage's zone, or a gentle patch of it."""

    def __init__(
        self, network: Network, outline: Geometry, zone: Geometry, settings: BlockSettings
    ) -> None:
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
        # Streets are drawn out to the boundary, and cut back afterwards.
        margin = outline - mitred(outline, -self.ground.standard.width)
        self.land = shapely.union(self.ground.land, margin)
        self.inland = mitred(self.outline, -SAME_JUNCTION)
        """A block within it has streets all round."""
        self.free = shapely.intersection(self.outline, self.land)
        """The land within the plot that no building or barred cell takes."""
        shapely.prepare([self.free, self.inland])
        self._on_road = shapely.buffer(shapely.multilinestrings(self.roads), SAME_JUNCTION)
        self._way_out = shapely.buffer(zone.boundary, SAME_JUNCTION, quad_segs=1)
        rim = self.outline.boundary
        if len(self.roads):
            rim = rim - shapely.buffer(shapely.multilinestrings(self.roads), ROAD_GAP)
        self.blind_edge: Geometry = rim
        self.road_share = float(1 - rim.length / self.outline.length)
        """Of the boundary, that which has a road along it."""
        self._cramped = shapely.buffer(rim, _JUNCTION_ROOM * settings.street_width)
        shapely.prepare([self._cramped, self.land, self._on_road, self._way_out, self.outline])
        self.sample_area = min(
            outline.area / _LEAST_SAMPLES, settings.block_size**2 / _SAMPLES_A_BLOCK
        )
        xy = self._scattered()
        self.samples: Points = as_vectors(xy)
        """Points spread evenly over the land that is open to streets."""
        self.to_roads: Floats = distances(xy, self.roads)
        self.to_blind_edge: Floats = distances(xy, rim)
        """From each sample to the boundary where it has no road."""
        reach = _ROOMY * settings.edge_depth
        roomy = shapely.buffer(
            shapely.buffer(self.outline, -reach, quad_segs=3), reach, quad_segs=3
        )
        self.in_tips: Mask = ~shapely.intersects_xy(roomy, *xy.T)
        """The samples in the sharp corners of a broad plot, where no block fits."""
        self.in_tips &= self.in_tips.sum() < _MOST_TIPS * len(xy)
        self.middle = complex(*shapely.get_coordinates(outline.centroid)[0])
        self.radius = float(np.sqrt(outline.area / np.pi))
        """Of a circle of its area."""

    def _scattered(self) -> Floats:
        low, high = np.reshape(self.outline.bounds, (2, 2))
        count = int(np.prod(high - low) / self.sample_area)
        xy = low + (high - low) * (np.arange(1, count + 1)[:, None] * _SCATTER % 1)
        xy = xy[shapely.contains_xy(self.outline, *xy.T)]
        return xy[shapely.intersects_xy(self.land, *xy.T)]

    def has_room_for_junction(self, points: Points) -> Mask:
        return ~shapely.contains_xy(self._cramped, points.real, points.imag)

    def is_on_road(self, points: Points) -> Mask:
        return shapely.contains_xy(self._on_road, points.real, points.imag)

    def is_way_out(self, points: Points) -> Mask:
        """Whether points lie on the zone's boundary, and not at the foot of a slope within it."""
        return shapely.contains_xy(self._way_out, points.real, points.imag)

    def may_climb(self, ways: Points) -> Mask:
        """False for streets that :meth:`is_gentle` is sure to refuse, found for many at once."""
        ground = self.ground
        if ground.terrain.steepest <= ground.gradient or not len(ways):
            return np.ones(len(ways), dtype=bool)
        start, span = ways[:, :1], ways[:, 1:2] - ways[:, :1]
        heights = ground.terrain.height(as_points((start + span * _CLIMB_MARKS).ravel()))
        heights = heights.reshape(len(ways), -1)
        runs = np.abs(span)[:, None] * np.abs(_CLIMB_MARKS[:, None] - _CLIMB_MARKS)
        excess = heights[:, :, None] - heights[:, None] - ground.gradient * runs
        return excess.max(axis=(1, 2)) <= 2 * ground.settings.cut_and_fill

    def is_open(self, ways: Points) -> Mask:
        """Whether streets keep to open land. Each is a row of its start, its bend and its end."""
        return shapely.covers(self.land, as_lines(_inset(ways)))

    def is_gentle(self, way: Points) -> bool:
        """Whether one such street can keep the gradient."""
        points = _inset(way[None])[0]
        line, ground = as_points(points[np.append(True, np.diff(points) != 0)]), self.ground
        is_level = ground.dry and ground.terrain.steepest <= ground.gradient
        return ground.covers(line) if is_level else ground.allows(line)


def _inset(ways: Points) -> Points:
    """Less their very ends, which lie on lines that have been simplified."""
    start, bend, end = ways.T
    short = end + SAME_JUNCTION * unit(np.where(end == bend, start, bend) - end)
    late = start + SAME_JUNCTION * unit(bend - start)
    return np.column_stack([late, np.where(end == bend, short, bend), short])


def divide(land: Geometry, lines: Shapes) -> list[Geometry]:
    """The pieces into which some lines cut land."""
    faces = parts(shapely.polygonize([shapely.union_all([land.boundary, *lines])]), 2)
    inside = shapely.contains(land, shapely.point_on_surface(faces))
    return list(faces[inside & (shapely.area(faces) > _SCRAP)])


def closed_blocks(plot: UrbanPlot, streets: Points) -> Shapes:
    """The land that has streets or roads all round it, out to their centre lines."""
    lines = shapely.union_all(np.concatenate([overshooting(streets), plot.roads]))
    return parts(shapely.polygonize([lines]), 2)


def overshooting(streets: Points) -> Shapes:
    """Streets as lines that pass a little beyond their ends, so that they cut what they meet."""
    beyond = 2 * _TOLERANCE * unit(streets[:, 1] - streets[:, 0])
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
    return Junctions(at, unit(to - at), np.ones(len(at), dtype=bool))
