"""From arrays in metres to Rhino's geometry, in the document's units.

RhinoCommon refuses numpy's own integers and 32-bit floats, so single numbers go through ``tolist``.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from Grasshopper import DataTree
from Grasshopper.Kernel.Data import GH_Path
from Rhino import Geometry as rg
from System import Object
from System.Drawing import Color

from ...cad_export.geometry import Mesh, Polylines, Roofs, Solids
from ..values import Colour, Coloured, Points, Tree, Vectors, colours_of
from .bulk import net_colours, net_faces, net_points


def colour(rgb: tuple[int, int, int]) -> Color:
    red, green, blue = map(int, rgb)
    return Color.FromArgb(255, red, green, blue)


def mesh(arrays: Mesh, unit: float) -> rg.Mesh:
    made = rg.Mesh()
    # Single precision is half a metre out at a northing of 5,900,000.
    made.Vertices.UseDoublePrecisionVertices = True
    made.Vertices.AddVertices(net_points(arrays.vertices / unit))
    made.Faces.AddFaces(net_faces(arrays.faces))
    made.Faces.CullDegenerateFaces()  # One would make the mesh invalid, and Rhino would refuse it.
    made.Normals.ComputeNormals()
    return made


def painted(bare: rg.Mesh, coloured: Coloured) -> rg.Mesh:
    """A copy, for the last frame's mesh may still be on a wire."""
    palette = np.array(colours_of(coloured.palette))
    made = bare.DuplicateMesh()
    made.VertexColors.SetColors(net_colours(palette, coloured.rows))
    return made


def curves(lines: Polylines, unit: float) -> list[rg.PolylineCurve]:
    points, counts = net_points(lines.points / unit), lines.counts
    starts = (np.cumsum(counts) - counts).tolist()
    return [rg.PolylineCurve(points.GetRange(*span)) for span in zip(starts, counts.tolist())]


def extrusions(solids: Solids, unit: float) -> Iterator[rg.Extrusion]:
    """Profiles are in the coordinates of a level plane through the outline's first corner."""
    if not len(solids):
        return
    footprints = list(solids.rings())
    rings = [ring - own[0][0] for own in footprints for ring in own]
    lines = Polylines(np.concatenate(rings), np.array(list(map(len, rings))))
    profiles = iter(curves(lines, unit))
    levels = (np.column_stack([solids.bottom, solids.top]) / unit).tolist()
    north = rg.Vector3d(0.0, 1.0, 0.0)
    for own, (bottom, top) in zip(footprints, levels):
        x, y, _ = (own[0][0] / unit).tolist()
        solid = rg.Extrusion()
        solid.SetPathAndUp(rg.Point3d(x, y, bottom), rg.Point3d(x, y, top), north)
        solid.SetOuterProfile(next(profiles), True)
        for _ in own[1:]:
            solid.AddInnerProfile(next(profiles))
        yield solid


def native(found: Any, unit: float) -> Any:
    """A value as Grasshopper takes it. Rhino turns a Python list, and no other, into a list."""
    if isinstance(found, Colour):
        return colour(found)
    if isinstance(found, Mesh):
        return mesh(found, unit) if len(found) else None
    if isinstance(found, Points):
        return list(net_points(found.points / unit))
    if isinstance(found, Vectors):
        return [rg.Vector3d(*row) for row in found.vectors.tolist()]
    if isinstance(found, Polylines):
        return curves(found, unit)
    if isinstance(found, Solids):
        return [solid.ToBrep(True) for solid in extrusions(found, unit)]
    if isinstance(found, Roofs):
        return [mesh(one.faceted(), unit) for one in found.meshes()]
    if isinstance(found, Tree):
        return _tree([native(branch, unit) for branch in found.branches])
    if isinstance(found, (np.ndarray, np.generic)):
        return found.tolist()
    if isinstance(found, (list, tuple)):
        return [native(item, unit) for item in found]
    return found


def _tree(branches: list[list[Any]]) -> Any:
    tree = DataTree[Object]()
    for number, branch in enumerate(branches):
        path = GH_Path(number)
        tree.EnsurePath(path)
        for item in branch:
            # Python.NET cannot put a whole number in a tree.
            if item is not None:
                tree.Add(float(item) if type(item) is int else item, path)
    return tree
