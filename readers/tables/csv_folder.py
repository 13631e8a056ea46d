"""A folder of CSV files, one a sheet, in any encoding and with any separator."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import Audit, InputError
from ...core.settings.values import Unreadable, guarded, two_ways
from ..text import decode, encoding_of, read_bytes
from .table import Table, TableBuilder, Wanted, cell_name, check_sheet_count

MOST_CSV_BYTES = 20_000_000

_SEPARATORS = ",;\t|"
_CLEAN = re.compile(r"(?! )[^,;\t|]*|[+-]?\d+,\d+%?")
_END = "\ue000"
"""Added as a last line. If it ends up inside a cell, a quotation mark was never closed."""
_DECIMAL = re.compile(r"[+-]?\d+([.,])\d+%?")
_THOUSANDS_LIKE = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def csv_files(folder: Path) -> list[Path]:
    """Without the lock files and hidden copies that spreadsheets and macOS leave beside them."""
    try:
        files = [file for file in folder.iterdir() if file.suffix.lower() in (".csv", ".tsv")]
    except OSError as error:
        problem = f"It cannot be opened ({error.strerror})."
        raise InputError(folder, problem, "Check that you may read it.") from None
    return sorted(file for file in files if file.name[0] not in ".~" and not file.is_dir())


def read_csv_folder(folder: Path, wanted: Wanted) -> list[Table]:
    files = csv_files(folder)
    if not files:
        books = sorted(
            f.name for f in folder.glob("[!.~]*") if f.suffix in (".xlsx", ".xls", ".ods")
        )
        mend = f"Did you mean {folder / books[0]}?" if books else "Name a workbook."
        raise InputError(folder, "The folder holds no study.xlsx and no CSV files.", mend)
    check_sheet_count(folder, sum(wanted(file.stem) for file in files))
    audit, contents = Audit(), {}
    for file in files:
        with audit.at():
            if wanted(file.stem):
                contents[file] = read_bytes(file, MOST_CSV_BYTES)
    # One guess for the whole folder, so that a name is the same in every file.
    legacy = [file for file, data in contents.items() if _is_legacy(data)]
    code_page = encoding_of(b"\n".join(contents[file] for file in legacy))
    tables = {file: Table(file.stem, [], str(file)) for file in files}
    for file, data in contents.items():
        with audit.at():
            guess = code_page if file in legacy else None
            tables[file] = _table(file, decode(data, file, guess))
            tables[file].warnings += _guess_warnings(tables[file], guess) if guess else []
    audit.raise_faults()
    _settle_decimals(list(tables.values()))
    return list(tables.values())


def _is_legacy(data: bytes) -> bool:
    return not (encoding_of(data) or "utf").startswith("utf")


def _guess_warnings(table: Table, code_page: str) -> list[str]:
    words = (
        word for row in table.rows for cell in row for word in re.findall(r"[^\W\d²³]+", cell or "")
    )
    example = next((word for word in words if not word.isascii()), None)
    warning = (
        f"{table.file} is not in UTF-8, and was read as {code_page}, which gives '{example}'. "
        "If that is wrong, save it as CSV UTF-8."
    )
    return [warning] if example else []


def _table(file: Path, text: str) -> Table:
    if not text.strip():
        raise InputError(file, "The file is empty.", "Save it again, or delete it.")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _regularity(text, s))
    sheet, widths = TableBuilder(file.stem, file), []
    lines = io.StringIO(f"{text}\n{_END}".replace("\0", ""))
    try:
        for row, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True)):
            if cells == [_END]:
                break
            if cells and cells[-1].endswith(_END):
                raise csv.Error("a quotation mark is never closed")
            widths.append(len(cells))
            for column, cell in enumerate(cells if any(cells) else ()):
                escaped = cell.startswith("'") and guarded(cell[1:], numbers=True) == cell
                sheet.put(row, column, cell[1:] if escaped else cell)
    except csv.Error as error:
        place = f"{file}, {file.stem}!{cell_name(len(widths), 0)}"
        raise InputError(place, f"The row is not whole: {error}.", "Save the file again.") from None
    table = sheet.finish()
    table.separator = separator
    for values, width in zip(table.rows, widths):
        values += [None] * min(width - len(values), 100)
    return table


def _regularity(text: str, separator: str) -> tuple[bool, int]:
    """Whether a separator splits the first rows evenly, and how many clean cells it makes of them.

    A cell is clean if it holds no other separator, and is not the rest of a sentence.
    """
    try:
        lines = csv.reader(io.StringIO(text[:100_000].replace("\0", "")), delimiter=separator)
        rows = [row for row in itertools.islice(lines, 100) if row]
    except csv.Error:
        return False, 0
    widths = set(map(len, rows))
    cells = (cell for row in rows if len(row) > 1 for cell in row)
    return len(widths) == 1 and widths != {1}, sum(bool(_CLEAN.fullmatch(cell)) for cell in cells)


def _settle_decimals(tables: Sequence[Table]) -> None:
    """Read "1,500" and "1.500" by the decimal mark of the other numbers, where that is certain."""
    cells = [
        (table.separator, row, column, cell.strip())
        for table in tables
        for row in table.rows
        for column, cell in enumerate(row)
        if cell
    ]
    marks = {
        found[1]
        for *_, text in cells
        if (found := _DECIMAL.fullmatch(text)) and not _THOUSANDS_LIKE.fullmatch(text)
    }
    for separator, row, column, text in cells:
        if found := _THOUSANDS_LIKE.fullmatch(text):
            usual = found[1] == "." and separator == "," and marks != {","}
            if usual or marks == {found[1]}:
                row[column] = text.replace(",", ".")
            elif len(marks) == 1 and text.endswith("000"):
                row[column] = text.replace(found[1], "")
            else:
                fault = two_ways(text).faults[0]
                row[column] = Unreadable.of(text, fault.problem, fault.mend)
