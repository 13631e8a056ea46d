"""Layers of geometry into a Rhino document, in place of those baked before."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from Rhino import Geometry as rg
from Rhino import RhinoDoc
from Rhino.DocObjects import Layer as RhinoLayer
from Rhino.DocObjects import ObjectAttributes, ObjectEnumeratorSettings, RhinoObject
from System import Guid

from ...cad_export.geometry import Content, Layer, Mesh, Polylines, Roofs, records
from ...cad_export.names import rhino_names
from ...core.errors import OutputError
from . import writing

MARK = "terracell bake"
"""User text that holds the bake's name and the object's own id.

A copy that the designer makes has another id, so it is theirs and no later bake removes it.
"""
_GREY = (128, 128, 128)


def bake(
    document: RhinoDoc, layers: Sequence[Layer], name: str, unit: float, meshes: bool = False
) -> list[Guid]:
    """Bake as one step of Undo. The last bake is removed only when the new one is complete."""
    name = rhino_names([(name,)])[name,]
    earlier, added = baked(document, name), []
    record = document.BeginUndoRecord("Bake Terracell")
    try:
        for shape, attributes in objects(document, layers, (name,), unit, meshes):
            attributes.ObjectId = own = Guid.NewGuid()
            attributes.SetUserString(MARK, _mark(name, own))
            added.append(document.Objects.Add(shape, attributes))
        refused = sum(one == Guid.Empty for one in added)
        if refused:
            raise OutputError(
                f"Rhino refused {refused:,} of {len(added):,} objects, so the last bake is kept. "
                "Use Export, and import massing.3dm."
            )
    except BaseException:
        earlier = [document.Objects.FindId(one) for one in added if one != Guid.Empty]
        raise
    finally:
        for item in earlier:
            document.Objects.Delete(item, True, True)  # quietly, even if hidden or locked
        if record:  # 0 while a command is keeping the record
            document.EndUndoRecord(record)
        document.Views.Redraw()
    return added


def objects(
    document: RhinoDoc, layers: Sequence[Layer], top: tuple[str, ...], unit: float, meshes: bool
) -> Iterator[tuple[rg.GeometryBase, ObjectAttributes]]:
    """Each object with its layer and user text. The layers are added to the document."""
    indices = _layer_indices(document, layers, top)
    for layer in layers:
        texts = records({} if isinstance(layer.content, Mesh) else layer.content.columns)
        for shape, values in zip(_shapes(layer.content, unit, meshes), texts):
            attributes = ObjectAttributes()
            attributes.LayerIndex = indices[(*top, *layer.path)]
            for key, value in values.items():
                attributes.SetUserString(key, str(value))
            yield shape, attributes


def baked(document: RhinoDoc, name: str) -> list[RhinoObject]:
    which = ObjectEnumeratorSettings()
    which.HiddenObjects, which.LockedObjects = True, True
    marked = document.Objects.FindByUserString(MARK, "*", True, False, True, which) or ()
    return [one for one in marked if _is_of(one, name)]


def _is_of(item: RhinoObject, name: str) -> bool:
    return item.Attributes.GetUserString(MARK) == _mark(name, item.Id)


def _mark(name: str, own: Guid) -> str:
    # Rhino's layer names ignore case, so two bakes whose names differ only in it are one.
    return f"{name.casefold()} {own}"


def _layer_indices(
    document: RhinoDoc, layers: Sequence[Layer], top: tuple[str, ...]
) -> dict[tuple[str, ...], int]:
    """A layer that is already there keeps the look that the designer gave it."""
    colours = {(*top, *layer.path): layer.colour for layer in layers}
    hidden = {(*top, *layer.path) for layer in layers if not layer.shown and not top}
    names, indices = rhino_names(colours), {}
    for path, own in names.items():
        full = "::".join(names[path[: depth + 1]] for depth in range(len(path)))
        indices[path] = document.Layers.FindByFullPath(full, -1)
        if indices[path] < 0:
            layer = RhinoLayer()
            layer.Name, layer.Color = own, writing.colour(colours.get(path, _GREY))
            layer.IsVisible = path not in hidden
            if len(path) > 1:
                layer.ParentLayerId = document.Layers.FindIndex(indices[path[:-1]]).Id
            indices[path] = document.Layers.Add(layer)
        if indices[path] < 0:
            raise OutputError(f"Rhino refused the layer '{full}'. Choose another name.")
    return indices


def _shapes(content: Content, unit: float, meshes: bool) -> Iterable[rg.GeometryBase]:
    if isinstance(content, Mesh):
        return [writing.mesh(content, unit)]
    if isinstance(content, Polylines):
        return writing.curves(content, unit)
    if meshes or isinstance(content, Roofs):
        return (writing.mesh(one, unit) for one in content.meshes())
    return writing.extrusions(content, unit)
