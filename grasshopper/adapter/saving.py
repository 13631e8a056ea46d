"""A scene as a 3dm file by Rhino's own means, for a machine that has no rhino3dm."""

from __future__ import annotations

import errno
from pathlib import Path

from Rhino import Geometry as rg
from Rhino import RhinoDoc, UnitSystem
from Rhino.FileIO import FileWriteOptions

from ...cad_export.scene import Scene
from . import baking

_SYSTEMS = {
    "Millimeters": 0.001, "Centimeters": 0.01, "Meters": 1.0, "Kilometers": 1000.0,
    "Decimeters": 0.1, "Inches": 0.0254, "Feet": 0.3048, "Yards": 0.9144, "Miles": 1609.344,
}  # fmt: skip
"""The metres in each."""


def write_3dm(scene: Scene, path: Path, meshes: bool) -> None:
    """With the layers and user text of massing.3dm, but without its views and its sun."""
    unit, (east, north) = scene.placement.unit, scene.placement.offset
    document = RhinoDoc.CreateHeadless(None)  # type: ignore[arg-type]
    try:
        nearest = min(_SYSTEMS, key=lambda name: abs(unit / _SYSTEMS[name] - 1))
        document.ModelUnitSystem = getattr(UnitSystem, nearest)
        for shape, attributes in baking.objects(document, scene.layers, (), unit, meshes):
            shape.Translate(rg.Vector3d(-east, -north, 0.0))
            document.Objects.Add(shape, attributes)
        for name, value in scene.record().items():
            document.Strings.SetString(name, str(value))
        options = FileWriteOptions()
        options.SuppressDialogBoxes = True
        if not document.Write3dmFile(str(path), options):
            raise OSError(errno.EIO, f"{path.name} could not be saved")
    finally:
        document.Dispose()
