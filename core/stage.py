"""What every model is: a stage, which advances a plan one frame at a time."""

from __future__ import annotations

import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from .arrays import Floats, Ints, Mask
from .errors import Audit, placed
from .registry import discover
from .scheme.conditions import declare_conditions
from .scheme.plan import Plan
from .scheme.rules import Rules
from .settings.declaration import Vocabulary, declared, read_settings
from .settings.words import choose, match

S = TypeVar("S")
Change = tuple[Ints, Ints]
"""The cells that changed in a frame, and their new uses."""


class Reason(NamedTuple):
    """One rule's part in the fitness of some cells for a use."""

    use: str
    source: str
    """The sheet and cell of the rule."""
    text: str
    cells: Ints
    amounts: Floats
    """What it adds to each of those cells every frame; minus infinity for ``never``."""


class Stage(ABC, Generic[S]):
    """A model at work on a plan.

    A module of ``core.models`` lists its stages in a ``MODELS`` tuple, and a program gives its own
    to :func:`register_model`. A stage leaves the plan's fixed cells alone, and takes all chance
    from ``self.random``. What it must remember from frame to frame it names in ``cell_state``,
    ``use_state`` or ``other_state``; all else it derives in :meth:`prepare`. That is what lets any
    run be edited live, moved to new cells, saved and carried on.
    """

    model: ClassVar[str]
    """Its name on the Stages sheet."""
    summary: ClassVar[str]
    """One line on what it does, for designers."""
    paper: ClassVar[str] = ""
    Settings: ClassVar[type]
    """A frozen dataclass of ``setting`` fields. One is ``frames``, the most frames to run."""
    reads: ClassVar[tuple[type, ...]] = ()
    """The types of the rule rows that it reads."""
    provides: ClassVar[Mapping[str, str]] = {}
    """The conditions that it adds to the plan, with their units."""
    cell_state: ClassVar[tuple[str, ...]] = ()
    """Attributes that are arrays with a row a cell. They follow the cells by position."""
    use_state: ClassVar[tuple[str, ...]] = ()
    """Those of ``cell_state`` that also have a column a use. They follow the uses by name."""
    other_state: ClassVar[tuple[str, ...]] = ()
    """Attributes that are arrays of numbers, or values that JSON can hold."""
    survives_new_cells: ClassVar[bool] = True
    """False if its state holds cell numbers or streets: it then starts again on new cells."""
    starts_again: ClassVar[bool] = False
    """True if a run must go back to it when the pins, the uses, the cells or its rules change."""
    why_lost: ClassVar[str] = ""
    """If it can lose a built use without meaning to: why, for the warning that it has."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        declare_conditions(cls.provides)

    def __init__(self, plan: Plan, rules: Rules, settings: S, random: np.random.Generator) -> None:
        self.plan, self.rules, self.settings, self.random = plan, rules, settings, random
        self.frame = 0
        """The frames that it has run. The simulation counts them."""
        self.ended = ""
        """Why it cannot go on, once it cannot."""
        self.warnings: list[str] = []
        self.packed_change: Callable[[], Change] | None = None
        """Gives the last frame's change, if the stage kept it. None in a frame after prepare."""

    def prepare(self) -> None:
        """Derive what the frames need from the plan, the rules and the settings.

        It is called before :meth:`start`, and again whenever any of those is changed from outside.
        It changes neither the plan nor the state, draws no chance, and raises an InputError for
        rules or settings that cannot work.
        """

    def start(self) -> None:
        """Make the state, and sow the plan. It is called once, before the first frame."""

    def default_state(self) -> dict[str, Any]:
        """Values, by name, for state that was added to the model after some runs were saved.

        It is called as such a run is loaded: after its other state is set, before :meth:`prepare`.
        """
        return {}

    @abstractmethod
    def step(self) -> None:
        """Advance the plan by one frame. Set ``self.ended`` if no further frame can change it."""

    def finish(self) -> None:
        """Leave the plan valid for the next stage. After a live edit, more frames may follow."""

    @classmethod
    def freed_uses(cls, settings: S, rules: Rules) -> tuple[str, ...]:
        """The uses of earlier stages' streets and squares that it has been told to change."""
        return ()

    def kept_squares(self) -> Mask:
        """The open cells that later stages keep, as they do the cells of streets."""
        return np.zeros(len(self.plan.use), dtype=bool)

    def why_little(self) -> str:
        """Why it has stopped, if it leaves next to nothing. Empty if more frames would do."""
        return self.ended and f"It ended: {self.ended[:1].lower()}{self.ended[1:].rstrip('.')}."

    def figures(self) -> dict[str, Any]:
        """Its measures of the plan as it left it, as JSON values, with units in their names."""
        return {}

    def views(self) -> dict[str, np.ndarray]:
        """Per-cell arrays of its state that are worth colouring the plan by."""
        return {}

    def explain(self) -> list[Reason]:
        """The rules that bear on the cells now."""
        return []

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


