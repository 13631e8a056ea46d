"""The Neighbours sheet: a compass rose for each active use and each affected use.

Two header rows name the active use and the side (west, middle, east). Two columns name the
affected use and the side (north, middle, south). A use's name holds until the next one, so it may
be merged over its three rows or columns, or repeated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Optional

from ....core.errors import Audit, InputError
from ....core.models.fitness.rows import RosePush
from ....core.settings.declaration import Vocabulary
from ....core.settings.values import check_readable, is_blank, looks_numeric
from ....core.settings.words import choose, match, nearest, tidy
from ....readers.tables.table import CellRange, Table
from ..header import MOST_TITLE_ROWS, NOTE_COLUMNS, TYPO
from ..sheet import Layout, Sheet
from .conditions import read_weight, weight

Labels = dict[int, Optional[tuple[str, str]]]
"""The use and side of each labelled row or column; None for a note, or a label at fault."""

ACROSS = ("west", "middle", "east")
DOWN = ("north", "middle", "south")
CENTRE = "•"
_SHORT = {"n": "north", "s": "south", "e": "east", "w": "west", "centre": "middle", "mid": "middle"}
_PETAL = weight(
    "push", "Fitness that the cell on this side gains each frame, or loses if negative."
)


def direction(down: str, across: str) -> str:
    return "-".join(side for side in (down, across) if side != "middle")


def _side(value: object) -> object:
    return _SHORT.get(match(value, _SHORT) or "", value) if isinstance(value, str) else value


def _compass_score(values: Iterable[object], sides: Sequence[str]) -> int:
    """How well a row or a column spells out both ends of the compass."""
    words = [match(_side(value), sides) for value in values if isinstance(value, str)]
    first, middle, last = map(words.count, sides)
    return first + middle + last if first or last else 0


def find_sides(table: Table) -> tuple[int, int]:
    """The row that holds west, middle and east, and the column that holds north and south."""
    rows = [_compass_score(row, ACROSS) for row in table.rows[:MOST_TITLE_ROWS]]
    columns = [
        _compass_score((row[at] for row in table.rows if at < len(row)), DOWN)
        for at in range(min(table.width, MOST_TITLE_ROWS))
    ]
    if not any(rows[1:]) or not any(columns[1:]):
        raise InputError(
            table.place(0, 0),
            "The roses have no compass.",
            "Expected a row of west, middle, east under the active uses, and a column of north, "
            "middle, south beside the affected uses.",
        )
    return rows.index(max(rows[1:]), 1), columns.index(max(columns[1:]), 1)


def _is_side(value: object, sides: Sequence[str], before: tuple[str, str] | None) -> bool:
    """Whether a label is meant for a side, however it is spelt, and is not a note."""
    unfinished = before is not None and before[1] != sides[-1]
    return not is_blank(value) and (unfinished or nearest(_side(value), sides, TYPO) is not None)


def _labels(
    lines: range,
    cell: Callable[[int, int], tuple[Any, str]],
    sides: Sequence[str],
    vocabulary: Vocabulary,
    audit: Audit,
) -> Labels:
    """``cell(line, 0)`` is the value and place of a line's use; ``cell(line, 1)``, its side's."""
    labels: Labels = {}
    use: str | None = ""
    written = ""
    for line in lines:
        (name, name_place), (side, side_place) = cell(line, 0), cell(line, 1)
        if not _is_side(side, sides, labels.get(line - 1)):
            if match(side, NOTE_COLUMNS) or match(name, set(NOTE_COLUMNS) - set(vocabulary.uses)):
                labels[line] = None
            continue
        labels[line] = None
        if is_blank(name) and match(_side(side), sides[:1]) and not is_blank(cell(line + 1, 0)[0]):
            name, name_place = cell(line + 1, 0)  # it stands at the middle of its three
        if tidy(name) not in ("", written) or use == "":
            use, written = None, tidy(name)
            with audit.at(name_place):
                use = choose(name, vocabulary.uses, "a use")
        with audit.at(side_place):
            label = (use or "", choose(_side(side), sides, "a side of a rose"))
            if label in labels.values():
                problem, use = f"'{use}' already has its roses here.", None
                raise InputError(name_place, problem, "Write another use, or remove these.")
            labels[line] = label if use else None
    return labels


def _axes(table: Table, vocabulary: Vocabulary, audit: Audit) -> tuple[Labels, Labels]:
    """The labels of the rows, and of the columns."""
    top, left = find_sides(table)

    def cell(row: int, column: int) -> tuple[Any, str]:
        return table.value(row, column), table.place(row, column)

    across, down = range(left + 1, table.width), range(top + 1, len(table.rows))
    columns = _labels(across, lambda at, n: cell(top - 1 + n, at), ACROSS, vocabulary, audit)
    return _labels(down, lambda at, n: cell(at, left - 1 + n), DOWN, vocabulary, audit), columns


def _threes(labels: Labels, sides: Sequence[str]) -> list[int]:
    """The lines at which all three sides of one use begin, in their order."""
    return [
        at
        for at, label in labels.items()
        if label and [labels.get(at + n) for n in range(3)] == [(label[0], side) for side in sides]
    ]


def _push(value: object, point: str) -> float:
    check_readable(value)
    if point and tidy(value) != CENTRE:
        return read_weight(_PETAL, value)
    if looks_numeric(value) and _PETAL.read(value):
        mend = "Empty it. A cell pushes its own use on the Clusters sheet."
        raise InputError("", "The middle of a rose is the cell that pushes.", mend)
    return 0.0


class NeighboursSheet(Sheet):
    name = "Neighbours"
    note = (
        "Each 3 × 3 block is a compass rose, north up. The use above stands at the dot, and draws "
        "(+) or repels (-) the use at the left."
    )
    order = 40
    row_type = RosePush

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        top, left = find_sides(table)
        rows, columns = _axes(table, vocabulary, audit)
        body = CellRange(range(top + 1, len(table.rows)), range(left + 1, table.width))
        petals = []
        strays: dict[tuple[str, int], tuple[int, int]] = {}
        for row, column in body.cells():
            value, active, affected = table.value(row, column), columns.get(column), rows.get(row)
            if active and affected and not is_blank(value):
                point, source = direction(affected[1], active[1]), table.source(row, column)
                with audit.at(table.place(row, column)):
                    if push := _push(value, point):
                        petals.append(RosePush(active[0], affected[0], point, push, source))
            elif (row in rows) != (column in columns) and looks_numeric(value):
                strays.setdefault(
                    ("column", column) if row in rows else ("row", row), (row, column)
                )
        for (kind, line), at in strays.items():
            if line > max(columns if kind == "column" else rows, default=line) + 1:
                audit.warn(f"{table.place(*at)}: this number is in no rose, and is not read.")
            else:
                mend = f"Give its {kind} a use and a side, or head it 'notes'."
                audit.fault(table.place(*at), "This number is in no rose.", mend)
        return petals

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        top, left = find_sides(table)
        rows, columns = _axes(table, vocabulary, Audit())
        down, across = _threes(rows, DOWN), _threes(columns, ACROSS)
        body = CellRange(
            range(top + 1, len(table.rows)), range(left + 1, max(columns, default=left + 1) + 1)
        )
        return Layout(
            range(top - 1, top + 1),
            [(_PETAL, body)],
            [body],
            labels=left + 1,
            roses=[CellRange.at(row, column, 3, 3) for row in down for column in across],
        )

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        pushes = {(row.use, row.affects, row.direction): row.push for row in rows}
        columns = [(use, side) for use in vocabulary.uses for side in ACROSS]
        table: list[list[Any]] = [
            [None, "active use", *(use if side == ACROSS[0] else None for use, side in columns)],
            ["affected use", "side", *(side for _, side in columns)],
        ]
        for affected in vocabulary.uses:
            for down in DOWN:
                points = [(use, direction(down, side)) for use, side in columns]
                petals = [pushes.get((use, affected, to)) if to else CENTRE for use, to in points]
                table.append([affected if down == DOWN[0] else None, down, *petals])
        return table


SHEETS = (NeighboursSheet,)
