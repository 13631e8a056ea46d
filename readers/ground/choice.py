"""Terrain from a drawing: which of its layers are the ground."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Union

import numpy as np

from ...core.errors import InputError
from ...core.settings.words import fold
from ..formats.drawing import DrawingLayer, names
from ..layers.heights import LayerHeights
from ..layers.layer_names import is_named_ground, is_named_other
from .making import FoundGround, GroundMaker
from .meshes import Surface
from .objects import without_described

_EXISTING = re.compile(r"\b(exist\w*|exst|ex|eg|og|ngl|natural|original|bestand|urgel\w*|tn)\b")
_PROPOSED = re.compile(r"\b(propos\w*|prop|fg|finish\w*|design\w*|new|planung|projet|neu)\b")
_RIVAL_SHARE = 0.3
"""A second terrain that covers this share of the chosen one might be the one that is meant."""
_WHOLE_SHARE = 0.7
"""A surface that covers less than this share of the contours may be only something on them."""
_CITY_LAND = ("LandUse", "PlantCover", "Road", "TransportSquare", "WaterBody")
"""The types of CityJSON object that make up the ground, where none is its relief."""

Candidate = Union[Surface, LayerHeights]


def _is_named(pattern: re.Pattern[str], layers: Sequence[DrawingLayer]) -> bool:
    return any(pattern.search(fold(f"{layer.name} {layer.description}")) for layer in layers)


class GroundFinder(GroundMaker):
    """Chooses the layers that are the ground."""

    def find(self) -> FoundGround:
        layers = [without_described(self.drawing, layer) for layer in self.layers]
        return replace(self, layers=layers)._found()

    def _found(self) -> FoundGround:
        if not self.named and self.drawing.format == "CityJSON":
            return self._from_city()
        if self.named and (meshed := [layer for layer in self.layers if layer.meshes]):
            return self._from_surface(Surface(meshed))
        drawn = [LayerHeights.on(layer) for layer in self.layers if layer.shapes]
        if self.named:
            return self._from_heights(drawn)
        surfaces = [Surface([layer]) for layer in self.layers if layer.meshes]
        raised = [one for one in drawn if len(one.points)]
        varied = [one for one in _leaders(raised) if np.ptp(one.points[:, 2]) > 0 and one.area]
        widest = max((one.area for one in varied), default=0.0)
        sloping = [surface for surface in surfaces if surface.is_sloping]
        if any(not is_named_other(one.layers[0]) for one in varied):
            sloping = _without_draped(sloping, widest)
        if sloping and sum(surface.area for surface in sloping) >= _RIVAL_SHARE * widest:
            best = self._best_surface(sloping)
            if best.area < _WHOLE_SHARE * widest:
                wider = max(varied, key=lambda one: one.area).layers
                self.drawing.warn(
                    f"The ground is the surface on {names(best.layers)}, though the heights on "
                    f"{names(wider)} cover more. For those, set 'terrain layers'."
                )
            return self._from_surface(best)
        if varied:
            return self._from_heights(self._best_heights(varied, raised, widest))
        if sheets := [surface for surface in surfaces if surface.is_sheet]:
            best = max(sheets, key=lambda surface: surface.area)
            self.drawing.warn(f"The ground on {names(best.layers)} is level, or in level steps.")
            return self._from_surface(best)
        if len(self.layers) == len(drawn) == 1 and (drawn[0].is_contours or len(drawn[0].spots)):
            return self._from_heights(drawn)
        raise self._no_heights()

    def _from_city(self) -> FoundGround:
        if relief := [layer for layer in self.layers if layer.name == "TINRelief"]:
            return self._from_surface(Surface(relief))
        land = [layer for layer in self.layers if layer.name in _CITY_LAND]
        if not land:
            mend = "Give it as the buildings or the context, and another file as the terrain."
            raise InputError("", f"It has no ground, only {names(self.layers)}.", mend)
        # As points, so that the ground runs on under the buildings.
        points = np.unique(np.concatenate([layer.vertices for layer in land]), axis=0)
        return self._from_heights([LayerHeights(land, [], [], [], points)])

    def _leading(self, candidates: Sequence[Candidate], sizes: Sequence[float]) -> int:
        """The largest; but existing ground comes before any other, and proposed ground after."""

        def rank(at: int) -> tuple[int, float]:
            layers, counts = candidates[at].layers, sizes[at] >= 0.1 * max(sizes)
            by_name = _is_named(_EXISTING, layers) - _is_named(_PROPOSED, layers)
            by_name -= 2 * all(map(is_named_other, layers))
            return by_name if counts else -4, sizes[at]

        return max(range(len(sizes)), key=rank)

    def _settle_rivals(
        self, chosen: Sequence[DrawingLayer], rivals: Sequence[DrawingLayer]
    ) -> None:
        if not rivals:
            return
        both = f"It holds more than one ground: {names(chosen)}, and also {names(rivals)}."
        existing = _is_named(_EXISTING, chosen) and not _is_named(_EXISTING, rivals)
        if not existing and not all(_is_named(_PROPOSED, [layer]) for layer in rivals):
            mend = f"Name the one to use in 'terrain layers'. The layers are: {self._listing}."
            raise InputError("", both, mend)
        self.drawing.warn(
            f"{both} By their names the first is the existing ground, and it is used. "
            "For another, set 'terrain layers'."
        )

    def _best_surface(self, surfaces: list[Surface]) -> Surface:
        tiles = [surfaces.pop(self._leading(surfaces, [surface.area for surface in surfaces]))]
        for tile in tiles:
            for other in list(surfaces):
                if other.touches(tile) and not any(map(other.overlaps, tiles)):
                    tiles.append(other)
                    surfaces.remove(other)
        layers, area = [tile.layers[0] for tile in tiles], sum(tile.area for tile in tiles)
        rivals = [
            other.layers[0]
            for other in surfaces
            if (other.area >= _RIVAL_SHARE * area or _is_named(_PROPOSED, other.layers))
            and is_named_other(other.layers[0]) <= is_named_other(layers[0])
        ]
        self._settle_rivals(layers, rivals)
        others = [other.layers[0] for other in surfaces if other.layers[0] not in rivals]
        if others := [layer for layer in others if not is_named_other(layer)]:
            self._warn_unused(others)
        return tiles[0] if len(tiles) == 1 else Surface(layers)

    def _best_heights(
        self, varied: list[LayerHeights], raised: list[LayerHeights], widest: float
    ) -> list[LayerHeights]:
        contoured = [one for one in varied if one.interval and one.area >= _RIVAL_SHARE * widest]
        leaders = contoured or [one for one in varied if one.area >= _RIVAL_SHARE * widest]
        first = leaders[self._leading(leaders, [one.length or len(one.points) for one in leaders])]
        kept, rivals, unused = [first], [], []
        for other in raised:
            if other.layers[0] in first.layers:
                continue
            proposed = _is_named(_PROPOSED, other.layers) > _is_named(_PROPOSED, first.layers)
            if not proposed and first.agrees_with(other):
                kept.append(other)
            elif (
                other in leaders
                and is_named_other(other.layers[0]) <= is_named_other(first.layers[0])
                and other.area >= _RIVAL_SHARE * first.area
                and (other.levels > 2 or len(other.points) > _RIVAL_SHARE * len(first.points))
            ):
                rivals += other.layers
            else:
                unused += other.layers
        self._settle_rivals([layer for one in kept for layer in one.layers], rivals)
        if unused:
            self._warn_unused(unused)
        return kept

    def _warn_unused(self, layers: Sequence[DrawingLayer]) -> None:
        self.drawing.warn(
            f"The heights on {names(layers)} do not fit the ground, and are left out. "
            "To choose the layers yourself, set 'terrain layers'."
        )


def _without_draped(surfaces: list[Surface], widest: float) -> list[Surface]:
    """Without the roads and the like that were laid on a ground of contours or points."""
    own = [surface for surface in surfaces if not is_named_other(surface.layers[0])]
    if sum(surface.area for surface in own) >= _WHOLE_SHARE * widest:
        return surfaces
    return [one for one in own if one.is_sheet or is_named_ground(one.layers[0])]


def _leaders(raised: list[LayerHeights]) -> list[LayerHeights]:
    """Candidates for the main terrain: each layer, and groups of layers with one height each."""
    single = [one for one in raised if one.is_contours and one.levels == 1]
    scattered = [one for one in raised if not one.contours and not one.area]
    groups = [LayerHeights.of(group) for group in (single, scattered) if len(group) > 2]
    return [one for one in raised + groups if not one.is_roofs]
