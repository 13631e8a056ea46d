"""The lines of a brief: targets and limits for the whole plan."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ..arrays import Mask
from ..errors import InputError, placed
from ..geometry.shapes import parts
from ..scheme.plan import Plan
from ..scheme.ranges import Range
from ..settings.words import choose
from .quantities import QUANTITIES, USE_AND_ZONE, Quantity

_USUAL_TOLERANCE = 0.02
"""Of a target whose quantity has none of its own, as a share of it."""
LINES = tuple(f"{aim} {name}" for name, item in QUANTITIES.items() for aim in item.aims)


@dataclass(frozen=True)
class BriefLine:
    """A row of the Brief sheet."""

    line: str
    """One of ``LINES``: an aim and a quantity."""
    value: float
    use: tuple[str, ...] = ()
    zone: str = ""
    tolerance: float | None = None
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "line", choose(self.line, LINES, "a line of a brief"))
        for column in USE_AND_ZONE:
            if getattr(self, column) and column not in self.declared.takes:
                raise InputError(column, f"'{self.line}' takes no {column}.", "Leave it out.")
        if self.quantity == "share" and not self.use:
            raise InputError("use", f"'{self.line}' needs a use.", "Name the use that it is of.")
        if self.tolerance is not None and self.aim != "target":
            problem = f"'{self.line}' is a limit, and has no tolerance."
            raise InputError("tolerance", problem, "Empty it.")

    @property
    def aim(self) -> str:
        return self.line.partition(" ")[0]

    @property
    def quantity(self) -> str:
        return self.line.partition(" ")[2]

    @property
    def declared(self) -> Quantity:
        return QUANTITIES[self.quantity]

    @property
    def unit(self) -> str:
        return self.declared.unit

    @property
    def name(self) -> str:
        """As ``--set`` spells it: "max height of low-rise in old town"."""
        use, zone = ", ".join(self.use), self.zone
        return self.line + (use and f" of {use}") + (zone and f" in {zone}")

    @property
    def leeway(self) -> float:
        """How far from its value the line is still met."""
        if self.aim != "target":
            return 0.0
        usual = self.declared.tolerance or _USUAL_TOLERANCE * self.value
        return usual if self.tolerance is None else self.tolerance

    def uses(self, plan: Plan) -> Mask:
        """The uses that it counts, as the arrays of ``Uses`` have them."""
        if not self.use:
            return plan.uses.open if self.declared.counts == "open" else plan.uses.built
        with placed(self.source):
            return plan.uses.among(self.use)

    def ground(self, plan: Plan) -> Mask:
        """The cells of its zone: all that reach into an outline, or have an attribute's value."""
        if not self.zone:
            return np.ones(len(plan.cells), dtype=bool)
        whole = self.zone in plan.site.names
        name, _, word = (self.zone, "", "") if whole else self.zone.partition(":")
        with placed(self.source):
            if word:
                return Range(name.strip(), word=word.strip()).holds(plan)
            outline = shapely.union_all(parts(plan.site.feature(name).geometry, 2))
            inside = np.zeros(len(plan.cells), dtype=bool)
            inside[plan.cells.touching(shapely.buffer(outline, -0.01))] = True
            if not inside.any():
                problem = f"The feature '{name}' encloses no part of the site, so it is no zone."
                raise InputError("", problem, "Close its polylines, or name another feature.")
        return inside

    def __str__(self) -> str:
        return f"{self.name}: {amount(self.value, self.unit)}"


def amount(value: float, unit: str) -> str:
    """A figure as it is printed: "0.8", "24.5%", "30 m", "3,120"."""
    figure = f"{value:,.0f}" if abs(value) >= 1000 else f"{float(f'{value:.4g}'):g}"
    return figure + (unit if unit in ("", "%") else f" {unit}")
