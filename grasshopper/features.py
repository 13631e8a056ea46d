"""Features of one name, from a list or from the branches of a tree, as one feature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import shapely

from ..core.errors import InputError
from ..core.settings.words import fold
from ..core.site.existing import DrawnBuildings, ExistingRoads
from ..core.site.site import Feature


def by_name(features: Sequence[Feature]) -> tuple[Feature, ...]:
    """Roads keep their own widths, and buildings their own heights."""
    named: dict[str, list[Feature]] = {}
    for item in features:
        named.setdefault(fold(item.name), []).append(item)
    return tuple(own[0] if len(own) == 1 else _joined(own) for own in named.values())


def _joined(own: Sequence[Feature]) -> Feature:
    roads = [item.roads for item in own if item.roads is not None]
    buildings = [item.buildings for item in own if item.buildings is not None]
    for name in ("kind", "use", "demolished", "clearance", *["width"] * (len(roads) < len(own))):
        if len({getattr(item, name) for item in own}) > 1:
            problem = f"Two features are named '{own[0].name}', and differ in '{name}'."
            raise InputError("Input 'features'", problem, "Give each a name of its own.")
    return replace(
        own[0],
        geometry=shapely.geometrycollections(shapely.get_parts([item.geometry for item in own])),
        roads=ExistingRoads.joined(roads) if roads else None,
        buildings=DrawnBuildings.joined(buildings) if buildings else None,
    )
