"""The ACIS solids and regions of a DXF. Only those with flat faces and straight edges are read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .drawing import DrawingLayer, DrawingMesh, filled

SOLID_KINDS = ("3DSOLID", "BODY", "REGION", "EXTRUDEDSURFACE", "PLANESURFACE", "SURFACE")
_MOST_LINKS = 100_000
"""Of the faces of one solid. A damaged list of them may lead round in a circle."""


def add_solid(entity: Any, layer: DrawingLayer) -> None:
    from ezdxf.acis import api

    try:
        bodies = api.load_dxf(entity)
        faces = [face for body in bodies for face in _faces(body)]
        meshes = [mesh for body in bodies for mesh in api.mesh_from_body(body)]
        # The library passes over a curved face, and fills a hole, without a word.
        whole = 0 < len(faces) == sum(len(mesh.faces) for mesh in meshes)
        whole = whole and all(face.loop.next_loop.is_none for face in faces)
    except Exception:  # ACIS has no public description, and its parser fails in many ways
        whole = False
    if not whole:
        layer.unread[entity.dxftype()] += 1
        return
    for mesh in meshes:
        points = np.array([vertex.xyz for vertex in mesh.vertices]).reshape(-1, 3)
        if len(points) and np.ptp(points[:, 2]):
            layer.add_mesh(DrawingMesh.of(points, mesh.faces, True))
        else:
            layer.add(filled([points[list(face)] for face in mesh.faces]))


def _faces(body: Any) -> Iterator[Any]:
    for lump in _linked(body.lump, "next_lump"):
        yield from _linked(lump.shell.face, "next_face")


def _linked(item: Any, link: str) -> Iterator[Any]:
    for _ in range(_MOST_LINKS):
        if item.is_none:
            return
        yield item
        item = getattr(item, link)
    raise ValueError("the list has no end")
