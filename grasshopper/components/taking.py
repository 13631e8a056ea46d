"""Taking the result away: Massing, Bake and Export."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...cad_export.building_layers import massing_layers, roof_layers
from ...cad_export.export import export_of
from ...cad_export.geometry import Polylines, Solids
from ...cad_export.settings import ExportSettings
from ...core.run.result import Result
from ...study.outputs.writing import write_beside
from ..component import RESULTS, Component, Port, value
from ..values import Colour, Tree
from ..wires import RunState
from .running import FROM_RUN, on_request

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

_OF_THE_SITE = ("Terrain", "Boundary", "Features", "Cells", "Context")


def massing(canvas: Canvas, run: RunState, live: bool) -> dict[str, Any]:
    if run.playing and not live:
        canvas.label("waits for a pause")
        return {}
    return canvas.remember("massing", run, lambda: _massing(run))


def _massing(run: RunState) -> dict[str, Any]:
    plan, written = run.result.plan, export_of(run.result, run.export).massing
    found = {layer.path[-1]: layer.content for layer in massing_layers(plan, written)}
    roofs = {layer.path[-1]: layer.content for layer in roof_layers(plan, written)}
    built = [use for use in plan.uses if use.kind == "built"]
    solids = [found.get(use.name) for use in built]

    def column(name: str) -> Tree:
        return Tree([one.columns[name] if isinstance(one, Solids) else [] for one in solids])

    return {
        "breps": Tree([one or [] for one in solids]),
        "uses": Tree([[use.name] for use in built]),
        "colours": Tree([[Colour(*use.rgb)] for use in built]),
        "floor_area_m2": column("floor_area_m2"),
        "building": column("building"),
        "types": column("type"),
        "roofs": Tree([roofs.get(use.name, []) for use in built]),
        "streets": Polylines.of(plan.segments.lines),
    }


def bake(canvas: Canvas, run: RunState, bake: bool, name: str, site: bool) -> dict[str, Any]:
    def act() -> list[Any]:
        scene = export_of(run.result, run.export).scene
        layers = [layer for layer in scene.layers if site or layer.path[0] not in _OF_THE_SITE]
        return canvas.bake(layers, name, run.export.rhino_solids == "meshes")

    ids = on_request(canvas, bake, run, (name, site), act)
    canvas.label("" if ids is None else f"{len(ids):,} objects")
    return {"ids": ids}


def _has_rhino3dm() -> bool:
    try:
        import_module("rhino3dm")
    except ImportError:
        return False
    return True


def export(canvas: Canvas, run: RunState, folder: str, write: bool) -> dict[str, Any]:
    out = canvas.path(folder) if folder else run.folder / "out"

    def by_rhino(result: Result, settings: ExportSettings, path: Path) -> None:
        canvas.write_3dm(export_of(result, settings).scene, path, settings.rhino_solids == "meshes")

    def act() -> list[str]:
        writers = {} if _has_rhino3dm() else {"massing.3dm": by_rhino}
        written = write_beside(None, run.result, out, run.export, writers=writers)
        for warning in written.warnings:
            canvas.warn(warning)
        return list(map(str, written.files))

    return {"files": on_request(canvas, write, run, out, act)}


COMPONENTS = (
    Component(
        "massing",
        "Massing",
        RESULTS,
        "The buildings as closed Breps, in a tree with a branch for each built use.",
        [FROM_RUN, value("live", False, "Also make them while the run plays, which slows it.")],
        [
            Port("breps", "The solids. A use with none has an empty branch."),
            Port("uses", "The name of each branch."),
            Port("colours", "The colour of each branch, for a Custom Preview."),
            Port("floor_area_m2", "The floor area of each solid, in m²."),
            Port("streets", "The centre lines of the streets."),
            Port("roofs", "The pitched roofs, as closed meshes."),
            Port("building", "The number of each solid's building. Its parts share it."),
            Port("types", "The building type of each solid."),
        ],
        massing,
    ),
    Component(
        "bake",
        "Bake",
        RESULTS,
        "Puts the plan into Rhino, on layers by use and with user text. It replaces the last bake.",
        [
            FROM_RUN,
            value("bake", False, "A button: bakes, as one step of Undo."),
            value("name", "Terracell", "The top layer. Bakes under other names are kept."),
            value(
                "site", False, "Also bake the terrain, boundary, features, cells and neighbours."
            ),
        ],
        [Port("ids", "The objects that were baked.")],
        bake,
    ),
    Component(
        "export",
        "Export",
        RESULTS,
        "Writes the files that 'terracell run' writes: 3dm, DXF, tables, pictures and the report.",
        [
            FROM_RUN,
            value("folder", "", "Empty for the folder 'out' beside the workbook.", kind="file"),
            value("write", False, "A button: writes, in place of the last files."),
        ],
        [Port("files", "The files that were written.")],
        export,
    ),
)
