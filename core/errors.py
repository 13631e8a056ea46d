"""Errors that tell a designer where the mistake is and how to mend it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Fault:
    """One mistake: its place (a file, a sheet and a cell), what is wrong, and the mend."""

    place: str
    problem: str
    mend: str = ""
    geometry: Any = field(default=None, compare=False)
    """The shapely geometry at fault, in metres, where there is one to show."""

    def __str__(self) -> str:
        text = f"{self.problem} {self.mend}".strip()
        return f"{self.place}: {text}" if self.place else text


class TerracellError(Exception):
    """The root of the errors that a user can mend."""


class InputError(TerracellError, ValueError):
    """A mistake in a file, a setting or an argument. ``faults`` lists all that were found."""

    def __init__(self, place: object, problem: str, mend: str = "", geometry: Any = None) -> None:
        super().__init__(str(place), problem, mend)
        self.faults: tuple[Fault, ...] = (Fault(str(place), problem, mend, geometry),)

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> InputError:
        """One error for several faults."""
        found = tuple(dict.fromkeys(faults))
        error = cls(found[0].place, found[0].problem, found[0].mend)
        error.faults = found
        return error

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class OutputError(TerracellError, OSError):
    """A file could not be written."""


OUT_OF_MEMORY = (
    "The computer ran out of memory. Raise 'cell size' on the Site sheet: twice the size gives a "
    "quarter of the cells. Or give a smaller 'boundary'."
)
_NO_MEMORY = re.compile("bad.alloc|(cannot|unable to) allocate|(out of|insufficient) memory", re.I)


def is_out_of_memory(error: BaseException) -> bool:
    """Libraries in C and C++ say so in errors of their own."""
    return isinstance(error, MemoryError) or bool(_NO_MEMORY.search(str(error)))


@contextmanager
def placed(place: object) -> Iterator[None]:
    """Give ``place`` to the faults raised inside that have none."""
    try:
        yield
    except InputError as error:
        faults = (replace(fault, place=fault.place or str(place)) for fault in error.faults)
        raise InputError.of(faults) from None


class Audit:
    """Collects faults and warnings, so that all are reported at once."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[str] = []

    def fault(self, place: object, problem: str, mend: str = "") -> None:
        self.faults.append(Fault(str(place), problem, mend))

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def at(self, place: object = "") -> Iterator[None]:
        """Record an InputError raised inside, at ``place`` if it has none, and carry on."""
        try:
            with placed(place):
                yield
        except InputError as error:
            self.faults.extend(error.faults)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError.of(self.faults)
