"""The Brief sheet: a row for each target or limit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....core.brief.lines import LINES, BriefLine
from ....core.brief.quantities import QUANTITIES
from ....core.errors import Audit, InputError, placed
from ....core.settings.declaration import Setting, Vocabulary
from ....core.settings.units import is_slope
from ....core.settings.values import as_written, is_blank
from ....core.settings.words import choose, fold, match, tidy
from ....readers.tables.table import Table
from ..sheet import Sheet, written
from ..titles import titled

_LINE = Setting(
    "line",
    "line",
    None,
    "A target, or a limit: min or max.",
    "choice",
    choices=LINES,
    required=True,
)
_VALUE = Setting("value", "value", None, "In the line's unit.", "number", low=0, required=True)
_USE = Setting("use", "use", (), "The uses that it counts. Empty for all.", "uses")
_ZONE = Setting(
    "zone", "zone", "", "A feature that is an outline, or 'feature: value'. Empty for all.", "text"
)
_TOLERANCE = Setting(
    "tolerance",
    "tolerance",
    None,
    "How far off a target is still met. Empty for 2% of it; for a share 3 points, and for coverage "
    "and open space 1.",
    "number",
    low=0,
)
_SPELT_OUT = {"floor area ratio": "far", "maximum": "max", "minimum": "min"}


def line_named(text: object) -> tuple[str | None, str]:
    """The line that some words spell, and the unit that they give, if any."""
    words = fold(text)
    for long, short in _SPELT_OUT.items():
        words = words.replace(long, short)
    return titled(words, LINES)


def value_setting(line: object) -> Setting:
    """What a line's value may be."""
    name = line_named(line)[0] or _LINE.read(line)
    unit = QUANTITIES[name.partition(" ")[2]].unit
    most = 100 if unit == "%" and not is_slope(unit, name) else 1e9
    return replace(_VALUE, name=name, unit=unit, high=most)


def read_line(
    values: Mapping[str, Any], places: Mapping[str, str], vocabulary: Vocabulary, source: str
) -> BriefLine:
    """A line from what was written in each column."""
    with placed(places["line"]):
        number = value_setting(values["line"])
        name, unit = number.name, number.unit
    with placed(places["value"]):
        value = number.read(values.get("value"))
    with placed(places["use"]):
        use = _read_uses(name, values.get("use"), vocabulary)
    with placed(places["zone"]):
        zone = _read_zone(values.get("zone"), vocabulary)
    with placed(places["tolerance"]):
        of_value = unit != "%" and as_written(values.get("tolerance")).endswith("%")
        tolerance = replace(_TOLERANCE, unit="" if of_value else unit).read(values.get("tolerance"))
        if of_value:
            tolerance *= value
    try:
        return BriefLine(name, value, use, zone, tolerance, source)
    except InputError as error:
        raise InputError.of(replace(f, place=places[f.place]) for f in error.faults) from None


def _read_uses(line: str, value: object, vocabulary: Vocabulary) -> tuple[str, ...]:
    uses: tuple[str, ...] = _USE.read(value, vocabulary)
    built = {vocabulary.uses[use] == "built" for use in uses}
    if not uses and not is_blank(value) and value != ():
        raise InputError("", f"No use is '{tidy(value)}'.", "Name one of the Uses sheet.")
    if len(built) > 1 and line.endswith("share"):
        problem = "A built use's share is of the floor area, and another's is of the site."
        raise InputError("", problem, "Give each kind a line of its own.")
    if not line.endswith("share") and built - {"open space" not in line}:
        kind = "open" if "open space" in line else "built"
        raise InputError("", f"'{line}' is about {kind} uses.", "Name those only, or none.")
    return uses


def _read_zone(value: object, vocabulary: Vocabulary) -> str:
    zone, known = tidy(value), vocabulary.conditions
    if not zone or known is None:
        return zone
    prefix = "distance to "
    features = [name[len(prefix) :] for name in known if name.startswith(prefix)]
    features = [name for name in features if name not in ("boundary", "street", "heart")]
    name, colon, word = zone.partition(":")
    if colon and not match(zone, features):
        return f"{choose(name, known, 'a feature with an attribute')}: {word.strip()}"
    return choose(zone, features, "a feature")


class BriefSheet(Sheet):
    name = "Brief"
    note = (
        "What the plan must achieve. Every run says whether each line is met; the stages terraces, "
        "steering, lanes and heights work toward it."
    )
    order = 25
    row_type = BriefLine

    def columns(self, vocabulary: Vocabulary) -> Sequence[Setting]:
        return [_LINE, _VALUE, _USE, _ZONE, _TOLERANCE]

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        lines: dict[str, BriefLine] = {}
        for record in self.header(table, vocabulary, audit).records(lone=True):
            if record.lone and not line_named(record.values["line"])[0]:
                record.pass_over()
                continue
            places = {item.name: record.place(item.name) for item in self.columns(vocabulary)}
            with audit.at(record.place()):
                with placed(places["line"]):
                    number = value_setting(record.values["line"])
                title = {places["line"]: line_named(record.values["line"])[1]}
                values = {**record.values, "value": record.with_unit("value", number, title)}
                if number.unit not in ("", "%") and not tidy(values.get("tolerance")).endswith("%"):
                    values["tolerance"] = record.with_unit("tolerance", number, title)
                line = read_line(values, places, vocabulary, record.source("value"))
                if lines.setdefault(line.name, line) is not line:
                    problem = f"'{line.name}' is also set at {lines[line.name].source}."
                    raise InputError("", problem, "Remove one.")
        return list(lines.values())

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        body = [
            [
                *map(written, (row.line, row.value, row.unit, row.use, row.zone, row.tolerance)),
                row.declared.help,
            ]
            for row in rows
        ]
        return [["line", "value", "unit", "use", "zone", "tolerance", "what it does"], *body]


SHEETS = (BriefSheet,)
