"""Small files of a town, in metres near the origin, and the sites that they give."""

import json

import numpy as np
import shapely

from terracell.core.geometry.triangles import prisms
from terracell.readers.formats.drawing import DrawingLayer, DrawingMesh
from terracell.study import Study, new_study

CORNER = np.array([500_000, 5_200_000])


def geojson(path, *shapes):
    """Each shape may be a pair of it and its attributes."""
    pairs = [shape if isinstance(shape, tuple) else (shape, {}) for shape in shapes]
    features = [
        {
            "type": "Feature",
            "properties": record,
            "geometry": shapely.transform(shape, lambda xy: xy + CORNER).__geo_interface__,
        }
        for shape, record in pairs
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def layer(*shapes, name="", meshes=()):
    made = DrawingLayer(name, meshes=list(meshes))
    for shape in shapes:
        shape, record = shape if isinstance(shape, tuple) else (shape, {})
        made.add(shapely.force_3d(shape), record)
    return made


def solid(outline, bottom, top):
    mesh = prisms(np.array([outline]), np.array([float(bottom)]), np.array([float(top)]))
    return DrawingMesh.of(mesh.vertices, mesh.faces)


def line(*points):
    return shapely.LineString(points)


def study_in(folder, example="hillside", settings=None, **files):
    """On a flat plot of 120 by 90 m."""
    plot = geojson(folder / "plot.geojson", shapely.box(0, 0, 120, 90))
    settings = {"cells": "grid", "cell size": 15, **(settings or {})}
    return Study(new_study(example, folder / "study", boundary=plot, settings=settings, **files))
