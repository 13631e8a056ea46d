import csv
from pathlib import Path

import openpyxl
import pytest
from helpers.workbooks import SHEETS, meaning, renamed, save_csv, save_xlsx, sheets, tables
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.comments import Comment

from terracell.core.errors import InputError
from terracell.readers.tables.reading import read_tables
from terracell.readers.tables.table import Table
from terracell.study.workbook.convert import convert_study
from terracell.study.workbook.writer import write_csv_folder, write_workbook


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_example_goes_there_and_back_unchanged(terracell):
    terracell("new", "hillside", "site")
    assert terracell("convert", "site", "site/csv").exit_code == 0
    assert terracell("convert", "site/csv", "site/again.xlsx").exit_code == 0
    first, again = (read_tables(Path("site", name)) for name in ("study.xlsx", "again.xlsx"))
    assert [(t.name, t.rows) for t in again] == [(t.name, t.rows) for t in first]
    assert openpyxl.load_workbook("site/again.xlsx")["Uses"].freeze_panes == "A3"


def test_paths_lead_to_the_same_files(tmp_path):
    far = str(tmp_path / "far.dxf")
    book = sheets(("Site!A8", "terrain"), ("Site!B8", "survey\\points.csv"))
    book["Features"] = [["file", "name"], ["../lane.dxf", "lane"], [far, "far"]]
    (tmp_path / "job").mkdir()
    convert_study(save_xlsx(tmp_path / "job" / "a.xlsx", book), tmp_path / "git" / "study")
    copy = meaning(tmp_path / "git" / "study")
    assert (copy.site.terrain, copy.site.cells) == ("../../job/survey/points.csv", "grid")
    assert [row.file for row in copy.features] == ["../../lane.dxf", far]


def test_decimal_commas_become_numbers(tmp_path):
    convert_study(save_csv(tmp_path / "a", SHEETS, "cp1252", ";", ","), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert (book["Uses"]["E2"].value, book["Neighbours"]["C7"].value) == (3.25, 0.5)


def test_a_survey_in_the_folder_stays_a_file(tmp_path):
    folder = save_csv(tmp_path / "csv", sheets(("Site!A8", "terrain"), ("Site!B8", "survey.csv")))
    (folder / "survey.csv").write_text("1,2,3\n" * 30_000)
    convert_study(folder, tmp_path / "a.xlsx")
    assert "survey" not in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    assert meaning(tmp_path / "a.xlsx").site.terrain == "csv/survey.csv"


def test_notes_other_sheets_merges_and_comments_are_carried_over(tmp_path):
    def edit(book):
        book["Uses"]["D2"].comment = Comment("agreed in May", "Anna")
        book["Uses"].merge_cells("E2:E3")
        book["Conditions"].merge_cells("E3:F3")
        book["Conditions"].merge_cells("A4:F4")
        book["Neighbours"].merge_cells("F1:H1")
        book["Neighbours"].merge_cells("F3:H3")
        book["Stages"]["D4"].number_format = "0%"

    changes = ("Uses!H2", "too low?"), ("Costs!B2", 1200.5), ("Conditions!A4", "Later")
    source = save_xlsx(tmp_path / "a.xlsx", sheets(*changes), edit)
    (note,) = convert_study(source, tmp_path / "csv")
    assert "Formulas and comments" in note
    convert_study(tmp_path / "csv", tmp_path / "b.xlsx")
    convert_study(source, tmp_path / "c.xlsx")
    for copy in ("csv", "b.xlsx", "c.xlsx"):
        assert meaning(tmp_path / copy) == meaning(source)
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    assert (book["Uses"]["H2"].value, book["Costs"]["B2"].value) == ("too low?", 1200.5)
    assert list(book["Formulas and comments"].values)[1] == ("Uses", "D2", "agreed in May")


@pytest.mark.parametrize(
    "name", ["=1+1", "<b>", "a/b:c", "住宅", "@home", "-x", "007", "1.50", "to"]
)
def test_a_name_stays_text(tmp_path, name):
    write_workbook(tmp_path / "a.xlsx", tables(renamed(SHEETS, house=name)))
    convert_study(tmp_path / "a.xlsx", tmp_path / "csv")
    convert_study(tmp_path / "csv", tmp_path / "b.xlsx")
    assert meaning(tmp_path / "b.xlsx") == meaning(tmp_path / "csv") == meaning(tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "b.xlsx")["Uses"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
    with (tmp_path / "csv" / "Uses.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][0][0] not in "=@-"


@pytest.mark.parametrize(
    "target", ["a.xlsx", "b.xlsx", "csv", "job", "a.ods", "a.csv", "notes.txt"]
)
def test_nothing_is_overwritten(terracell, tmp_path, target):
    save_csv(tmp_path / "csv", SHEETS)
    (tmp_path / "job").mkdir()
    for name in ("a.xlsx", "b.xlsx", "job/study.xlsx", "notes.txt"):
        save_xlsx(tmp_path / name, SHEETS)
    before = contents(tmp_path)
    assert terracell("convert", "a.xlsx", target).exit_code == 2
    assert contents(tmp_path) == before


def test_a_formula_with_no_value_is_not_made_into_a_name(tmp_path):
    source = save_xlsx(tmp_path / "a.xlsx", sheets(("Uses!A2", "=B9")))
    with pytest.raises(InputError, match="Uses!A2: The formula =B9 has no stored value"):
        convert_study(source, tmp_path / "csv")
    assert not (tmp_path / "csv").exists()


TEXT = st.text("ab=+-@',;\t\"\n 1.住<&_x0", min_size=1).filter(lambda text: text == text.strip())


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.lists(TEXT, min_size=3, max_size=3), min_size=1, max_size=4))
def test_any_text_comes_back_from_both_forms(tmp_path_factory, rows):
    rows = [["a", "b", "c"], *rows]
    folder, table = tmp_path_factory.mktemp("text"), Table("Notes", rows)
    write_csv_folder(folder, [table])
    write_workbook(folder / "a.xlsx", [table])
    assert read_tables(folder)[0].rows == read_tables(folder / "a.xlsx")[0].rows == rows
