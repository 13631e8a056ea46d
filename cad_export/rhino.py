"""A scene as a Rhino model."""

from __future__ import annotations

import errno
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rhino3dm

from ..core.arrays import Floats
from ..core.version import VERSION
from .coordinates import FileCoordinates
from .geometry import Content, Mesh, Polylines, Roofs, records
from .names import rhino_names
from .rhino_mesh import rhino_mesh
from .scene import Scene

_FILE_VERSION = 7
"""Rhino cannot open a file of a later version than its own, so 7 serves Rhino 7 and 8."""
_TOLERANCE = 0.001
"""In metres."""
_GREY = (128, 128, 128)


def write_3dm(scene: Scene, path: Path, meshes: bool = False) -> None:
    """Solids are capped extrusions, or with ``meshes`` closed meshes."""
    model = _empty_model(scene)
    _set_place(model, scene)
    indices = _add_layers(model, scene)
    for layer in scene.layers:
        content, attributes = layer.content, rhino3dm.ObjectAttributes()
        attributes.LayerIndex = indices[layer.path]
        texts = records({} if isinstance(content, Mesh) else content.columns)
        for shape, values in zip(_shapes(content, scene.placement, meshes), texts):
            for name, value in values.items():
                attributes.SetUserString(name, str(value))
            model.Objects.Add(shape, attributes)
    _add_views(model, scene.placement.points(scene.bounds))
    if not model.Write(str(path), _FILE_VERSION):
        raise OSError(errno.EIO, f"{path.name} could not be saved")


def _empty_model(scene: Scene) -> Any:
    model, unit = rhino3dm.File3dm(), scene.placement.unit
    model.ApplicationName, model.ApplicationDetails = "Terracell", VERSION
    # Rhino has no US survey foot. The nearest unit keeps the numbers, which is what must match.
    systems = rhino3dm.UnitSystem
    known = ("Millimeters", "Centimeters", "Decimeters", "Meters", "Kilometers")
    model.Settings.ModelUnitSystem = min(
        (getattr(systems, name) for name in (*known, "Inches", "Feet", "Yards", "Miles")),
        key=lambda system: abs(math.log(systems.UnitScale(system, systems.Meters) / unit)),
    )
    model.Settings.ModelAbsoluteTolerance = 10.0 ** min(
        math.floor(math.log10(_TOLERANCE / unit) + 1e-9), -2
    )
    for name, value in scene.record().items():
        model.Strings[name] = str(value)
    return model


def _set_place(model: Any, scene: Scene) -> None:
    """Rhino's sun has its own north and latitude, beside those of the earth anchor."""
    place, anchor, sun = (
        scene.place,
        model.Settings.EarthAnchorPoint,
        model.Settings.RenderSettings.Sun,
    )
    cos, sin = math.cos(math.radians(place.north)), math.sin(math.radians(place.north))
    anchor.ModelNorth, anchor.ModelEast = (
        rhino3dm.Vector3d(-sin, cos, 0),
        rhino3dm.Vector3d(cos, sin, 0),
    )
    # The sun counts its north from the x axis.
    sun.North, sun.Latitude = (place.north + 90) % 360, place.latitude
    if place.longitude is not None:
        anchor.ModelBasePoint = rhino3dm.Point3d(*scene.placement.points(place.point).tolist())
        anchor.EarthBasepointLatitude, anchor.EarthBasepointLongitude = (
            place.latitude,
            place.longitude,
        )
        anchor.EarthBasepointElevation = float(place.point[2])
        sun.Longitude, sun.TimeZone = place.longitude, place.time_zone
    model.Settings.EarthAnchorPoint = anchor


def _add_layers(model: Any, scene: Scene) -> dict[tuple[str, ...], int]:
    """Each layer has a material of its colour, for rendered views."""
    indices: dict[tuple[str, ...], int] = {}
    colours = scene.colours
    for path, name in rhino_names(colours).items():
        layer, material = rhino3dm.Layer(), rhino3dm.Material()
        layer.Name, layer.Visible = name, path not in scene.hidden
        layer.Color = material.DiffuseColor = (*colours.get(path, _GREY), 255)
        if path in colours:
            material.Name = f"{name} {len(indices)}"
            layer.RenderMaterialIndex = model.Materials.Add(material)
        if len(path) > 1:
            layer.ParentLayerId = model.Layers[indices[path[:-1]]].Id
        indices[path] = model.Layers.Add(layer)
    return indices


def _shapes(content: Content, place: FileCoordinates, meshes: bool) -> Iterator[Any]:
    if isinstance(content, Mesh):
        yield _mesh(content, place)
    elif isinstance(content, Polylines):
        yield from map(_curve, Polylines(place.points(content.points), content.counts))
    elif meshes or isinstance(content, Roofs):
        yield from (_mesh(mesh.faceted(), place) for mesh in content.meshes())
    else:
        levels = np.column_stack([content.bottom, content.top]) / place.unit
        placed = replace(content, footprints=place.shapes(content.footprints))
        for rings, (bottom, top) in zip(placed.rings(), levels.tolist()):
            yield _extrusion(rings, bottom, top)


def _curve(points: Floats) -> Any:
    listed = rhino3dm.Point3dList(len(points))
    for point in points.tolist():
        listed.Add(*point)
    return rhino3dm.PolylineCurve(listed)


def _extrusion(rings: list[Floats], bottom: float, top: float) -> Any:
    """Profiles are in the coordinates of a level plane through the outline's first corner."""
    x, y, _ = rings[0][0].tolist()
    outline, *holes = (_curve(ring - rings[0][0]) for ring in rings)
    solid = rhino3dm.Extrusion()
    ends = (rhino3dm.Point3d(x, y, level) for level in (bottom, top))
    solid.SetPathAndUp(*ends, rhino3dm.Vector3d(0, 1, 0))
    solid.SetOuterProfile(outline, True)
    for hole in holes:
        solid.AddInnerProfile(hole)
    return solid


def _mesh(mesh: Mesh, place: FileCoordinates) -> Any:
    return rhino_mesh(place.points(mesh.vertices), mesh.faces)


def _add_views(model: Any, bounds: Floats) -> None:
    """A perspective from the south-west and a plan, each of which frames the model."""
    middle, radius = bounds.mean(axis=0), float(np.linalg.norm(bounds[1] - bounds[0])) / 2
    for name, towards, up in (
        ("Perspective", (0.48, 0.64, -0.6), (0, 0, 1)),
        ("Top", (0, 0, -1), (0, 1, 0)),
    ):
        plan = name == "Top"
        port = (
            rhino3dm.ViewportInfo.DefaultTop if plan else rhino3dm.ViewportInfo.DefaultPerspective
        )()
        port.SetCameraLocation(rhino3dm.Point3d(*(middle - 4 * radius * np.array(towards))))
        port.SetCameraDirection(rhino3dm.Vector3d(*towards))
        port.SetCameraUp(rhino3dm.Vector3d(*up))
        near = 2 * radius
        half = radius if plan else near / math.sqrt(4**2 - 1)
        port.SetFrustum(-half, half, -half, half, near, 6 * radius)
        port.SetScreenPort((0, 0, 1000, 1000))
        port.TargetPoint = rhino3dm.Point3d(*middle)
        view = rhino3dm.ViewInfo()
        view.Name, view.Viewport = name, port
        model.NamedViews.Add(view)
        if not plan:
            model.Views.Add(view)
