"""The tables of a report: the brief, the schedule and the roses."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.brief.lines import amount
from ...core.brief.verdicts import Verdict
from ...core.models.fitness.rows import RosePush
from ...core.run.result import Result
from ...core.scheme.buildings import Buildings
from ...core.site.site import COMPASS
from ..graphics.figures import about, adding_up, in_words
from ..tables.pages import LENGTH, RATIO, SHARE, TEXT, WHOLE, Column, Figure
from ..tables.schedule import PAGES
from .drawn import Data

_FORMATS = {WHOLE: ",.0f", LENGTH: ",.2f", RATIO: ".2f", SHARE: ".1%"}
_STEPS = {WHOLE: 1, LENGTH: 0.01, RATIO: 0.01, SHARE: 0.001}
"""The last figure that each format shows."""
_SCHEDULE_SHEETS = ("Schedule", "Types", "Storeys")
_OF_CELLS = ("Kind", "Cells")
"""The columns that tell a client nothing, once buildings stand on plots."""
_MINOR = ("Kind", "Cells", "Share of site", "Buildings", "Footprint (m²)", "Share of floor")
"""The columns that give way on a phone, so that the floor areas show."""


def brief_data(verdicts: Sequence[Verdict]) -> list[Data]:
    return [
        {
            "name": in_words(item.name) + (f", of {item.of}" if item.of else ""),
            "wanted": amount(item.wanted, item.unit)
            + (f" ± {amount(item.tolerance, '')}" if item.tolerance else ""),
            "achieved": "none" if item.achieved is None else _achieved(item),
            "met": item.met,
            "outcome": in_words(item.outcome),
        }
        for item in verdicts
    ]


def _achieved(verdict: Verdict) -> str:
    """With the fewest figures that still bear out the verdict."""
    assert verdict.achieved is not None
    value, aim = verdict.achieved, verdict.aim
    for places in range(0 if verdict.of else 1 if verdict.unit else 2, 4):
        over = round(value, places) - verdict.wanted
        miss = {"max": over, "min": -over}.get(aim, abs(over) - verdict.tolerance)
        if (miss <= 1e-9) == verdict.met:
            return amount(round(value, places), verdict.unit)
    return amount(value, verdict.unit)


def schedule_data(result: Result, buildings: Buildings) -> list[Data]:
    """The tables of schedule.xlsx that sum the plan up, with their figures as it shows them."""
    pages = (make(result, buildings) for make in PAGES)
    left_out = () if result.plan.buildings is None else _OF_CELLS
    return [
        {
            "heading": page.heading,
            "columns": [
                _column(column) for column in page.columns if column.header not in left_out
            ],
            "figures": [[item.name, _figure(item)] for item in page.figures],
        }
        for page in pages
        if page and page.name in _SCHEDULE_SHEETS
    ]


def _figure(item: Figure) -> str:
    """Lengths and volumes are estimates, and are rounded as beside the pictures."""
    if item.format == WHOLE and item.name.endswith(("(m)", "(m³)")):
        return about(item.value, "").strip()
    return _text(item.value, item.format)


def _column(column: Column) -> Data:
    values, total = list(column.values), None
    if column.total:
        rounded = adding_up([value or 0 for value in values], _STEPS.get(column.format, 1))
        values = [None if value is None else shown for value, shown in zip(values, rounded)]
        total = rounded.sum()
    return {
        "header": column.header,
        "texts": [_text(value, column.format) for value in values],
        "total": _text(total, column.format),
        "colours": list(column.colours),
        "number": column.format != TEXT,
        "minor": column.header in _MINOR,
    }


def _text(value: object, form: str) -> str:
    return "" if value is None else format(value, _FORMATS.get(form, ""))


def roses_data(result: Result) -> Data:
    """Each petal's active use, affected use, compass point from north, push and place."""
    uses = result.plan.uses
    petals = [
        (uses.index(r.use), uses.index(r.affects), COMPASS.index(r.direction), r.push, r.source)
        for r in result.rules.of(RosePush)
    ]
    arounds = (getattr(item.stage, "around", None) for item in result.stages)
    return {"petals": petals, "mirrored": any(getattr(a, "mirrored", False) for a in arounds)}
