import datetime
import random
import re
import struct
import tracemalloc
import zipfile

import pytest
import xlwt
from helpers.workbooks import SHEETS, save_again, save_csv, save_xlsx
from openpyxl.comments import Comment
from python_calamine import CalamineWorkbook

from terracell.core.errors import InputError
from terracell.core.settings.values import Unreadable
from terracell.readers.tables.reading import read_tables
from terracell.readers.tables.table import MOST_BYTES

KINDS = ("xlsx", "xls", "ods")
DAY = datetime.date(2026, 2, 3)
FIRST_SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(scope="module")
def saved(libreoffice, tmp_path_factory):
    """One sheet of awkward cells, worked out and saved by LibreOffice in each format."""

    def edit(book):
        page = book["Odd"]
        page["A1"].number_format = "0.0%"
        page["B1"].number_format = '0.00 "m"'
        page["C1"].number_format = "d-mmm"
        page["A3"].data_type = "s"
        page["B3"].comment = Comment("ask Anna", "Ben")
        page.merge_cells("A4:B5")

    rows = [
        [0.155, 2.5, DAY, True, 7, 7, 7],
        ["=B1*2", "=1/0", '=IF(B1>9,1,"")', '="a"&"b"', "=NA()", "=1-1"],
        ["=1+1", "<b>", "住宅", "two  spaces\nand a line", "007"],
        ["merged"],
        [None, None, "end"],
    ]
    folder = tmp_path_factory.mktemp("saved")
    source = save_xlsx(folder / "odd.xlsx", {"Odd": rows}, edit)
    return {k: save_again(libreoffice, [source], k, folder / k) / f"odd.{k}" for k in KINDS}


def patched(path, part, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in parts.items():
            new.writestr(name, data)
    return path


def copied(file, folder):
    (folder / file.name).write_bytes(file.read_bytes())
    return folder / file.name


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_gives_what_the_cells_show(saved, kind):
    (table,) = read_tables(saved[kind])
    assert table.rows[0] == ["15.5%", 2.5, DAY, True, 7, 7, 7]
    assert table.rows[1] == [5, "#DIV/0!", None, "ab", "#N/A", 0]
    assert [isinstance(cell, Unreadable) for cell in table.rows[1]] == [0, 1, 0, 0, 1, 0]
    assert table.rows[2] == ["=1+1", "<b>", "住宅", "two  spaces\nand a line", "007"]
    assert (table.value(4, 1), table.source(4, 1)) == ("merged", "Odd!A4")
    assert (2, 1, "ask Anna") in table.remarks


def test_a_workbook_is_known_by_its_content(saved, tmp_path):
    (tmp_path / "study.xlsx").write_bytes(saved["ods"].read_bytes())
    assert read_tables(tmp_path / "study.xlsx")[0].value(0, 1) == 2.5


@pytest.mark.parametrize(
    ("name", "sheets", "merges", "formulas"),
    [
        ("excel_merged.xlsx", ["Sheet1", "Sheet2"], 15, 0),
        ("libreoffice_formulas.xlsx", ["Sheet1"], 0, 333),
        ("libreoffice_merged.ods", ["Sheet1"], 1, 0),
        ("gsheets_sample.xlsx", ["Sample", "Cities"], 0, 3),
        ("numbers_attendance.xlsx", ["Attendance - Attendance"], 0, 8),
    ],
)
def test_real_files_agree_with_an_independent_reader(
    sites, terracell, name, sheets, merges, formulas
):
    path = sites / "workbook" / name
    tables, other = read_tables(path), CalamineWorkbook.from_path(str(path))
    assert [table.name for table in tables] == sheets
    assert sum(len(table.merged) for table in tables) == merges
    assert sum(len(table.remarks) for table in tables) == formulas
    for table in tables:
        rows = other.get_sheet_by_name(table.name).to_python(skip_empty_area=False)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                ours = table.own_value(row, column)
                if isinstance(cell, float) and str(ours).endswith("%"):
                    assert float(ours[:-1]) == pytest.approx(100 * cell)
                elif "formulas" not in name or isinstance(ours, float):  # it has dates before 1900
                    assert ours == (None if cell == "" else cell)
    done = terracell("check", path)
    assert (done.exit_code, "It is not a study" in done.output) == (2, True)


def test_formulas_that_were_never_worked_out(tmp_path, saved):
    path = save_xlsx(tmp_path / "a.xlsx", {"A": [["=1+1"]]})
    assert "no stored value" in read_tables(path)[0].value(0, 0).problem
    patched(path, FIRST_SHEET, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml))
    assert "no stored value" in read_tables(path)[0].value(0, 0).problem
    bare = rb'(table:formula="of:=\[.B1\]\*2")[^>]*>.*?</table:table-cell>'
    ods = patched(
        copied(saved["ods"], tmp_path), "content.xml", lambda x: re.sub(bare, rb"\1/>", x)
    )
    assert "=B1*2 has no stored value" in read_tables(ods)[0].value(1, 0).problem


