"""The Rules sheet: a row an IF–THEN rule, with 'and' rows for its further tests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from ....core.errors import Audit, InputError, placed
from ....core.limits import MOST_FRAMES, MOST_STOREYS
from ....core.models.rules.growth import RuleGrowth
from ....core.models.rules.rows import (
    USUAL_NEIGHBOURHOODS,
    VACANT,
    NeighbourTest,
    Tally,
    Transition,
    Vicinity,
)
from ....core.models.rules.shorthand import labelled_items, read_shorthand
from ....core.scheme.conditions import condition_unit
from ....core.scheme.ranges import Range
from ....core.settings.declaration import (
    USE_GROUPS,
    Setting,
    Vocabulary,
    declared,
    required,
    setting,
)
from ....core.settings.values import check_readable, is_blank
from ....core.settings.words import choose, fold, match, split_list, tidy
from ....core.stage import StageSpec
from ....readers.tables.table import Table
from ..records import Record
from ..sheet import Sheet, written
from ..titles import title
from .conditions import RANGE_COLUMNS, range_cells, read_range

_VACANT_WORDS = ("vacant", "off", "empty", "undeveloped")
_AND = "and"
_RIGHT_ROW = (
    "A right rule reads: cell is 'vacant', neighbours 'house', count '1-2', becomes 'house'."
)
_OF_THE_RULE = ("becomes", "chance", "fading", "frames", "storeys")


@dataclass(frozen=True)
class _Columns:
    cell_is: str = required(
        "The uses that the rule applies to, or vacant, or any. 'and' adds this row's tests to the "
        "rule above."
    )
    becomes: str = required("A use, or vacant. The use that it has keeps it from later rules.")
    set: str = setting(
        "", "A name that a stage gives as its 'rule'. Empty for every 'rules' stage."
    )
    neighbours: str = setting(
        "", "The uses to count, with commas between; or any built, or vacant."
    )
    count: str = setting("", "How many of them: 3, or 2-3, or 1, 3, 5, or 1+.")
    share_from: float | None = setting(
        None, "Or their least share of the neighbours.", kind="number", unit="%", low=0, high=100
    )
    share_to: float | None = setting(
        None, "The share at which it stops.", kind="number", unit="%", low=0, high=100
    )
    neighbourhood: str = setting(
        "", "Empty for the stage's.", kind="text", choices=USUAL_NEIGHBOURHOODS
    )
    chance: float = setting(1.0, "From 0 to 1. Empty for 1.", low=0, high=1)
    fading: bool = setting(False, "The chance is squared at a cell's second try, and so on.")
    frames: str = setting("", "The stage's frames in which it holds: 1-10, or 11+. Empty for all.")
    storeys: str = setting("", "For 'storey rules': the storeys on which it holds, from 1.")


_COLUMNS = {column.name: column for column in declared(_Columns)}


class RulesSheet(Sheet):
    name = "Rules"
    note = (
        "IF a cell is …, and has so many such neighbours, and meets the condition, THEN it "
        "becomes …, with a chance. A cell takes the first rule that fits it."
    )
    order = 70
    row_type = Transition

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        states = ("vacant", *vocabulary.uses)
        usual = {
            "cell is": (*states, "any", _AND),
            "neighbours": (*states, *USE_GROUPS),
            "becomes": states,
        }
        own = {name: replace(c, choices=usual.get(name, c.choices)) for name, c in _COLUMNS.items()}
        tests = ("set", "cell is", "neighbours", "count", "share from", "share to", "neighbourhood")
        condition = [replace(column, required=False) for column in RANGE_COLUMNS]
        return [*map(own.__getitem__, tests), *condition, *map(own.__getitem__, _OF_THE_RULE)]

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        blocks: list[list[Record]] = []
        for record in self.header(table, vocabulary, audit).records():
            if fold(record.values["cell is"]) != _AND:
                blocks.append([record])
            elif blocks:
                blocks[-1].append(record)
            else:
                audit.fault(record.place("cell is"), "No rule stands above this 'and'.", _RIGHT_ROW)
        rows = []
        for block in blocks:
            with audit.at(block[0].place()):
                rows.append(_rule(block, vocabulary))
        return rows

    def review(self, rows: Sequence[Any], stages: Sequence[StageSpec], audit: Audit) -> None:
        readers = [spec for spec in stages if Transition in spec.model.reads]
        run = [rule for spec in readers for _, rule in labelled_items(spec.settings.rule)]
        in_plan = any(spec.model is RuleGrowth for spec in readers)
        for row in {fold(row.group): row for row in reversed(rows)}.values():
            if row.group and not match(row.group, run):
                mend = "Give its name as a stage's 'rule'."
                audit.warn(f"{row.source}: no stage runs the set '{row.group}'. {mend}")
            elif readers and not row.group and not in_plan:
                mend = "Name a set for them, and give that as the stage's 'rule'."
                audit.warn(f"{row.source}: only a 'rules' stage runs rows that have no set. {mend}")

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        header = [title(column) for column in self.columns(vocabulary)]
        header.insert(header.index("becomes"), "unit")
        return [header, *(line for row in rows for line in _lines(row))]


def _lines(row: Transition) -> Iterator[list[Any]]:
    start = [row.group, _listed(row.was) or "any"]
    end = [_listed([row.becomes]), row.chance, row.fading or None, row.frames, row.storeys]
    for test, condition in list(zip_longest(row.neighbours, row.conditions)) or [(None, None)]:
        counted: list[Any] = [None] * 5
        if test:
            shares = (test.share_from, test.share_to)
            counted = [_listed(test.uses), test.count, *shares, test.vicinity]
        site: list[Any] = [None] * 4
        if condition:
            site = [*range_cells(condition), condition_unit(condition.condition)]
        cells = [*start, *counted, *site, *end]
        yield [
            written(str(cell) if isinstance(cell, (Tally, Vicinity)) else cell) for cell in cells
        ]
        start, end = ["", _AND], [None] * len(end)


def _listed(uses: Sequence[str]) -> str:
    return ", ".join(use or "vacant" for use in uses)


def _rule(block: Sequence[Record], vocabulary: Vocabulary) -> Transition:
    """Raises all of a rule's faults at once."""
    first, audit, found = block[0], Audit(), {}
    readers: dict[str, Any] = {
        "set": _set_name,
        "cell is": lambda value: () if fold(value) == "any" else _states(value, vocabulary),
        "becomes": lambda value: _state(value, vocabulary),
        "chance": _COLUMNS["chance"].read,
        "fading": _COLUMNS["fading"].read,
        "frames": lambda value: None if is_blank(value) else Tally.read(value, MOST_FRAMES),
        "storeys": lambda value: None if is_blank(value) else Tally.read(value, MOST_STOREYS),
    }
    for name, read in readers.items():
        with audit.at(first.place(name)):
            check_readable(first.values.get(name))
            found[name] = read(first.values.get(name))
    tests: list[NeighbourTest] = []
    conditions: list[Range] = []
    for record in block:
        with audit.at(record.place("neighbours")):
            tests += _neighbour_test(record, vocabulary)
        if not all(is_blank(record.values.get(column.name)) for column in RANGE_COLUMNS):
            with audit.at():
                conditions.append(read_range(record, vocabulary))
    for record in block[1:]:
        for name in ("set", *_OF_THE_RULE):
            value = record.values.get(name)
            if not is_blank(value) and fold(value) != fold(first.values.get(name)):
                problem = f"An 'and' row has no '{name}' of its own."
                audit.fault(record.place(name), problem, "Write it in the rule's first row.")
    audit.raise_faults()
    was, becomes, group = found.pop("cell is"), found.pop("becomes"), found.pop("set")
    return Transition(
        was, becomes, tuple(tests), tuple(conditions), **found, group=group, source=first.source()
    )


