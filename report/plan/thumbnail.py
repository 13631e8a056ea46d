"""Small pictures of a plan, made in milliseconds and without matplotlib."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
import shapely
from PIL import Image, ImageChops

from ...core.arrays import Floats, Ints, Mask, Shapes
from ...core.geometry.shapes import parts, sides
from ...core.scheme.plan import Plan
from ...core.scheme.segments import Segments
from ...core.site.site import Site
from ...core.site.tessellation import Tessellation
from ..graphics.colouring import Colouring
from ..graphics.palette import (
    FEATURES,
    GROUND,
    PAPER,
    STREET,
    TOWN,
    afternoon,
    heading,
    rgb,
    use_colours,
)
from ..graphics.raster import owners, packed, unpacked
from ..graphics.relief import Relief, around
from ..graphics.town import shown_town
from .washes import in_context, land_washes

_OVERSAMPLING = 2
"""Pictures are drawn this many times larger and then reduced, which smooths their edges."""
_SHADOW_STEPS = 4
"""Shifted copies of the roofs that make up a shadow."""


class Miniature:
    """What all small pictures of some cells share, at twice the size shown."""

    def __init__(self, site: Site, cells: Tessellation, size: int) -> None:
        self.site, self.size = site, size
        town = shown_town(site)
        bounds = around(site.boundary, 0.01) if town.extent.is_empty else town.extent.bounds
        west, south, east, north = bounds
        self.pixel = max(east - west, north - south) / size / _OVERSAMPLING
        rows, columns = (
            _OVERSAMPLING * max(round(span / self.pixel / _OVERSAMPLING), 1)
            for span in (north - south, east - west)
        )
        self.shape, self.corner = (rows, columns), np.array([west, north])
        self.cell = self._owners(cells.polygons).astype(np.intp)
        self.inside = (self.cell >= 0) | self._covers(site.boundary)
        self.features = np.zeros(self.shape, dtype=np.uint8)
        """0, or one more than the index in ``FEATURES`` of what lies over the cells."""
        for number, kind in enumerate(FEATURES, 1):
            for feature in site.of_kind(kind) if kind in ("stream", "road", "building") else ():
                if not in_context(feature):
                    reach = max(feature.width / 2, self.pixel * (kind != "building"))
                    self.features[self._covers(feature.geometry.buffer(reach, 2))] = number
            if kind in ("road", "building"):
                self.features[self._covers(town.roads if kind == "road" else town.footprints)] = (
                    number
                )
        self.beyond = packed(rgb(PAPER if town.extent.is_empty else TOWN)[None])[0]
        """The colour of the ground outside the site."""
        self.features *= self.inside | (not town.extent.is_empty)
        shade = Relief.of(site, bounds, 120).shade()[::-1]
        light = Image.fromarray((255 * (1 - 0.24 * shade)).astype(np.uint8))
        light = light.resize((columns, rows), Image.Resampling.BILINEAR)
        self.light = np.where(self.inside, np.asarray(light), np.uint8(255))

    def pixels(self, points: Floats) -> Floats:
        """The column and row of points in plan, in the picture as it is shown."""
        return (points - self.corner) / [self.pixel, -self.pixel] / _OVERSAMPLING

    def paving(self, segments: Segments) -> Mask:
        if not len(segments):
            return np.zeros(self.shape, dtype=bool)
        reach = np.maximum(segments.widths / 2, 0.8 * self.pixel)
        return self._covers(shapely.buffer(segments.lines, reach, quad_segs=1))

    def picture(self, colouring: Colouring, heights: Floats | None, paving: Mask) -> Image.Image:
        """Of cells. With ``heights``, in metres, they cast shadows."""
        colours = np.append(packed(colouring.colours)[colouring.classes], packed(rgb(GROUND)[None]))
        surfaces, taken = self._paved(colours.take(self.cell), paving)
        if heights is None or not heights.any():
            return self._lit(surfaces, None)
        tall = np.append(heights, 0).astype(np.float32).take(self.cell)
        tall.put(taken, 0)
        return self._lit(surfaces, tall)

    def scheme(self, plan: Plan) -> Image.Image:
        """Of the buildings that a stage has placed, on their ground."""
        massing, surfaces = plan.massing, np.full(self.shape, packed(rgb(GROUND)[None])[0])
        for wash in land_washes(plan):
            if wash.fill is not None:
                surfaces[self._covers(wash.shapes)] = packed(wash.fill[None])[0]
        surfaces = self._paved(surfaces, self.paving(plan.segments))[0]
        # Where parts overlap, the later is the higher, and it takes the pixel.
        part = self._owners(massing.footprints)
        surfaces[part >= 0] = packed(use_colours(plan.uses))[massing.use[part[part >= 0]]]
        heights = (massing.level + massing.storeys) * massing.storey_heights
        return self._lit(surfaces, np.append(heights, 0).astype(np.float32)[part])

    def _paved(self, surfaces: Ints, paving: Mask) -> tuple[Ints, Ints]:
        """With the features and the streets over them, and the pixels that those take."""
        over = packed(np.array([*map(rgb, (STREET, *FEATURES.values()))]))
        np.copyto(surfaces, self.beyond, where=~self.inside)
        paving = paving & self.inside
        taken = np.flatnonzero((self.features > 0) | paving)
        surfaces.put(taken, over[self.features.take(taken) * ~paving.take(taken)])
        return surfaces, taken

    def _lit(self, surfaces: Ints, tall: Floats | None) -> Image.Image:
        light = self.light
        if tall is not None:
            light = light | (tall > 0) * np.uint8(255)
            light -= (light >> 2) * self._shadows(tall)
        small = Image.fromarray(light).reduce(_OVERSAMPLING).convert("RGB")
        return ImageChops.multiply(unpacked(surfaces).reduce(_OVERSAMPLING), small)

    def _shadows(self, tall: Floats) -> Mask:
        east, north = -0.5 * heading(self.site, afternoon(self.site)) / self.pixel
        shaded = np.zeros(self.shape, dtype=bool)
        for drop in np.linspace(0, float(tall.max()), _SHADOW_STEPS + 2)[1:-1].tolist():
            right, down = round(drop * east), round(-drop * north)
            to = _moved(down, self.shape[0]), _moved(right, self.shape[1])
            source = _moved(-down, self.shape[0]), _moved(-right, self.shape[1])
            shaded[to] |= tall[source] - drop > tall[to]
        return shaded

    def _covers(self, geometry: Shapes) -> Mask:
        return self._owners(parts(geometry, 2)) >= 0

    def _owners(self, polygons: Shapes) -> Ints:
        *ends, owner = sides(polygons)
        start, end = ((points - self.corner) / [self.pixel, -self.pixel] for points in ends)
        return owners(start, end, owner, self.shape)


def _moved(step: int, count: int) -> slice:
    return slice(min(max(step, 0), count), max(min(count + step, count), 0))


_MINIATURES: WeakKeyDictionary[Tessellation, Miniature] = WeakKeyDictionary()


def miniature_of(plan: Plan, size: int) -> Miniature:
    miniature = _MINIATURES.get(plan.cells)
    if miniature is None or miniature.site is not plan.site or miniature.size != size:
        miniature = _MINIATURES[plan.cells] = Miniature(plan.site, plan.cells, size)
    return miniature


def thumbnail(plan: Plan, size: int = 240, values: np.ndarray | str | None = None) -> np.ndarray:
    """Rows of red, green and blue bytes, ``size`` pixels on the longer side.

    It is coloured by use, or by ``values``: a condition's name, or a value for each cell.
    """
    miniature = miniature_of(plan, size)
    if values is None and plan.buildings is not None:
        return np.array(miniature.scheme(plan))
    heights = plan.storeys() * plan.uses.storey_height[plan.use] if values is None else None
    paving = miniature.paving(plan.segments)
    return np.array(miniature.picture(Colouring.of(plan, values), heights, paving))
