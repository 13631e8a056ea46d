"""Terrain from a drawing: which of its layers are the ground."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Union

import numpy as np

from ...core.errors import InputError
from ...core.settings.words import fold
from ..formats.drawing import DrawingLayer, names
from ..layers.heights import LayerHeights
from .making import FoundGround, GroundMaker
from .meshes import Surface

_EXISTING = re.compile(r"\b(exist\w*|exst|ex|eg|og|ngl|natural|original|bestand|urgel\w*|tn)\b")
_PROPOSED = re.compile(r"\b(propos\w*|prop|fg|finish\w*|design\w*|new|planung|projet|neu)\b")
_RIVAL_SHARE = 0.3
"""A second terrain that covers this share of the chosen one might be the one that is meant."""

Candidate = Union[Surface, LayerHeights]


def _is_named(pattern: re.Pattern[str], layers: Sequence[DrawingLayer]) -> bool:
    return any(pattern.search(fold(f"{layer.name} {layer.description}")) for layer in layers)


class GroundFinder(GroundMaker):
    """Chooses the layers that are the ground."""

    def find(self) -> FoundGround:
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
        if sloping and sum(surface.area for surface in sloping) >= _RIVAL_SHARE * widest:
            return self._from_surface(self._best_surface(sloping))
        if varied:
            return self._from_heights(self._best_heights(varied, raised, widest))
        if sheets := [surface for surface in surfaces if surface.is_sheet]:
            best = max(sheets, key=lambda surface: surface.area)
            self.drawing.warn(f"The ground on {names(best.layers)} is level, or in level steps.")
            return self._from_surface(best)
        if len(self.layers) == len(drawn) == 1 and (drawn[0].is_contours or len(drawn[0].spots)):
            return self._from_heights(drawn)
        raise self._no_heights()

    def _leading(self, candidates: Sequence[Candidate], sizes: Sequence[float]) -> int:
        """The largest; but existing ground comes before any other, and proposed ground after."""

        def rank(at: int) -> tuple[int, float]:
            layers, counts = candidates[at].layers, sizes[at] >= 0.1 * max(sizes)
            by_name = _is_named(_EXISTING, layers) - _is_named(_PROPOSED, layers)
            return by_name if counts else -2, sizes[at]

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
            if other.area >= _RIVAL_SHARE * area or _is_named(_PROPOSED, other.layers)
        ]
        self._settle_rivals(layers, rivals)
        if others := [other.layers[0] for other in surfaces if other.layers[0] not in rivals]:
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


def _leaders(raised: list[LayerHeights]) -> list[LayerHeights]:
    """Candidates for the main terrain: each layer, and groups of layers with one height each."""
    single = [one for one in raised if one.is_contours and one.levels == 1]
    scattered = [one for one in raised if not one.contours and not one.area]
    groups = [LayerHeights.of(group) for group in (single, scattered) if len(group) > 2]
    return [one for one in raised + groups if not one.is_roofs]
