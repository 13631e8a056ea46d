"""Koenig's building level in 3D: the same rules fill and empty storeys, stacked on any cells."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from ...arrays import Ints, Mask
from ...errors import InputError, placed
from ...limits import MOST_FRAMES, MOST_STOREYS
from ...measures.density import floor_area_ratio, lot_coverage
from ...scheme.rules import Rules
from ...scheme.uses import OFF
from ...settings.declaration import setting
from ...settings.words import fold
from ...stage import Stage
from .counting import SCALE_HELP, count
from .engine import VERTICAL, Engine
from .rows import MOST_RINGS, NEIGHBOURHOOD_HELP, USUAL_NEIGHBOURHOODS, Transition, Vicinity
from .seeds import SEEDS_HELP, read_seeds, sow
from .shorthand import EXTRUDE, check_rule, chosen_rows, labelled_items, read_shorthand

_MOST_PLACES = 100_000_000
_AS_TALL = 0.9
"""A use with more than this share of another's median storeys looks no lower."""
_NO_ORDER = "for the rule counts neighbours, whatever their use"


@dataclass(frozen=True)
class StoreyRuleSettings:
    frames: int = setting(20, "How many frames to run.", low=0, high=MOST_FRAMES)
    rule: str = setting(
        "6114",
        "A shorthand, a set on the Rules sheet, or 'extrude'. 'grey: 6125; blue: 6015' gives two "
        "uses an automaton each.",
    )
    neighbourhood: str = setting(
        "vertex", NEIGHBOURHOOD_HELP, kind="text", choices=USUAL_NEIGHBOURHOODS
    )
    vertical: str = setting(
        "below",
        "What else counts: the storey below, those above and below, or the whole neighbourhood "
        "on three floors.",
        choices=tuple(VERTICAL),
    )
    uses: tuple[str, ...] = setting(
        (), "The buildings that a plain shorthand grows. Empty for all.", kind="uses"
    )
    most_storeys: int = setting(8, "No building grows higher.", low=1, high=MOST_STOREYS)
    height_limit: float | None = setting(
        None, "A further limit, from the ground floor up.", kind="number", unit="m", low=0.1
    )
    supported: bool = setting(
        True, "Every storey needs one below it. The paper allows overhangs and gaps."
    )
    ground_floor: str = setting(
        "kept", "A free ground floor grows and empties as the others do.", choices=("kept", "free")
    )
    vacant: str = setting(
        "", "The use that buildings may spread over. Empty for cells that are off.", kind="use"
    )
    seeds: str = setting("", SEEDS_HELP)
    seed_size: int = setting(0, "Rings of cells added round each seed.", low=0, high=MOST_RINGS)
    gap: int = setting(
        0, "Kept free in plan between two automata.", unit="cells", low=0, high=MOST_RINGS
    )
    buffer: str = setting("", "The use of the cells kept free where two collide.", kind="use")
    scale_counts: bool = setting(False, SCALE_HELP, added_later=True)
    limit_by_use: bool = setting(
        False,
        "Only the tallest use may reach 'most storeys'. The others stop lower, in the ratio of "
        "their storeys on the Uses sheet.",
        added_later=True,
    )

    def __post_init__(self) -> None:
        with placed("rule"):
            check_rule(self.rule)
        with placed("neighbourhood"):
            Vicinity.read(self.neighbourhood)


