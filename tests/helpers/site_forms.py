"""One known hill, written as the files that designers have."""

import json
from pathlib import Path

import contourpy
import ezdxf
import numpy as np
import pytest
import rhino3dm
import shapely

from terracell.core.errors import InputError
from terracell.study.site.loading import load_ground
from terracell.study.site.settings import SiteSettings

WIDTH, DEPTH = 300.0, 200.0
METRES = {"metres": 1.0, "millimetres": 0.001, "feet": 0.3048}
DXF_UNITS = {"": 0, "inches": 1, "feet": 2, "millimetres": 4, "metres": 6}
PROBES = np.random.default_rng(0).uniform((15, 15), (WIDTH - 15, DEPTH - 15), (300, 2))


def hill(x, y):
    return 50 + 0.06 * x + 0.04 * y + 14 * np.exp(-((x - 170) ** 2 + (y - 90) ** 2) / 60**2)


def lattice(step=10.0):
    x, y = np.meshgrid(np.arange(0, WIDTH + 1, step), np.arange(0, DEPTH + 1, step))
    return np.dstack([x, y, hill(x, y)])


def survey(step=10.0):
    return lattice(step).reshape(-1, 3)


def mesh(step=10.0):
    """Vertices and quads."""
    points = lattice(step)
    at = np.arange(points.size // 3).reshape(points.shape[:2])
    quads = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1)
    return points.reshape(-1, 3), quads.reshape(-1, 4)


def contours(interval=2.0, lift=0.0, surface=hill):
    x, y, _ = lattice(4.0).transpose(2, 0, 1)
    z = surface(x, y) + lift
    tracer = contourpy.contour_generator(x, y, z)
    levels = interval * np.arange(z.min() // interval + 1, z.max() / interval)
    return [np.c_[line, np.full(len(line), at)] for at in levels for line in tracer.lines(at)]


def ring(west, south, east, north, z=0.0):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return np.c_[corners, np.full(5, z)]


def new_dxf(unit="metres"):
    document = ezdxf.new(units=DXF_UNITS[unit])
    return document, document.modelspace()


def write_dxf(path, layers, unit="metres"):
    """Each layer is a list of lines; one of a single vertex is a point."""
    document, space = new_dxf(unit)
    for name, lines in layers.items():
        for line in map(np.asarray, lines):
            if len(line) == 1:
                space.add_point(line[0], {"layer": name})
            elif np.ptp(line[:, 2]):
                space.add_polyline3d(line, dxfattribs={"layer": name})
            else:
                facts = {"layer": name, "elevation": line[0, 2]}
                space.add_lwpolyline(line[:, :2], "xy", dxfattribs=facts)
    document.saveas(path)
    return path


def write_grid(path, scale=1.0, corner=(0, 0), step=5.0):
    x, y = np.meshgrid(np.arange(step / 2, WIDTH, step), np.arange(step / 2, DEPTH, step))
    header = (
        f"ncols {x.shape[1]}\nnrows {x.shape[0]}\nxllcorner {corner[0]}\nyllcorner {corner[1]}\n"
        f"cellsize {step * scale}\nNODATA_value -9999"
    )
    np.savetxt(path, hill(x, y)[::-1] * scale, "%.3f", header=header, comments="")
    return path


def write_tiff(path, values, transform, crs=None, **options):
    import rasterio

    bands = np.reshape(values, (-1, *values.shape[-2:]))
    count, height, width = bands.shape
    place = rasterio.Affine(*transform)
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, place, values.dtype, **options
    ) as tiff:
        tiff.write(bands)
    return path


def write_points(path, points):
    np.savetxt(path, points, "%.9f")
    return path


def write_obj(path, groups):
    lines, count = [], 1
    for name, (vertices, faces) in groups.items():
        lines += [f"o {name}", *("v {} {} {}".format(*vertex) for vertex in vertices)]
        lines += ["f " + " ".join(f"{at + count}//1" for at in face) for face in faces]
        count += len(vertices)
    path.write_text("\n".join(lines) + "\n")
    return path


