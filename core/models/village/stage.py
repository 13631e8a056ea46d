"""Popov's village: an x–y automaton grows it, while a flock undoes it on sensitive ground."""

from __future__ import annotations

import copy
from typing import Any, ClassVar

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, as_points, as_vectors
from ...errors import InputError
from ...geometry.shapes import parts
from ...measures.network import network_figures, pieces
from ...scheme.footprints import has_room
from ...scheme.uses import OFF
from ...site.patches import patch_outlines
from ...stage import Stage
from ...streets.classes import StreetClass
from ...streets.ground import StreetSettings
from ..fitness.layers import site_layer
from ..fitness.rows import SitePush
from . import corridors, flock, syntax
from .centre_lines import join_hamlets, next_mark, with_lanes, without_lanes
from .lanes import doorways, needed_lanes, rejoining_lanes
from .seeds import doors, hearts, road_cells
from .sensitivity import Sensitivity, sensitivity
from .settings import VillageSettings
from .syntax import CARRIER, CLOSED, OPEN, beside

_TRACKED, _TRACK_FRAMES = 60, 80
"""How many agents leave a track for the pictures, and of how many frames. More would hide the
plan."""
_CROSSING_COST = 3.0
"""In houses, of a cell of lane through a house, a corridor or ground that the flock holds."""
_STEEP_LANE = 25.0
"""In %. A car cannot be trusted on a steeper lane, so the designer is warned."""
_MOSTLY_SENSITIVE = 0.6
"""With a larger share of the site sensitive, the designer is warned that little can be built."""
_MOST_BUILT_ON_SENSITIVE = 0.1
"""With a larger share of the sensitive cells built on, the designer is warned that the flock
failed."""