class RuleStoreys(Stage[StoreyRuleSettings]):
    """A storey's state is the automaton that fills it. Each is known by the first of its uses."""

    model = "storey rules"
    summary = "Storeys grow on the buildings, or freely from seeds, by IF–THEN rules in 3D."
    paper = 'Koenig, "Generating urban structures"'
    Settings = StoreyRuleSettings
    reads = (Transition,)

    @classmethod
    def freed_uses(cls, settings: StoreyRuleSettings, rules: Rules) -> tuple[str, ...]:
        return (settings.vacant,) if settings.vacant else ()

    def prepare(self) -> None:
        plan, settings, uses = self.plan, self.settings, self.plan.uses
        self.vacant = uses.index(settings.vacant) if settings.vacant else OFF
        self.buffer = uses.index(settings.buffer) if settings.buffer else None
        for name in (settings.vacant, settings.buffer):
            if name and uses.built[uses.index(name)]:
                problem = f"'{name}' is built, so it cannot be vacant or a buffer."
                raise InputError("", problem, "Name an open use.")
        names = settings.uses or tuple(use.name for use in uses if use.kind == "built")
        rows = chosen_rows(settings.rule, self.rules, names)
        vicinity = Vicinity.read(settings.neighbourhood)
        self.engine = Engine(plan, rows, vicinity, OFF, settings.vertical, settings.scale_counts)
        self._find_automata(names)
        self._find_limits()
        self.spreads = fold(settings.rule) != EXTRUDE and (
            not settings.supported or settings.ground_floor == "free"
        )
        standing = plan.occupied()[: self.levels] & (plan.fixed | ~self.grows[plan.use])
        self.standing = np.pad(standing, ((0, self.levels - len(standing)), (0, 0)))
        """The storeys that count as neighbours, but do not change."""
        self.states = np.empty(self.standing.shape, dtype=self.automaton.dtype)
        self.seeds = read_seeds(settings.seeds, plan, self.automata[0], self._open_ground())

    def start(self) -> None:
        ground = self._open_ground()
        for warning in sow(self.seeds, self.settings.seed_size, self.plan, ground, self.random):
            self.warn(warning)
        if not self._own().any():
            self.warn(
                "No building is there to grow. Put a stage that builds first, or give 'seeds'."
            )
        self._lay_ground_floors(self._own())

    def step(self) -> None:
        plan, settings, own = self.plan, self.settings, self._own()
        changed = self._lay_ground_floors(own)
        ground = self._open_ground() & self.spreads
        automaton, mine = self.automaton.take(plan.use), own | ground
        for level, state in enumerate(self.states):
            filled = (plan.stack[level] & own) | self.standing[level]
            np.subtract(filled.view(np.int8) * (automaton + 1), 1, out=state)

        limit = self.limit.take(plan.use) * mine
        lowest = 0 if settings.ground_floor == "free" else 1
        free = (
            limit > (level if level >= lowest else MOST_STOREYS) for level in range(self.levels)
        )
        allowed = {one: (automaton == one) | ground for one in self.automata}
        floors = self.engine.advance(
            self.states, free, self.frame + 1, self.random, allowed=allowed
        )
        wanted, unclaimed = automaton.copy(), ground.copy()
        for level, state in enumerate(floors):
            filled = (state != OFF) & (level < limit)
            if settings.supported and level:
                filled &= plan.stack[level - 1]
            reached = np.flatnonzero(filled & unclaimed)
            wanted[reached], unclaimed[reached] = state[reached], False
            flips = ((filled & (state == wanted)) ^ plan.stack[level]) & mine
            plan.stack[level] ^= flips
            changed |= bool(flips.any())

        plan.use[own & ~plan.stack.any(axis=0)] = self.vacant
        self._claim(ground & ~unclaimed, wanted)
        if not changed and self.engine.certain:
            self.ended = "no rule can change any storey"

    def finish(self) -> None:
        """Warn if a use that the Uses sheet has lower than another has grown as tall."""
        plan, uses, own = self.plan, self.plan.uses, self._own()
        self.warnings = [text for text in self.warnings if _NO_ORDER not in text]
        storeys = plan.stack.sum(axis=0)
        present = np.unique(plan.use[own])
        usual = {use: np.median(storeys[own & (plan.use == use)]) for use in present}
        pairs = [
            (low, high)
            for low, high in permutations(usual, 2)
            if uses.storeys[low] < uses.storeys[high] and usual[low] > _AS_TALL * usual[high]
        ]
        if pairs and self.frame:
            low, high = max(pairs, key=lambda pair: uses.storeys[pair[1]] - uses.storeys[pair[0]])
            mend = "Try another rule" if self.settings.limit_by_use else "Set 'limit by use' to yes"
            self.warn(
                f"'{uses.names[low]}' has {usual[low]:g} storeys as a rule, and "
                f"'{uses.names[high]}' {usual[high]:g}, {_NO_ORDER}. {mend}, or give each use a "
                "rule of its own."
            )

    def figures(self) -> dict[str, Any]:
        plan, occupied = self.plan, self.plan.occupied()
        upper = int(occupied[1:].sum())
        hanging = (occupied[1:] & ~occupied[:-1]).sum()
        return {
            "storeys": int(occupied.sum()),
            "most_storeys": int(occupied.any(axis=1).nonzero()[0].max(initial=-1) + 1),
            "share_of_upper_storeys_unsupported": round(float(hanging / max(upper, 1)), 4),
            "lot_coverage": round(lot_coverage(plan), 4),
            "floor_area_ratio": round(floor_area_ratio(plan), 4),
        }

    def views(self) -> dict[str, np.ndarray]:
        return {"storeys": np.where(self.plan.built, self.plan.storeys(), np.nan)}

    def _own(self) -> Mask:
        return self.grows.take(self.plan.use) & ~self.plan.fixed

    def _open_ground(self) -> Mask:
        return (self.plan.use == self.vacant) & ~self.plan.fixed

    def _lay_ground_floors(self, own: Mask) -> bool:
        """Give a building that no stage has raised its ground floor. Whether any needed it."""
        plan = self.plan
        if len(plan.stack) < self.levels:
            plan.stack = np.pad(plan.stack, ((0, self.levels - len(plan.stack)), (0, 0)))
        plan.stack[self.levels :] &= ~own
        bare = own & ~plan.stack.any(axis=0)
        plan.stack[0] |= bare
        return bool(bare.any())

    def _claim(self, reached: Mask, wanted: Ints) -> None:
        """Give each newly reached cell a use, or take its storeys away if automata collide."""
        plan = self.plan
        if not reached.any():
            return
        collided = np.zeros(len(reached), dtype=bool)
        if self.settings.gap:
            near = Vicinity("vertex", self.settings.gap)
            for one in self.automata:
                others = np.isin(wanted, self.automata) & (wanted != one)
                collided |= reached & (wanted == one) & (count(plan.cells, near, others) > 0)
        plan.stack[:, collided] = False
        cells = np.flatnonzero(reached & ~collided)
        use = wanted[cells]
        if len(self.shared) > 1:
            beside = [count(plan.cells, Vicinity(), plan.use == one)[cells] for one in self.shared]
            use = np.where(use == self.shared[0], np.take(self.shared, np.argmax(beside, 0)), use)
        plan.use[cells] = use
        if self.buffer is not None:
            plan.use[collided] = self.buffer

    def _find_automata(self, names: tuple[str, ...]) -> None:
        uses, rules = self.plan.uses, self.engine.rules
        for rule in rules:
            if rule.row.fading:
                raise InputError(
                    rule.row.source, "A storey's chance cannot fade.", "Empty 'fading'."
                )
            if rule.becomes != OFF and not set(rule.was) <= {OFF, rule.becomes}:
                mend = "Write 'vacant' as what it is, or as what it becomes."
                raise InputError(rule.row.source, "A storey cannot change its use.", mend)
        items = labelled_items(self.settings.rule)
        plain = any(not use and read_shorthand(rule) for use, rule in items)
        self.shared = [uses.index(name) for name in names] if plain else []
        """The uses that grow as one automaton."""
        changed = (state for rule in rules for state in (rule.becomes, *rule.was) if state != OFF)
        self.automata = list(dict.fromkeys(changed))
        if not self.automata:
            raise InputError("", "No rule fills or empties a storey.", "Add one that names a use.")
        self.automaton = np.append(np.arange(len(uses)), OFF).astype(
            np.min_scalar_type(-len(uses) - 2)
        )
        self.automaton[self.shared] = self.shared[:1]
        self.grows = np.isin(self.automaton, self.automata)
        for index in np.flatnonzero(self.grows & ~uses.built):
            problem = f"'{uses.names[index]}' is not built, so it has no storeys to grow."
            raise InputError("", problem, "Name a built use, or change its kind on the Uses sheet.")

    def _find_limits(self) -> None:
        uses, settings = self.plan.uses, self.settings
        self.limit = np.full(len(uses) + 1, settings.most_storeys, dtype=np.uint8)
        if settings.height_limit is not None:
            fitting = np.floor(settings.height_limit / uses.storey_height[self.grows] + 1e-9)
            if not fitting.all():
                problem = f"No storey fits under the 'height limit' of {settings.height_limit:g} m."
                raise InputError("", problem, "Raise it, or lower the storey height on Uses.")
            self.limit[self.grows] = np.minimum(fitting, settings.most_storeys)
        if settings.limit_by_use:
            own = uses.storeys[self.grows]
            share = np.maximum(np.rint(settings.most_storeys * own / own.max()), 1)
            self.limit[self.grows] = np.minimum(self.limit[self.grows], share)
        self.limit[~self.grows] = self.limit[self.grows].min()
        self.levels = int(self.limit.max())
        if self.levels * len(self.plan.cells) > _MOST_PLACES:
            problem = f"{self.levels} storeys on {len(self.plan.cells):,} cells are too many."
            raise InputError("", problem, "Lower 'most storeys', or raise 'cell size'.")


MODELS = (RuleStoreys,)
