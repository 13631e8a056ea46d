"""Office Open XML workbooks (ECMA-376), as Excel, LibreOffice, Google Sheets and Numbers save them.

The cells are taken straight from the XML, since a cell's value, its formula, its format and its
merge must be seen together, and within limits, at each save of a live edit.
"""

from __future__ import annotations

import datetime
import posixpath
import re
from typing import Any
from xml.etree.ElementTree import Element

from .archive import Archive
from .table import CellRange, Table, TableBuilder, Wanted, cell_index, check_sheet_count
from .values import as_shown, error_value, not_worked_out

_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "d-m-y"),
}


def read_xlsx(archive: Archive, wanted: Wanted) -> list[Table]:
    book = _Book(archive)
    check_sheet_count(archive.path, len(book.sheets))
    return [
        book.table(name, part) if wanted(name) else Table(name, [], str(archive.path))
        for name, part in book.sheets
    ]


class _Book:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        links = _links(archive, "xl/workbook.xml")
        self.sheets: list[tuple[str, str]] = []
        self.from_1904 = self.never_calculated = False
        for item in archive.elements("xl/workbook.xml", ("sheet", "workbookPr", "calcPr")):
            self.from_1904 |= item.get("date1904") in ("1", "true")
            self.never_calculated |= item.get("fullCalcOnLoad") in ("1", "true")
            if item.tag == "sheet" and links[item.attrib["id"]][0] == "worksheet":
                self.sheets.append((item.attrib["name"], links[item.attrib["id"]][1]))
        parts = {kind: part for kind, part in links.values() if part in archive}
        self.strings: list[str] = []
        if "sharedStrings" in parts:
            self.strings = [_text(si) for si in archive.elements(parts["sharedStrings"], ("si",))]
        self.formats = _number_formats(archive, parts["styles"]) if "styles" in parts else {}

    def table(self, name: str, part: str) -> Table:
        sheet = TableBuilder(name, self.archive.path)
        formulas: dict[tuple[int, int], str] = {}
        row = -1
        for item in self.archive.elements(part, ("row", "mergeCell")):
            if item.tag == "mergeCell":
                sheet.merged.append(_block(item.attrib["ref"]))
                continue
            row, column = int(item.get("r", row + 2)) - 1, -1
            for cell in item.iterfind("c"):
                column = cell_index(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                if len(cell):
                    sheet.put(row, column, self._value(cell))
                    if cell.find("f") is not None:
                        formulas[row, column] = _formula(cell)
        # Some libraries store a zero for every formula, and ask the spreadsheet to work them out.
        stored = {sheet.table.value(*at) for at in formulas}
        if self.never_calculated and stored <= {0, "0%"}:
            for at, formula in formulas.items():
                sheet.put(*at, not_worked_out(formula))
        sheet.table.remarks += [(*at, formula) for at, formula in formulas.items()]
        sheet.table.remarks += self._comments(part)
        return sheet.finish()

    def _value(self, cell: Element) -> Any:
        kind, stored = cell.get("t", "n"), cell.findtext("v")
        if (inline := cell.find("is")) is not None:
            return _text(inline)
        if kind == "str" and stored is not None:
            return _unescaped(stored)
        if not stored:
            return None if cell.find("f") is None else not_worked_out(_formula(cell))
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "b":
            return stored in ("1", "true")
        if kind == "e":
            return error_value(stored)
        if kind == "d":
            return datetime.date.fromisoformat(stored[:10]) if "-" in stored else stored
        return as_shown(float(stored), self.formats.get(int(cell.get("s", 0)), ""), self.from_1904)

    def _comments(self, part: str) -> list[tuple[int, int, str]]:
        return [
            (*cell_index(comment.attrib["ref"].partition(":")[0]), _text(comment[0]))
            for kind, linked in _links(self.archive, part).values()
            if kind == "comments" and linked in self.archive
            for comment in self.archive.elements(linked, ("comment",))
        ]


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that ``part`` refers to, by the link's id."""
    folder, name = posixpath.split(part)
    listing = f"{folder}/_rels/{name}.rels"
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in (archive.elements(listing, ("Relationship",)) if listing in archive else ())
    }


def _number_formats(archive: Archive, part: str) -> dict[int, str]:
    """The number format of each cell style."""
    codes, used = dict(_BUILT_IN_FORMATS), []
    for group in archive.elements(part, ("numFmts", "cellXfs")):
        if group.tag == "numFmts":
            codes.update({int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in group})
        else:
            used = [int(style.get("numFmtId", 0)) for style in group]
    return {style: codes.get(code, "") for style, code in enumerate(used)}


def _text(item: Element) -> str:
    """Plain or rich text, without the reading aids that Japanese Excel keeps beside it."""
    runs = (*item.iterfind("t"), *item.iterfind("r/t"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text)


def _formula(cell: Element) -> str:
    return f"={cell.findtext('f') or '(filled from a cell above or to the left)'}"


def _block(reference: str) -> CellRange:
    first, _, last = reference.partition(":")
    (top, left), (bottom, right) = cell_index(first), cell_index(last or first)
    return CellRange(range(top, bottom + 1), range(left, right + 1))
