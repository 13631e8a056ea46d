"""A rhino3dm mesh from arrays.

rhino3dm adds one vertex or face at a time, which is slow for the ground of a town. But it decodes a
whole mesh from the record that openNURBS keeps in files, so the arrays go in as that. The record
is version 3.7 of ``ON_Mesh``, which every later openNURBS reads.
"""

from __future__ import annotations

import base64
import struct
import uuid
import zlib
from typing import Any

import numpy as np
import rhino3dm

from ..core.arrays import Floats, Ints

_CLASS, _CLASS_ID, _CLASS_DATA, _CLASS_END = 0x27FFA, 0x2FFFB, 0x2FFFC, 0x80027FFF
_ANONYMOUS = 0x40008000
"""The type codes of chunks."""
_MESH_ID = uuid.UUID("4ED7D4E4-E947-11D3-BFE5-0010830122F0").bytes_le
_RECORD_VERSION = 0x37
_ARCHIVE = {"version": 10000, "archive3dm": 60, "opennurbs": -1869833980}
"""The versions of the encoding, of the archive and of openNURBS that the record claims."""
_UNSET = -1.23432101234321e308


def _chunk(code: int, *pieces: bytes, inner: frozenset[int] = frozenset()) -> bytes:
    """Its checksum leaves out the ``inner`` pieces, which are chunks with their own."""
    checksum = 0
    for number, piece in enumerate(pieces):
        checksum = checksum if number in inner else zlib.crc32(piece, checksum)
    head = struct.pack("<Iq", code, sum(map(len, pieces)) + 4)
    return b"".join([head, *pieces, struct.pack("<I", checksum)])


def _buffer(values: np.ndarray, kind: str) -> bytes:
    """With its size and checksum, and the mark that it is not compressed."""
    data = values.astype(kind).tobytes()
    return struct.pack("<IIB", len(data), zlib.crc32(data), 0) + data


_NOTHING_KNOWN = (
    struct.pack("<10d", *[_UNSET] * 8, 0, 0)  # the domains and scale of a surface
    + struct.pack("<16f", *([1] * 3 + [-1] * 3) * 2, 1, 1, -1, -1)  # three empty boxes
    + struct.pack("<i5x", -1)  # whether it is closed; no meshing settings or curvatures
)
_NO_TEXTURE = bytes(4 * 4 + 4 + 16 + 4)
"""No normals, texture coordinates, curvatures or colours; nor their turn, mapping or parameters."""
_NO_MAPPING = _chunk(_ANONYMOUS, struct.pack("<2i20x16d4x", 1, 1, *np.eye(4).ravel()))
_HAS_DOUBLES = bytes([0, 0, 0, 0, 1])
"""Not known to be manifold, oriented or solid; no n-gons; and vertices in double precision."""


def rhino_mesh(vertices: Floats, faces: Ints) -> Any:
    """From faces of four corners. Single precision alone would round a northing to half a metre."""
    counts = struct.pack("<B2i", _RECORD_VERSION, len(vertices), len(faces))
    corners = faces.astype(np.min_scalar_type(len(vertices)).newbyteorder("<"))
    doubles = struct.pack("<3i", 1, 0, len(vertices)) + _buffer(vertices, "<f8")
    data = _chunk(
        _CLASS_DATA,
        counts + _NOTHING_KNOWN + struct.pack("<i", corners.itemsize),
        corners.tobytes(),
        _buffer(vertices, "<f4") + _NO_TEXTURE,
        _NO_MAPPING,
        _HAS_DOUBLES,
        _chunk(_ANONYMOUS, doubles),
        inner=frozenset({3, 5}),
    )
    body = _chunk(_CLASS_ID, _MESH_ID) + data + struct.pack("<Iq", _CLASS_END, 0)
    record = base64.b64encode(struct.pack("<Iq", _CLASS, len(body)) + body).decode()
    mesh = rhino3dm.CommonObject.Decode({**_ARCHIVE, "data": record})
    mesh.Normals.ComputeNormals()
    return mesh
