"""What passes between the components and the adapter. Geometry here is in metres."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..cad_export.geometry import Mesh
from ..core.arrays import Floats, Ints


class Colour(NamedTuple):
    red: int
    green: int
    blue: int


@dataclass(frozen=True, eq=False)
class Points:
    points: Floats


@dataclass(frozen=True, eq=False)
class Vectors:
    """Directions, which no unit scales."""

    vectors: Floats


@dataclass(frozen=True, eq=False)
class Coloured:
    """A mesh with a row of ``palette`` for each vertex.

    Give the same ``mesh`` object from frame to frame, and only its colours are moved to Rhino.
    """

    mesh: Mesh
    palette: Floats
    """Red, green and blue from 0 to 1."""
    rows: Ints


@dataclass(frozen=True, eq=False)
class Tree:
    """A data tree, whose branches are {0}, {1} and so on."""

    branches: Sequence[Any]


@dataclass(frozen=True, eq=False)
class Patch:
    """A mesh that was given, or that was made from a surface."""

    mesh: Mesh
    groups: Ints
    """Faces with one number are one face to the designer: an n-gon, or the face of a Brep."""
    colours: Ints | None = None
    """Red, green and blue for each vertex, from 0 to 255."""


@dataclass(frozen=True, eq=False)
class Drawn:
    """The geometry on one input. Two are equal when their coordinates are."""

    points: Floats
    lines: tuple[Floats, ...] = ()
    """A closed one ends on its first point."""
    patches: tuple[Patch, ...] = ()
    originals: tuple[Any, ...] = ()
    """Rhino's own objects, for a component that passes them on."""

    def _arrays(self) -> Iterator[np.ndarray]:
        yield from (self.points, *self.lines)
        for patch in self.patches:
            yield from (patch.mesh.vertices, patch.mesh.faces, patch.groups)
            yield from () if patch.colours is None else (patch.colours,)

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256()
        for array in self._arrays():
            digest.update(str(array.shape).encode() + array.tobytes())
        return digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Drawn) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)


class Parcel:
    """Wraps a Terracell value on a wire. It has no items, so Grasshopper does not unpack it.

    One without a value comes from a component that has a fault, and makes the next one wait.
    A ``stale`` one holds the last good value from before a fault, or was made from such a one.
    """

    def __init__(self, kind: str, value: Any = None, stale: bool = False) -> None:
        self.kind, self.value, self.stale = kind, value, stale

    def __repr__(self) -> str:
        return f"No {self.kind} yet" if self.value is None else str(self.value)

    ToString = __repr__


def colours_of(palette: Floats) -> list[Colour]:
    return [Colour(*row) for row in np.rint(255 * palette).astype(int).tolist()]


def joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))
