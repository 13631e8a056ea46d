"""One small town, and one hill, in the forms in which they are downloaded."""

import json
import zipfile

import numpy as np
import shapely
from pyproj import Transformer

UTM, CORNER = "EPSG:32632", np.array([500_000.0, 5_200_000.0])


def degrees(points):
    """From metres on the site to longitude and latitude."""
    x, y = (np.asarray(points)[:, :2] + CORNER).T.tolist()
    return np.column_stack(Transformer.from_crs(UTM, 4326, always_xy=True).transform(x, y))


def in_degrees(shape):
    return shapely.transform(shape, degrees)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def write_osm(path, ways, relations=(), form="xml"):
    """``ways`` are pairs of points in metres and tags. ``relations`` name ways by their place."""
    nodes, refs = {}, []
    for points, _ in ways:
        places = map(tuple, degrees(points).round(7).tolist())
        refs.append([nodes.setdefault(place, len(nodes) + 1) for place in places])
    places = {number: {"lon": x, "lat": y} for (x, y), number in nodes.items()}
    if form.startswith("json"):
        elements = [
            {"type": "way", "id": at + 1, "tags": tags}
            | ({"nodes": own} if form == "json" else {"geometry": [places[n] for n in own]})
            for at, (own, (_, tags)) in enumerate(zip(refs, ways))
        ]
        elements += [
            {
                "type": "relation",
                "id": 900,
                "tags": tags,
                "members": [{"type": "way", "ref": at + 1} for at in members],
            }
            for members, tags in relations
        ]
        if form == "json":
            elements += [{"type": "node", "id": n, **place} for n, place in places.items()]
        path.write_text(json.dumps({"version": 0.6, "elements": elements}))
        return path

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    sign = "-" * (form == "josm")
    lines = [f'<node id="{sign}{n}" lat="{p["lat"]}" lon="{p["lon"]}"/>' for n, p in places.items()]
    for at, (own, (_, tags)) in enumerate(zip(refs, ways)):
        listed = "".join(f'<nd ref="{sign}{number}"/>' for number in own)
        lines.append(f'<way id="{sign}{at + 1}">{listed}{tagged(tags)}</way>')
    for members, tags in relations:
        listed = "".join(f'<member type="way" ref="{sign}{at + 1}" role=""/>' for at in members)
        lines.append(f'<relation id="900">{listed}{tagged(tags)}</relation>')
    body = "\n".join(lines[::-1] if form == "nodes last" else lines)
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{body}</osm>', encoding="utf-8")
    return path


def write_las(path, points, classes, crs=None):
    import laspy
    import pyproj

    header = laspy.LasHeader(point_format=1, version="1.2")
    header.scales, header.offsets = [0.001] * 3, points.min(axis=0)
    if crs:
        header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.classification = np.broadcast_to(classes, len(points)).astype("uint8")
    cloud.write(path)
    return path
