"""Turning a workbook into a folder of CSV files, and back."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.errors import Audit, InputError
from ...core.settings.units import unit_named
from ...core.settings.values import (
    Measured,
    Unreadable,
    as_written,
    check_readable,
    is_blank,
    looks_numeric,
    to_number,
)
from ...core.settings.words import match, tidy
from ...readers.tables.csv_folder import csv_files
from ...readers.tables.reading import read_tables
from ...readers.tables.table import Table, cell_name
from ..paths import (
    BETWEEN_TILES,
    located_tiles,
    relative_path,
    study_folder,
    tile_names,
    workbook_path,
)
from ..replacing import replacing
from .reading import read_study_tables
from .sheet import Layout, as_typed, takes_numbers
from .sheet_names import LISTS_SHEET, REMARKS_SHEET, study_tables
from .writer import layouts, write_csv_folder, write_workbook

_NOT_WRITTEN = (".xls", ".ods", ".xlsm", ".xlsb", ".numbers", ".csv", ".tsv")


def convert_study(source: str | os.PathLike[str], target: str | os.PathLike[str]) -> list[str]:
    """Write a study as an xlsx workbook or, if ``target`` does not end so, a folder of CSV files.

    Overwrites nothing. Every sheet is carried over, and paths are made relative to the new place.
    Returns what a user should know of the copy.
    """
    source, target = workbook_path(source), Path(target)
    as_workbook = target.suffix.lower() == ".xlsx"
    _check_target(target, as_workbook)
    old_folder, new_folder = study_folder(source), target.parent if as_workbook else target
    tables = _tables(source, old_folder)
    found, _ = layouts(tables)
    _check_values(tables, found)
    for table, layout in zip(tables, found):
        for at in _file_cells(table, layout):
            table.put(*at, _moved(table.value(*at), old_folder, new_folder))
        if layout:
            _make_numbers(table, layout)
        if as_workbook and table.separator:
            table.rows = [list(map(as_typed, row)) for row in table.rows]
        elif not as_workbook and layout:
            _spread_merged(table, layout)
    notes = [warning for table in tables for warning in table.warnings]
    if remarks := _remarks(tables):
        tables.append(Table(REMARKS_SHEET, [["sheet", "cell", "formula or comment"], *remarks]))
        notes.append(
            f"Formulas are written as their values. The sheet '{REMARKS_SHEET}' lists the "
            "formulas and the comments that the cells had."
        )
    with replacing(new_folder) as scratch:
        if as_workbook:
            write_workbook(scratch / target.name, tables)
        else:
            write_csv_folder(scratch, tables)
    return notes


def _check_target(target: Path, as_workbook: bool) -> None:
    if target.suffix.lower() in _NOT_WRITTEN:
        problem = f"A study is not written as {target.suffix}."
        raise InputError(target, problem, "Name an .xlsx file, or a folder for the CSV files.")
    if target.is_dir() and not as_workbook:
        # Beside other sheets, or a study.xlsx, the copy would not be what the folder is read as.
        if not (csv_files(target) or workbook_path(target) != target):
            return
        raise InputError(target, "It already holds a study or CSV files.", "Choose another folder.")
    if os.path.lexists(target):
        raise InputError(target, "It already exists.", "Choose another name.")


def _tables(source: Path, folder: Path) -> list[Table]:
    """All the sheets, the study's own first and by their plain names, without the site's files."""
    own = read_study_tables(source)
    if not study_tables(own, Audit()):
        mend = "Start from one that 'terracell new' wrote."
        raise InputError(source, "It is not a study: it has none of a study's sheets.", mend)
    site_files = {
        path.resolve()
        for table, layout in zip(own, layouts(own)[0])
        for at in _file_cells(table, layout)
        for path in located_tiles(folder, _path(table.value(*at)))
    }
    data = {table.name for table in own if Path(table.file).resolve() in site_files}
    left_out = {LISTS_SHEET, *(data if source.is_dir() else ())}
    tables = [t for t in read_tables(source, lambda n: n not in left_out) if t.name not in left_out]
    audit = Audit()
    known = study_tables(tables, audit)
    if audit.faults:  # which sheet is which is for the user to say
        return tables
    others = [table for table in tables if not any(table is own for own in known.values())]
    return [*(replace(table, name=name) for name, table in known.items()), *others]


def _check_values(tables: Sequence[Table], found: Sequence[Layout | None]) -> None:
    """Refuse the settings that would pass for sound values once they were written as text."""
    audit = Audit()
    for table, layout in zip(tables, found):
        for at in (at for _, block in (layout.fields if layout else ()) for at in block.cells()):
            if isinstance(value := table.value(*at), Unreadable) and not value.startswith("#"):
                with audit.at(table.place(*at)):
                    check_readable(value)
    audit.raise_faults()


def _file_cells(table: Table, layout: Layout | None) -> list[tuple[int, int]]:
    return [
        at
        for setting, block in (layout.fields if layout else ())
        if setting.kind == "file"
        for at in block.cells()
        if not is_blank(value := table.own_value(*at))
        and not isinstance(value, Unreadable)
        and not match(value, setting.choices)
    ]


def _path(value: object) -> str:
    return str(value).strip().strip('"').replace("\\", "/")


def _moved(value: object, old_folder: Path, new_folder: Path) -> object:
    """A path that names the same file from the new folder."""
    if len(tiles := tile_names(old_folder, _path(value))) > 1:
        return BETWEEN_TILES.join(str(_moved(tile, old_folder, new_folder)) for tile in tiles)
    if re.match(r"[/~]|\w+:/", _path(value)):
        return value
    return relative_path(old_folder / _path(value), new_folder)


def _make_numbers(table: Table, layout: Layout) -> None:
    """Write "1,5" and "+2" as numbers where numbers belong, so that every locale reads them.

    The copy has no cell formats, so a unit that one shows is written out.
    """
    for item, block in ((item, block) for item, block in layout.fields if takes_numbers(item)):
        for at in block.cells():
            if isinstance(value := table.own_value(*at), Measured):
                has_unit = item.unit or item.attribute in ("low", "high", "value", "tolerance")
                if unit_named(value.unit) and has_unit:
                    table.put(*at, as_written(value))
            elif looks_numeric(value) and not tidy(value).endswith("%"):
                with suppress(InputError):
                    table.put(*at, to_number(value))


def _spread_merged(table: Table, layout: Layout) -> None:
    """Give the value of merged settings to each of their cells, since CSV has no merges."""
    settings = {at for _, block in layout.fields for at in block.cells()}
    for block in table.merged:
        first = block.rows[0], block.columns[0]
        value = table.value(*first)
        banner = len(block.columns) > 1 and sum(not is_blank(v) for v in table.rows[first[0]]) == 1
        if banner and not looks_numeric(value) and first[0] >= layout.header.stop:
            table.rows[first[0]][first[1]] = f"# {value}"
            continue
        for row, column in settings.intersection(block.cells()):
            table.rows[row] += [None] * (column + 1 - len(table.rows[row]))
            table.rows[row][column] = value


def _remarks(tables: Sequence[Table]) -> list[list[object]]:
    return [
        [table.name, cell_name(row, column), text]
        for table in tables
        for row, column, text in sorted(table.remarks)
    ]
