"""What a field type is: a rule that advances the stage's state."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...arrays import Floats
from .field import Field

HALF_BLOCK = 0.55
"""In blocks: a little over half, so that the plots from both sides fill a block."""


class Pattern(ABC):
    """It keeps no state of its own, so that a run can be saved, or change its type half way."""

    needs_street = True
    """Whether it grows from a street, which is laid for it where there is none."""

    def __init__(self, field: Field) -> None:
        self.field, self.network, self.settings = field, field.network, field.settings
        self.cells, self.random = field.plan.cells, field.random

    @property
    def flank(self) -> float:
        """Land this near to a centre line becomes plots. Negative if walkers take the plots."""
        return -1.0

    def begin(self) -> None:  # noqa: B027
        """Draw what it needs before its first frame."""

    @abstractmethod
    def step(self) -> str:
        """Advance by one frame. Returns why it cannot go on, once it cannot."""

    def stuck(self, chance: Floats, count: int = 0) -> list[int]:
        """The cells at which this frame's walkers stick. They set out from untouched land."""
        field = self.field
        untouched = field.free & ~field.plot_land & ~field.exhausted
        return field.walkers.stick(
            chance * ~field.exhausted, count or field.pace, self.random, untouched
        )
