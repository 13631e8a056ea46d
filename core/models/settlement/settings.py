"""The settings of Koenig and Bauriedel's settlement."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...limits import MOST_FRAMES
from ...settings.declaration import setting
from ...streets.ground import StreetSettings

PAPER_CELLS = 150 * 180
"""The size of the paper's grid."""
_PAPER_RATE = 5
"""The cells that the paper settles in a frame."""
_TAU_WITH_FORCES, _TAU_WITH_POTENTIAL = 1.0, 50.0
"""The usual τ under each preference."""
_CLUSTER_RADIUS, _INTERLINK_RADIUS = 6.5, 9.5
"""The usual r under each kind of growth, in cells."""


@dataclass(frozen=True)
class _Growth:
    frames: int = setting(500, "How many frames to run.", low=0, high=MOST_FRAMES)
    growth: str = setting(
        "cluster",
        "cluster: roads follow houses. interlink: houses follow roads. highwayman: and add none. "
        "boom: and close no loop.",
        choices=("cluster", "interlink", "highwayman", "boom"),
    )
    preference: str = setting(
        "potential",
        "Settle where the potential is highest, or where the two forces balance best.",
        choices=("potential", "forces"),
    )
    noise: float | None = setting(
        None,
        "τ. More scatters the houses. Empty for 50 with potential, and 1 with forces.",
        kind="number",
        low=0,
        high=1e6,
    )
    mesh_size: int = setting(
        3,
        "X. Near nodes are linked if more segments than this lie between them.",
        low=1,
        high=10**6,
    )
    link_radius: float | None = setting(
        None,
        "r. How near such nodes must be. Empty for 6.5 with cluster, and 9.5 with interlink.",
        kind="number",
        unit="cells",
        low=0,
        high=100,
    )
    growth_rate: int | None = setting(
        None,
        "λ. Settled in a frame. Empty for 5, or fewer on a small site.",
        kind="whole",
        unit="cells",
        low=1,
        high=10_000,
    )
    house_use: str = setting(
        "", "The use of settled cells. Empty for the first built use.", kind="use"
    )
    centripetal_strength: float = setting(2.0, "A, of the wish to be near others.", low=0, high=1e3)
    centrifugal_strength: float = setting(2.0, "B, of the wish for room.", low=0, high=1e3)
    centripetal_weight: float = setting(1.4, "ωp. How soon A sets in.", low=0, high=1e3)
    centrifugal_weight: float = setting(1.0, "ωf. How soon B sets in.", low=0, high=1e3)
    noise_draws: int = setting(
        2,
        "The chance numbers in the forces, where the paper can be read three ways.",
        low=1,
        high=3,
    )
    hinterland_threshold: float = setting(
        0.1, "Ψdev. The potential above which a house may stand away from a street.", low=0
    )
    node_threshold: float = setting(
        0.1, "Ψnode. The potential above which the streets of interlink extend.", low=0
    )
    cluster_frames: int | None = setting(
        None,
        "The first frames, which give interlink its roads. Empty for 3, or 0 if there are roads.",
        kind="whole",
        low=0,
        high=MOST_FRAMES,
    )
    diffusion: int = setting(5, "How often the potential is averaged in a frame.", low=0, high=100)
    empty_land: str = setting(
        "keeps its potential",
        "In each frame, before the averaging. 'starts from zero' keeps the field near the houses.",
        choices=("keeps its potential", "starts from zero"),
        added_later=True,
    )


@dataclass(frozen=True)
class SettlementSettings(StreetSettings, _Growth):
    """Those of the growth come first on the sheet, and those of the streets after them."""

    def rate(self, cells: int) -> int:
        """The paper settles 5 of its 27,000 cells in a frame, which would carpet a small site."""
        return self.growth_rate or min(_PAPER_RATE, math.ceil(_PAPER_RATE * cells / PAPER_CELLS))

    @property
    def tau(self) -> float:
        usual = _TAU_WITH_FORCES if self.preference == "forces" else _TAU_WITH_POTENTIAL
        return usual if self.noise is None else self.noise

    @property
    def radius(self) -> float:
        """In cells. Interlink sets its nodes farther apart, so it must look farther."""
        usual = _CLUSTER_RADIUS if self.growth == "cluster" else _INTERLINK_RADIUS
        return usual if self.link_radius is None else self.link_radius
