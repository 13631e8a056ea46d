"""What the rows of the Features sheet give: shapes on the site, or values for its cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Mask
from ...core.errors import Audit, InputError, placed
from ...core.geometry.shapes import Geometry
from ...core.scheme.conditions import SITE_CONDITIONS, measures
from ...core.settings.words import fold, match
from ...core.site.existing import USUAL_HEIGHT
from ...core.site.site import Feature
from ...core.site.tessellation import Tessellation
from ...core.site.town import town_window
from ...readers.formats.drawing import DrawingLayer
from ...readers.formats.rasters import Raster
from ...readers.georeference.mismatch import no_overlap_error
from ...readers.ground.rasters import raster_values
from ...readers.layers.attributes import LAYER, attribute_values
from ...readers.layers.lengths import FOOT
from ...readers.layers.outlines import find_feature
from ...readers.town.buildings import find_buildings, is_height, near
from ...readers.town.roads import find_roads
from ...readers.town.water import find_water
from ...readers.units import METRES_IN
from .inputs import Input
from .settings import FeatureRow
from .words import box_of, buildings_text, feature_text, roads_text

_FARTHEST = 20_000
"""In metres. A feature further from a small site is in other units or coordinates."""


def check_names(rows: Sequence[FeatureRow], audit: Audit) -> None:
    taken = set(map(fold, [*SITE_CONDITIONS, *measures()]))
    for row in rows:
        for name in (name for name in row.conditions if fold(name) in taken):
            problem = f"There is already a condition '{name}'."
            audit.fault(row.source, problem, "Rename the feature, or list its layers in one row.")
        if not row.gives_shapes and row.use:
            problem = f"'{row.name}' gives values, so it cannot fix cells to '{row.use}'."
            audit.fault(row.source, problem, "Give the use a row of its own, with no attribute.")
        taken.update(map(fold, row.conditions))


def read_feature(item: Input, row: FeatureRow, boundary: Geometry | None) -> tuple[Feature, str]:
    """The feature, and what it holds in words. Of a town, only the near part is read."""
    file, layers = item.drawing, item.layers()
    feature = Feature(
        row.name, None, row.kind, row.width, row.use, None, None, row.demolished, row.clearance
    )
    window, finding = None if boundary is None else town_window(boundary), ""
    if window is not None and row.kind in ("building", "road"):
        if any(close := [near(layer, window) for layer in layers]):
            layers = close
        else:
            window = None
    if row.kind == "building":
        feature, finding = _with_buildings(feature, item, row, layers)
    elif row.kind == "road":
        feature, finding = _with_roads(feature, item, row, layers, window)
    elif row.kind == "stream":
        feature = replace(feature, geometry=find_water(layers))
    else:
        feature = replace(feature, geometry=find_feature(layers, False))
    if feature.geometry.is_empty:
        raise InputError("", f"The feature '{row.name}' has no size.", "Check its layers.")
    if not row.layers and len(item.chosen) > 1:
        file.warn(f"All its layers make the feature '{row.name}'. Name its 'layers'.")
    return feature, "; ".join(filter(None, [feature_text(feature.geometry), finding]))


def _attribute_unit(item: Input) -> float:
    """Bare numbers are metres, unless the drawing is in feet."""
    return FOOT if "feet" in item.source.placement.unit else 1.0


def _with_buildings(
    feature: Feature, item: Input, row: FeatureRow, layers: Sequence[DrawingLayer]
) -> tuple[Feature, str]:
    height = row.height or (row.attribute if is_height(row.attribute) else "")
    with placed(row.source or item.path):
        units = _attribute_unit(item), METRES_IN[item.source.placement.height_unit]
        buildings, sources, assumed = find_buildings(layers, height, *units)
    if not len(buildings):
        item.drawing.warn(f"The buildings '{row.name}' have no closed outlines, so no solids.")
        return replace(feature, geometry=find_feature(layers, False)), ""
    if assumed:
        item.drawing.warn(
            f"Buildings in '{row.name}' that have no height are taken as {USUAL_HEIGHT:g} m high: "
            f"{assumed:,} of {len(buildings):,}. On the Features sheet, set 'height' to a length "
            "or to an attribute."
        )
    geometry = shapely.union_all(buildings.footprints)
    finding = buildings_text(buildings, sources)
    return replace(feature, geometry=geometry, buildings=buildings), finding


def _with_roads(
    feature: Feature,
    item: Input,
    row: FeatureRow,
    layers: Sequence[DrawingLayer],
    window: Geometry | None,
) -> tuple[Feature, str]:
    attribute = "" if match(row.attribute, [LAYER]) else row.attribute
    with placed(row.source or item.path):
        roads, streets = find_roads(layers, row.width, _attribute_unit(item), window, attribute)
    feature = replace(feature, geometry=streets, roads=roads or None)
    if streets.is_empty and not any(len(layer.parts(1)) + len(layer.parts(2)) for layer in layers):
        feature = replace(feature, geometry=find_feature(layers, True))
    elif streets.is_empty:
        item.drawing.warn(f"'{feature.name}' has no street from which a car can enter the site.")
        feature = replace(feature, geometry=find_feature(layers, True), kind="other")
    return feature, roads_text(roads)


def check_near(item: Input, geometry: Geometry, boundary: Geometry, site: Input | None) -> None:
    """``site`` is the file that gave the boundary."""
    distance = boundary.envelope.distance(geometry)
    size = np.ptp(box_of(boundary), axis=0).max()
    if distance > max(20 * size, _FARTHEST) and site and site.source is not item.source:
        raise no_overlap_error(item.source, site.source)
    if distance > size:
        item.source.file.warn(f"The {item.request.role} is {distance:,.0f} m from the site.")


def read_values(item: Input, row: FeatureRow, cells: Tessellation) -> tuple[np.ndarray, Mask]:
    """What a raster or an attribute gives at the centres of the cells, and where it gives any."""
    file = item.source.file
    if isinstance(file, Raster):
        values = raster_values(file, item.source.placement, cells.centres)
    elif row.kind == "road" and not any(len(layer.parts(2)) for layer in item.chosen):
        values = np.full(len(cells), np.nan)
    else:
        values = attribute_values(item.layers(), row.attribute or "layer", cells.centres)
    known = values != "" if values.dtype.kind == "U" else np.isfinite(values)
    if row.gives_shapes:  # Most cells have no building on them.
        return values, known
    if not known.any():
        problem = f"No cell has a '{row.name}': {item.path.name} lies at {item.extent}."
        raise InputError("", problem, "Check that it has values on the site.")
    if not known.all():
        file.warn(f"{(~known).sum():,} of {len(cells):,} cells have no '{row.name}'.")
    return values, known
