"""Expanding the blocks of a CAD file, within limits that are checked before any is copied."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from .drawing import Layers, Record
from .site_file import MOST_NESTING, MOST_SHAPES, MOST_VERTICES, check_count

BY_BLOCK = "0"
"""In a DXF, what a block draws on this layer goes on the layer of the insert."""


@dataclass(frozen=True)
class Insert:
    block: Hashable
    layer: str
    matrices: Callable[[], Iterator[Floats]]
    """A 4 × 4 matrix for each copy."""
    copies: int = 1
    record: Record = field(default_factory=dict)
    frozen: bool = False
    """Its layer hides all of it, whatever layers the block draws on, so all goes on that one."""


@dataclass
class Block:
    name: str
    layers: Layers = field(default_factory=Layers)
    inserts: list[Insert] = field(default_factory=list)


def expanded(top: Block, definition: Callable[[Hashable], Block]) -> Layers:
    """The layers of ``top`` with every insert drawn out. ``definition`` reads a block."""
    definition = cache(definition)
    shapes, vertices, _ = _size(top, definition, {}, ())
    check_count(shapes, MOST_SHAPES, "objects once its blocks are expanded")
    check_count(vertices, MOST_VERTICES, "vertices once its blocks are expanded")

    def place(
        insert: Insert, outer: Floats, outer_layer: str, record: Record, frozen: bool
    ) -> None:
        block = definition(insert.block)
        home = outer_layer if frozen or insert.layer == BY_BLOCK else insert.layer
        frozen = frozen or insert.frozen
        record = {**record, **insert.record}
        for matrix in (outer @ own for own in insert.matrices()):
            for name, layer in block.layers.items():
                target = top.layers[home if frozen or name == BY_BLOCK else name]
                drawn = layer or layer.labels
                target.take(layer.moved(partial(_through, matrix)) if drawn else layer, record)
            for inner in block.inserts:
                place(inner, matrix, home, record, frozen)

    for insert in top.inserts:
        place(insert, np.eye(4), BY_BLOCK, {}, False)
    return top.layers


def _through(matrix: Floats, points: Floats) -> Floats:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _size(
    block: Block,
    definition: Callable[[Hashable], Block],
    known: dict[Hashable, tuple[int, int, int]],
    above: tuple[Hashable, ...],
) -> tuple[int, int, int]:
    """A block's objects and vertices when expanded, and how deep its blocks nest."""
    shapes = 1 + sum(len(layer.shapes) + len(layer.meshes) for layer in block.layers.values())
    vertices, depth = sum(len(layer.vertices) for layer in block.layers.values()), 0
    for insert in block.inserts:
        key, mend = insert.block, "Explode the blocks, and save the file again."
        if key in above:
            raise InputError("", f"The block '{definition(key).name}' contains itself.", mend)
        if key not in known and len(above) < MOST_NESTING:
            known[key] = _size(definition(key), definition, known, (*above, key))
        if key not in known or known[key][2] >= MOST_NESTING:
            problem = f"Its blocks are nested over {MOST_NESTING} deep, which is the limit."
            raise InputError("", problem, mend)
        shapes += insert.copies * known[key][0]
        vertices += insert.copies * known[key][1]
        depth = max(depth, known[key][2] + 1)
    return shapes, vertices, depth
