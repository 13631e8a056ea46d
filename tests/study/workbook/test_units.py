"""Every number declares its unit, and is read rightly wherever another unit is stated."""

import dataclasses
import datetime
import math
import re

import pytest
from helpers.workbooks import meaning, save_again, save_csv, save_xlsx, sheets

from terracell.core import InputError
from terracell.core.brief.lines import LINES
from terracell.core.models.rules.rows import Vicinity
from terracell.core.scheme.conditions import SITE_CONDITIONS, declared_unit, measures
from terracell.core.settings.declaration import Setting, Vocabulary, declared
from terracell.core.settings.units import is_slope, unit_named
from terracell.core.settings.values import to_number
from terracell.core.stage import models
from terracell.grasshopper.component import components
from terracell.study import Study
from terracell.study.workbook import sheet
from terracell.study.workbook.convert import convert_study
from terracell.study.workbook.reading import read_workbook
from terracell.study.workbook.sheets.brief import value_setting
from terracell.study.workbook.sheets.site import site_settings


def numbers():
    """Every number that a designer can enter."""
    found = [*site_settings().values(), *map(value_setting, LINES)]
    found += [item for model in models().values() for item in declared(model.Settings)]
    found += [item for one in sheet.sheets() for item in one.columns(Vocabulary())]
    found += [port.setting for one in components().values() for port in one.inputs if port.setting]
    provided = [name for model in models().values() for name in model.provides]
    for name in (*SITE_CONDITIONS, *measures(), *provided):
        found.append(Setting(name, "", None, "", "number", declared_unit(name)))
    return list({(n.name, n.unit): n for n in found if n.kind in ("number", "whole")}.values())


MEASURED = re.compile(
    r"\b(width|depth|length|height|size|distance|radius|spacing|setback|reach|frontage|gap|offset"
    r"|rise|clearance|elevation|area|volume|footprint|slope|gradient|pitch|batter|angle|bearing"
    r"|hours|sun on)\b"
)
PURE = re.compile(r"\b(cost|weight|ratio|by height|chance|mesh size|seed size)\b")
"""A weight on a measure, a ratio of two, or a count of steps."""


def lacks_unit(item):
    says = re.search(r"\b[Ii]n (m|metres|degrees|hours|%)(?!\w)", item.help)
    percent = "share" in item.name and (item.high or 1) > 1
    measured = MEASURED.search(item.name) and not PURE.search(item.name)
    return not item.unit and bool(says or percent or measured)


def test_every_number_that_needs_a_unit_declares_one_that_is_known():
    assert [item.name for item in numbers() if lacks_unit(item)] == []
    units = {item.unit.rpartition("/")[2].removeprefix("per ") for item in numbers() if item.unit}
    assert [unit for unit in units if not unit_named(unit)] == []
    assert lacks_unit(Setting("kerb radius", "", 3.0, "", "number"))


SPELLINGS = {
    "m": (3.048, ["3.048 m", "10 ft", "10'", "10′", "120 in", "9'-12\"", "9 ft 12 in", "3048mm"]),
    "m²": (4046.8564224, ["1 acre", "43 560 sq ft", "43560 ft²", "0.40468564224 ha", "4840 yd2"]),
    "m³": (0.764554857984, ["1 cu yd", "27 ft³"]),
    "h": (2.5, ["2.5 hours", "150 min", "2 h 30 min", "2:30", datetime.time(2, 30)]),
    "%": (12.5, ["12.5%", "12,5 per cent", "125‰"]),
    "°": (45, ["45°", "45º", "45˚", "45 deg", f"{math.pi / 4!r} rad"]),
}
SLOPES = ["1 in 1", "1:1", "12 in 12", "100%", "45°"]


@pytest.mark.parametrize("unit", SPELLINGS)
def test_each_spelling_is_the_plain_number_for_every_quantity(unit):
    plain, spellings = SPELLINGS[unit]
    items = [item for item in numbers() if item.unit == unit]
    assert items
    for item in (dataclasses.replace(item, kind="number", low=None, high=None) for item in items):
        assert [item.read(text) for text in spellings] == [plain] * len(spellings), item.name
        if is_slope(unit, item.name):
            assert {item.read(text) for text in SLOPES} == {100 if unit == "%" else 45}
        else:
            with pytest.raises(InputError, match="not in 1 in"):
                item.read("1 in 12")


@pytest.mark.parametrize("typed", ["2:1", "1 in 0", "0 in 5", "90°", "12 ft", "5 ft 6 h"])
def test_what_is_not_surely_a_slope_is_refused(typed):
    with pytest.raises(InputError):
        to_number(typed, "%", "slope")


def test_a_neighbourhood_may_be_in_feet():
    assert Vicinity.read("100 ft") == Vicinity.read("30.48 m")


BRIEF = [
    ("Brief!A1", "line"), ("Brief!B1", "value"), ("Brief!C1", "unit"),
    ("Brief!A2", "max height"), ("Brief!B2", 30), ("Brief!C2", "m"),
    ("Brief!A3", "max street gradient"), ("Brief!B3", 10), ("Brief!C3", "%"),
    ("Stages!B5", "terraces"), ("Uses!A4", "road"), ("Uses!C4", "street"),
]  # fmt: skip


