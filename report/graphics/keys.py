"""What the column beside a picture says of a run and its site."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.run.result import Result
from ...core.scheme.plan import Plan
from ...core.site.site import Site
from . import palette
from .colouring import Colouring
from .palette import BOUNDARY_DASHES, VEGETATION_TINT, ZONE_DASHES, outline_colours
from .poster import KeyEntry, area_text

HECTARES_FROM = 50_000
"""In m². The areas of a larger site are given in hectares."""


def headline(result: Result) -> list[tuple[str, str]]:
    areas = result.areas
    site = areas["site_area_m2"]
    return [
        ("site", area_text(site, site >= HECTARES_FROM)),
        ("floor area", area_text(areas["floor_area_m2"], False)),
        ("floor area ratio", f"{areas['far']:.2f}"),
        ("coverage", f"{areas['coverage']:.0%}"),
    ]


def class_entries(plan: Plan, colouring: Colouring, by_use: bool) -> list[KeyEntry]:
    """Each use or word, and the lack of one, with the land that it takes."""
    areas = np.bincount(colouring.classes + 1, plan.cells.areas, len(colouring.colours))
    hectares = bool(areas.sum() >= HECTARES_FROM)
    marks = np.where(plan.uses.built, "building", "area") if by_use else ["area"] * len(areas)
    entries = [
        KeyEntry(word, colour, area_text(area, hectares), mark)
        for word, colour, area, mark in zip(colouring.words, colouring.colours, areas[1:], marks)
    ]
    if areas[0]:
        name = "no use" if by_use else "no value"
        entries.append(KeyEntry(name, colouring.colours[-1], area_text(areas[0], hectares)))
    return entries


def site_entries(site: Site, interval: float) -> list[KeyEntry]:
    """The features, the contours ``interval`` metres apart, and the boundary."""
    entries = []
    for feature in site.features:
        colour = palette.FEATURES[feature.kind]
        dimension = 2 if feature.width else shapely.get_dimensions(feature.geometry)
        if dimension < 2:
            entries.append(KeyEntry(feature.name, colour, mark="line" if dimension else "dot"))
        elif feature.kind in ("zone", "other"):
            entries.append(KeyEntry(feature.name, colour, mark="line", dashes=ZONE_DASHES))
        elif feature.kind == "vegetation":
            entries.append(KeyEntry(feature.name, (*palette.rgb(colour), VEGETATION_TINT)))
        else:
            entries.append(KeyEntry(feature.name, colour))
    if interval:
        entries.append(KeyEntry(f"contours, every {interval:g} m", palette.CONTOUR, mark="line"))
    return [*entries, KeyEntry("boundary", palette.BOUNDARY, mark="line", dashes=BOUNDARY_DASHES)]


def layout_entries(plan: Plan) -> list[KeyEntry]:
    """The streets and outlines that stages have drawn."""
    entries = [
        KeyEntry(name, colour, mark="line") for name, colour in outline_colours(plan).items()
    ]
    segments = plan.segments
    if length := segments.lengths[~segments.existing].sum():
        entries.insert(0, KeyEntry("new streets", palette.STREET, f"{length:,.0f} m"))
    return entries


def massing_groups(result: Result) -> list[tuple[str, str, list[KeyEntry]]]:
    """The built uses with their floor areas, and the others with their land."""
    areas = result.areas
    hectares = areas["site_area_m2"] >= HECTARES_FROM
    built, others = [], []
    for use in result.plan.uses:
        own = areas["uses"][use.name]
        if use.kind == "built":
            figure = area_text(own["floor_area_m2"], False)
            built.append(KeyEntry(use.name, use.colour, figure, "building"))
        else:
            others.append(KeyEntry(use.name, use.colour, area_text(own["area_m2"], hectares)))
    return [("Buildings", "floor area", built), ("Ground", "land", others)]
