"""The geometry files."""

from __future__ import annotations

from pathlib import Path

from ...cad_export.coordinates import FileCoordinates
from ...cad_export.export import export_of
from ...cad_export.gltf import write_glb
from ...cad_export.settings import ExportSettings
from ...core.run.result import Result
from .output import Output


def _3dm(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...cad_export.rhino import write_3dm

    write_3dm(export_of(result, settings).scene, path, settings.rhino_solids == "meshes")


def _dxf(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...cad_export.dxf import write_dxf

    write_dxf(export_of(result, settings).scene, path, settings.dxf_solids == "polyfaces")


def _gltf(result: Result, settings: ExportSettings, path: Path) -> None:
    export = export_of(result, settings)
    write_glb(export.scene, FileCoordinates.of(result.plan.site, local=True), path)


def _geopackage(result: Result, settings: ExportSettings, path: Path) -> None:
    from ...cad_export.geopackage import write_geopackage

    write_geopackage(result.plan, export_of(result, settings), path)


OUTPUTS = (
    Output("massing.3dm", "Closed solids by use, on their ground, for Rhino.", _3dm),
    Output("massing.dxf", "The same with footprints, for any CAD program.", _dxf),
    Output(
        "massing.glb",
        "With 'gltf': the model for Blender and web viewers.",
        _gltf,
        lambda result, settings: settings.gltf,
    ),
    Output(
        "plan.gpkg",
        "With 'geopackage': cells, buildings and streets for GIS.",
        _geopackage,
        lambda result, settings: settings.geopackage,
    ),
)