def book(path, *changes, formats=()):
    def edit(file):
        for place, code in formats:
            name, cell = place.split("!")
            file[name][cell].number_format = code

    return save_xlsx(path, sheets(*BRIEF, *changes), edit)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ({"Brief!B3": 12, "Brief!C3": "1 in"}, {"Brief!B3": 8.33333333333333}),
        ({"Brief!A2": "max height (ft)", "Brief!C2": None}, {"Brief!B2": 9.144}),
        ({"Site!B3": 50, "Site!C3": "feet"}, {"Site!B3": 15.24}),
        ({"Site!B3": "15 m", "Site!C3": "feet"}, {"Site!B3": 15}),
        ({"Uses!F1": "setback (ft)", "Uses!F2": 10}, {"Uses!F2": 3.048}),
        ({"Uses!F1": "setback", "Uses!E1": "x", "Uses!G1": "unit", "Uses!G2": "cm"},
         {"Uses!F2": 0.015, "Uses!E2": None}),
        ({"Conditions!C2": 45, "Conditions!D2": "degrees"}, {"Conditions!C2": 100}),
        ({"Conditions!C2": "1 in 4"}, {"Conditions!C2": 25}),
        ({"Conditions!A2": "from heart to edge", "Conditions!C2": "25%", "Conditions!D2": None},
         {"Conditions!A2": "from heart to edge", "Conditions!C2": 25}),
        ({"Stages!E1": "unit", "Stages!D4": 15, "Stages!E4": "%"}, {}),
        ({"Stages!E1": "unit", "Stages!E3": "frames", "Stages!E4": "0 to 1"}, {}),
        ({"Uses!D2": "2 floors"}, {}),
    ],
)  # fmt: skip
def test_a_unit_is_read_wherever_it_stands(path, tmp_path, written, plain):
    expected = meaning(book(tmp_path / "plain.xlsx", *plain.items()))
    assert meaning(book(path, *written.items())) == expected
    assert meaning(save_csv(tmp_path / "csv", sheets(*BRIEF, *written.items()))) == expected


def test_a_row_of_units_is_read(path):
    written = sheets(("Uses!F1", "setback"))
    written["Uses"].insert(1, [None, None, None, "-", "(m)", "(ft)"])
    assert read_workbook(save_xlsx(path, written)).rules.uses[0].setback == 0.4572


def test_another_unit_gives_the_same_plan(path):
    book(path, ("Stages!B5", None), ("Conditions!C2", "45°"))
    feet = Study(path, {"cell size": "50 ft", "max height": "10 yd"}).run()
    metres = Study(path, {"cell size": 15.24, "max height": 9.144, "Conditions!C2": 100}).run()
    assert feet.areas == metres.areas
    assert [line.wanted for line in feet.brief] == [9.144, 10]


FORMATTED = [
    ("Brief!B2", 82, '0 "ft"', 24.9936), ("Brief!B3", 20, '"1:"0', 5),
    ("Conditions!C2", 22, '0"°"', 40.4026225835157), ("Conditions!B2", 50, '"1 in "0', 2),
    ("Conditions!C3", 1500, '[>=1000]0.0," km";0" m"', 1500), ("Site!B3", 50, "0.0\\'", 15.24),
    ("Site!B4", 1000, '#,##0.0\\ \\f\\t', 304.8), ("Site!B5", 100, "0.00E+00", 100),
    ("Uses!D2", 2, '0 "storeys"', 2), ("Uses!E2", 3.25, "# ?/?", 3.25),
    ("Uses!F2", 10, 'General" ft"', 3.048), ("Conditions!E2", 2, '+0 "pts";-0 "pts"', 2),
]  # fmt: skip


@pytest.mark.parametrize(
    "form",
    ["xlsx", "copy", *(pytest.param(form, marks=pytest.mark.slow) for form in ("xls", "ods"))],
)
def test_the_unit_that_a_cells_format_shows_is_read(request, path, tmp_path, form):
    book(path, *(row[:2] for row in FORMATTED), formats=[row[0:3:2] for row in FORMATTED])
    saved = tmp_path / f"study.{form}"
    if form == "copy":
        convert_study(path, saved)
    elif form != "xlsx":
        saved = tmp_path / "saved" / saved.name
        save_again(request.getfixturevalue("libreoffice"), [path], form, saved.parent)
    assert meaning(saved) == meaning(book(tmp_path / "plain.xlsx", *(r[::3] for r in FORMATTED)))
    assert read_workbook(saved).warnings == read_workbook(tmp_path / "plain.xlsx").warnings


def test_a_height_in_storeys_is_refused_and_the_right_line_is_named(path):
    with pytest.raises(InputError, match=r"Brief!C2: .*'max storeys'"):
        read_workbook(book(path, ("Brief!B2", 8), ("Brief!C2", "storeys")))


def test_the_advice_for_a_slope_that_became_a_time_gives_the_number(path):
    with pytest.raises(InputError, match=r"Write 1 in 20\. Or .* to Number, and write 5\."):
        read_workbook(book(path, ("Brief!B3", datetime.time(1, 20))))


@pytest.mark.parametrize(
    ("written", "settings", "said"),
    [
        ({"Conditions!C2": 0.22}, {}, "Conditions!C2: 'slope' is read as 0.22%. For 22%, write 22"),
        ({"Relations!F2": 0.15}, {}, "'from' is read as 0.15%"),
        ({}, {"max street gradient": "0.6"}, "is read as 0.6%"),
        ({"Site!C3": "paces"}, {}, "'cell size' is read in m, not in paces"),
        ({"Conditions!A2": "elevation"}, {}, "'elevation' is read in m, not in %"),
        ({"Brief!A3": "target far", "Brief!B3": 1.5}, {}, "read as a plain number, not in %"),
    ],
)
def test_a_doubtful_number_keeps_its_value_with_a_warning(path, written, settings, said):
    warnings = read_workbook(book(path, *written.items()), settings).warnings
    assert sum(said in warning for warning in warnings) == 1
