"""The Brief's lines as settings: ``--set`` reaches them, and stages take their values from them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.brief.lines import BriefLine
from ...core.errors import Audit
from ...core.settings.declaration import Vocabulary
from ...core.settings.values import is_blank
from ...core.settings.words import match, tidy
from .entries import Entry
from .sheets.brief import line_named, read_line, value_setting
from .sheets.stages import StageBlock
from .stated_units import in_stated_unit
from .titles import titled

_NAME = re.compile(r"(?:brief\.)?(?P<line>.+?)(?: (?P<rest>(?:of|in) .+))?", re.IGNORECASE)


def split_values(
    values: Mapping[str, object], stages: Sequence[StageBlock], has_brief: bool
) -> tuple[dict[str, object], dict[str, object]]:
    """The values that are for the Brief, and the others.

    A name that is both a line and a stage's setting is the Brief's if the study has one. The
    stages then lose their own values for it, so that the one value drives them all.
    """
    lines: dict[str, object] = {}
    for name, value in values.items():
        owners = [block for block in stages if match(name, block.settings)]
        parts = _NAME.fullmatch(tidy(name))
        if parts and line_named(parts["line"])[0] and (has_brief or not owners):
            lines[name] = value
            for block in owners:
                _put(block, str(match(name, block.settings)), None)
    return lines, {name: value for name, value in values.items() if name not in lines}


def set_lines(
    rows: Sequence[Any], values: Mapping[str, object], vocabulary: Vocabulary, audit: Audit
) -> list[Any]:
    """The rule rows with these lines changed or added. An empty value takes its line out."""
    rows = list(rows)
    for name, value in values.items():
        place = f"--set {name}"
        with audit.at(place):
            columns = _columns(name, vocabulary)
            number, title = value_setting(columns["line"]), {place: line_named(columns["line"])[1]}
            given = 0 if is_blank(value) else in_stated_unit(value, number, place, title, audit)
            written = {**columns, "value": given}
            line = read_line(written, defaultdict(place.__str__), vocabulary, place)
            same = (
                n for n, r in enumerate(rows) if isinstance(r, BriefLine) and r.name == line.name
            )
            at = next(same, len(rows))
            line = replace(line, tolerance=rows[at].tolerance) if at < len(rows) else line
            rows[at : at + 1] = [] if is_blank(value) else [line]
    return rows


def follow_brief(stages: Sequence[StageBlock], rows: Sequence[Any], *, blank: bool = False) -> None:
    """Give a line's value to each stage that has a setting of its name, and has left it empty.

    With ``blank``, leave the setting empty on purpose, for a workbook that is about to be written.
    """
    for line in (row for row in rows if isinstance(row, BriefLine)):
        for block in (block for block in stages if line.name in block.settings):
            own = (entry for entry in block.entries if titled(entry.name, [line.name])[0])
            if all(is_blank(entry.value) for entry in own):
                _put(block, line.name, None if blank else line.value, line.source)


def _put(block: StageBlock, name: str, value: object, place: str = "") -> None:
    block.entries[:] = [entry for entry in block.entries if not titled(entry.name, [name])[0]]
    block.entries.append(Entry(name, value, place))


def _columns(name: str, vocabulary: Vocabulary) -> dict[str, str]:
    """The line, the use and the zone in "max height of low-rise in old town"."""
    parts = _NAME.fullmatch(tidy(name))
    assert parts is not None
    line, rest = parts["line"], parts["rest"] or ""
    if rest[:2].lower() == "in":
        return {"line": line, "zone": rest[3:]}
    whole = match(rest[3:], vocabulary.uses)
    use, _, zone = (whole, "", "") if whole else rest[3:].partition(" in ")
    return {"line": line, "use": use, "zone": zone}
