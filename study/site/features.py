"""What the rows of the Features sheet give: shapes on the site, or values for its cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Mask
from ...core.errors import Audit, InputError
from ...core.geometry.shapes import Geometry
from ...core.scheme.conditions import SITE_CONDITIONS, measures
from ...core.settings.words import fold
from ...core.site.site import Feature
from ...core.site.tessellation import Tessellation
from ...readers.formats.rasters import Raster
from ...readers.georeference.mismatch import no_overlap_error
from ...readers.ground.rasters import raster_values
from ...readers.layers.attributes import attribute_values
from ...readers.layers.outlines import find_feature
from .inputs import Input
from .settings import FeatureRow
from .words import box_of

_FARTHEST = 20_000
"""In metres. A feature further from a small site is in other units or coordinates."""


def check_names(rows: Sequence[FeatureRow], audit: Audit) -> None:
    taken = set(map(fold, [*SITE_CONDITIONS, *measures()]))
    for row in rows:
        if fold(row.conditions[0]) in taken:
            problem = f"There is already a condition '{row.conditions[0]}'."
            audit.fault(row.source, problem, "Rename the feature, or list its layers in one row.")
        if row.gives_values and row.use:
            problem = f"'{row.name}' gives values, so it cannot fix cells to '{row.use}'."
            audit.fault(row.source, problem, "Give the use a row of its own, with no attribute.")
        taken.add(fold(row.conditions[0]))


def read_feature(item: Input, row: FeatureRow) -> Feature:
    file = item.drawing
    geometry = find_feature(item.layers(), row.kind in ("road", "stream"))
    if geometry.is_empty:
        raise InputError("", f"The feature '{row.name}' has no size.", "Check its layers.")
    if not row.layers and len(item.chosen) > 1:
        file.warn(f"All its layers make the feature '{row.name}'. Name its 'layers'.")
    return Feature(row.name, geometry, row.kind, row.width, row.use)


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
    else:
        values = attribute_values(item.layers(), row.attribute or "layer", cells.centres)
    known = values != "" if values.dtype.kind == "U" else np.isfinite(values)
    if not known.any():
        problem = f"No cell has a '{row.name}': {item.path.name} lies at {item.extent}."
        raise InputError("", problem, "Check that it has values on the site.")
    if not known.all():
        file.warn(f"{(~known).sum():,} of {len(cells):,} cells have no '{row.name}'.")
    return values, known
