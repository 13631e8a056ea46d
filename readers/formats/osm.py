"""OpenStreetMap, as XML, PBF or the JSON of Overpass. ``osm_map`` makes the shapes."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from ...core.errors import InputError
from ..libraries import gis_library
from ..text import encoding_of, read_text
from .drawing import Drawing
from .osm_map import OsmMap
from .site_file import MOST_BYTES, check_count, entities_error
from .window import Window

MOST_PBF_BYTES = 150_000_000
"""About a region of ten million people. The places of all its nodes are held in memory."""
_POINT = np.dtype("<f8")
_LINE_HEAD = 9
"""The bytes before the points of a line in WKB."""


def read_osm_xml(path: Path, window: Window | None = None) -> Drawing:
    town = OsmMap(path, window)
    parser = expat.ParserCreate()
    tags: dict[str, str] | None = None
    last: list[Any] = []
    """The node that tags may follow, or the nodes of the way, or the members of the relation."""
    places: list[Any] = []

    def start(name: str, given: dict[str, str]) -> None:
        nonlocal tags, last, places
        if name == "nd":
            if "lon" in given:
                places.append((float(given["lon"]), float(given["lat"])))
            elif "ref" in given:
                last.append(int(given["ref"]))
        elif name == "node":
            tags, last = None, []
            if "lon" in given and not _is_deleted(given):
                last = [int(given["id"]), float(given["lon"]), float(given["lat"])]
                town.add_node(*last)
        elif name == "tag":
            if tags is None:
                tags = {}
                if last:
                    town.add_point(last[0], last[1], last[2], tags)
            tags[given["k"]] = given["v"]
        elif name == "way":
            tags, last, places = {}, [], []
            if not _is_deleted(given):
                town.add_way(int(given["id"]), tags, last, places)
        elif name == "relation":
            tags, last, places = {}, [], []
            if not _is_deleted(given):
                town.relations.append((int(given["id"]), tags, last))
        elif name == "member":
            places = []
            if given["type"] == "way":
                last.append((int(given["ref"]), places))
        elif name == "remark":
            parser.CharacterDataHandler = _check_remark

    def refuse_entities(*_: object) -> None:
        raise entities_error()

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    with path.open("rb") as file:
        head = file.read(4096)
        file.seek(0)
        if head.startswith(b"<") and encoding_of(head) == "utf-8":
            parser.ParseFile(file)
        else:
            parser.Parse(read_text(path, MOST_BYTES).lstrip(), True)
    return town.drawing()


def _is_deleted(given: dict[str, str]) -> bool:
    return given.get("action") == "delete" or given.get("visible") == "false"


def _check_remark(text: str) -> None:
    if re.search(r"runtime error", text):
        problem = f"It is cut off: the server stopped early ({' '.join(text.split())[:120]})."
        raise InputError("", problem, "Download a smaller area.")


def read_overpass(path: Path, content: dict[str, Any], window: Window | None = None) -> Drawing:
    _check_remark(str(content.get("remark", "")))
    town = OsmMap(path, window)

    def places(item: dict[str, Any]) -> list[tuple[float, float]]:
        return [(at["lon"], at["lat"]) for at in item.get("geometry", ()) if at]

    for item in content["elements"]:
        kind, number, tags = item.get("type"), item.get("id", 0), item.get("tags", {})
        if kind == "node" and "lon" in item:
            town.add_node(number, item["lon"], item["lat"])
            if tags:
                town.add_point(number, item["lon"], item["lat"], tags)
        elif kind == "way":
            town.add_way(number, tags, item.get("nodes", []), places(item))
        elif kind == "relation":
            ways = [one for one in item.get("members", ()) if one["type"] == "way"]
            town.relations.append((number, tags, [(way["ref"], places(way)) for way in ways]))
    return town.drawing()


def read_osm_pbf(path: Path, window: Window | None = None) -> Drawing:
    check_count(path.stat().st_size, MOST_PBF_BYTES, "bytes")
    osmium = gis_library("osmium", "An OpenStreetMap PBF file")
    town, lines = OsmMap(path, window), osmium.geom.WKBFactory()
    west, south, east, north = (
        (-360, -90, 360, 90) if town.box is None else town.box.ravel().tolist()
    )

    def processor(kinds: Any) -> Any:
        # A buffer, since the library would fetch a name that looks like an address.
        return osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), kinds)

    data, members = path.read_bytes(), set[int]()
    areas = osmium.filter.TagFilter(("type", "multipolygon"), ("type", "boundary"))
    for item in processor(osmium.osm.RELATION).with_filter(areas):
        ways = [member.ref for member in item.members if member.type == "w"]
        town.relations.append((item.id, dict(item.tags), [(way, []) for way in ways]))
        members.update(ways)
    tagged = osmium.filter.EmptyTagFilter().enable_for(osmium.osm.NODE)
    for item in processor(osmium.osm.NODE | osmium.osm.WAY).with_locations().with_filter(tagged):
        if item.is_node():
            at = item.location
            if at.valid() and west <= at.lon <= east and south <= at.lat <= north:
                town.add_point(item.id, at.lon, at.lat, dict(item.tags))
            continue
        flat = None
        with suppress(RuntimeError, osmium.InvalidLocationError):
            flat = memoryview(bytes.fromhex(lines.create_linestring(item))[_LINE_HEAD:]).cast("d")
        if flat is None:  # the extract has cut it
            known = [node for node in item.nodes if node.location.valid()]
            flat = memoryview(np.array([(at.lon, at.lat) for at in known], _POINT).ravel())
        x, y = flat[::2], flat[1::2]
        if not len(x):
            continue
        if min(x) <= east and max(x) >= west and min(y) <= north and max(y) >= south:
            town.add_way(item.id, dict(item.tags), [], np.reshape(flat, (-1, 2)))
        elif item.id in members:
            town.add_way(item.id, {}, [], np.reshape(flat, (-1, 2)))
    return town.drawing()
