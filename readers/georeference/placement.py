"""How one file's coordinates become the site's metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ..projections import System
from ..units import METRES_IN


@dataclass(frozen=True)
class Placement:
    unit: str = "metres"
    """Of the file's x and y; empty for degrees."""
    height_unit: str = "metres"
    system: System | None = None
    target: System | None = None
    """The site's system, where the file has to be projected into it."""
    swapped: bool = False
    heights_stated: bool = False
    """The unit of heights is given, by the file or by the designer, and is not assumed."""

    @property
    def _scale(self) -> float:
        """From the file's units to those of its system."""
        own = METRES_IN.get(self.system.unit, 1.0) if self.system and self.target else 1.0
        return METRES_IN[self.unit] / own if self.unit else 1.0

    def plan(self, points: Floats) -> Floats:
        """Points of shape (n, 2), from the file to the site."""
        points = points[:, :: -1 if self.swapped else 1] * self._scale
        if self.system is None or self.target is None or not len(points):
            return points
        points = self.system.to(self.target, points)
        if not np.isfinite(points).all():
            problem = f"Some of it lies outside what '{self.target.name}' can map."
            raise InputError("", problem, "Check its coordinate system, and remove strays.")
        return points * METRES_IN[self.target.unit]

    def back(self, points: Floats) -> Floats:
        """Points of shape (n, 2), from the site to the file."""
        if self.system is not None and self.target is not None:
            points = self.target.to(self.system, points / METRES_IN[self.target.unit])
        return points[:, :: -1 if self.swapped else 1] / self._scale

    def where(self, point: Floats) -> str:
        """A point of the site as it is written in the file."""
        x, y = self.back(np.reshape(point[:2], (1, 2)))[0]
        return f"x = {x:.2f}, y = {y:.2f}" if self.unit else f"x = {x:.6f}, y = {y:.6f}"

    def __call__(self, points: Floats) -> Floats:
        """Points of shape (n, 3), from the file to the site."""
        heights = points[:, 2] * METRES_IN[self.height_unit]
        return np.column_stack([self.plan(points[:, :2]), heights])

    def __str__(self) -> str:
        words = [f"in {self.unit}" if self.unit else "in degrees"]
        words += [f"heights in {self.height_unit}"] * (self.height_unit != self.unit)
        words += [self.system.name] if self.system else []
        words += [f"projected to {self.target.name}"] if self.target else []
        return ", ".join(words + ["x and y swapped"] * self.swapped)


def size_text(box: Floats) -> str:
    """The size of a box in metres, given by its low and high corners."""
    size = box[1] - box[0]
    scale, unit = (1000, "km") if size.max() >= 10_000 else (1, "m")
    width, depth = (f"{side:,.0f}" if side >= 100 else f"{side:.3g}" for side in size / scale)
    return f"{width} × {depth} {unit}"


def box_text(box: Floats, metres_per_unit: float = 1.0) -> str:
    (west, south), (east, north) = box / metres_per_unit
    places = 5 if max(east - west, north - south) < 2 else 1
    return f"x {west:.{places}f} to {east:.{places}f}, y {south:.{places}f} to {north:.{places}f}"
