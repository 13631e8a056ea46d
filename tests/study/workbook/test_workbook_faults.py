"""A mistake names its sheet and cell, what was expected and the nearest word, and only once."""

import datetime

import pytest
from helpers.workbooks import SHEETS, faults, save_csv, save_xlsx, sheets

FEATURES = [["name", "file", "width (m)"], ["lane", "site.dxf", 6]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        ("Site!A3", "cell sise", "Did you mean 'cell size'?"),
        ("Site!A3", "cell size (ft)", "given in ft here, and in m at"),
        ("Site!A4", "cell size", "also set at"),
        ("Site!B3", "big", "Expected a number, in m."),
        ("Site!B4", "1,500", "Write 1500 or 1.5."),
        ("Site!B7", 2, "newer Terracell"),
        ("Site!C3", "acres", "read in m, not in acres"),
        ("Uses!A1", "nam", "Did you mean 'name'?"),
        ("Uses!B2", 8040, "made a number of it"),
        ("Uses!C2", "biult", "Did you mean 'built'? Expected one of: built, open, street."),
        ("Uses!D1", "storys", "Did you mean 'storeys'?"),
        ("Uses!D2", 2.5, "a whole number from 0 to"),
        ("Uses!D2", 0, "has no storeys"),
        ("Uses!D2", "=1+1", "formula =1+1 has no stored value"),
        ("Uses!F1", "setback (%)", "read in m, not in %"),
        ("Uses!F1", "setback ha", "read in m, not in ha"),
        ("Uses!F2", datetime.date(2026, 5, 1), "into a date"),
        ("Uses!F2", "#REF!", "shows the error #REF!"),
        ("Uses!G1", "Storeys", "two columns 'storeys'"),
        ("Conditions!A2", "slop", "Did you mean 'slope'?"),
        ("Conditions!A2", None, "'condition' is empty"),
        ("Conditions!B2", "steep", "Expected a number, in %."),
        ("Conditions!C3", -5, "runs down"),
        ("Conditions!D2", "ft", "read in %, not in ft"),
        ("Conditions!E1", "huose", "Did you mean 'house'?"),
        ("Conditions!E1", "office", "'office' is not a use."),
        ("Conditions!E3", "nevr", "Did you mean 'never'?"),
        ("Conditions!E3", "#DIV/0!", "shows the error"),
        ("Neighbours!F1", "gardn", "Did you mean 'garden'?"),
        ("Neighbours!A6", "house", "already has its roses"),
        ("Neighbours!F2", "wets", "Did you mean 'west'?"),
        ("Neighbours!F3", "much", "Expected a number."),
        ("Neighbours!F3", "=G3", "no stored value"),
        ("Neighbours!G4", 2, "middle of a rose"),
        ("Neighbours!G4", "=G3", "no stored value"),
        ("Neighbours!I3", 2, "in no rose"),
        ("Relations!A2", "house, gardn", "Did you mean 'garden'?"),
        ("Relations!C2", "densty", "Did you mean 'density'?"),
        ("Relations!D2", None, "Expected a number from -1000 to 1000."),
        ("Stages!B2", "fitnes", "Did you mean 'fitness'?"),
        ("Stages!C3", "frame", "Did you mean 'frames'?"),
        ("Stages!D3", -1, "a whole number from 0 to"),
        ("Stages!D3", "#N/A", "shows the error"),
    ],
)
def test_one_mistake_gives_one_fault(path, place, value, said):
    found = faults(save_xlsx(path, sheets((place, value))))
    assert list(found) == [place]
    assert said in found[place]
    assert found[place].startswith(f"{path}, {place}: ")


def test_all_mistakes_are_reported_at_once(path):
    places = ["Site!B3", "Uses!D2", "Uses!E2", "Conditions!A3", "Conditions!F3", "Neighbours!F3"]
    places += ["Relations!D2", "Clusters!B2", "Stages!D4"]
    assert set(faults(save_xlsx(path, sheets(*((at, "oops") for at in places))))) == set(places)