class Village(Stage[VillageSettings]):
    model = "village"
    summary = "Lanes, squares, houses and shops grow from the roads; a flock guards the ecology."
    paper = (
        'Popov, "Generative sub-division morphogenesis with Cellular Automata and Agent-Based '
        'Modelling"'
    )
    Settings = VillageSettings
    reads = (Sensitivity, SitePush, StreetClass)
    provides: ClassVar = {
        "sensitivity": "",
        "flock density": "agents/ha",
        "corridor": "",
        "distance to corridor": "m",
    }
    cell_state = ("space", "already_used", "visits", "frames_since_visit")
    other_state = ("starting_points", "places", "headings", "tracks", "frames_flown", "lane_mark")

    space: Ints
    """CARRIER, OPEN or CLOSED, for the cells that are the village's to change."""
    already_used: Mask
    """The cells that earlier stages put to use, which are context as the fixed ones are."""
    visits: Floats
    """The agents that have been over each cell, summed over the frames, per hectare."""
    frames_since_visit: Floats
    """Frames since a green or blue agent was on the cell; infinite if none has been."""
    starting_points: list[list[float]]
    """The points from which it grows, on a site that gave it nothing to grow from."""
    places: Floats
    headings: Floats
    tracks: Floats
    """The latest places of some agents: a row a frame."""
    frames_flown: int
    lane_mark: int | None = None
    """What its lanes are known by, while they are in the street graph."""

    def default_state(self) -> dict[str, Any]:
        return {"lane_mark": None}

    def prepare(self) -> None:
        plan, settings = copy.copy(self.plan), self.settings
        plan.streets = without_lanes(plan.streets, self.lane_mark)
        self.access = self._use("access use", settings.access_use, built=False)
        self.square = self._use("square use", settings.square_use, built=False)
        self.house = self._use("house use", settings.house_use, built=True)
        self.shop = self._use("shop use", settings.shop_use, built=True)
        green = settings.green_use
        self.green = self._use("green use", green, built=False) if green else None
        self.allowed = np.isfinite(site_layer(plan, self.rules.of(SitePush)))
        for use in (self.house, self.shop):
            self.allowed[:, use] &= has_room(plan, plan.uses.setback[use])
        self.sensitivity = sensitivity(plan, self.rules.of(Sensitivity))
        self.roads, self.starters = road_cells(plan), plan.uses.among(settings.grows_from)
        self.agents = settings.flock_size(len(plan.cells))
        self._seeds: Mask | None = None
        self._squares: tuple[Mask, Mask] | None = None
        self._under: Ints | None = None

    def _use(self, name: str, use: str, *, built: bool) -> int:
        index = self.plan.uses.index(use)
        if self.plan.uses.built[index] != built:
            kind = "built" if built else "open or street"
            problem = f"'{name}' is '{use}', whose kind is not {kind}."
            raise InputError("", problem, "Name another use, or change its kind on the Uses sheet.")
        return index

    def start(self) -> None:
        count = len(self.plan.cells)
        self.space = np.full(count, CARRIER, dtype=np.int8)
        self.already_used = (self.plan.use != OFF) & ~self.plan.fixed
        self.visits, self.frames_since_visit = np.zeros(count), np.full(count, np.inf)
        self.starting_points, self.frames_flown = [], 0
        self.places, self.headings = np.zeros((0, 2)), np.zeros((0, 2))
        self.tracks = np.zeros((0, 0, 2))
        self.sow()
        self.name_uses()
        self._provide(np.zeros(count, dtype=bool))

    def step(self) -> None:
        self.take_up_lanes()
        self.sow()
        grew = self.grow()
        self.fly()
        self.undo()
        self.name_uses()
        if not grew and not self.agents:
            self.ended = "No undeveloped cell is left beside open space."

    @property
    def free(self) -> Mask:
        return ~(self.plan.fixed | self.already_used)

    @property
    def seeds(self) -> Mask:
        """The open space that is there from the start, and that no agent removes."""
        if self._seeds is None:
            plan, free = self.plan, self.free
            ways = plan.uses.street | (self.starters & ~plan.uses.built)
            ways[[self.access, self.square]] = True
            seeds = np.where(free, self.roads, ways[plan.use])
            buildings = ~free & plan.built & self.starters[plan.use]
            seeds[doors(plan.cells, buildings, self._openable, self.sensitivity)] = True
            for point in self.starting_points if self._openable.any() else []:
                # The first lane is a few cells long, so that the first draws do not wall it in.
                far = np.where(self._openable, np.hypot(*(plan.cells.centres - point).T), np.inf)
                heart = np.arange(len(far)) == far.argmin()
                seeds |= heart | (beside(plan.cells, heart) & self._openable)
            self._seeds = seeds
        return self._seeds

    @property
    def _openable(self) -> Mask:
        return self.free & self.allowed[:, self.access]

    @property
    def open(self) -> Mask:
        return (self.space == OPEN) | self.seeds

    def sow(self) -> None:
        """Open the seeds, and take back what a pin or a new rule has overruled."""
        if not self.seeds.any():
            calm = self.sensitivity < self.settings.green_from
            found = hearts(self.plan.cells, self._openable, calm)
            self.starting_points, self._seeds = self.plan.cells.centres[found].tolist(), None
        self.space[~self.free | ((self.space == OPEN) & ~self._openable)] = CARRIER
        self.space[self.seeds & self.free] = OPEN

    def grow(self) -> bool:
        """Carrier space that shares an edge with open space closes by chance, or else opens."""
        rested = self.frames_since_visit >= self.settings.recovery
        ready = (self.space == CARRIER) & self.free & (rested | (not self.agents))
        cells = np.flatnonzero(ready & beside(self.plan.cells, self.open))
        closes = self.random.random(len(cells)) < self.settings.chance_closed
        self.space[cells] = np.where(closes | ~self.allowed[cells, self.access], CLOSED, OPEN)
        return len(cells) > 0

    def fly(self) -> None:
        flight, cells = self._flight(), self.plan.cells
        if len(flight.places):
            flight = flock.flown(flight, cells, self.sensitivity, self.settings, self.random)
            self.visits += np.bincount(flight.under, minlength=len(cells)) * 1e4 / cells.areas
            self.frames_flown += 1
        self.places, self.headings = map(as_points, flight[:2])
        self._under, tracked = flight.under, self.places[None, :_TRACKED]
        if self.tracks.shape[1] == tracked.shape[1]:
            tracked = np.concatenate([self.tracks[1 - _TRACK_FRAMES :], tracked])
        self.tracks = tracked

    def _flight(self) -> flock.Flight:
        """The flock, made up to its number after a change of the settings or the site."""
        cells, wanted = self.plan.cells, self.agents
        under = cells.locate(self.places) if self._under is None else self._under
        flight = flock.Flight(as_vectors(self.places), as_vectors(self.headings), under)
        kept = np.flatnonzero(under >= 0)[:wanted]
        if len(kept) == len(under) == wanted:
            return flight
        self.tracks = self.tracks[:0]
        more = flock.released(cells, wanted - len(kept), self.random)
        return flock.Flight(
            np.concatenate([flight.places[kept], more.places]),
            np.concatenate([flight.headings[kept], more.headings]),
            np.concatenate([flight.under[kept], more.under]),
        )

    def undo(self) -> None:
        """Green and blue agents return the cells under them to carrier space."""
        assert self._under is not None
        colour = flock.colours(self.sensitivity[self._under], self.settings)
        cells = self._under[colour != flock.YELLOW]
        self.frames_since_visit += 1
        self.frames_since_visit[cells] = 0
        self.space[cells[~self.seeds[cells]]] = CARRIER

    def name_uses(self) -> None:
        """Open space is access or square; closed space is retail on a square, or residential."""
        plan, allowed, closed = self.plan, self.allowed, self.space == CLOSED
        wide = (self.space == OPEN) & ~self.roads & allowed[:, self.square]
        if self._squares is None or (wide != self._squares[0]).any():
            self._squares = wide, syntax.squares(plan.cells, wide, self.settings)
        square = self._squares[1]
        shop = closed & syntax.on_a_square(plan.cells, square, self.settings)
        use = np.select(
            [
                square,
                self.space == OPEN,
                shop & allowed[:, self.shop],
                closed & allowed[:, self.house],
            ],
            [self.square, self.access, self.shop, self.house],
            OFF,
        )
        changed = self.free & (use != plan.use)
        plan.put(changed, use[changed])

    def finish(self) -> None:
        self.take_up_lanes()
        self.sow()
        corridor = self.lay_corridors()
        self.space[corridor & ~self.seeds] = CARRIER
        self.mend(corridor)
        self.name_uses()
        self.plant_greens()
        self.lay_lanes()
        self._provide(corridor)
        self._outline("cul-de-sacs", patch_outlines(self.plan.cells, self.cul_de_sacs()))
        self._outline("islands", patch_outlines(self.plan.cells, self.islands()))
        self._advise()

    def lay_corridors(self) -> Mask:
        cells, settings, ways = self.plan.cells, self.settings, []
        if self.agents and settings.corridor_width:
            found = np.isfinite(self.frames_since_visit) & (self.sensitivity >= settings.green_from)
            habitat = corridors.habitats(cells, found)
            around = cells.neighbours("vertex")
            traffic = (self.visits + around @ self.visits) / (1 + np.diff(around.indptr))
            ways = corridors.routes(cells, habitat, traffic, self.plan.built & ~self.free)
        outlines, corridor = corridors.strips(cells, ways, settings.corridor_width)
        self._outline("corridors", parts(outlines, 2))
        return corridor & ~(self.plan.built & ~self.free)

    def mend(self, corridor: Mask) -> None:
        """Rejoin the quarters that were cut off, and clear what is not worth a lane."""
        cells, closed = self.plan.cells, self.space == CLOSED
        costly = closed | corridor | (self.frames_since_visit <= self.settings.recovery)
        costs = np.where(self._openable, np.where(costly, _CROSSING_COST, 1.0), np.inf)
        self.space[rejoining_lanes(cells, self.open, closed, seeds=self.seeds, costs=costs)] = OPEN
        reached = syntax.reached(cells, self.open, self.seeds)
        self.space[~np.where(self.space == OPEN, reached, beside(cells, reached))] = CARRIER
        old = self.plan.built & ~self.free
        self.space[doorways(cells, reached, houses=old, costs=costs, most=2 * _CROSSING_COST)] = (
            OPEN
        )

    def plant_greens(self) -> None:
        """Give the 'green use' to the open space that no lane needs."""
        if self.green is not None:
            plan, own = self.plan, (self.space == OPEN) & ~self.seeds
            square = own & (plan.use == self.square) & (self.square != self.access)
            lanes = needed_lanes(
                plan.cells, self.open, houses=plan.built, seeds=self.seeds, square=square
            )
            plan.use[own & ~lanes & self.allowed[:, self.green]] = self.green

    def lay_lanes(self) -> None:
        plan, width = self.plan, self.settings.lane_width
        if width and plan.uses.street[self.access]:
            ways = self.open & (self.seeds | np.isin(plan.use, [self.access, self.square]))
            settings = StreetSettings(self.settings.access_use, width)
            self.lane_mark, classes = next_mark(plan), self.rules.of(StreetClass)
            plan.streets = with_lanes(plan, ways, self.seeds, self.roads, settings, classes)
            if not self.lane_mark and len(self.starting_points) > 1 and plan.streets:
                crossed = join_hamlets(plan, settings, classes) & self.free
                plan.put(crossed & ~plan.built & (plan.use != self.square), self.access)

    def take_up_lanes(self) -> None:
        """A finished village that grows on gets new lanes at its next end."""
        self.plan.streets, self.lane_mark = without_lanes(self.plan.streets, self.lane_mark), None

    def kept_squares(self) -> Mask:
        return np.isin(self.plan.use, [self.access, self.square])

    def why_little(self) -> str:
        return (
            "Houses walled it in, or sensitive ground did. Lower 'chance closed', ease the "
            "Sensitivity sheet, or try another seed."
        ) * bool(self.ended or not self._can_grow())

    def _can_grow(self) -> bool:
        calm = self.sensitivity < self.settings.green_from
        ready = (self.space == CARRIER) & self.free & calm
        return bool((ready & beside(self.plan.cells, self.open)).any())

    def cul_de_sacs(self) -> Ints:
        return syntax.cul_de_sacs(self.plan.cells, self.open, self.seeds)

    def islands(self) -> Ints:
        return syntax.islands(self.plan.cells, self.free & (self.plan.use == OFF), self.open)

    def _outline(self, name: str, shapes: np.ndarray) -> None:
        self.plan.outlines.pop(name, None)
        if len(shapes):
            self.plan.outlines[name] = shapes

    def _provide(self, corridor: Mask) -> None:
        self.plan.conditions.update(self.views())
        self.plan.conditions["corridor"] = corridor.astype(float)
        cells = self.plan.cells
        self.plan.conditions["distance to corridor"] = cells.distances_to(cells.centres[corridor])

    def _advise(self) -> None:
        built, sensitive = self.plan.built & self.free, self.sensitivity >= self.settings.green_from
        self.warnings.clear()
        if self.frame and not built.any():
            self.warn(
                "No house was built. Bring 'chance closed' near 0.3, mark less of the site on the "
                "Sensitivity sheet, or lower the setback."
            )
        if self.agents and sensitive.mean() > _MOSTLY_SENSITIVE:
            self.warn(
                f"{sensitive.mean():.0%} of the site is sensitive, so the flock leaves little room "
                "for a village. Ease the rows of the Sensitivity sheet, such as those for slope."
            )
        if self.starting_points and (apart := pieces(self.plan.streets)) > 1:
            self.warn(
                f"No street can join its {apart} hamlets, and the Brief counts only the longest "
                "lanes as streets. Add a road to the Features, or pin one cell to access."
            )
        segments = self.plan.segments
        if (steep := ~segments.existing & (segments.gradients > _STEEP_LANE)).any():
            self.warn(
                f"{steep.sum():,} lanes are steeper than {_STEEP_LANE:g}% in places, for lanes lie "
                "on the ground. Give steep ground 'never' for access on the Conditions sheet."
            )
        if self.agents and not sensitive.any():
            self.warn(
                "No ground is sensitive, so the flock does nothing. See the Sensitivity sheet."
            )
        if (
            self.agents
            and self.frame
            and built[sensitive].sum() > _MOST_BUILT_ON_SENSITIVE * sensitive.sum()
        ):
            self.warn(
                f"{built[sensitive].sum():,} houses stand on sensitive ground, where the flock did "
                f"not come often enough. Raise 'agents' above {self.agents:,}, or raise 'recovery'."
            )

    def views(self) -> dict[str, np.ndarray]:
        density = self.visits / max(self.frames_flown, 1)
        return {"sensitivity": self.sensitivity, "flock density": density}

    def figures(self) -> dict[str, Any]:
        plan, areas = self.plan, self.plan.cells.areas
        sensitive = self.sensitivity >= self.settings.green_from
        built, developed = plan.built & self.free, (plan.use != OFF) & self.free
        return {
            "developed_share": round(float(developed.sum() / max(self.free.sum(), 1)), 4),
            "sensitive_m2": round(float(areas[sensitive].sum()), 1),
            "built_on_sensitive_m2": round(float(areas[sensitive & built].sum()), 1),
            "corridor_m2": round(float(areas @ plan.conditions["corridor"]), 1),
            "cul_de_sacs": self._named("cul-de-sacs", "C"),
            "islands": self._named("islands", "I"),
            **network_figures(plan),
        }

    def _named(self, layer: str, letter: str) -> list[dict[str, Any]]:
        """Some outlines, largest first, each with a name and a point in it."""
        shapes = self.plan.outlines.get(layer, np.empty(0, dtype=object))
        points = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(2).tolist()
        return [
            {"name": f"{letter}{number}", "x_m": x, "y_m": y, "area_m2": round(shape.area, 1)}
            for number, (shape, (x, y)) in enumerate(zip(shapes, points), 1)
        ]


MODELS = (Village,)
