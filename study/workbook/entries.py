"""Settings that have one row each, as on the Site and Stages sheets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import Audit, InputError
from ...core.settings.declaration import Setting, required
from ...core.settings.words import choose, nearest
from ...readers.tables.table import CellRange
from .header import TYPO
from .records import Record
from .stated_units import check_unconverted, warn_of_fraction
from .titles import titled


@dataclass(frozen=True)
class Entry:
    """A setting as it was written, before it is read."""

    name: str = required("The setting's name.", name="setting")
    value: Any = required("Empty for the default.")
    place: str = ""
    """Of its value."""
    record: Record | None = None
    """Its row, if it stands on a sheet."""

    @classmethod
    def of(cls, record: Record) -> Entry:
        name, value = record.values["setting"], record.values["value"]
        return cls(name, value, record.place("value"), record)


def setting_fields(
    entries: Sequence[Entry], settings: Mapping[str, Setting]
) -> list[tuple[Setting, CellRange]]:
    """The cell that takes the value of each setting, on a sheet with a row for each."""
    return [
        (settings[name], CellRange.at(entry.record.row, entry.record.header.columns["value"]))
        for entry in entries
        if entry.record and (name := titled(entry.name, list(settings))[0])
    ]


def by_name(
    entries: Sequence[Entry], settings: Mapping[str, Setting], audit: Audit
) -> tuple[dict[str, object], dict[str, str]]:
    """The value and the place of each setting that is written."""
    values: dict[str, object] = {}
    places: dict[str, str] = {}
    for entry in entries:
        record, (name, unit) = entry.record, titled(entry.name, list(settings))
        if (
            record
            and record.lone == "setting"
            and not (name or nearest(entry.name, settings, TYPO))
        ):
            record.pass_over()
            continue
        with audit.at(record.place("setting") if record else entry.place):
            name = name or choose(entry.name, settings, "a setting here")
            if name in values:
                raise InputError("", f"'{name}' is also set at {places[name]}.", "Remove one.")
            values[name], places[name] = entry.value, entry.place
            item, title = settings[name], {record.place("setting"): unit} if record else {}
            if record and item.kind in ("number", "whole"):
                values[name] = record.with_unit("value", item, title)
            elif record:
                unit_cell = record.unit_cell()
                check_unconverted(item, {**title, **unit_cell} if item.unit else title)
            elif entry.place.startswith("--set"):
                warn_of_fraction(entry.value, item, entry.place, audit)
    return values, places
