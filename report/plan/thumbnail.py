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
from ..graphics.palette import FEATURES, GROUND, PAPER, STREET, afternoon, heading, rgb
from ..graphics.raster import owners, packed, unpacked
from ..graphics.relief import Relief, around

_OVERSAMPLING = 2
"""Pictures are drawn this many times larger and then reduced, which smooths their edges."""
_SHADOW_STEPS = 4
"""Shifted copies of the roofs that make up a shadow."""


class Miniature:
    """What all small pictures of some cells share, at twice the size shown."""

    def __init__(self, site: Site, cells: Tessellation, size: int) -> None:
        self.site, self.size = site, size
        west, south, east, north = around(site.boundary, 0.01)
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
                reach = max(feature.width / 2, self.pixel * (kind != "building"))
                self.features[self._covers(feature.geometry.buffer(reach, 2))] = number
        shade = Relief.of(site, (west, south, east, north), 120).shade()[::-1]
        light = Image.fromarray((255 * (1 - 0.24 * shade)).astype(np.uint8))
        self.light = np.asarray(light.resize((columns, rows), Image.Resampling.BILINEAR))

    def paving(self, segments: Segments) -> Mask:
        reach = np.maximum(segments.widths / 2, 0.8 * self.pixel)
        return self._covers(shapely.buffer(segments.lines, reach, quad_segs=1))

    def picture(self, colouring: Colouring, heights: Floats | None, paving: Mask) -> Image.Image:
        """With ``heights``, in metres, the cells cast shadows."""
        others = [*map(rgb, (*FEATURES.values(), STREET, GROUND, PAPER))]
        colours = np.vstack([colouring.colours, others])
        count = len(colouring.colours)
        classes = np.append(colouring.classes.astype(np.int32) % count, len(colours) - 2)
        index = np.where(self.features, self.features + np.int32(count - 1), classes[self.cell])
        index[paving] = len(colours) - 3
        index[~self.inside] = len(colours) - 1
        light = np.where(self.inside, self.light, np.uint8(255))
        if heights is not None and heights.any():
            tall = np.append(heights, 0).astype(np.float32)[self.cell] * (index < count)
            light = np.where(tall > 0, np.uint8(255), light)
            light -= (light >> 2) * self._shadows(tall)
        surfaces = unpacked(packed(colours).take(index))
        return ImageChops.multiply(surfaces, Image.fromarray(light).convert("RGB")).reduce(
            _OVERSAMPLING
        )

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


def thumbnail(plan: Plan, size: int = 240, values: np.ndarray | str | None = None) -> np.ndarray:
    """Rows of red, green and blue bytes, ``size`` pixels on the longer side.

    It is coloured by use, or by ``values``: a condition's name, or a value for each cell.
    """
    miniature = _MINIATURES.get(plan.cells)
    if miniature is None or miniature.site is not plan.site or miniature.size != size:
        miniature = _MINIATURES[plan.cells] = Miniature(plan.site, plan.cells, size)
    heights = plan.storeys() * plan.uses.storey_height[plan.use] if values is None else None
    paving = miniature.paving(plan.segments)
    return np.array(miniature.picture(Colouring.of(plan, values), heights, paving))
