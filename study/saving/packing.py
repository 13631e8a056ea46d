"""Values as JSON and one block of bytes, with no pickle.

Anything that JSON cannot hold becomes an object with one key, which names its kind. Only the
frozen dataclasses of the core can be made again, by class name, so a file cannot run code. A field
that a later release adds to one of them needs a default, which older files then get.
"""

from __future__ import annotations

import dataclasses
import importlib
import math
import pkgutil
from collections import Counter
from functools import cache
from typing import Any

import numpy as np
import shapely

from ...core.site.site import Site
from ...core.site.terrain import Terrain

_PLAIN_ARRAYS = "biufcU"


@cache
def value_types() -> dict[str, type]:
    """The dataclasses that can be packed: those of the site, and the core's that compare by value.

    Two of one name are both left out, since a file could not tell them apart.
    """
    core = importlib.import_module("terracell.core")
    found: list[type] = [Site, Terrain]
    for module in pkgutil.walk_packages(core.__path__, f"{core.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            options = getattr(value, "__dataclass_params__", None)
            own = isinstance(value, type) and value.__module__ == module.name
            if own and options and options.frozen and options.eq:
                found.append(value)
    names = Counter(kind.__name__ for kind in found)
    return {kind.__name__: kind for kind in found if names[kind.__name__] == 1}


class Packer:
    """Turns values into what JSON can hold, and gathers their arrays in ``block``."""

    def __init__(self) -> None:
        self.block = bytearray()

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": repr(value)}
        if value is None or isinstance(value, (bool, int, float, str)):
            return value
        if isinstance(value, list):
            return [self.pack(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": self.pack(list(value))}
        if isinstance(value, dict):
            return {"dict": [self.pack([key, item]) for key, item in value.items()]}
        if isinstance(value, shapely.Geometry):
            return {"shape": self._shapes(np.array([value], dtype=object))}
        if isinstance(value, np.ndarray):
            if value.dtype == object and shapely.is_geometry(value).all():
                return {"shapes": self._shapes(value)}
            return {"array": self._array(value.astype(str) if value.dtype == object else value)}
        kind: Any = type(value)
        if kind in value_types().values():
            fields = (field.name for field in dataclasses.fields(kind) if field.init)
            return {kind.__name__: {name: self.pack(getattr(value, name)) for name in fields}}
        raise TypeError(f"a {kind.__name__} cannot be saved")

    def _array(self, array: np.ndarray) -> list[Any]:
        start = len(self.block)
        self.block += array.tobytes()
        return [array.dtype.str, list(array.shape), start]

    def _shapes(self, shapes: np.ndarray) -> list[Any]:
        encoded = shapely.to_wkb(shapes).tolist()
        sizes = self._array(np.array([len(item) for item in encoded], dtype=np.int64))
        return [sizes, self._array(np.frombuffer(b"".join(encoded), np.uint8))]


def unpack(packed: Any, block: bytes) -> Any:
    """The value that was packed. Raises a ValueError, KeyError or TypeError if it is damaged."""
    if isinstance(packed, list):
        return [unpack(item, block) for item in packed]
    if not isinstance(packed, dict):
        return packed
    ((kind, content),) = packed.items()
    if kind == "float":
        return float(content)
    if kind in ("tuple", "dict"):
        items = unpack(content, block)
        return tuple(items) if kind == "tuple" else dict(items)
    if kind == "array":
        return _array(content, block)
    if kind in ("shape", "shapes"):
        sizes, data = (_array(item, block) for item in content)
        ends, raw = np.cumsum(sizes), data.tobytes()
        encoded = [raw[start:end] for start, end in zip(ends - sizes, ends)]
        shapes = shapely.from_wkb(np.array(encoded, dtype=object))
        return shapes if kind == "shapes" else shapes[0]
    return value_types()[kind](**{name: unpack(item, block) for name, item in content.items()})


def _array(content: list[Any], block: bytes) -> np.ndarray:
    dtype, shape, start = np.dtype(content[0]), content[1], content[2]
    if dtype.kind not in _PLAIN_ARRAYS:
        raise ValueError(f"an array of {dtype}")
    return np.frombuffer(block, dtype, math.prod(shape), start).reshape(shape).copy()
