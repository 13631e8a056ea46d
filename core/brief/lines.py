"""The lines of a brief: targets and limits for the whole plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Mask
from ..errors import InputError, placed
from ..geometry.shapes import parts
from ..scheme.plan import Plan
from ..scheme.ranges import Range
from ..settings.words import choose

_ANY_AIM = ("target", "min", "max")


class Quantity(NamedTuple):
    unit: str
    help: str
    aims: tuple[str, ...]
    takes: tuple[str, ...] = ()
    """Which of ``use`` and ``zone`` can narrow it."""
    points: float = 0.0
    """The usual tolerance of a target, in its unit. With none it is 2% of the target."""


_EACH = ("use", "zone")
QUANTITIES = {
    "far": Quantity("", "Floor area ratio: all floor area over the site's area.", _ANY_AIM),
    "coverage": Quantity("%", "The footprints' share of the site.", _ANY_AIM, (), 1.0),
    "share": Quantity(
        "%",
        "A built use's share of all floor area; any other use's share of the site.",
        _ANY_AIM,
        ("use",),
        3.0,
    ),
    "open space": Quantity("%", "The open uses' share of the site.", _ANY_AIM, (), 1.0),
    "dwellings": Quantity("", "Floor area over each use's dwelling size.", _ANY_AIM, ("use",)),
    "height": Quantity(
        "m", "Of any building, from the ground at its middle to its roof.", ("max",), _EACH
    ),
    "storeys": Quantity("", "Of any building.", ("max",), _EACH),
    "distance to street": Quantity(
        "m", "From any building's middle to the centre line of a connected street.", ("max",), _EACH
    ),
    "street gradient": Quantity("%", "Of any part of a new street.", ("max",)),
    "sun on facades": Quantity(
        "h", "At the lowest window of any building's sunniest wall.", ("min",), _EACH
    ),
    "sun on open space": Quantity("h", "The mean over the open uses' ground.", ("min",), _EACH),
}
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
        for column in _EACH:
            if getattr(self, column) and column not in QUANTITIES[self.quantity].takes:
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
    def unit(self) -> str:
        return QUANTITIES[self.quantity].unit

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
        usual = QUANTITIES[self.quantity].points or 0.02 * self.value
        return usual if self.tolerance is None else self.tolerance

    def uses(self, plan: Plan) -> Mask:
        """The uses that it counts, as the arrays of ``Uses`` have them."""
        if not self.use:
            return plan.uses.open if "open space" in self.quantity else plan.uses.built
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
