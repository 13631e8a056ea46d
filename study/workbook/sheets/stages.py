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
    rows: list[int] = field(default_factory=list)
    """Where it starts, and where it is continued."""
    runs_before: str = ""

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
    runs_before: str = setting("", "Another stage. Empty to run after the one above.")


class StagesSheet(Sheet):
    name = "Stages"
    note = "The models run from top to bottom, each on the plan that the one before it left."
    order = 1000
    row_type = StageBlock

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        model, *rest, stage, runs_before = declared(_Columns)
        return [stage, replace(model, kind="choice", choices=tuple(models())), *rest, runs_before]

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        """A stage whose model is unknown is a fault, and has "" for its model.

        A stage's name with no model continues that stage. The stages come in the order they run.
        """
        blocks: list[StageBlock] = []
        moves: list[tuple[StageBlock, str, str]] = []
        last_name = last_model = ""
        for record in self.header(table, vocabulary, audit).records(lone=True):
            name, model = (tidy(record.values.get(column)) for column in ("stage", "model"))
            earlier = [block for block in blocks if not model and fold(block.name) == fold(name)]
            if record.lone == "stage" and not earlier and not nearest(name, models(), TYPO):
                record.pass_over()
                continue
            entry = Entry.of(record)
            has_entry = not (is_blank(entry.name) and is_blank(entry.value))
            same = fold(name) in ("", last_name) and fold(model) in ("", last_model)
            if not blocks or not same or not has_entry:
                block = earlier[0] if earlier else _block(record, name, model, audit)
                blocks += [] if earlier else [block]
                block.rows.append(record.row)
                last_name, last_model = fold(name or model), fold(model or name)
            if has_entry:
                block.entries.append(entry)
            if other := tidy(record.values.get("runs before")):
                moves.append((block, other, record.place("runs before")))
        for block, other, place in moves:
            with audit.at(place):
                others = [item for item in blocks if item is not block]
                names = [item.name for item in others]
                at = names.index(choose(other, names, "another stage"))
                blocks = [*others[:at], block, *others[at:]]
        return blocks

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        layout = super().layout(table, vocabulary)
        layout.fields = [(column, at) for column, at in layout.fields if column.name == "model"]
        for block in self.read(table, vocabulary, Audit()):
            layout.fields += setting_fields(block.entries, block.settings)
            taken = {entry.record.row for entry in block.entries}
            layout.headings += [row for row in block.rows if row not in taken]
        return replace(layout, labels=3)

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        """``rows`` stand in their order. Settings that were added later follow all the stages."""
        table: list[list[Any]] = [["stage", "model", "setting", "value", "unit", "what it does"]]
        table[0] += ["runs before"] * any(block.runs_before for block in rows)
        for block in rows:
            summary = models()[block.model].summary
            heading = [block.name, block.model, None, None, None, summary]
            table += [heading + [block.runs_before] * bool(block.runs_before)]
            table += _setting_rows(block, added_later=False)
        for block in rows:
            if later := _setting_rows(block, added_later=True):
                table += [[block.name, None, None, None, None, "More of its settings."], *later]
        return table


def _setting_rows(block: StageBlock, added_later: bool) -> list[list[Any]]:
    given = {entry.name: entry.value for entry in block.entries}
    return [
        [None, None, name, written(given.get(name, item.default)), item.unit or None, item.help]
        for name, item in block.settings.items()
        if item.added_later == added_later
    ]


def _block(record: Record, name: str, model: str, audit: Audit) -> StageBlock:
    known = ""
    with audit.at(record.place("model")):
        known = choose(model or (name if match(name, models()) else ""), models(), "a model")
    place = record.place("stage" if name else "model")
    return StageBlock(name or known or model, known, [], place)


SHEETS = (StagesSheet,)
