"""Arrays between numpy and .NET, as one copy of their bytes.

A call into .NET takes some microseconds, so a call for each vertex would freeze the canvas.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

import clr
import numpy as np
import System
from Rhino.Geometry import MeshFace, Point3d
from System import Array
from System.Collections.Generic import List
from System.Drawing import Color
from System.Runtime.InteropServices import GCHandle, GCHandleType

from ...core.arrays import Floats, Ints

_OPAQUE = -(1 << 24)
"""An alpha of 255, in the top byte of a signed 32-bit ARGB colour."""


@contextmanager
def _address(array: Any) -> Iterator[int]:
    handle = GCHandle.Alloc(array, GCHandleType.Pinned)
    try:
        yield handle.AddrOfPinnedObject().ToInt64()
    finally:
        handle.Free()


def _to_net(kind: type, rows: np.ndarray) -> Any:
    array = Array.CreateInstance(clr.GetClrType(kind), len(rows))
    if len(rows):
        with _address(array) as address:
            ctypes.memmove(address, rows.ctypes.data, rows.nbytes)
    return array


def _from_net(array: Any, rows: np.ndarray) -> np.ndarray:
    if len(rows):
        with _address(array) as address:
            ctypes.memmove(rows.ctypes.data, address, rows.nbytes)
    return rows


def net_points(points: Floats) -> Any:
    """A ``List<Point3d>``, whose items are three doubles each.

    Rhino's Python.NET ranks an array as no nearer to ``IEnumerable<Point3d>`` than to any other
    type, so given an array it takes whichever overload comes first. A list has one best match.
    """
    listed = List[Point3d]()
    listed.AddRange(_to_net(Point3d, np.ascontiguousarray(points, np.float64).reshape(-1, 3)))
    return listed


def net_faces(faces: Ints) -> Any:
    """A ``MeshFace[]``, whose items are four 32-bit integers each."""
    return _to_net(MeshFace, np.ascontiguousarray(faces, np.int32).reshape(-1, 4))


def net_colours(palette: Ints, rows: Ints) -> Any:
    """A ``Color[]`` from red, green and blue, with the row of ``palette`` that each item takes."""
    convert = _colour_converter()
    if convert is None:
        colours = [Color.FromArgb(255, *rgb) for rgb in palette.tolist()]
        return Array[Color]([colours[row] for row in rows.tolist()])
    packed = (palette.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)) | _OPAQUE
    return convert(packed[rows])


@cache
def _colour_converter() -> Callable[[Ints], Any] | None:
    """A Color holds a reference, so its bytes cannot be copied. .NET can make them all itself.

    That rests on how this Rhino's Python binds generic methods, so it is tried before it is used.
    """
    try:
        net: Any = System  # The stubs lack its generics.
        whole, colour = net.Int32, cast(Any, clr.GetClrType(Color))
        taken = Array[net.Type]([clr.GetClrType(whole)])
        method = colour.GetMethod("FromArgb", taken)
        kind = clr.GetClrType(net.Converter[whole, Color])
        each = net.Delegate.CreateDelegate(kind, method)

        def convert(packed: Ints) -> Any:
            numbers = _to_net(whole, np.ascontiguousarray(packed, np.int32))
            return Array.ConvertAll[whole, Color](numbers, each)

        (tried,) = convert(np.array([0x010203 | _OPAQUE]))
        return convert if (tried.A, tried.R, tried.G, tried.B) == (255, 1, 2, 3) else None
    except Exception:
        return None


def colours_move_in_bulk() -> bool:
    return _colour_converter() is not None


def numpy_points(array: Any) -> Floats:
    """From a ``Point3d[]``."""
    return _from_net(array, np.empty((len(array), 3), np.float64))


def numpy_faces(array: Any) -> Ints:
    """From an ``int[]`` with four corners for each face."""
    return _from_net(array, np.empty((len(array) // 4, 4), np.int32))


def numpy_colours(array: Any) -> Ints:
    """Red, green and blue from an ``int[]`` of ARGB colours."""
    return _from_net(array, np.empty((len(array), 1), np.int32)) >> np.array([16, 8, 0]) & 255
