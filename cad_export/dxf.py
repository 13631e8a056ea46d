"""A scene as a DXF drawing.

ezdxf makes the header and the tables. It would hold every vertex as an object, so the entities are
streamed as text by ``dxf_entities.py`` instead.
"""

from __future__ import annotations

import io
import math
import shutil
import tempfile
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.colors import aci2rgb, rgb2int

from .dxf_entities import APPLICATION, Entities, dxf_text
from .geometry import Colour, Mesh, Polylines, Roofs, Solids, records
from .names import dxf_names
from .scene import Scene

_UNIT_CODES = {
    0.0254: 1, 0.3048: 2, 1609.344: 3, 0.001: 4, 0.01: 5, 1.0: 6, 1000.0: 7, 0.9144: 10, 0.1: 14,
    1200 / 3937: 21,
}  # fmt: skip
"""$INSUNITS, by the unit's length in metres."""
_SURVEY_FEET = 21
_FIRST_HANDLE = 0x100000
"""Above all those of the tables."""
_ENTITIES = "  0\nSECTION\n  2\nENTITIES\n"


def write_dxf(scene: Scene, path: Path, polyfaces: bool = False) -> None:
    """Solids and ground are MESH entities, or with ``polyfaces`` polyface meshes."""
    colours = scene.colours
    colours |= {("Footprint", *p[1:]): colours[p] for p in colours if p[0] == "Massing" and p[1:]}
    names = dxf_names(colours)
    drawing = _empty_drawing(scene, {names[key]: colour for key, colour in colours.items()})
    for path_of_layer in scene.hidden:
        drawing.layers.get(names[path_of_layer]).off()
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="", dir=path.parent) as body:
        owner = drawing.modelspace().block_record_handle
        entities = Entities(body, owner, _FIRST_HANDLE, scene.placement, polyfaces)
        for layer in scene.layers:
            name, content = names[layer.path], layer.content
            if isinstance(content, Solids):
                footprints = names["Footprint", layer.path[1]] if layer.path[0] == "Massing" else ""
                _add_solids(entities, content, name, footprints)
            elif isinstance(content, Roofs):
                for mesh, values in zip(content.meshes(), records(content.columns)):
                    entities.solid(name, mesh, values)
            elif isinstance(content, Polylines):
                for line, values in zip(content, records(content.columns)):
                    entities.polyline(name, line, values)
            elif isinstance(content, Mesh):
                entities.ground(name, content)
        drawing.entitydb.handles.reset(f"{entities.next_handle:X}")
        frame = io.StringIO()
        drawing.write(frame)
        head, tail = frame.getvalue().split(_ENTITIES)
        body.seek(0)
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(head + _ENTITIES)
            shutil.copyfileobj(body, file)
            file.write(tail)


def _add_solids(entities: Entities, solids: Solids, layer: str, footprint_layer: str) -> None:
    each = zip(solids.meshes(), solids.rings(), solids.floor.tolist(), records(solids.columns))
    for mesh, (outline, *holes), floor, values in each:
        entities.solid(layer, mesh, values)
        if not footprint_layer:
            continue
        entities.outline(footprint_layer, outline, floor, values)
        for hole in holes:
            entities.outline(footprint_layer, hole, floor, {"hole_in": values["building"]})


def _empty_drawing(scene: Scene, colours: dict[str, Colour]) -> Any:
    unit = scene.placement.unit
    code = _UNIT_CODES[min(_UNIT_CODES, key=lambda length: abs(math.log(length / unit)))]
    # The US survey foot came with AutoCAD 2017. Other drawings are as old as a MESH allows.
    drawing = ezdxf.new("R2018" if code == _SURVEY_FEET else "R2010", units=code)
    drawing.header["$MEASUREMENT"] = int(code not in (1, 2, 3, 10, _SURVEY_FEET))
    drawing.appids.add(APPLICATION)
    drawing.classes.add_class("MESH")
    for name, value in scene.record().items():
        drawing.header.custom_vars.append(name, dxf_text(value, 2000))
    place = scene.place
    drawing.header["$NORTHDIRECTION"] = math.radians(-place.north % 360)  # a bearing, so clockwise
    drawing.header["$LATITUDE"], drawing.header["$LONGITUDE"] = (
        place.latitude,
        place.longitude or 0.0,
    )
    drawing.header["$TIMEZONE"] = 1000 * place.time_zone
    palette = np.array([aci2rgb(index) for index in range(1, 256)])
    for name, colour in colours.items():
        nearest = int(np.linalg.norm(palette - colour, axis=1).argmin()) + 1
        drawing.layers.add(name, color=nearest, true_color=rgb2int(colour))
    _set_view(drawing, scene)
    return drawing


def _set_view(drawing: Any, scene: Scene) -> None:
    """Open on the whole model, seen from the south-west."""
    low, high = scene.placement.points(scene.bounds)
    space = drawing.modelspace()
    space.reset_extents(low.tolist(), high.tolist())
    space.reset_limits(low[:2].tolist(), high[:2].tolist())
    drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = low.tolist(), high.tolist()
    view = drawing.set_modelspace_vport(float(np.linalg.norm(high - low)), (0, 0))
    view.dxf.target, view.dxf.direction = ((low + high) / 2).tolist(), (-0.48, -0.64, 0.6)
