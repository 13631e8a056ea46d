"""IF–THEN rules: the rows of the Rules sheet, which the shorthands also stand for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from ...arrays import Floats, Mask
from ...errors import InputError
from ...scheme.ranges import Range
from ...settings.counts import to_counts
from ...settings.units import converts
from ...settings.values import as_written, to_number
from ...settings.words import fold, tidy

VACANT = ""
"""In place of a use's name, for a cell that is undeveloped."""
MOST_RINGS = 25
USUAL_NEIGHBOURHOODS = ("vertex", "edge", "Moore", "von Neumann", "2 rings", "30 m")
NEIGHBOURHOOD_HELP = (
    "The cells that count: vertex (Moore), edge (von Neumann), '3 rings', '3 rings by edge' or "
    "a distance such as '30 m'."
)
_TOUCH = {"vertex": r"vertex|vertices|corners?|moore", "edge": r"edges?|(?:von ?|v\. ?)?neumann"}


@dataclass(frozen=True)
class Tally:
    """A set of whole numbers, as spans from a first to a last. A last of ``None`` is open."""

    spans: tuple[tuple[int, int | None], ...]

    @classmethod
    def of(cls, numbers: Iterable[int], most: int | None = None) -> Tally:
        """The span that ends at ``most`` is open."""
        wanted = set(numbers)
        firsts = sorted(number for number in wanted if number - 1 not in wanted)
        lasts = sorted(number for number in wanted if number + 1 not in wanted)
        return cls(tuple(zip(firsts, (None if last == most else last for last in lasts))))

    @classmethod
    def read(cls, value: object, most: int = 10_000) -> Tally:
        """From "3", "2-3", "1, 3, 5" or "3+"."""
        return cls.of(to_counts(value, most), most)

    def __contains__(self, number: int) -> bool:
        return any(low <= number and (high is None or number <= high) for low, high in self.spans)

    def __invert__(self) -> Tally:
        firsts = [0, *(high + 1 for _, high in self.spans if high is not None)]
        lasts = [*(low - 1 for low, _ in self.spans), None]
        return Tally(tuple(span for span in zip(firsts, lasts) if span[1] != -1))

    def __str__(self) -> str:
        return ", ".join(
            str(low) if low == high else f"{low}+" if high is None else f"{low}-{high}"
            for low, high in self.spans
        )

    def holds(self, numbers: np.ndarray) -> Mask:
        def within(low: int, high: int | None) -> Mask:
            if high is None:
                return numbers >= low
            return numbers == low if low == high else (numbers >= low) & (numbers <= high)

        spans = [within(*span) for span in self.spans]
        return reduce(np.logical_or, spans) if spans else np.zeros(numbers.shape, dtype=bool)

    def changes_after(self, number: int) -> bool:
        """Whether a larger number could be in it when this one is not, or the reverse."""
        return any(
            low > number or (high is not None and high >= number) for low, high in self.spans
        )


@dataclass(frozen=True)
class Vicinity:
    """A neighbourhood: the cells within some rings by edge or by vertex, or within a distance."""

    by: str = "vertex"
    rings: int = 1
    distance: float = 0.0

    @classmethod
    def read(cls, value: object) -> Vicinity:
        text = fold(value)
        length = re.fullmatch(r"[\d.,]+ ?(\D+)", as_written(value))
        if length and converts(length[1], "m") and to_number(value, "m") > 0:
            return cls("distance", 0, to_number(value, "m"))
        named = [by for by, words in _TOUCH.items() if re.search(words, text)]
        rest = re.sub("|".join([*_TOUCH.values(), r"\bby\b|neighbou?rhood|[,()]"]), " ", text)
        rings = re.fullmatch(r"(\d{1,4}) ?rings?", rest.strip())
        if len(named) == 1 and not rest.strip():
            return cls(named[0])
        if len(named) <= 1 and rings and 1 <= int(rings[1]) <= MOST_RINGS:
            return cls(named[0] if named else "vertex", int(rings[1]))
        raise InputError(
            "",
            f"'{tidy(value)}' is not a neighbourhood.",
            f"Expected edge (or von Neumann), vertex (or Moore), up to {MOST_RINGS} rings as in "
            "'3 rings' or '3 rings by edge', or a distance as in '30 m'.",
        )

    def __str__(self) -> str:
        if self.by == "distance":
            return f"{self.distance:g} m"
        return (
            self.by if self.rings == 1 else f"{self.rings} rings" + " by edge" * (self.by == "edge")
        )


@dataclass(frozen=True)
class NeighbourTest:
    """A test of how many of a cell's neighbours have certain uses, or of their share in %."""

    uses: tuple[str, ...]
    count: Tally | None = None
    vicinity: Vicinity | None = None
    """None for the stage's own."""
    share_from: float | None = None
    share_to: float | None = None
    """Up to, but not including. Equal ends ask for just that share."""

    @property
    def by_share(self) -> bool:
        return self.share_from is not None or self.share_to is not None

    def holds_share(self, share: Floats) -> Mask:
        low, high = self.share_from or 0.0, self.share_to
        if low == high:
            return share == low
        return (share >= low) & (share < (np.inf if high is None else high))


@dataclass(frozen=True)
class Transition:
    """IF a cell has one of the uses ``was`` and passes every test, THEN it ``becomes`` a use."""

    was: tuple[str, ...]
    """Empty for any cell."""
    becomes: str
    neighbours: tuple[NeighbourTest, ...] = ()
    conditions: tuple[Range, ...] = ()
    chance: float = 1.0
    fading: bool = False
    """Whether the chance is raised to the power n at a cell's n-th consideration."""
    frames: Tally | None = None
    storeys: Tally | None = None
    """The storeys that a 3D rule applies to; the ground floor is 1."""
    group: str = ""
    """The name of its set."""
    source: str = field(default="", compare=False)
