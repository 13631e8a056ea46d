"""Colouring each pixel of a view of a site model: its surface, its light and its edges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageChops

from ...core.arrays import Floats, Ints, Mask
from ...core.scheme.plan import Plan
from ...core.scheme.uses import roof_colours
from ..graphics.palette import PAPER, rgb, use_colours
from ..graphics.raster import (
    BAND,
    DepthRaster,
    in_bands,
    nearest_depths,
    packed,
    reach_pixels,
    unpacked,
)
from .camera import Camera
from .drape import Drape, ground_light
from .site_model import COLOURS, Material, SiteModel
from .windows import in_windows, window_patterns

FINE = 2
"""Samples to a pixel, each way."""
_PLINTH = "#e2dccf"
_SKY, _SUN = 0.68, 0.41
"""The share of white that each gives to a material that faces it."""
_BLOCK_EDGE, _CONTEXT_EDGE, _PAVING_EDGE, _ROOF_EDGE = 0.6, 0.64, 0.66, 0.62
"""The light that is left on the line round each."""
_FACES_AT_ONCE = 50_000
"""It bounds the memory."""
_CREASE = np.cos(np.radians(25))
"""An edge is drawn where two faces meet at a sharper angle than this."""
_PASTEL = 0.22
"""The white that is mixed into walls at eye level, where a map's colours would glare."""
_BOUNCE = 0.3
"""In a street, sunlit walls lighten the shade by this share."""
_LEAST_WINDOWED = 20
"""Samples to a storey. Windows in a smaller one would be noise."""


class GroundPatch(NamedTuple):
    """A piece of ground with its map and its shadows. A perspective has a finer one near by."""

    drape: Drape
    lamp: Camera
    blockers: Floats
    """How far the sun gets, at each pixel of the lamp."""

    @classmethod
    def of(cls, model: SiteModel, drape: Drape, sun: Floats, lit: Floats, side: int) -> GroundPatch:
        """With shadows on all that is among the points ``lit``, in ``side`` pixels each way."""
        lamp = Camera.framing(lit, sun, side, side, 4)
        # Only faces turned from the sun cast shadows, so that no lit face can shade itself.
        casting = (model.normals @ sun < 0) & (model.material != Material.BLOCK_SIDE)
        return cls(drape, lamp, nearest_depths(lamp.project(model.corners[casting]), lamp.shape))


class _Band:
    """Some rows of samples: few enough to stay in the cache."""

    def __init__(self, face: Ints, depth: Floats, top: int, left: int, view: Camera) -> None:
        self.face, self.depth, self.top, self.left = face, depth, top, left
        self.to_model = view.inverse
        self.rows, self.columns = (np.arange(count, dtype=np.float32) for count in face.shape)
        self.distance = None
        if view.eye is not None:
            self.distance = 1 / np.maximum(self._linear(self.to_model[3]), np.float32(1e-5))

    def _linear(self, weights: Floats) -> Floats:
        across, down, deep, plus = weights.astype(np.float32)
        start = np.float32(plus + across * (self.left + 0.5) + down * (self.top + 0.5))
        found = deep * self.depth
        found += across * self.columns
        found += (down * self.rows + start)[:, None]
        return found

    def along(self, weights: Floats) -> Floats:
        """A linear function of the model's x, y, z and 1, at each sample."""
        found = self._linear(weights @ self.to_model)
        return found if self.distance is None else found * self.distance

    def places(self, matrix: Floats, image: np.ndarray) -> Ints:
        """Where each sample lies in an image, given the matrix to its column and row."""
        column, row = (self.along(weights).astype(np.intp) for weights in matrix[:2])
        row *= image.shape[1]
        row += column
        return row

    def within(self, matrix: Floats, image: np.ndarray) -> Mask:
        column, row = (self.along(weights) for weights in matrix[:2])
        return (column > 0) & (row > 0) & (column < image.shape[1]) & (row < image.shape[0])


def _in_picture(model: SiteModel, view: Camera) -> tuple[DepthRaster, Ints]:
    """The faces that may show, and the model's row of each. Of a large town, most are too small."""
    rows, corners = [], []
    for start in range(0, len(model.corners), _FACES_AT_ONCE):
        batch = slice(start, start + _FACES_AT_ONCE)
        seen, row = view.faces(model.corners[batch], model.normals[batch])
        large = reach_pixels(seen, view.shape)
        rows.append(start + row[large])
        corners.append(seen[large])
    return DepthRaster(np.concatenate(corners), view.shape), np.concatenate(rows)


