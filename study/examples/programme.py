"""Koenig's optimisation level: termites reshape the density, and a programme finds its places."""

from __future__ import annotations

from ...core.models.optimisation.programme_cost import ProgrammeRow
from ...core.scheme.uses import Use
from .example import Example, ExampleStage
from .rule_growth import SCALED, flat_grid

EXAMPLES = (
    Example(
        "programme",
        "Koenig: termites thin a town toward its edge, then a genetic algorithm places its uses.",
        flat_grid(44, 32, 12),
        [
            Use("housing", "#dcc39a"),
            Use("shop", "#d0563f"),
            Use("school", "#e8b23a"),
            Use("office", "#4f83b5"),
            Use("workshop", "#74607f"),
        ],
        [
            ExampleStage("blocks", "rules", {"rule": "7013", "start density": 0.5, **SCALED}),
            ExampleStage(
                "density",
                "termites",
                {
                    "target density": 0.12,
                    "varies with": "distance to boundary",
                    "target at highest": 0.72,
                    "keep count": "no",
                },
            ),
            ExampleStage("heights", "storey rules", {"most storeys": 4, **SCALED}),
            ExampleStage("uses", "programme", {"frames": 300}),
        ],
        [
            ProgrammeRow("housing", None, None, (("shop", 9), ("school", 9))),
            ProgrammeRow("shop", 10, None, (("office", 7),)),
            ProgrammeRow("school", 3, None, (("workshop", 1),)),
            ProgrammeRow("office", None, 4, (("office", 9), ("workshop", 4))),
            ProgrammeRow("workshop", None, 3, (("workshop", 9),)),
        ],
    ),
)
