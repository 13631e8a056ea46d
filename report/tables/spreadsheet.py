"""Pages of figures as a workbook that is ready to print.

Every cell is a plain value: a formula written here would have no stored result for other programs
to read.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Side
from openpyxl.utils import get_column_letter

from .pages import TEXT, Column, Page
from .xlsx_cells import fill, font, is_dark, printable, put_text, text_width

_HEADER_ROW = 4
_WIDEST = 100
_INK = "33383D"


def write_pages(title: str, pages: Sequence[Page], path: Path) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.title, book.properties.creator = printable(title), "Terracell"
    for page in pages:
        _lay_out(book.create_sheet(page.name), title, page)
    book.save(path)


def _lay_out(sheet: Any, title: str, page: Page) -> None:
    _put(sheet, 1, 1, title).font = font(_INK, bold=True, size=16)
    _put(sheet, 2, 1, page.heading).font = font("6B7075")
    last = _HEADER_ROW + max(len(column.values) for column in page.columns)
    totals = any(column.total for column in page.columns)
    for number, column in enumerate(page.columns, 1):
        beside = [figure.name for figure in page.figures if number == 1]
        _column(sheet, number, column, beside)
        if totals:
            _total(sheet, last + 1, number, column)
    for row, figure in enumerate(page.figures, last + 2 + totals):
        _put(sheet, row, 1, figure.name)
        _put(sheet, row, 2, figure.value, figure.format)
    if page.filters:
        sheet.auto_filter.ref = f"A{_HEADER_ROW}:{get_column_letter(len(page.columns))}{last}"
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddFooter.right.text = "&A, page &P of &N"


def _column(sheet: Any, number: int, column: Column, other_texts: Sequence[str]) -> None:
    words = column.format == TEXT
    side = "left" if words or number == 1 else "right"
    header = _put(sheet, _HEADER_ROW, number, column.header)
    header.font, header.fill = font("FFFFFF", bold=True), fill(_INK)
    header.alignment = Alignment(horizontal=side, vertical="center")
    sheet.row_dimensions[_HEADER_ROW].height = 22
    texts = {column.header, *other_texts, *(v for v in column.values if isinstance(v, str))}
    width = max(map(text_width, texts)) + 4
    sheet.column_dimensions[get_column_letter(number)].width = min(max(width, 12), _WIDEST)
    for row, value in enumerate(column.values, _HEADER_ROW + 1):
        cell = _put(sheet, row, number, value, column.format)
        if width > _WIDEST:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.row_dimensions[row].height = 15 * (1 + text_width(str(value)) // _WIDEST) + 4
        elif number == 1 and not words:
            cell.alignment = Alignment(horizontal="left")
    for row, colour in enumerate(column.colours, _HEADER_ROW + 1):
        cell = sheet.cell(row, number)
        cell.fill = fill(colour[1:])
        cell.font = font("FFFFFF" if is_dark(colour[1:]) else "000000")


def _total(sheet: Any, row: int, number: int, column: Column) -> None:
    total = sum(filter(None, column.values)) if column.total else None
    cell = _put(sheet, row, number, "Total" if number == 1 else total, column.format)
    cell.font = font("000000", bold=True)
    cell.border = Border(top=Side(style="thin", color=_INK))


def _put(sheet: Any, row: int, column: int, value: Any, number_format: str = TEXT) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        put_text(cell, value)
    elif value is not None:
        cell.value = value
        if number_format != TEXT:
            cell.number_format = number_format
    return cell
