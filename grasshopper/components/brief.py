"""Brief: the lines of a workbook's brief, on sliders."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core.brief.lines import LINES, BriefLine
from ...core.brief.quantities import QUANTITIES
from ...core.errors import Audit, InputError
from ...core.settings.declaration import Vocabulary, declared
from ...core.stage import StageSpec
from ...study.workbook.brief_settings import set_lines
from ..component import RULES, Component, Port, value
from ..wires import Book
from .rules import panel_values

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

_AIMS = {"target": "What to aim at", "min": "The least allowed", "max": "The most allowed"}


def _port(line: str) -> Port:
    aim, _, name = line.partition(" ")
    quantity = QUANTITIES[name]
    text = f"{_AIMS[aim]}. {quantity.help} Empty for the workbook's line, if it has one."
    return value(line, None, text, kind="number", unit=quantity.unit, low=0)


PORTS = {line: _port(line) for line in LINES if not line.endswith("share")}
"""A share is of a use, so it goes in ``lines``."""


def brief(canvas: Canvas, rules: Book, lines: tuple[Any, ...], **given: Any) -> dict[str, Any]:
    values: dict[str, object] = {
        **{line: given[port.name] for line, port in PORTS.items() if given[port.name] is not None},
        **panel_values(lines, "lines", "target share of low-rise=30"),
    }
    book, warnings = canvas.remember("book", (rules, values), lambda: _briefed(rules, values))
    for warning in warnings:
        canvas.warn(warning)
    written, given_lines = (one.workbook.rules.of(BriefLine) for one in (rules, book))
    if other := {line.name for line in {*written} ^ {*given_lines}}:
        canvas.label(f"{len(other)} unlike the workbook")
    return {"briefed": book, "brief": list(map(str, given_lines))}


def _briefed(book: Book, values: Mapping[str, object]) -> tuple[Book, list[str]]:
    """The workbook as ``--set`` would leave it, without reading its file again."""
    workbook, audit = book.workbook, Audit()
    rows, vocabulary = list(workbook.rules.rows), Vocabulary(workbook.rules.uses.kinds)
    rules = replace(workbook.rules, rows=tuple(set_lines(rows, values, vocabulary, audit)))
    if audit.faults:
        raise InputError.of(replace(f, place=_as_input(f.place)) for f in audit.faults)
    named = dict.fromkeys(values, 50)  # Any valid value will do, to learn how each is spelt.
    lines: dict[str, float | None] = {
        row.name: None for row in set_lines([], named, vocabulary, Audit())
    }
    lines.update({row.name: row.value for row in rules.of(BriefLine) if row.name in lines})
    stages = tuple(following(spec, lines) for spec in workbook.stages)
    changed = replace(book, workbook=replace(workbook, rules=rules, stages=stages))
    return changed, list(map(_as_input, audit.warnings))


def _as_input(text: str) -> str:
    return text.replace("--set ", "The line ")


def following(spec: StageSpec, lines: Mapping[str, float | None]) -> StageSpec:
    """A line that is given takes the place of a stage's setting of the same name."""
    own = [item for item in declared(spec.model.Settings) if item.name in lines]
    read = {item.attribute: item.read(lines[item.name]) for item in own}
    return replace(spec, settings=replace(spec.settings, **read))


COMPONENTS = (
    Component(
        "brief",
        "Brief",
        RULES,
        "Changes or adds targets and limits of the Brief sheet. A stage's setting of the same "
        "name follows. Measures says whether each line is met.",
        [
            Port("rules", "From Rules or Study.", "rules", needed=True),
            *PORTS.values(),
            Port(
                "lines",
                "Any others, such as 'target share of low-rise=30' or 'max height in old town=12'. "
                "With nothing after '=', the line is taken out.",
                many=True,
            ),
        ],
        [
            Port("briefed", "The rules with these lines, for Run.", "rules"),
            Port("brief", "Every line of the brief, as it now stands."),
        ],
        brief,
    ),
)