class Shader:
    """Its arrays have a row for each face that may show, and a last one for no face."""

    def __init__(
        self,
        model: SiteModel,
        plan: Plan,
        patches: Sequence[GroundPatch],
        sun: Floats,
        view: Camera,
    ) -> None:
        self.view, self.patches, massing = view, patches, plan.massing
        self.raster, rows = _in_picture(model, view)
        self.material = material = np.append(model.material[rows], Material.NOTHING)
        owner = np.append(model.owner[rows], 0)
        self.ground = material <= Material.EARTHWORKS
        self.smooth = material == Material.GROUND
        self.solid = np.where(self.ground, 0, owner * len(Material) + material)
        self.normals = np.vstack([model.normals[rows], [0, 0, 0]])
        own = (material == Material.BUILDING) | (material == Material.ROOF)
        part = np.where(own, owner, -1)

        def by_part(values: Floats, otherwise: float) -> Floats:
            return np.append(values, otherwise)[part]

        facing, level = self.normals @ sun, self.normals[:, 2] > 0.5
        colours = use_colours(plan.uses)
        self.colour = packed(np.array([rgb(COLOURS.get(kind, PAPER)) for kind in Material]))[
            material
        ]
        self.colour[own] = packed(colours)[massing.use[owner[own]]]
        if view.eye is not None:
            self.colour[own] = packed(colours + _PASTEL * (1 - colours))[massing.use[owner[own]]]
        tiled = (material == Material.ROOF) & (self.normals[:, 2] > 0.1)
        self.colour[tiled] = packed(roof_colours(colours))[massing.use[owner[tiled]]]
        lying = level & (material < Material.CONTEXT)
        light = np.where(lying, ground_light(facing, sun), facing.clip(0, 1)) * (facing > 0)
        self.sun = (_SUN * light).astype(np.float32)
        self.sky = (_SKY * np.where(level, 1.07, 1.03 + 0.08 * facing)).astype(np.float32)
        self.sky[(material == Material.BLOCK_SIDE) | ((material == Material.CONTEXT) & ~level)] += (
            0.07
        )
        self.sky[-1] = 1
        self.lying = lying | self.ground
        self.wall = (material == Material.BUILDING) & ~level
        lowest = massing.floor - model.origin[2]
        self.floor, self.storey = by_part(lowest, 0), by_part(massing.storey_heights, 1)
        sizes = np.sqrt(massing.floor_areas / massing.storeys) * view.scale
        self.edge = by_part(1 - (sizes / 50).clip(0, 0.55), 1)
        """The light left at a face's edge. Tiny buildings keep more, or they would be all line."""
        self.edge[tiled] = np.maximum(self.edge[tiled], _ROOF_EDGE)
        self.edge[~own & ~self.ground] = _PAVING_EDGE
        self.edge[material == Material.BLOCK_SIDE] = _BLOCK_EDGE
        self.edge[material == Material.CONTEXT] = _CONTEXT_EDGE
        self.edge[-1] = 1
        large = view.eye is not None or self.storey.max() * view.scale > _LEAST_WINDOWED
        self.windows = None
        if plan.buildings is not None and large:
            self.windows = np.zeros((len(material), 6))
            self.windows[self.wall] = window_patterns(model.only(rows[self.wall[:-1]]), massing)
        self.to_site = np.eye(4)
        self.to_site[:3, 3] = model.origin

    def picture(self) -> tuple[Image.Image, Image.Image]:
        """The model on white, and how much of each pixel it covers."""
        tints, (down, across) = _tints(), self.view.shape
        image = Image.new("RGB", (across // FINE, down // FINE), PAPER)
        cover = Image.new("L", image.size)
        pieces: dict[tuple[int, int], tuple[Image.Image, Image.Image]] = {}

        def draw(top: int) -> None:
            # A pixel more than the band, to find the edges beside it and under it.
            faces, depths = self.raster.rows(top, min(top + BAND + FINE, down))
            covered = faces >= 0
            columns = np.flatnonzero(covered.any(axis=0)) // FINE
            if len(columns):
                left, right = FINE * max(columns[0] - 1, 0), FINE * (columns[-1] + 2)
                face = faces[:, left:right].astype(np.intp)
                colour, light = self._shade(
                    _Band(face, depths[:, left:right], top, left, self.view)
                )
                lit = ImageChops.multiply(unpacked(colour), unpacked(tints.take(light)))
                white = Image.fromarray(covered[:, left:right].view(np.uint8) * np.uint8(255))
                pieces[top // FINE, int(left) // FINE] = lit.reduce(FINE), white.reduce(FINE)

        in_bands(draw, down)
        for (row, column), (lit, white) in sorted(pieces.items()):
            image.paste(lit, (column, row))
            cover.paste(white, (column, row))
        return image, cover

    def _shade(self, band: _Band) -> tuple[Ints, Ints]:
        """Each sample's colour, and its light from 0 to 255."""
        face = band.face
        mapped, open_, facing, in_sun = self._look_up(band)
        colour, light, sun = self.colour.take(face), self.sky.take(face), self.sun.take(face)
        ground = self.ground.take(face)
        np.copyto(colour, mapped, where=ground)
        open_ = open_ * np.float32(0.3 * _SKY / 255) + np.float32(0.7 * _SKY)
        np.copyto(light, open_, where=self.lying.take(face))
        np.copyto(sun, facing * np.float32(_SUN / 255), where=self.smooth.take(face))
        np.add(light, sun, out=light, where=in_sun)
        if band.distance is not None:
            light += _BOUNCE * (1 - light)
        self._mark_storeys(band, colour.ravel(), light.ravel())
        for step in (1, face.shape[1]):
            self._mark_edges(face.ravel(), ground.ravel(), step, light.ravel())
        return colour, (255 * light.clip(0, 1)).astype(np.uint8)

    def _look_up(self, band: _Band) -> list[np.ndarray]:
        """The drape's three images and the sunshine, from the last patch that has them."""
        found: list[np.ndarray] = []
        for drape, lamp, blockers in self.patches:
            to_drape = drape.matrix @ self.to_site
            texel = band.places(to_drape, drape.colour)
            images = (drape.colour, drape.sky, drape.sun)
            own: list[np.ndarray] = [image.take(texel, mode="clip") for image in images]
            blocker = blockers.take(band.places(lamp.matrix, blockers), mode="clip")
            own.append(band.along(lamp.matrix[2]) < blocker)
            if found:
                has = [band.within(to_drape, drape.colour)] * 3
                has.append(band.within(lamp.matrix, blockers))
                own = list(map(np.where, has, own, found))
            found = own
        return found

    def _mark_storeys(self, band: _Band, colour: Ints, light: Floats) -> None:
        """A line at each floor, a plinth below the lowest, and less light towards the foot."""
        walls = np.flatnonzero(self.wall.take(band.face))
        if not len(walls):
            return
        face = band.face.take(walls)
        storey = self.storey.take(face)
        level = (band.along(np.eye(4)[2]).take(walls) - self.floor.take(face)) / storey
        colour[walls[level < 0]] = packed(rgb(_PLINTH)[None])[0]
        samples = storey * self.view.scale * -self.view.axes[1, 2]
        if band.distance is not None:
            samples /= band.distance.take(walls)
        line = (level > 0) & ((level - np.floor(level)) * samples < 1) & (samples > 4)
        shade = np.where(line, 0.8, 1) * (0.94 + 0.024 * level.clip(0, 2.5))
        if self.windows is not None and (samples > _LEAST_WINDOWED).any():
            x, y = (band.along(axis).take(walls) for axis in np.eye(4)[:2])
            window = in_windows(self.windows.take(face, axis=0), x, y, level)
            # In a perspective they fade with distance.
            fade = (samples[window] / _LEAST_WINDOWED - 1).clip(0, 1)
            shade[window] *= 1 - 0.3 * (np.ceil(fade) if band.distance is None else fade)
        light[walls] *= shade

    def _mark_edges(self, face: Ints, ground: Mask, step: int, light: Floats) -> None:
        """Darken the samples with another solid, or a turn of the surface, ``step`` further on."""
        here = np.flatnonzero((face[:-step] != face[step:]) & ~(ground[:-step] & ground[step:]))
        one, other = face.take(here), face.take(here + step)
        turn = np.einsum("ij,ij->i", self.normals.take(one, 0), self.normals.take(other, 0))
        solid, beyond = self.solid.take(one), self.solid.take(other)
        edge = (solid != beyond) | ((turn < _CREASE) & (solid != 0))
        left = np.minimum(self.edge.take(one), self.edge.take(other))
        left[solid + beyond == Material.NOTHING] = _BLOCK_EDGE
        light[here[edge]] = np.minimum(light[here[edge]], left[edge])


def _tints() -> Ints:
    """The colour of each strength of light: half shade is warm, and cast shadow cool."""
    strength = np.linspace(0, 1, 256)[:, None]
    cool = np.interp(strength, [0.7, 0.85], [1, -0.5])
    return packed(strength ** (1 + cool * np.array([0.05, 0, -0.11])))
