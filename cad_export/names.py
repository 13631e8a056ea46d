"""Layer names that are legal and distinct in each format, and as near as can be to the user's."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..core.settings.words import distinct

Path = tuple[str, ...]

_LONGEST = 200
"""In UTF-8 bytes. A DXF allows 255, which leaves room for a number."""


def _cleaned(name: str, forbidden: str) -> str:
    name = re.sub(rf"{forbidden}|[\x00-\x1f\x7f-\x9f]", "_", name.strip())
    return name.encode(errors="replace")[:_LONGEST].decode(errors="ignore").strip() or "_"


def rhino_names(paths: Iterable[Path]) -> dict[Path, str]:
    """The name of each layer and of each of its parents, without the names of those above it.

    Rhino keeps the colon for itself, and refuses a name that starts with a bracket.
    """
    every = dict.fromkeys(path[: depth + 1] for path in paths for depth in range(len(path)))
    names: dict[Path, str] = {}
    for parent in dict.fromkeys(path[:-1] for path in every):
        family = [path for path in every if path[:-1] == parent]
        own = [path[-1] for path in family]
        names.update(zip(family, distinct(own, lambda name: _cleaned(name, r":|^[()\[\]{}]"))))
    return {path: names[path] for path in every}


def dxf_names(paths: Iterable[Path]) -> dict[Path, str]:
    """Flat names such as MASSING-house: the group in capitals, and the user's name as it is."""
    listed = list(dict.fromkeys(paths))
    flat = ["-".join([group.upper(), *rest]) for group, *rest in listed]
    legal = distinct(flat, lambda name: _cleaned(name, r'[<>/\\":;?*|,=`^]'), ("0", "Defpoints"))
    return dict(zip(listed, legal))
