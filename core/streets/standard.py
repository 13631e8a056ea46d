"""The geometry that a new street keeps, from the classes of the Streets sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .classes import StreetClass

ARM = 12.0
"""In metres. The angle between two streets is taken over this length from their junction."""
LEAST_ANGLE = float(np.radians(58))
"""Between two arms of a junction. Highway guides ask for about 60° or more."""
JUNCTIONS_APART = 16.0
"""In metres. Nearer junctions would share their kerbs."""
_ROOM_TO_BUILD = 8.0
"""In metres, between two streets of the widest class: a shallow house. A hairpin just fits."""
_SKETCH_RADII = (10.0, 20.0)
"""In metres: the least radius and the usual one, where no Streets sheet gives them."""


@dataclass(frozen=True)
class Standard:
    """A street's class is known only once all are laid, so each leaves room for the widest."""

    binding: bool
    """Whether a street that cannot keep it is left out. Else it is laid as well as it can be."""
    radii: tuple[float, ...]
    """The radii that the classes name, rising."""
    carriageway: float
    width: float

    @classmethod
    def of(cls, classes: Sequence[StreetClass], street_width: float) -> Standard:
        if not classes:
            return cls(False, _SKETCH_RADII, street_width, street_width)
        radii = {radius for item in classes for radius in (item.tightest, item.least_radius)}
        carriageway = max(item.carriageway for item in classes)
        return cls(True, tuple(sorted(radii)), carriageway, max(item.width for item in classes))

    @property
    def apart(self) -> float:
        """The least distance between the centre lines of two streets that run side by side."""
        return self.width + _ROOM_TO_BUILD
