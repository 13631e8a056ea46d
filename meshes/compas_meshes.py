"""Cells and massing as COMPAS meshes, and cells from a COMPAS mesh. Coordinates are in metres."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Ints, Shapes
from ..core.errors import InputError
from ..core.geometry.contacts import weld
from ..core.geometry.triangles import Triangles, quads
from ..core.scheme.plan import Plan
from ..core.site.site import Site
from ..core.site.terrain import Terrain
from ..core.site.tessellation import Tessellation
from .analysis import analyse
from .cells.own_cells import own_cells

CompasMesh = Any
"""A ``compas.datastructures.Mesh``."""


def cells_to_compas(cells: Tessellation | Plan, terrain: Terrain | None = None) -> CompasMesh:
    """One mesh with a face for each cell, on the terrain if one is given, or else at z = 0.

    A face has the attribute ``cell``, its cell's index, and each of that cell's conditions. Given
    a plan, the mesh lies on its terrain and faces also have ``use`` and ``storeys``. A face cannot
    have a hole, so a cell with one becomes several triangles.
    """
    from compas.datastructures import Mesh

    if isinstance(cells, Plan):
        plan = cells
        cells, terrain = plan.cells, terrain or plan.site.terrain
        uses = np.array([*plan.uses.names, ""], dtype=object)[plan.use]
        columns = {**plan.known_conditions(), "use": uses, "storeys": plan.storeys()}
    else:
        columns = dict(cells.conditions)
    flat = (terrain or Terrain.flat(shapely.box(0, 0, 1, 1))).drape(cells.polygons)
    points, index = weld(flat.vertices[:, :2])
    heights = np.zeros(len(points))
    heights[index] = flat.vertices[:, 2]
    mesh = Mesh.from_vertices_and_faces(np.column_stack([points, heights]).tolist(), [])
    listed = {name: values.tolist() for name, values in columns.items()}
    for cell, faces in enumerate(_faces(cells.polygons, flat)):
        attributes = {**{name: values[cell] for name, values in listed.items()}, "cell": cell}
        for face in faces:
            corners = index[face]
            mesh.add_face(corners[corners != np.roll(corners, 1)].tolist(), attr_dict=attributes)
    return mesh


def massing_to_compas(plan: Plan) -> list[CompasMesh]:
    """A closed mesh for each solid, with ``use``, ``storeys``, ``floor_area_m2`` and ``cell``.

    It also has the number of its ``building``, and that building's ``type``. Pitched roofs follow
    the solids. They have ``roof`` set, and no storeys or floor area.
    """
    from compas.datastructures import Mesh

    massing, meshes = plan.massing, []
    vertices, _, vertex_owner, _ = massing.mesh
    faces, owner = quads(massing.mesh)
    rows = np.arange(len(massing) + 1)
    first_vertex, first_face = np.searchsorted(vertex_owner, rows), np.searchsorted(owner, rows)
    for solid in range(len(massing)):
        start, stop = first_vertex[solid : solid + 2]
        own, count = faces[first_face[solid] : first_face[solid + 1]] - start, (stop - start) // 2
        listed = [list(dict.fromkeys(face)) for face in own.tolist()]
        if not massing.profiles[solid].interiors:
            # With no hole, the underside and the roof are one face each.
            walls = [face for face in listed if min(face) < count <= max(face)]
            listed = [list(range(count))[::-1], list(range(count, 2 * count)), *walls]
        meshes.append(Mesh.from_vertices_and_faces(vertices[start:stop].tolist(), listed))
        meshes[-1].attributes.update(_attributes(plan, solid))
    for solid in np.flatnonzero(massing.roof_rise > 0).tolist():
        roof = massing.roofs.only(rows[:-1] == solid)
        meshes.append(Mesh.from_vertices_and_faces(roof.vertices.tolist(), roof.faces.tolist()))
        meshes[-1].attributes.update(
            _attributes(plan, solid), roof=True, storeys=0, floor_area_m2=0.0
        )
    return meshes


def _attributes(plan: Plan, solid: int) -> dict[str, Any]:
    massing = plan.massing
    building = int(massing.building[solid])
    return {
        "use": plan.uses.names[massing.use[solid]],
        "storeys": int(massing.storeys[solid]),
        "floor_area_m2": float(massing.floor_areas[solid]),
        "cell": int(massing.cell[solid]),
        "building": building + 1,
        "type": str(massing.buildings.type[building]),
        "roof": False,
    }


def _faces(polygons: Shapes, flat: Triangles) -> list[Ints]:
    """Each polygon's faces: its outline, or triangles where it has holes."""
    starts = np.arange(1, len(polygons))
    corners = np.split(np.arange(len(flat.vertices)), np.searchsorted(flat.vertex_owner, starts))
    triangles = np.split(flat.faces, np.searchsorted(flat.face_owner, starts))
    holed = shapely.get_num_interior_rings(polygons) > 0
    return [cut if hole else own[None] for own, cut, hole in zip(corners, triangles, holed)]


def cells_from_compas(mesh: CompasMesh, site: Site | None = None) -> Tessellation:
    """A cell for each face as seen from above; with a site, they carry its conditions.

    If every face has a ``cell`` attribute, as those of :func:`cells_to_compas` do, the faces that
    share one are one cell. Upright faces are left out, and faces that overlap are an InputError.
    """
    keys = list(mesh.faces())
    if not keys:
        raise InputError("", "The mesh has no faces.", "Give a mesh with a face for each cell.")
    corners = [mesh.face_coordinates(key) for key in keys]
    face = np.repeat(np.arange(len(keys)), [len(points) for points in corners])
    polygons = shapely.polygons(shapely.linearrings(np.concatenate(corners)[:, :2], indices=face))
    labels = [mesh.face_attribute(key, "cell") for key in keys]
    if None not in labels:
        groups = defaultdict(list)
        for label, polygon in zip(labels, shapely.make_valid(polygons)):
            groups[label].append(polygon)
        polygons = np.array([shapely.union_all(group) for group in groups.values()])
    cells = own_cells(polygons)
    return cells if site is None else analyse(site, cells)
