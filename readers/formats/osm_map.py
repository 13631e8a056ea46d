"""From the nodes, ways and relations of OpenStreetMap to shapes, with their tags as attributes."""

from __future__ import annotations

from array import array
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Ints
from ...core.geometry.shapes import Geometry
from ..projections import LONGITUDE_LATITUDE
from .drawing import BROKEN, Drawing
from .site_file import MOST_SHAPES, MOST_VERTICES, OSM_CREDIT, check_count
from .window import Window, meets

Tags = dict[str, str]

_LAYERS = (
    "building", "building:part", "highway", "railway", "waterway", "natural", "leisure", "landuse",
    "amenity", "barrier", "man_made", "aeroway", "power", "place",
)  # fmt: skip
"""A shape goes on the layer of the first of these keys that it has, or else on 'other'."""
_LINES = {
    "highway": ("services", "rest_area"),
    "railway": ("platform", "station"),
    "waterway": ("riverbank", "dock", "boatyard", "dam"),
    "barrier": (),
}
"""The layers on which a closed way is a line, and the values that make it an area even so."""
_NATURAL_LINES = ("coastline", "cliff", "ridge", "arete", "tree_row")


class OsmMap:
    """Collects the elements of a file, in any order."""

    def __init__(self, path: Path, window: Window | None) -> None:
        self._path = path
        self.box = window.box_in(LONGITUDE_LATITUDE) if window else None
        self._node_ids, self._node_places = array("q"), array("d")
        self._points: list[tuple[int, float, float, Tags]] = []
        self._ways: list[tuple[int, Tags, list[int], Any]] = []
        self.relations: list[tuple[int, Tags, list[Any]]] = []
        """Each with its ways: their ids, and their places if the relation gives them itself."""

    def add_node(self, number: int, longitude: float, latitude: float) -> None:
        self._node_ids.append(number)
        self._node_places.extend((longitude, latitude))

    def add_point(self, number: int, longitude: float, latitude: float, tags: Tags) -> None:
        self._points.append((number, longitude, latitude, tags))

    def add_way(self, number: int, tags: Tags, nodes: list[int], places: Any) -> None:
        """A way has the ids of its ``nodes``, or else their ``places``."""
        self._ways.append((number, tags, nodes, places))
        if len(self._ways) > MOST_SHAPES:
            check_count(len(self._ways), MOST_SHAPES, "ways")

    def drawing(self) -> Drawing:
        drawing = Drawing(self._path, "OpenStreetMap", crs=LONGITUDE_LATITUDE, credits=[OSM_CREDIT])
        drawing.windowed = self.box is not None
        places, starts, ends = self._way_places()
        rows = {way[0]: row for row, way in enumerate(self._ways)}
        of_relations = set()
        for number, tags, members in self.relations:
            if tags.get("type") not in ("multipolygon", "boundary"):
                continue
            of_relations |= {way for way, _ in members}
            lines = [
                places[starts[rows[way]] : ends[rows[way]]] if way in rows and not own else own
                for way, own in members
            ]
            lines = [np.asarray(line) for line in lines if len(line) > 1]
            if lines and self._is_near(np.concatenate(lines)):
                _add(drawing, _area_of(lines), number, tags)
        near = ends > starts
        if self.box is not None and near.any():
            low, high = (pick.reduceat(places, starts[near]) for pick in (np.minimum, np.maximum))
            near[near] = meets(self.box, low, high)
        # Overpass may give a way twice, the second time without its tags.
        tagged = {self._ways[row][0]: row for row in np.flatnonzero(near) if self._ways[row][1]}
        for row in np.flatnonzero(near):
            number, tags, *_ = self._ways[row]
            line = places[starts[row] : ends[row]]
            wanted = tagged.get(number, row) == row and (tags or number not in of_relations)
            if wanted and (len(line) > 1 or "building" in tags):
                _add(drawing, _way_shape(line, tags), number, tags)
        spots = np.array([point[1:3] for point in self._points]).reshape(-1, 2)
        inside = np.ones(len(spots), bool) if self.box is None else meets(self.box, spots, spots)
        for row, point in zip(np.flatnonzero(inside), shapely.points(spots[inside])):
            _add(drawing, point, self._points[row][0], self._points[row][3])
        for layer in drawing.layers.values():
            layer.shapes = list(shapely.force_3d(np.array(layer.shapes, dtype=object)))
        if not len(places) and self._ways and not any(drawing.layers.values()):
            drawing.layers["other"].unread["ways without their nodes"] = len(self._ways)
        return drawing

    def _is_near(self, points: Floats) -> bool:
        return self.box is None or bool(meets(self.box, points.min(axis=0), points.max(axis=0)))

    def _way_places(self) -> tuple[Floats, Ints, Ints]:
        """The places of all ways, one after another, and where each way's begin and end."""
        check_count(len(self._node_ids), MOST_VERTICES, "nodes")
        nodes = [() if len(way[3]) else way[2] for way in self._ways]
        wanted = np.fromiter(chain.from_iterable(nodes), np.int64)
        owner = np.repeat(np.arange(len(nodes)), list(map(len, nodes)))
        ids = np.asarray(self._node_ids)
        order = np.argsort(ids, kind="stable")
        at = np.searchsorted(ids[order], wanted)
        known = at < len(ids)
        known[known] = ids[order[at[known]]] == wanted[known]
        places = [np.reshape(self._node_places, (-1, 2))[order[at[known]]]]
        owners = [owner[known]]
        for row, way in enumerate(self._ways):
            if len(way[3]):
                places.append(np.asarray(way[3], dtype=float))
                owners.append(np.full(len(way[3]), row))
        owner = np.concatenate(owners)
        counts = np.bincount(owner, minlength=len(nodes))
        ends = np.cumsum(counts)
        return np.concatenate(places)[np.argsort(owner, kind="stable")], ends - counts, ends


def _layer_of(tags: Tags) -> str:
    return next((key for key in _LAYERS if tags.get(key, "no") != "no"), "other")


def _way_shape(line: Floats, tags: Tags) -> Geometry | None:
    layer = _layer_of(tags)
    is_line = (layer in _LINES and tags[layer] not in _LINES[layer]) or (
        tags.get("natural") in _NATURAL_LINES
    )
    is_area = tags.get("area", "no" if is_line else "yes") != "no"
    if is_area and len(line) > 3 and (line[0] == line[-1]).all():
        return shapely.polygons(line)
    if layer.startswith("building"):  # the extract has cut it, or it has collapsed
        return shapely.polygons(line) if len(np.unique(line, axis=0)) > 2 else None
    return shapely.linestrings(line) if len(line) > 1 else None


def _area_of(lines: list[Floats]) -> Geometry:
    """What the ways of a relation enclose; or the ways themselves, if the extract has cut them."""
    ways = shapely.multilinestrings([shapely.linestrings(line) for line in lines])
    area = shapely.build_area(shapely.node(ways))
    return shapely.line_merge(ways) if area.is_empty else area


def _add(drawing: Drawing, shape: Geometry | None, number: int, tags: Tags) -> None:
    if shape is None:
        drawing.layers[_layer_of(tags)].unread[BROKEN] += 1
    else:
        drawing.layers[_layer_of(tags)].shapes.append(shape)
        drawing.layers[_layer_of(tags)].records.append({**tags, "osm_id": str(number)})