def _set_name(value: object) -> str:
    name = tidy(value)
    try:
        plain = not {":", ";"} & set(name) and read_shorthand(name) is None
    except InputError:
        plain = False
    if not plain:
        mend = "Name it in words, such as 'roads'. A shorthand goes under 'rule' on Stages."
        raise InputError("", f"'{name}' cannot be the name of a set.", mend)
    return name


def _state(value: object, vocabulary: Vocabulary, groups: Sequence[str] = ()) -> str:
    if is_blank(value):
        raise InputError("", "It needs a use, or 'vacant'.", _RIGHT_ROW)
    if match(value, _VACANT_WORDS) and not match(value, vocabulary.uses):
        return VACANT
    return choose(value, [*vocabulary.uses, "vacant", *groups], "a use")


def _states(value: object, vocabulary: Vocabulary) -> tuple[str, ...]:
    names: list[str] = []
    for part in split_list(value, vocabulary.uses) or [""]:
        word = _state(part, vocabulary, USE_GROUPS)
        names += vocabulary.several_uses(word) if word else [VACANT]
    if not names:
        raise InputError("", f"No use is '{tidy(value)}'.", "Add one to the Uses sheet.")
    return tuple(dict.fromkeys(names))


def _neighbour_test(record: Record, vocabulary: Vocabulary) -> list[NeighbourTest]:
    readers: dict[str, Any] = {
        "neighbours": lambda value: _states(value, vocabulary),
        "count": Tally.read,
        "neighbourhood": Vicinity.read,
        "share from": _COLUMNS["share from"].read,
        "share to": _COLUMNS["share to"].read,
    }
    found: dict[str, Any] = dict.fromkeys(readers)
    for name, read in readers.items():
        if not is_blank(record.values.get(name)):
            with placed(record.place(name)):
                found[name] = read(record.values[name])
    if all(value is None for value in found.values()):
        return []
    test = NeighbourTest(*found.values())
    if test.uses is None:
        raise InputError("", "The rule does not say which neighbours to count.", _RIGHT_ROW)
    if test.count is None and not test.by_share:
        problem = "The rule names neighbours, but no count or share of them."
        raise InputError(record.place("count"), problem, _RIGHT_ROW)
    if test.share_to is not None and (test.share_from or 0) > test.share_to:
        mend = "Make 'share to' larger than 'share from'."
        raise InputError(record.place("share to"), "The share does not rise.", mend)
    return [test]


SHEETS = (RulesSheet,)
