"""A written workbook explains itself, and survives a real spreadsheet program."""

from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pytest
from helpers.marks import slow_among
from helpers.workbooks import SHEETS, meaning, renamed, save_again, sheets, tables

from terracell.core.settings.declaration import Vocabulary, required, setting
from terracell.readers.tables.table import Table
from terracell.study import Study, new_study
from terracell.study.examples.example import examples
from terracell.study.workbook import reading as workbook
from terracell.study.workbook import sheet_names as naming
from terracell.study.workbook import writer as workbook_writer
from terracell.study.workbook.reading import read_workbook
from terracell.study.workbook.sheet import Sheet
from terracell.study.workbook.sheet import sheets as known_sheets
from terracell.study.workbook.writer import write_workbook


def written(folder, book):
    write_workbook(folder / "study.xlsx", tables(book))
    return openpyxl.load_workbook(folder / "study.xlsx")


def guide(page, cell):
    (found,) = [item for item in page.data_validations.dataValidation if cell in item]
    return found


def rules(page, cell):
    return [r for group in page.conditional_formatting if cell in group for r in group.rules]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(tmp_path_factory.mktemp("written"), SHEETS)


@pytest.mark.parametrize("name", examples())
def test_every_example_explains_each_sheet_and_reads_without_a_warning(name, tmp_path):
    path = new_study(name, tmp_path)
    assert read_workbook(path).warnings == ()
    notes = {sheet.name: sheet.note for sheet in known_sheets()}
    for page in openpyxl.load_workbook(path):
        if page.sheet_state == "visible":
            assert page["A1"].value == notes[page.title]
            assert page.freeze_panes
            guides = page.data_validations.dataValidation
            assert guides
            for item in guides:  # Excel's limits
                assert 0 < len(item.prompt) <= 255
                assert len(item.promptTitle) <= 32
                assert len(item.formula1 or "") <= 255


def test_help_and_drop_downs(book):
    assert "A number from 0.1 to" in guide(book["Site"], "B3").prompt
    assert "hex" in guide(book["Site"], "B2").formula1
    assert "How many frames" in guide(book["Stages"], "D3").prompt
    assert guide(book["Uses"], "C30").formula1 == '"built,open,street"'
    assert guide(book["Clusters"], "A2").formula1.startswith("'Uses'!$A$2:$A$")
    assert guide(book["Conditions"], "A9").type == "list"
    assert not guide(book["Conditions"], "E3").showErrorMessage  # it takes 'never'


def test_weights_run_from_red_through_white_at_zero_to_green(book):
    for sheet, cell in (("Conditions", "F40"), ("Neighbours", "G5"), ("Relations", "D2")):
        (scale,) = [rule.colorScale for rule in rules(book[sheet], cell) if rule.colorScale]
        low, middle, high = (float(point.val) for point in scale.cfvo)
        (red, green, _), white, (other_red, other_green, _) = (
            bytes.fromhex(colour.rgb[-6:]) for colour in scale.color
        )
        assert (middle, white) == (0, b"\xff\xff\xff")
        assert -low == high > 0
        assert red > green
        assert other_green > other_red


def test_roses_are_framed_and_colours_are_shown(book):
    page = book["Neighbours"]
    assert page.freeze_panes == "C3"
    assert page["F3"].border.left.style == page["H5"].border.bottom.style == "medium"
    assert page["G4"].border.left.style == "thin"
    assert book["Uses"]["B2"].fill.fgColor.rgb.endswith("336699")


def test_long_lists_go_on_a_hidden_sheet(tmp_path):
    names = [f"the long lane, number {number}" for number in range(12)]
    features = [["name", "file"], *([name, "site.dxf"] for name in names)]
    book = written(tmp_path, {**SHEETS, "Features": features})
    sheet, cells = guide(book["Conditions"], "A2").formula1.split("!")
    page = book[sheet.strip("'")]
    assert page.sheet_state == "hidden"
    assert f"distance to {names[-1]}" in [cell.value for (cell,) in page[cells.replace("$", "")]]
    assert read_workbook(tmp_path / "study.xlsx").warnings == ()


def test_a_new_sheet_is_dressed_from_its_declaration(tmp_path, monkeypatch):
    @dataclass(frozen=True)
    class Row:
        count: str = required("Neighbours to count.")
        lit: bool = setting(False, "Whether it is lit.")
        source: str = field(default="", compare=False)

    class Lamps(Sheet):
        name, note, order, row_type = "Lamps", "Street lamps.", 70, Row

    for module in (workbook, workbook_writer, naming):
        monkeypatch.setattr(module, "sheets", lambda: [*known_sheets(), Lamps()])
    rows = [Row("2-3", True)]
    page = written(tmp_path, {**SHEETS, "Lamps": Lamps().lay_out(rows, Vocabulary())})["Lamps"]
    assert page["A2"].number_format == page.column_dimensions["A"].number_format == "@"
    assert guide(page, "B3").formula1 == '"yes,no"'
    assert read_workbook(tmp_path / "study.xlsx").rules.of(Row) == rows


def test_a_study_with_faults_is_still_written_whole(tmp_path):
    faulty = sheets(("Uses!A1", "x"), ("Neighbours!F1", "what"), ("Stages!B2", "none"))
    write_workbook(
        tmp_path / "a.xlsx", [*tables(faulty), Table("a/b:c", [[1]]), Table("A_B_C", [])]
    )
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == [*SHEETS, "a_b_c", "A_B_C (2)"]
    assert book["Neighbours"]["F1"].value == "what"


@pytest.mark.parametrize("kind", slow_among(["xlsx", "xls", "ods", "csv"], "xls", "ods"))
def test_saved_again_by_libreoffice_it_gives_the_same_plan(libreoffice, tmp_path, kind):
    study = new_study("hillside", tmp_path, settings={"cell size": 30, "frames": 40})
    odd = []
    for number, (first, second) in enumerate([("=1+1", "住宅"), ("<b>", "a/b:c"), ("007", "2-3")]):
        odd.append(tmp_path / f"odd{number}.xlsx")
        write_workbook(odd[-1], tables(renamed(SHEETS, house=first, garden=second)))
        assert read_workbook(odd[-1]).rules.uses.names == (first, second)
    if kind == "csv":  # every sheet, with semicolons, as UTF-8
        options = "csv:Text - txt - csv (StarCalc):59,34,76,1,,0,false,true,false,false,false,-1"
        save_again(libreoffice, [study], options, tmp_path / "again")
        for file in (tmp_path / "again").iterdir():
            file.rename(tmp_path / file.name)
        study, again = study.rename(tmp_path / "first.xlsx"), tmp_path
    else:
        folder = save_again(libreoffice, [study, *odd], kind, tmp_path / "again")
        for file in odd:
            assert meaning(folder / f"{file.stem}.{kind}") == meaning(file)
        again = (folder / f"study.{kind}").rename(tmp_path / f"again.{kind}")
    assert meaning(again) == meaning(study)
    assert read_workbook(again).warnings == ()
    first, second = Study(study), Study(again)
    first.ground()
    second.reuse_ground(first)
    before, after = first.run().plan, second.run().plan
    assert (before.use >= 0).any()
    assert np.array_equal(before.use, after.use)