def test_a_renamed_use_is_one_fault_that_lists_its_cells(path):
    (fault,) = faults(save_xlsx(path, sheets(("Uses!A3", "gardens")))).values()
    assert "Conditions!F1: 'garden' is not a use. Did you mean 'gardens'?" in fault
    assert "Neighbours!F1, Neighbours!A6, Relations!A2, Relations!B2, Clusters!A2." in fault


def test_a_use_named_twice_still_serves_the_other_sheets(path):
    book = sheets(("Uses!A4", "House"), ("Uses!D4", 3))
    assert list(faults(save_xlsx(path, book))) == ["Uses!A4"]


def test_a_feature_at_fault_still_gives_its_condition(path):
    book = sheets(("Conditions!A3", "distance to lane"), ("Conditions!A2", "slop"))
    book["Features"] = [FEATURES[0], ["lane", "site.dxf", "wide"]]
    assert list(faults(save_xlsx(path, book))) == ["Features!C2", "Conditions!A2"]


def test_an_unknown_model_does_not_fault_its_settings(path):
    book = sheets(("Stages!B2", "fitnes"))
    assert list(faults(save_xlsx(path, book), {"frames": 3})) == ["Stages!B2"]


def test_a_sheet_of_uses_with_no_header_is_the_only_fault(path):
    assert list(faults(save_xlsx(path, {**SHEETS, "Uses": SHEETS["Uses"][1:]}))) == ["Uses!A1"]


def test_a_misspelt_sheet_is_still_checked(path):
    book = sheets(("Stages!D3", "many"))
    book["Stage"] = book.pop("Stages")
    found = faults(save_xlsx(path, book))
    assert list(found) == ["Stage!A1", "Stage!D3"]
    assert "Did you mean 'Stages'?" in found["Stage!A1"]


def test_two_sheets_of_one_name(path):
    (fault,) = faults(save_xlsx(path, {**SHEETS, "Neighbors": SHEETS["Neighbours"]})).values()
    assert "Both 'Neighbours' and 'Neighbors'" in fault


def test_a_later_format_is_refused_before_it_is_judged(path):
    book = sheets(("Site!B7", 2), ("Site!A2", "new idea"))
    del book["Stages"]
    assert list(faults(save_xlsx(path, book))) == ["Site!B7"]


def test_a_share_shown_as_a_percentage_is_no_length(path):
    def edit(book):
        book["Uses"]["F2"].number_format = "0%"

    assert "is read in m, not in %" in faults(save_xlsx(path, SHEETS, edit))["Uses!F2"]


@pytest.mark.parametrize(
    ("file", "number", "place"),
    [("Uses", "3.25", "Uses!G2"), ("Site", "12.5", "Site!C3"), ("Stages", "0.15", "Stages!E4")],
)
def test_a_decimal_comma_typed_into_a_csv_file(tmp_path, file, number, place):
    file = save_csv(tmp_path, SHEETS) / f"{file}.csv"
    file.write_text(file.read_text("utf-8").replace(number, number.replace(".", ",")), "utf-8")
    assert any(
        fault.startswith(f"{file}, {place}") and "point" in fault
        for fault in faults(tmp_path).values()
    )


def test_a_point_among_decimal_commas_is_not_guessed(tmp_path):
    save_csv(tmp_path, sheets(("Site!B4", "1.500")), separator=";", decimal=",")
    assert "1500 or as 1.5" in faults(tmp_path)["Site!B4"]


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("frams", 3, "Did you mean 'frames'?"),
        ("cell size", "wide", "Expected a number"),
        ("Condition!E2", 1, "Did you mean 'Conditions'?"),
    ],
)
def test_a_mistake_in_a_setting_from_outside(path, name, value, said):
    assert said in faults(save_xlsx(path, SHEETS), {name: value})[f"--set {name}"]


def test_the_command_prints_the_faults_and_exits_with_2(terracell, path):
    done = terracell("run", save_xlsx(path, sheets(("Uses!C2", "biult"))), "--out", "out")
    assert done.exit_code == 2
    assert "Uses!C2: 'biult'" in done.output
