"""Testing a condition of each cell against a range."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Mask
from ..errors import InputError
from ..settings.words import fold, suggestion
from .conditions import condition_unit
from .plan import Plan


@dataclass(frozen=True)
class Range:
    """A test of one condition: from ``low``, up to but not including ``high``.

    An end left out is open, and equal ends ask for just that value. A range of ``aspect`` may pass
    through north, as from 315 to 45. A condition that is text is tested by ``word`` instead.
    """

    condition: str
    low: float | None = None
    high: float | None = None
    word: str = ""

    def __post_init__(self) -> None:
        if self._reversed and self.condition != "aspect":
            raise InputError(
                "",
                f"The range of '{self.condition}' runs down from {self.low:g} to {self.high:g}.",
                "Put the smaller number under 'from'.",
            )

    @property
    def _reversed(self) -> bool:
        return self.low is not None and self.high is not None and self.low > self.high

    def holds(self, plan: Plan) -> Mask:
        """The cells that pass. A cell with no value, as flat ground has no aspect, never does."""
        values = plan.condition(self.condition)
        if values.dtype.kind in "OU":
            return self._is_word(values)
        if self.word:
            problem = f"'{self.word}' is not a number, and '{self.condition}' is."
            raise InputError("", problem, "Expected numbers under 'from' and 'to'.")
        if self.low is not None and self.low == self.high:
            return values == self.low
        above = values >= (-np.inf if self.low is None else self.low)
        below = values <= np.inf if self.high is None else values < self.high
        return above | below if self._reversed else above & below

    def _is_word(self, values: np.ndarray) -> Mask:
        words, index = np.unique(values.astype(str), return_inverse=True)
        wanted = fold(self.word or self.low)
        same = np.array([fold(word) == wanted for word in words])
        if not same.any():
            problem = f"No cell has '{self.word or wanted}' as its '{self.condition}'."
            raise InputError("", problem, suggestion(wanted, filter(None, words.tolist())))
        return same[index]

    def __str__(self) -> str:
        if self.word:
            return f"{self.condition} is {self.word}"
        low = "" if self.low is None else f" from {self.low:g}"
        high = "" if self.high is None else f" {'to' if low else 'under'} {self.high:g}"
        unit = f" {condition_unit(self.condition)}" if low or high else ""
        return f"{self.condition}{low}{high}{unit}".rstrip()
