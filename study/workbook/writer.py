"""Writing tables as a workbook that explains itself, or as a folder of CSV files."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.errors import Audit, InputError
from ...core.settings.declaration import Vocabulary
from ...core.settings.values import guarded
from ...core.settings.words import distinct, tidy
from ...readers.tables.table import Table
from .reading import audit_tables
from .sheet import Layout, sheets
from .sheet_names import study_tables

_MOST_TITLE = 31


def layouts(tables: Sequence[Table]) -> tuple[list[Layout | None], Vocabulary]:
    """What stands where on each table, as far as it can be made out, and the study's words."""
    vocabulary = Vocabulary()
    with suppress(InputError):
        vocabulary = audit_tables(Path(), tables, {}, Audit()).vocabulary
    known = study_tables(tables, Audit())
    found: dict[int, Layout] = {}
    for sheet in sheets():
        if sheet.name in known:
            with suppress(InputError):
                found[id(known[sheet.name])] = sheet.layout(known[sheet.name], vocabulary)
    return [found.get(id(table)) for table in tables], vocabulary


def write_workbook(path: Path, tables: Sequence[Table]) -> None:
    """An xlsx file. A study's sheets get the help, drop-downs and colours that they declare."""
    from openpyxl import Workbook

    from .guides import Guides
    from .look import fill_in, format_sheet

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "Terracell"
    titles = _tab_names(re.sub(r"[\\/*?:\[\]\x00-\x1f]", "_", t.name).strip("'") for t in tables)
    pages = [book.create_sheet(title) for title in titles]
    found, vocabulary = layouts(tables)
    guides = Guides(book, vocabulary, zip(titles, tables, found))
    for page, table, layout in zip(pages, tables, found):
        fill_in(page, table)
        if layout:
            format_sheet(page, table, layout)
            guides.add(page, layout)
    book.save(path)


def write_csv_folder(folder: Path, tables: Sequence[Table]) -> None:
    """A file for each table, in UTF-8 with the mark by which Excel knows it."""
    names = (re.sub(r'^[.~]|[\\/*?:"<>|\x00-\x1f]', "_", table.name) for table in tables)
    legal = (re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)$", r"\1_", name) for name in names)
    for name, table in zip(_tab_names(legal), tables):
        width = table.width
        with (folder / f"{name}.csv").open("x", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            for row in table.rows or [[]]:
                writer.writerow([*map(_csv_cell, row), *[""] * (max(width, 2) - len(row))])


def _csv_cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return guarded(value.replace("\r", ""), numbers=True) if isinstance(value, str) else tidy(value)


def _tab_names(names: Iterable[str]) -> list[str]:
    """Names that are short enough for a tab, and differ by more than their case."""
    tabs = [name[:_MOST_TITLE] or "Sheet" for name in names]
    return distinct(tabs, numbered="{:.25} ({})")
