"""Settings, declared once as the fields of a frozen dataclass.

A stage's settings, the Site sheet and the columns of a rule sheet are all declared this way. The
workbook's checks, notes and drop-downs, ``--set``, the Grasshopper inputs and the reference tables
derive from the declaration.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import MISSING, dataclass
from functools import cache
from typing import Any, Literal, TypeVar

from ..errors import Audit, InputError
from .values import as_written, is_blank, to_colour, to_number, to_switch
from .words import choose, fold, match, split_list, tidy

Kind = Literal[
    "number", "whole", "switch", "text", "choice", "colour", "file", "use", "uses", "condition"
]
"""``uses`` is a list of uses, read as a tuple of their names."""

T = TypeVar("T")
USE_GROUPS = ("any", "any built", "any open", "any street")


@dataclass(frozen=True)
class Vocabulary:
    """The names that a study defines, which its settings and rules may mention."""

    uses: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """Each use's kind, by the use's name."""
    conditions: tuple[str, ...] | None = None
    """None where the site is not known yet: any name then passes until a stage looks it up."""

    def several_uses(self, value: object) -> tuple[str, ...]:
        """The uses in a list such as "garden, void" or "any built"."""
        words = [*self.uses, *USE_GROUPS]
        listed = value if isinstance(value, (list, tuple)) else [value]
        if len(listed) == 1 and match(listed[0], words) is None:
            listed = split_list(listed[0], words)
        names: list[str] = []
        for word in (choose(part, words, "a use") for part in listed):
            group = [name for name, kind in self.uses.items() if word in ("any", f"any {kind}")]
            names += [word] if word in self.uses else group
        return tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Setting:
    """What is known of one setting."""

    name: str
    """As the user writes it: "cell size"."""
    attribute: str
    """As the code writes it: ``cell_size``."""
    default: Any
    help: str
    kind: Kind
    unit: str = ""
    """In which it is kept. Any unit of the same quantity may be written; see ``units``."""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    """All the valid words of a ``choice``; the usual ones of another kind."""
    required: bool = False
    added_later: bool = False
    """Whether it came after the first release. A new workbook then has it below the other rows,
    so that their cells keep the addresses that ``--set`` uses."""

    @property
    def expected(self) -> str:
        """What may be written, in words: "a whole number from 0 to 100"."""
        if self.kind == "choice":
            return "one of: " + ", ".join(self.choices)
        if self.kind not in ("number", "whole"):
            nouns = {"switch": "yes or no", "text": "text", "uses": "one or more uses"}
            return nouns.get(self.kind, f"a {self.kind}")
        words = "a whole number" if self.kind == "whole" else "a number"
        if self.low is not None and self.high is not None:
            words += f" from {self.low:.10g} to {self.high:.10g}"
        elif self.low is not None:
            words += f" of at least {self.low:.10g}"
        elif self.high is not None:
            words += f" of at most {self.high:.10g}"
        return f"{words} ({self.unit})" if self.unit else words

    def read(self, value: object, vocabulary: Vocabulary | None = None) -> Any:
        """The value that the user means; a blank is the default.

        Without a vocabulary, names of uses and conditions are taken as they stand.
        """
        if is_blank(value) or (isinstance(value, (list, tuple)) and not value):
            if self.required:
                raise InputError("", f"'{self.name}' is empty.", f"Expected {self.expected}.")
            return self.default
        if self.kind in ("number", "whole"):
            return self._number(value)
        if self.kind == "switch":
            return to_switch(value)
        if self.kind == "colour":
            return to_colour(value)
        if self.kind == "choice":
            return choose(value, self.choices, f"a choice for '{self.name}'")
        if self.kind == "file":
            return match(value, self.choices) or str(value).strip().strip('"')
        if self.kind == "uses":
            if vocabulary is not None:
                return vocabulary.several_uses(value)
            return tuple(map(tidy, value if isinstance(value, (list, tuple)) else [value]))
        if vocabulary is not None and self.kind == "use":
            return choose(value, vocabulary.uses, "a use")
        if self.kind == "condition" and vocabulary and vocabulary.conditions is not None:
            return choose(value, vocabulary.conditions, "a condition")
        return as_written(value) if self.unit else tidy(value)

    def _number(self, value: object) -> float:
        number = to_number(value, self.unit, self.name)
        outside = (self.low is not None and number < self.low) or (
            self.high is not None and number > self.high
        )
        if outside or (self.kind == "whole" and not number.is_integer()):
            problem = f"'{self.name}' cannot be {as_written(value)}."
            raise InputError("", problem, f"Expected {self.expected}.")
        return int(number) if self.kind == "whole" else number


def setting(
    default: Any,
    help: str,
    *,
    kind: Kind | None = None,
    name: str = "",
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
    added_later: bool = False,
) -> Any:
    """Declare a field. Its kind follows from ``choices`` or the default, unless it is given."""
    by_type: dict[type, Kind] = {bool: "switch", int: "whole", float: "number"}
    kind = kind or ("choice" if choices else by_type.get(type(default), "text"))
    required = default is MISSING
    declaration = Setting(
        name, "", None if required else default, help, kind, unit, low, high, choices, required,
        added_later,
    )  # fmt: skip
    return dataclasses.field(default=default, metadata={"setting": declaration})


def required(help: str, **details: Any) -> Any:
    """Declare a field that has no default. ``details`` are those of :func:`setting`."""
    return setting(MISSING, help, **details)


@cache
def declared(owner: type) -> tuple[Setting, ...]:
    """The settings that a dataclass declares, in their order."""
    return tuple(
        dataclasses.replace(
            found, attribute=field.name, name=found.name or field.name.replace("_", " ")
        )
        for field in dataclasses.fields(owner)
        if (found := field.metadata.get("setting"))
    )


def read_settings(
    owner: type[T],
    values: Mapping[str, object],
    vocabulary: Vocabulary | None = None,
    places: Mapping[str, str] | None = None,
    **others: Any,
) -> T:
    """An ``owner`` from what the user wrote, by setting name. Raises all its faults at once.

    ``places`` says where each value was written. A check across settings belongs in the owner's
    ``__post_init__``, which raises an InputError whose place is the name of the setting at fault.
    """
    known = {item.name: item for item in declared(owner)}  # type: ignore[arg-type]
    where = {fold(name): place for name, place in (places or {}).items()}
    missing = {item.name: None for item in known.values() if not match(item.name, values)}
    audit = Audit()
    for name, value in {**values, **missing}.items():
        with audit.at(where.get(fold(name), "")):
            item = known[choose(name, known, "a setting here")]
            others[item.attribute] = item.read(value, vocabulary)
    audit.raise_faults()
    try:
        return owner(**others)
    except InputError as error:
        raise InputError.of(
            dataclasses.replace(fault, place=where.get(fold(fault.place), ""))
            for fault in error.faults
        ) from None
