"""Height as a share of the site's relief, so that a rule for high ground suits any site."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..scheme.conditions import Measure
from ..scheme.plan import Plan


def relative_elevation(plan: Plan) -> Floats:
    elevation = plan.condition("elevation")
    relief = np.ptp(elevation)
    return 100 * (elevation - elevation.min()) / relief if relief > 0.01 else 0 * elevation


MEASURES = (
    Measure(
        "relative elevation",
        "%",
        "From 0 at the site's lowest cell to 100 at its highest; 0 on flat ground.",
        relative_elevation,
    ),
)