def write_ply(path, vertices, faces, order="<"):
    kind = {"<": "binary_little_endian", ">": "binary_big_endian", "": "ascii"}[order]
    head = f"ply\nformat {kind} 1.0\nelement vertex {len(vertices)}\n"
    head += "".join(f"property double {axis}\n" for axis in "xyz")
    head += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    if order:
        body = vertices.astype(f"{order}f8").tobytes()
        body += b"".join(bytes([len(f)]) + np.array(f, f"{order}i4").tobytes() for f in faces)
    else:
        rows = [*vertices.tolist(), *([len(face), *face] for face in faces)]
        body = "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    path.write_bytes(head.encode() + body)
    return path


def halved(quads):
    return np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])


def write_stl(path, vertices, quads, binary=True):
    corners = vertices[halved(quads)]
    if binary:
        faces = b"".join(bytes(12) + face.astype("<f4").tobytes() + bytes(2) for face in corners)
        path.write_bytes(b"solid hill".ljust(80) + len(corners).to_bytes(4, "little") + faces)
    else:
        facet = "facet normal 0 0 1\nouter loop\n" + "vertex {} {} {}\n" * 3 + "endloop\nendfacet\n"
        facets = "".join(facet.format(*face.ravel()) for face in corners)
        path.write_text(f"solid hill\n{facets}endsolid hill\n")
    return path


def write_landxml(path, vertices, quads, hidden=0):
    points = "".join(f'<P id="{i + 7}">{y} {x} {z}</P>' for i, (x, y, z) in enumerate(vertices))
    faces = "".join(
        '<F i="{}">{} {} {}</F>'.format(int(at % len(quads) < hidden), *(face + 7))
        for at, face in enumerate(halved(quads))
    )
    path.write_text(
        '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit='
        f'"meter"/></Units><Surfaces><Surface name="S"><Definition><Pnts>{points}</Pnts><Faces>'
        f"{faces}</Faces></Definition></Surface></Surfaces></LandXML>"
    )
    return path


def new_3dm(*layers, unit="Meters"):
    """A model, and the attributes of an object on each layer."""
    model = rhino3dm.File3dm()
    model.Settings.ModelUnitSystem = getattr(rhino3dm.UnitSystem, unit)
    attributes = []
    for name in layers:
        layer = rhino3dm.Layer()
        layer.Name = name
        attributes.append(rhino3dm.ObjectAttributes())
        attributes[-1].LayerIndex = model.Layers.Add(layer)
    return model, *attributes


def rhino_points(points):
    return [rhino3dm.Point3d(*point) for point in np.asarray(points, float).tolist()]


def rhino_mesh(vertices, quads):
    made = rhino3dm.Mesh()
    for vertex in vertices.tolist():
        made.Vertices.AddPoint3d(*vertex)
    for quad in quads.tolist():
        made.Faces.AddFace(*quad)
    return made


def write_geojson(path, shapes, records=None, crs=""):
    features = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": record}
        for shape, record in zip(shapes, records or [None] * len(shapes))
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **stated, "features": features}))
    return path


def write_gis(path, shapes, crs, layer=None, **columns):
    from pyogrio.raw import write

    values = [np.array(column) for column in columns.values()]
    kind = shapes[0].geom_type
    write(
        path,
        shapely.to_wkb(shapes),
        values,
        list(columns),
        layer=layer,
        geometry_type=kind,
        crs=crs,
    )
    return path


def load(*features, **settings):
    """The ground of some files, given by their whole paths, in a few large cells."""
    given = {
        key: str(value) if isinstance(value, Path) else value for key, value in settings.items()
    }
    chosen = SiteSettings(**{"cells": "grid", "cell_size": 25.0, **given})
    return load_ground(Path(), chosen, features, {})


def refusal(*features, **settings):
    with pytest.raises(InputError) as caught:
        load(*features, **settings)
    return str(caught.value)


def warned(ground):
    return "\n".join(ground.site.warnings)


def assert_is_the_hill(ground, corner=(0, 0), lift=0.0, within=0.5):
    assert ground.site.boundary.area == pytest.approx(WIDTH * DEPTH, rel=0.01)
    errors = ground.site.terrain.height(PROBES + corner) - hill(*PROBES.T) - lift
    assert np.abs(errors).max() < within
