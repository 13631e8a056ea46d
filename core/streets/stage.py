"""What the stages that lay streets share: a network, a zone, and a report of what is cut off."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
import shapely

from ..arrays import Floats, Mask
from ..errors import InputError
from ..geometry.shapes import Geometry, parts
from ..measures.network import network_figures
from ..scheme.plan import Plan
from ..settings.declaration import setting
from ..settings.words import choose
from ..stage import Stage
from .classes import StreetClass
from .ground import StreetSettings
from .network import Network
from .walkers import Walkers

NINTHS = (
    "south-west", "south", "south-east", "west", "middle", "east", "north-west", "north",
    "north-east",
)  # fmt: skip
REACHABLE = "reachable"


@dataclass(frozen=True)
class ZonedStreetSettings(StreetSettings):
    zone: str = setting(
        "",
        "Where it works: a feature that is an outline, or a ninth of the drawing such as "
        "'north-west' or 'middle'. Empty for the whole site.",
        kind="text",
        choices=NINTHS,
    )


Z = TypeVar("Z", bound=ZonedStreetSettings)


def zone_outline(plan: Plan, name: str) -> Geometry:
    site = plan.site
    if not name:
        return site.boundary
    name = choose(name, [*site.names, *NINTHS], "a zone")
    if name in site.names:
        outline = shapely.union_all(parts(site.feature(name).geometry, 2))
        if outline.is_empty:
            problem = f"The feature '{name}' has no closed outline, so it cannot be a 'zone'."
            raise InputError("", problem, "Close its polylines, or name another feature.")
    else:
        low, high = np.reshape(site.boundary.bounds, (2, 2))
        place = np.array(divmod(NINTHS.index(name), 3)[::-1])
        corners = low + np.array([place, place + 1]) * (high - low) / 3
        if plan.cells.shape is not None:
            # A street round the zone then runs down the middle of a row of cells.
            middles = plan.cells.centres[plan.cells.nearest(corners + 1e-3)]
            corners = np.where([place > 0, place < 2], middles, corners)
        outline = shapely.box(*corners.ravel())
    return shapely.union_all(parts(shapely.intersection(outline, site.boundary), 2))


class StreetStage(Stage[Z]):
    """A stage that adds to the one street network, within a zone."""

    provides: ClassVar[Mapping[str, str]] = {REACHABLE: ""}
    reads: ClassVar[tuple[type, ...]] = (StreetClass,)
    survives_new_cells = False

    def prepare(self) -> None:
        plan = self.plan
        self.network = Network(plan, self.settings, classes=self.rules.of(StreetClass))
        self.outline = zone_outline(plan, self.settings.zone)
        shapely.prepare(self.outline)
        self.zone: Mask = shapely.intersects_xy(self.outline, *plan.cells.centres.T)
        self.open: Mask = self.zone & self.network.ground.is_open(plan.cells.centres)
        """The zone's cells that are open to streets."""
        self.walkers = Walkers(plan.cells, self.open)

    def take_roads(self, spacing: float, unite: bool = True) -> None:
        self.network.start(spacing)
        if unite and self.network.unite() > 1:
            self.warn("The site's roads are in separate pieces, and no street can join them all.")
        if not self.open.any():
            self.ended = "its zone has no open ground"
            self.warn(f"Nothing was laid, for {self.ended}.")

    def drivable(self) -> Floats:
        """The points of the zone that streets can reach; with no streets yet, its largest such
        area.
        """
        network, centres = self.network, self.plan.cells.centres
        if network.ground.is_plain:
            return centres[self.open]
        points = network.router.reached(network.points()) if len(network) else None
        points = network.router.mainland() if points is None else points
        return points[shapely.intersects_xy(self.outline, *points.T)]

    def middle(self) -> Floats | None:
        """The point that streets can get to which is nearest the middle of the zone."""
        points = self.drivable()
        if not len(points):
            return None
        centre = shapely.get_coordinates(self.outline.centroid)[0]
        return points[np.hypot(*(points - centre).T).round(6).argmin()]

    def finish(self) -> None:
        network, plan = self.network, self.plan
        network.restore()
        reached = network.reachable()
        plan.conditions[REACHABLE] = reached.astype(np.int64)
        lost = float(plan.cells.areas[self.open & ~reached].sum())
        self.warnings = [text for text in self.warnings if not text.startswith("No street can")]
        limit = f"a gradient of {self.settings.max_street_gradient:g}%"
        if lost and len(network):
            share = round(lost / plan.cells.areas[self.zone].sum(), 4)
            self.warn(
                f"No street can reach {lost:,.0f} m² ({100 * share:.3g}%) within {limit}, or "
                f"without crossing barred land. There the condition '{REACHABLE}' is 0."
            )

    def figures(self) -> dict[str, Any]:
        plan = self.plan
        reached = plan.conditions.get(REACHABLE, np.ones(len(plan.cells))) > 0
        lost = float(plan.cells.areas[self.open & ~reached].sum())
        return {**network_figures(plan), "unreachable_m2": round(lost, 1)}
