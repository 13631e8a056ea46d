"""Colouring each pixel of a view of a site model: its surface, its light and its edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageChops

from ...core.arrays import Floats, Ints, Mask
from ...core.scheme.massing import Massing
from ...core.scheme.uses import Uses
from ..graphics.palette import PAPER, rgb, use_colours
from ..graphics.raster import nearest_faces, packed, unpacked
from .camera import Camera
from .drape import Drape
from .site_model import CUT, TOP, SiteModel

FINE = 2
"""Samples to a pixel, each way."""
_NOTHING = CUT - 1
_BLOCK, _PLINTH = "#f1e7d2", "#e2dccf"
_SKY, _SUN = 0.68, 0.41
"""The share of white that each gives to a surface that faces it."""
_BLOCK_EDGE = 0.6
_BAND = 16 * FINE
"""Rows of samples that are shaded at a time."""
_CREASE = np.cos(np.radians(25))
"""An edge is drawn where two faces meet at a sharper angle than this."""


class _Band(NamedTuple):
    """Some rows of samples: few enough to stay in the cache."""

    face: Ints
    depth: Floats
    top: int
    left: int

    def along(self, weights: Floats) -> Floats:
        """A linear function of column, row, depth and 1, at each sample."""
        across, down, deep, plus = weights.astype(np.float32)
        rows, columns = (np.arange(count, dtype=np.float32) for count in self.face.shape)
        start = np.float32(plus + across * (self.left + 0.5) + down * (self.top + 0.5))
        return deep * self.depth + across * columns + (down * rows + start)[:, None]

    def places(self, matrix: Floats, image: np.ndarray) -> Ints:
        """Where each sample lies in an image, given the matrix to its column and row."""
        column, row = (self.along(weights).astype(np.intp) for weights in matrix[:2])
        return row * image.shape[1] + column


class Shader:
    """Its arrays have a row for each face turned to the camera, and a last one for no face."""

    def __init__(
        self,
        model: SiteModel,
        massing: Massing,
        uses: Uses,
        drape: Drape,
        sun: Floats,
        view: Camera,
    ) -> None:
        self.view, self.drape = view, drape
        front = model.normals @ view.axes[2] < 0
        self.corners = view.project(model.corners[front])
        self.solid = solid = np.append(model.solid[front], _NOTHING).astype(np.int32)
        self.normals = np.vstack([model.normals[front], [0, 0, 0]])
        others = [rgb(PAPER), rgb(_BLOCK), rgb(PAPER)]
        self.colour = packed(np.vstack([use_colours(uses)[massing.use], others]))[solid]
        facing, level = self.normals @ sun, self.normals[:, 2] > 0.5
        self.sun = (_SUN * facing.clip(0, 1)).astype(np.float32)
        self.sky = (_SKY * np.where(level, 1.07, 1.03 + 0.08 * facing)).astype(np.float32)
        self.sky[solid == CUT] += 0.07
        self.sky[-1] = 1
        self.wall = (solid >= 0) & ~level
        self.floor = np.append(massing.floor - model.origin[2], [0] * 3)[solid]
        self.storey = np.append(massing.storey_heights, [1] * 3)[solid]
        sizes = np.sqrt(massing.floor_areas / massing.storeys) * view.scale
        self.edge = np.append(1 - (sizes / 50).clip(0, 0.55), [1, _BLOCK_EDGE, 1])[solid]
        """The light left at a face's edge. Tiny buildings keep more, or they would be all line."""

        # Only faces turned from the sun cast shadows, so that no lit face can shade itself.
        side = int(0.8 * max(view.shape))
        lamp = Camera.framing(model.corners, sun, side, side, 4)
        casting = (model.normals @ sun < 0) & (model.solid != CUT)
        self.blockers = nearest_faces(lamp.project(model.corners[casting]), lamp.shape)[1]
        to_model, to_site = np.linalg.inv(view.matrix), np.eye(4)
        to_site[:3, 3] = model.origin
        self.to_lamp, self.to_height = lamp.matrix @ to_model, to_model[2]
        self.to_drape = drape.matrix @ to_site @ to_model

    def picture(self) -> tuple[Image.Image, Image.Image]:
        """The model on white, and how much of each pixel it covers."""
        faces, depths = nearest_faces(self.corners, self.view.shape)
        covered, tints = faces >= 0, _tints()
        image = Image.new("RGB", (faces.shape[1] // FINE, faces.shape[0] // FINE), PAPER)
        for top in range(0, len(faces), _BAND):
            # A pixel more than the band, to find the edges beside it and under it.
            rows = slice(top, top + _BAND + FINE)
            columns = np.flatnonzero(covered[rows].any(axis=0)) // FINE
            if len(columns):
                left, right = FINE * (columns[0] - 1), FINE * (columns[-1] + 2)
                face = faces[rows, left:right].astype(np.intp)
                colour, light = self._shade(_Band(face, depths[rows, left:right], top, left))
                lit = ImageChops.multiply(unpacked(colour), unpacked(tints.take(light)))
                image.paste(lit.reduce(FINE), (int(left) // FINE, top // FINE))
        return image, Image.fromarray(covered).convert("L").reduce(FINE)

    def _shade(self, band: _Band) -> tuple[Ints, Ints]:
        """Each sample's colour, and its light from 0 to 255."""
        face, drape = band.face, self.drape
        ground, texel = self.solid.take(face) == TOP, band.places(self.to_drape, drape.colour)
        colour = np.where(ground, drape.colour.take(texel, mode="clip"), self.colour.take(face))
        open_ = drape.sky.take(texel, mode="clip") * np.float32(0.3 * _SKY / 255)
        sky = np.where(ground, open_ + np.float32(0.7 * _SKY), self.sky.take(face))
        facing = drape.sun.take(texel, mode="clip") * np.float32(_SUN / 255)
        light = sky + np.where(ground, facing, self.sun.take(face)) * self._in_sun(band)
        self._mark_storeys(band, colour.ravel(), light.ravel())
        for step in (1, face.shape[1]):
            self._mark_edges(face.ravel(), step, light.ravel())
        return colour, (255 * light.clip(0, 1)).astype(np.uint8)

    def _in_sun(self, band: _Band) -> Mask:
        blocker = self.blockers.take(band.places(self.to_lamp, self.blockers), mode="clip")
        return band.along(self.to_lamp[2]) < blocker

    def _mark_storeys(self, band: _Band, colour: Ints, light: Floats) -> None:
        """A line at each floor, a plinth below the lowest, and less light towards the foot."""
        walls = np.flatnonzero(self.wall.take(band.face))
        face = band.face.take(walls)
        storey = self.storey.take(face)
        level = (band.along(self.to_height).take(walls) - self.floor.take(face)) / storey
        colour[walls[level < 0]] = packed(rgb(_PLINTH)[None])[0]
        samples = storey * self.view.scale * -self.view.axes[1, 2]
        line = (level > 0) & (level % 1 * samples < 1) & (samples > 4)
        light[walls] *= np.where(line, 0.8, 1) * (0.94 + 0.024 * level.clip(0, 2.5))

    def _mark_edges(self, face: Ints, step: int, light: Floats) -> None:
        """Darken the samples with another solid, or a turn of the surface, ``step`` further on."""
        here = np.flatnonzero(face[:-step] != face[step:])
        one, other = face.take(here), face.take(here + step)
        turn = np.einsum("ij,ij->i", self.normals.take(one, 0), self.normals.take(other, 0))
        solid, beyond = self.solid.take(one), self.solid.take(other)
        edge = (solid != beyond) | ((turn < _CREASE) & (solid != TOP))
        left = np.minimum(self.edge.take(one), self.edge.take(other))
        left[np.maximum(solid, beyond) == TOP] = _BLOCK_EDGE
        light[here[edge]] = np.minimum(light[here[edge]], left[edge])


def _tints() -> Ints:
    """The colour of each strength of light: half shade is warm, and cast shadow cool."""
    strength = np.linspace(0, 1, 256)[:, None]
    cool = np.interp(strength, [0.7, 0.85], [1, -0.5])
    return packed(strength ** (1 + cool * np.array([0.05, 0, -0.11])))