def test_a_formula_that_a_script_left_in_an_xls_file_is_no_empty_cell(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for column, value in enumerate([xlwt.Formula("1+1"), "", 2]):
        sheet.write(0, column, value)
    book.save(tmp_path / "a.xls")
    formula, *others = read_tables(tmp_path / "a.xls")[0].rows[0]
    assert ("no stored value" in formula.problem, others) == (True, [None, 2])


def test_dates_from_1904(tmp_path):
    def edit(book):
        book.epoch = datetime.datetime(1904, 1, 1)

    assert read_tables(save_xlsx(tmp_path / "a.xlsx", {"A": [[DAY]]}, edit))[0].rows == [[DAY]]


@pytest.mark.parametrize("kind", KINDS)
def test_a_half_saved_file_gets_a_message_or_is_whole(saved, kind, tmp_path):
    data, path = saved[kind].read_bytes(), tmp_path / f"half.{kind}"
    for length in range(0, len(data), len(data) // 60):
        path.write_bytes(data[:length])
        try:
            said = read_tables(path)[0].rows == read_tables(saved[kind])[0].rows
        except InputError as error:
            said = re.search("empty|cut off", str(error))
        assert said


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_never_gives_a_traceback(saved, kind, tmp_path):
    chance, path, refused = random.Random(1), tmp_path / f"damaged.{kind}", 0
    for _ in range(100):
        data = bytearray(saved[kind].read_bytes())
        for _ in range(12):
            data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data)
        try:
            read_tables(path)
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.xlsx", b"", "is empty"),
        ("a.xlsx", b"%PDF-1.7", "not a workbook"),
        ("a.xlsx", b"PK\x05\x06" + bytes(18), "not a workbook"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("Uses.csv", b"name\n", "Name the folder"),
        ("~$a.xlsx", b"\x04Anna", "lock file"),
        ("a.numbers", b"PK", "Export To"),
    ],
)
def test_the_wrong_kind_of_file(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=said):
        read_tables(tmp_path / name)


def test_passwords_on_ods_and_xls(saved, tmp_path):
    ods = copied(saved["ods"], tmp_path)
    patched(ods, "META-INF/manifest.xml", lambda xml: xml + b"<manifest:encryption-data/>")
    # The record after the first becomes FILEPASS, which is where Excel puts it.
    data = bytearray(saved["xls"].read_bytes())
    struct.pack_into("<H", data, data.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20, 0x2F)
    (tmp_path / "a.xls").write_bytes(data)
    for path in (ods, tmp_path / "a.xls"):
        with pytest.raises(InputError, match="password"):
            read_tables(path)


def test_limits_refuse_before_memory_is_taken(saved, tmp_path):
    far = save_xlsx(tmp_path / "far.xlsx", SHEETS, lambda book: book["Uses"].cell(10**6, 16_000, 1))
    packed = save_xlsx(tmp_path / "packed.xlsx", SHEETS)
    patched(packed, FIRST_SHEET, lambda xml: xml + b" " * MOST_BYTES)
    repeated = patched(
        copied(saved["ods"], tmp_path),
        "content.xml",
        lambda xml: xml.replace(
            b"table-row ", b'table-row table:number-rows-repeated="999999" ', 1
        ),
    )
    tracemalloc.start()
    try:
        for path, said in ((far, "Uses!WQJ1000000"), (packed, "unpacked"), (repeated, "too large")):
            with pytest.raises(InputError, match=said):
                read_tables(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
    assert read_tables(far, lambda name: name != "Uses")[0].value(1, 1) == "grid"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=|\na|b,c\n", [["a", "b,c"]]),
        ("A title, with commas, many\na;b\n1,5;2,125\n", [["1,5", "2.125"]]),
        ("a\tb\n1.5\t2.125\n", [["1.5", "2.125"]]),
        ('a, "b, c"\n', [["a", "b, c"]]),
        ("'=1+1,'t Hof,-2\n", [["=1+1", "'t Hof", "-2"]]),
    ],
)
def test_csv_dialects(tmp_path, text, rows):
    (tmp_path / "A.csv").write_text(text)
    assert read_tables(tmp_path)[0].rows[-1:] == rows


@pytest.mark.parametrize(("text", "said"), [("", "is empty"), ('a,b\n1,"cut', "A!A2.*not whole")])
def test_a_half_saved_csv_file(tmp_path, text, said):
    (tmp_path / "A.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        read_tables(tmp_path)


def test_a_guessed_code_page_is_told_and_is_the_same_for_the_folder(tmp_path):
    first, second = read_tables(save_csv(tmp_path, {"A": [["сад", "дом"]], "B": [["я"]]}, "cp1251"))
    assert (first.rows, second.rows) == ([["сад", "дом"]], [["я"]])
    assert "cp1251, which gives 'сад'" in first.warnings[0]
