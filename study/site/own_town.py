"""The rows of the Features sheet for the files of a town that a designer has downloaded."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from ...core.errors import Audit, InputError
from ...core.geometry.shapes import Geometry
from ...core.site.existing import STREET, USUAL_ROAD_WIDTH
from ...core.site.town import town_window
from ...readers.formats.drawing import Drawing, listed
from ...readers.layers.choice import chosen_layers
from ...readers.town.buildings import near
from ...readers.town.roads import find_roads
from ...readers.town.sorting import sorted_layers
from ..paths import BETWEEN_TILES, relative_path, tile_names
from .inputs import Input, Request, open_inputs, requests
from .settings import FeatureRow, SiteSettings

_NAMES = {"building": "buildings", "road": "road", "stream": "stream", "vegetation": "green"}
_KIND_OF_FLAG = {"buildings": "building", "roads": "road"}
_STREAM_WIDTH = 3.0
"""In metres, of a stream that is drawn as a line."""


@dataclass
class OwnTown:
    features: list[FeatureRow] = field(default_factory=list)
    site: dict[str, str] = field(default_factory=dict)
    """The terrain and the boundary, if the town's file has them and the designer gave none."""


def own_town(
    files: Mapping[str, Sequence[Path]],
    folder: Path,
    settings: SiteSettings,
    like: Sequence[FeatureRow],
    demolish: bool,
) -> OwnTown:
    """Sort files, listed under "buildings", "roads" and "context", for a study in ``folder``.

    A row takes the name and the use of the one of its kind in ``like``, so that rules find it. A
    file of buildings or of roads is taken instead of those in a file of context.
    """
    flags = [(flag, path) for flag, paths in files.items() for path in paths]
    asked = [
        Request(f"file of {flag}", str(path.resolve()), row=FeatureRow(flag, str(path)))
        for flag, path in flags
    ]
    audit, town = Audit(), OwnTown()
    # The folder is not made yet, so no path can lead through it.
    of_site = [replace(one, file=_from_root(folder, one.file)) for one in requests(settings, ())]
    inputs, _ = open_inputs(Path(), settings, [*of_site, *asked], {}, audit)
    audit.raise_faults()
    window = _window(inputs)
    given = {kind for flag, kind in _KIND_OF_FLAG.items() if files.get(flag)}
    for (flag, path), item in zip(flags, inputs[-len(flags) :]):
        file, found = relative_path(path, folder), _sorted(item, flag, window)
        for kind, layers in found.items():
            if kind not in _NAMES:
                if not getattr(settings, kind) and kind not in town.site:
                    town.site.update({kind: file, f"{kind} layers": layers})
            elif flag != "context" or kind not in given:
                row = FeatureRow(_NAMES[kind], file, layers, kind)
                town.features.append(_filled(row, item, window, like, town.features, demolish))
    if window is None and not {"terrain", "boundary"} & set(town.site):
        problem = "The town's files do not say where the site is."
        raise InputError("", problem, "Give its outline as the boundary.")
    town.features.sort(key=lambda row: list(_NAMES).index(row.kind))
    return town


def _from_root(folder: Path, names: str) -> str:
    paths = (folder.resolve() / name for name in tile_names(folder, names))
    return BETWEEN_TILES.join(map(os.path.normpath, paths))


def _window(inputs: Sequence[Input]) -> Geometry | None:
    sources = {item.request.role: item.source for item in inputs}
    site = sources.get("cells") or sources.get("boundary") or sources.get("terrain")
    return site and town_window(shapely.box(*site.box_by(site.placement).ravel()))


def _sorted(item: Input, flag: str, window: Geometry | None) -> dict[str, str]:
    """The 'layers' of each kind that is wanted from a file."""
    if not isinstance(file := item.source.file, Drawing):
        problem = f"It is a raster, and the {flag} must be drawn as lines, outlines or solids."
        raise InputError(item.path, problem, "Give a drawing or a GIS file.")
    layers = item.layers()
    if flag in _KIND_OF_FLAG:
        kind = _KIND_OF_FLAG[flag]
        found = sorted_layers(layers)
        if len(layers) == 1 and set(found) <= {kind, "terrain", "boundary"}:
            return {kind: ""}
        return {kind: found.get(kind, "")}
    close = layers if window is None else [near(layer, window) for layer in layers]
    found = sorted_layers(close if any(close) else layers)
    if not set(found) & set(_NAMES):
        raise InputError(
            item.path,
            "No buildings, roads, water or green were found in it, by the names of its layers or "
            "by their attributes.",
            "Give it as the buildings or the roads, or list its layers on the Features sheet. "
            f"They are: {listed(list(file.layers.values()))}.",
        )
    return found


def _filled(
    row: FeatureRow,
    item: Input,
    window: Geometry | None,
    like: Sequence[FeatureRow],
    others: Sequence[FeatureRow],
    demolish: bool,
) -> FeatureRow:
    """The row with its name, its use and a width for lines that tell none."""
    model = next((one for one in like if one.kind == row.kind), row)
    count = sum(other.kind == row.kind for other in others)
    row = replace(row, name=f"{model.name} {count + 1}" if count else model.name, use=model.use)
    if row.kind == "road":
        placement = item.source.placement
        layers = [layer.moved(placement) for layer in chosen_layers(item.drawing, row.layers)]
        layers = layers if window is None else [near(layer, window) for layer in layers]
        roads, _ = find_roads(layers, 0.0, 1.0, window)
        streets = roads[roads.are(STREET)]
        width = 0.0 if streets.widths.any() else USUAL_ROAD_WIDTH
        return replace(row, width=width, demolished=demolish)
    if row.kind == "stream":
        return replace(row, width=_STREAM_WIDTH)
    return replace(row, demolished=demolish and row.kind == "building")
