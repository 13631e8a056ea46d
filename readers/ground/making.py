"""Making terrain from the chosen layers, leaving out roofs, stray points and wrong heights."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.geometry.shapes import Geometry
from ...core.site.terrain import Terrain
from ...meshes.terrain.contours import terrain_from_contours
from ...meshes.terrain.points import terrain_from_points
from ...meshes.terrain.triangles import terrain_from_triangles
from ..formats.drawing import Drawing, DrawingLayer, listed
from ..georeference.placement import Placement
from ..layers.heights import LayerHeights, crossings, mistyped
from ..layers.strays import blunders, far_off, unset_heights
from ..units import METRES_IN
from .meshes import Surface
from .objects import check_points

_TALLEST = 0.95
"""The most height for its width that a terrain can have. More is an object, or mixed units."""


@dataclass(frozen=True)
class FoundGround:
    terrain: Terrain
    layers: list[DrawingLayer]
    made_of: str


@dataclass(frozen=True)
class GroundMaker:
    """``layers`` are in the site's metres. If the designer ``named`` them, all are ground."""

    drawing: Drawing
    placement: Placement
    layers: list[DrawingLayer]
    named: bool
    within: Geometry | None = None

    def _no_heights(self) -> InputError:
        flat = any(layer.shapes and not layer.vertices[:, 2].any() for layer in self.layers)
        texts = any(layer.labels for layer in self.drawing.layers.values())
        why = " What has no z above lies at z = 0." * flat
        why += " The numbers in its text do not read as heights." * texts
        return InputError(
            "",
            "Nothing in it gives the heights of the ground: no contours at their heights, no "
            f"survey points and no surface. Its layers are: {self._listing}.{why}",
            "Name the ground's layers in 'terrain layers'. For a flat site, leave 'terrain' "
            "empty and give this file as the 'boundary' or the 'cells'.",
        )

    @property
    def _listing(self) -> str:
        return listed(list(self.drawing.layers.values()))

    def _warn_strays(self, strays: Floats) -> None:
        if len(strays):
            self.drawing.warn(
                f"Stray points far from the rest are left out: {len(strays):,}, "
                f"such as the one at {self.placement.where(strays[0])}."
            )

    def _from_surface(self, surface: Surface) -> FoundGround:
        self._warn_strays(surface.strays)
        if surface.objects:
            self.drawing.warn(f"{surface.objects:,} objects that stand on the ground are left out.")
        if surface.is_layered:
            self.drawing.warn("Its surfaces lie over one another. The highest is the ground.")
        vertices = surface.corners.reshape(-1, 3)
        check_proportions(vertices)
        terrain = terrain_from_triangles(vertices, np.arange(len(vertices)), self.within)
        return FoundGround(terrain, surface.layers, f"{len(surface.corners):,} triangles")

    def _from_heights(self, several: list[LayerHeights]) -> FoundGround:
        ground, roofs = LayerHeights.of(several).without_roofs()
        if roofs:
            self.drawing.warn(f"Outlines off the ground, such as roofs, are left out: {roofs:,}.")
        zero_lines = [line for one in several if one.contours or self.named for line in one.at_zero]
        zero_contours = replace(ground, at_zero=zero_lines).zero_contours()
        if ground.levels == 1 and len(zero_lines) == 1:
            zero_contours = zero_lines
        if len(zero_lines) > len(zero_contours) and len(ground.points):
            count = len(zero_lines) - len(zero_contours)
            self.drawing.warn(f"Lines at z = 0 that are not contours are left out: {count:,}.")
        contours = (
            self._without_mistyped(self._without_crossing(ground), ground.interval) + zero_contours
        )
        lines, spots = self._without_bad_points(contours, ground.breaklines, ground.spots)
        points = np.concatenate([spots, *lines])
        if len(points) < 3:
            raise self._no_heights()
        check_proportions(points)
        if not np.ptp(points[:, 2]):
            self.drawing.warn("All its heights are the same, so the ground is flat.")
        if len(spots) > len(points) / 2:
            check_points(self.drawing, points)
        made_of = [f"{len(spots):,} points"] * bool(len(spots))
        if lines:
            every = f", {ground.interval:.3g} m apart in height" * bool(ground.interval)
            made_of.append(f"{len(lines):,} {'contours' if ground.is_contours else 'lines'}{every}")
            terrain = terrain_from_contours(lines, spots, self.within)
        else:
            terrain = terrain_from_points(spots, self.within)
        return FoundGround(terrain, ground.layers, " and ".join(made_of))

    def _without_crossing(self, ground: LayerHeights) -> list[Floats]:
        """The contours, without level lines that cut across them."""
        lines = ground.contours
        if not ground.interval:
            return lines
        line, places = crossings(lines, lines, 1.01 * ground.interval)
        if not len(line):
            return lines
        counts = np.bincount(line, minlength=len(lines))
        across = counts > max(2, 2 * np.median(counts[counts > 0]))
        kept = [one for one, bad in zip(lines, across) if not bad]
        left = np.unique(crossings(kept, kept, 1.01 * ground.interval)[0])
        problem = f"Contours of different heights cross, as at {self.placement.where(places[0])}."
        if len(left) > max(4, 0.5 * len(lines)) and len(ground.layers) > 1:
            mend = f"Name the layers of one ground in 'terrain layers'. They are: {self._listing}."
            raise InputError("", problem, mend)
        self.drawing.warn(
            f"{problem} Lines that cut across the rest are left out: {across.sum():,}."
            if across.any()
            else f"{problem} Check the ground there."
        )
        return kept

    def _without_mistyped(self, contours: list[Floats], interval: float) -> list[Floats]:
        wrong = mistyped(contours, interval)
        if wrong.any():
            line = contours[wrong.argmax()]
            self.drawing.warn(
                f"Contours far above or below those on both sides are left out: {wrong.sum():,}, "
                f"such as z = {line[0, 2] / METRES_IN[self.placement.height_unit]:.6g} at "
                f"{self.placement.where(line[len(line) // 2])}."
            )
        return [line for line, bad in zip(contours, wrong) if not bad]

    def _without_bad_points(
        self, contours: list[Floats], breaklines: list[Floats], spots: Floats
    ) -> tuple[list[Floats], Floats]:
        """Lines and spots, without the vertices that are far off, unset or mistyped."""
        pieces = [spots, *breaklines, *contours]
        points = np.concatenate(pieces)
        in_file = points[:, 2] / METRES_IN[self.placement.height_unit]
        unset = unset_heights(points, in_file.round(3))
        if len(contours) > 2:  # among contours, only a contour is ever at exactly 0
            unset |= points[:, 2] == 0
        unset[len(points) - sum(map(len, contours)) :] = False
        if unset.any():
            heights = " or ".join(f"{z:g}" for z in np.unique(in_file[unset].round(3)))
            self.drawing.warn(
                f"Points with no height (z = {heights}) are left out: {unset.sum():,}."
            )
        stray, wrong = np.zeros((2, len(points)), bool)
        stray[~unset] = far_off(points[~unset, :2])
        self._warn_strays(points[stray])
        wrong[~unset & ~stray] = blunders(
            points[~unset & ~stray, 2], 0.15 if len(contours) > 5 else 0.02
        )
        if wrong.any():
            self.drawing.warn(
                f"Heights far from all the rest are left out: {wrong.sum():,}, such as "
                f"z = {in_file[wrong][0]:.6g} at {self.placement.where(points[wrong][0])}."
            )
        masks = np.split(~(unset | stray | wrong), np.cumsum([len(piece) for piece in pieces]))
        spots, *lines = (piece[mask] for piece, mask in zip(pieces, masks))
        return [line for line in lines if len(line) > 1], spots


def check_proportions(points: Floats) -> None:
    """Refuse what is about as tall as it is wide: that is an object, or in mixed units."""
    width, depth, height = np.ptp(points, axis=0) if len(points) else (0, 0, 0)
    if height > _TALLEST * max(width, depth) > 0:
        raise InputError(
            "",
            f"It is as tall as it is wide ({width:.4g} × {depth:.4g} m, and {height:.4g} m high), "
            "so it is an object and not the ground of a site.",
            "Check that it is the right file. If its heights are in other units than its plan, "
            "set 'height units'.",
        )