class RegisteredSheet(NamedTuple):
    """A sheet of rules that came with a registered model."""

    model: str
    name: str
    row_type: type


_REGISTERED: dict[str, tuple[type[Stage], list[RegisteredSheet]]] = {}
_SHEET_NAME = re.compile(r"[^\\/*?:\[\]]{1,31}")
"""What Excel allows."""


def _own_models() -> dict[str, type[Stage]]:
    return {stage.model: stage for stage in discover(f"{__package__}.models", "MODELS")}


def models() -> dict[str, type[Stage]]:
    """Every model, by name: Terracell's own, and then those that were registered."""
    return {**_own_models(), **{name: model for name, (model, _) in _REGISTERED.items()}}


def registered_sheets() -> list[RegisteredSheet]:
    return [sheet for _, sheets in _REGISTERED.values() for sheet in sheets]


def register_model(model: type[Stage], sheets: Mapping[str, type] | None = None) -> None:
    """Add your own model, so that the Stages sheet can name it and its saved runs open.

    ``sheets`` gives each type of rule row of its own, under the name of the sheet that holds
    them. A model that is registered again under the same name replaces the earlier one.
    """
    audit = Audit()
    place = f"Model {getattr(model, '__name__', model)}"
    if not (isinstance(model, type) and issubclass(model, Stage)):
        audit.fault(place, "It is not a class of stage.", "Give a subclass of Stage.")
        audit.raise_faults()
    name, sheets = getattr(model, "model", ""), dict(sheets or {})
    for attribute in ("model", "summary"):
        if not (isinstance(text := getattr(model, attribute, ""), str) and text.strip()):
            audit.fault(place, f"It has no '{attribute}'.", f"Set '{attribute}' to some text.")
    if inspect.isabstract(model):
        audit.fault(place, "It has no 'step'.", "Write a method that advances the plan a frame.")
    if taken := match(name, [n for n in models() if n != name or n not in _REGISTERED]):
        audit.fault(place, f"There is already a model '{taken}'.", "Set 'model' to another name.")
    settings: Any = getattr(model, "Settings", None)
    if not (is_dataclass(settings) and "frames" in [item.attribute for item in declared(settings)]):  # type: ignore[arg-type]
        mend = "Set 'Settings' to a frozen dataclass of settings, of which one is 'frames'."
        audit.fault(place, "It has no setting 'frames'.", mend)
    others = [sheet.name for sheet in registered_sheets() if sheet.model != name]
    for sheet, row in sheets.items():
        if not _SHEET_NAME.fullmatch(sheet) or match(sheet, others):
            mend = "Give a name of its own, of up to 31 characters and without \\ / * ? : [ ]."
            audit.fault(place, f"A sheet cannot be named '{sheet}'.", mend)
        if not (is_dataclass(row) and "source" in [item.name for item in fields(row)]):
            mend = "Make them a frozen dataclass of settings, with a field 'source'."
            audit.fault(place, f"The rows of '{sheet}' have no 'source'.", mend)
        if row not in model.reads:
            audit.fault(place, f"It does not read '{sheet}'.", "List the row's type in 'reads'.")
        others.append(sheet)
    audit.raise_faults()
    _REGISTERED[name] = model, [RegisteredSheet(name, *sheet) for sheet in sheets.items()]


@dataclass(frozen=True)
class StageSpec:
    """A stage that is yet to run: a model and its settings, under a name."""

    name: str
    model: type[Stage]
    settings: Any

    @classmethod
    def of(
        cls,
        model: str,
        values: Mapping[str, object] | None = None,
        *,
        name: str = "",
        vocabulary: Vocabulary | None = None,
    ) -> StageSpec:
        """From a model's name and settings as a user writes them."""
        stage = models()[choose(model, models(), "a model")]
        with placed(f"Stage '{name or stage.model}'"):
            settings: Any = read_settings(stage.Settings, values or {}, vocabulary)
        return cls(name or stage.model, stage, settings)

    def __str__(self) -> str:
        return f"Stage: {self.name} ({self.model.model}), up to {self.settings.frames} frames"
