"""The binary workbooks of Excel 97 to 2003."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from .table import CellRange, Table, TableBuilder, Wanted, check_sheet_count, locked
from .values import as_shown, error_value, not_worked_out

_BY_SCRIPT = b"\x5c\x00\x70\x00None    "
"""The author's record that the library xlwt writes. It stores empty text for every formula."""


def read_xls(path: Path, data: bytes, wanted: Wanted) -> list[Table]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    except xlrd.XLRDError as error:
        raise locked(path) if "encrypted" in str(error) else error from None
    check_sheet_count(path, book.nsheets)
    tables, by_script = [], _BY_SCRIPT in data
    for number, name in enumerate(book.sheet_names()):
        sheet = TableBuilder(name, path)
        if wanted(name):
            page = book.sheet_by_index(number)
            for row in range(page.nrows):
                for column, kind in enumerate(page.row_types(row)):
                    if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                        value = _value(book, page.cell(row, column))
                        unworked = by_script and value == ""
                        sheet.put(row, column, not_worked_out("=…") if unworked else value)
            sheet.merged += [
                CellRange(range(a, b), range(c, d)) for a, b, c, d in page.merged_cells
            ]
            sheet.table.remarks += [(*at, note.text) for at, note in page.cell_note_map.items()]
            book.unload_sheet(number)
        tables.append(sheet.finish())
    return tables


def _value(book: Any, cell: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    # The built-in date formats of East Asian Excel have no text.
    code = (style and style.format_str) or ("d-m-y" if cell.ctype == xlrd.XL_CELL_DATE else "")
    return as_shown(float(cell.value), code, bool(book.datemode))
