"""OpenDocument spreadsheets, as LibreOffice and Google Sheets save them."""

from __future__ import annotations

import datetime
import re
from typing import Any
from xml.etree.ElementTree import Element

from .archive import Archive
from .table import CellRange, Table, TableBuilder, Wanted, check_sheet_count, locked
from .values import as_displayed, error_value, not_worked_out, percent

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MANIFEST = "META-INF/manifest.xml"


def read_ods(archive: Archive, wanted: Wanted) -> list[Table]:
    if _MANIFEST in archive and b"encryption-data" in archive.read(_MANIFEST):
        raise locked(archive.path)
    tables: list[Table] = []
    for item in archive.elements("content.xml", ("table",)):
        # A link to another workbook keeps a copy of that one's sheet.
        if "name" in item.attrib and "#" not in item.attrib["name"].rpartition("'")[2][:1]:
            sheet = TableBuilder(item.attrib["name"], archive.path)
            if wanted(sheet.table.name):
                _fill(sheet, item)
            tables.append(sheet.finish())
            check_sheet_count(archive.path, len(tables))
    return tables


def _fill(sheet: TableBuilder, table: Element) -> None:
    row = 0
    for line in table.iter("table-row"):
        height, column = _count(line, "rows-repeated"), 0
        for cell in line:
            width = _count(cell, "columns-repeated")
            if (value := _value(cell)) not in (None, ""):
                sheet.table.check_size(row + height - 1, column + width - 1)
                spans = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                for at in CellRange.at(row, column, height, width).cells():
                    sheet.put(*at, value)
                    sheet.merged += [CellRange.at(*at, *spans)] if spans != (1, 1) else []
            remarks = (_formula(cell), *map(_paragraphs, cell.iterfind("annotation")))
            sheet.table.remarks += [(row, column, remark) for remark in remarks if remark]
            column += width
        row += height


def _count(item: Element, what: str) -> int:
    return max(1, int(item.get(f"{_TABLE}number-{what}", 1)))


def _formula(cell: Element) -> str:
    return re.sub(r"^\w+:|\[\$?\.?|\]|(?<=:)\.", "", cell.get(f"{_TABLE}formula", ""))


def _value(cell: Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return error_value(_paragraphs(cell))
    if kind in ("float", "currency", "percentage") and f"{_OFFICE}value" in cell.attrib:
        number = float(cell.attrib[f"{_OFFICE}value"])
        return percent(number) if kind == "percentage" else as_displayed(number, _paragraphs(cell))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return _moment(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time":
        hours, minutes, seconds = map(
            int, re.findall(r"\d+", cell.attrib[f"{_OFFICE}time-value"])[:3]
        )
        return datetime.time(hours % 24, minutes, seconds)
    if _formula(cell) and kind != "string" and cell.find("p") is None:
        return not_worked_out(_formula(cell))
    return cell.get(f"{_OFFICE}string-value") or _paragraphs(cell)


def _moment(text: str) -> Any:
    try:
        moment = datetime.datetime.fromisoformat(text[:19])
    except ValueError:  # before the year 1 or after 9999
        return error_value("###")
    return moment if moment.time() != datetime.time() else moment.date()


def _paragraphs(item: Element) -> str:
    return "\n".join(map(_text, item.iterfind("p")))


def _text(item: Element) -> str:
    if item.tag == "s":
        return " " * min(100, int(next(iter(item.attrib.values()), 1)))
    own = {"tab": "\t", "line-break": "\n"}.get(item.tag, item.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in item)
