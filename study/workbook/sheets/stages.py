"""The Stages sheet: the models in order, each with its settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ....core.errors import Audit
from ....core.settings.declaration import Setting, Vocabulary, declared, required, setting
from ....core.settings.values import is_blank
from ....core.settings.words import choose, fold, match, nearest, tidy
from ....core.stage import models
from ....readers.tables.table import Table
from ..entries import Entry, setting_fields
from ..header import TYPO
from ..records import Record
from ..sheet import Layout, Sheet, written


@dataclass(frozen=True)
class StageBlock:
    """A stage as it was written, before its settings are read."""

    name: str
    model: str
    entries: list[Entry] = field(default_factory=list)
    place: str = ""
    row: int = 0

    @property
    def settings(self) -> dict[str, Setting]:
        """Those that its model declares, by name."""
        known = declared(models()[self.model].Settings) if self.model else ()
        return {item.name: item for item in known}


@dataclass(frozen=True)
class _Columns:
    model: str = required("What the stage does.")
    name: str = required("One of the model's settings.", name="setting")
    value: Any = required("Empty for the default.")
    stage: str = setting("", "Any name. A name or a model starts a new stage.")


class StagesSheet(Sheet):
    name = "Stages"
    note = "The models run from top to bottom, each on the plan that the one before it left."
    order = 1000
    row_type = StageBlock

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        model, *rest, stage = declared(_Columns)
        return [stage, replace(model, kind="choice", choices=tuple(models())), *rest]

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        """A stage whose model is unknown is a fault, and has "" for its model."""
        blocks: list[StageBlock] = []
        last_name = last_model = ""
        for record in self.header(table, vocabulary, audit).records(lone=True):
            name, model = (tidy(record.values.get(column)) for column in ("stage", "model"))
            if record.lone == "stage" and not nearest(name, models(), TYPO):
                record.pass_over()
                continue
            entry = Entry.of(record)
            has_entry = not (is_blank(entry.name) and is_blank(entry.value))
            same = fold(name) in ("", last_name) and fold(model) in ("", last_model)
            if not blocks or not same or not has_entry:
                blocks.append(_block(record, name, model, audit))
                last_name, last_model = fold(name or model), fold(model or name)
            if has_entry:
                blocks[-1].entries.append(entry)
        return blocks

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        layout = super().layout(table, vocabulary)
        layout.fields = [(column, at) for column, at in layout.fields if column.name == "model"]
        for block in self.read(table, vocabulary, Audit()):
            layout.fields += setting_fields(block.entries, block.settings)
            if all(entry.record.row != block.row for entry in block.entries):
                layout.headings.append(block.row)
        return replace(layout, labels=3)

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        table: list[list[Any]] = [["stage", "model", "setting", "value", "unit", "what it does"]]
        for block in rows:
            model, given = models()[block.model], {e.name: e.value for e in block.entries}
            table.append([block.name, block.model, None, None, None, model.summary])
            for item in declared(model.Settings):
                value = written(given.get(item.name, item.default))
                table.append([None, None, item.name, value, item.unit or None, item.help])
        return table


def _block(record: Record, name: str, model: str, audit: Audit) -> StageBlock:
    known = ""
    with audit.at(record.place("model")):
        known = choose(model or (name if match(name, models()) else ""), models(), "a model")
    place = record.place("stage" if name else "model")
    return StageBlock(name or known or model, known, [], place, record.row)


SHEETS = (StagesSheet,)
