"""Workbooks, and folders of CSV files, as rows of plain values."""

from __future__ import annotations

from pathlib import Path

from ...core.errors import InputError
from ..text import read_bytes
from .archive import Archive
from .csv_folder import read_csv_folder
from .ods import read_ods
from .table import MOST_BYTES, Table, Wanted, locked
from .xls import read_xls
from .xlsx import read_xlsx

_ZIP, _COMPOUND = b"PK", b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Expected a workbook saved as xlsx, xls or ods, or a folder of CSV files."


def read_tables(path: Path, wanted: Wanted = lambda name: True) -> list[Table]:
    """The sheets of a workbook, or the CSV files of a folder. Those not ``wanted`` have no rows.

    A workbook is known by its content, whatever its name ends in. It is read in one go, so a
    program that is saving it is never kept waiting.
    """
    if path.suffix.lower() == ".numbers" and path.exists():
        mend = "In Numbers, choose File, Export To, Excel."
        raise InputError(path, "Numbers' own files cannot be read.", mend)
    if path.is_dir():
        return read_csv_folder(path, wanted)
    data = read_bytes(path, MOST_BYTES)
    if not data.startswith((_ZIP, _COMPOUND)):
        raise _not_a_workbook(path, data)
    try:
        return _read_workbook(path, data, wanted)
    except (InputError, ImportError):
        raise
    except Exception as error:  # zip, zlib, XML and xlrd each fail in many ways on a broken file
        raise InputError(
            path,
            "It is not a whole workbook: it is cut off, damaged or still being saved.",
            "Save it again.",
        ) from error


def _read_workbook(path: Path, data: bytes, wanted: Wanted) -> list[Table]:
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise locked(path)
        return read_xls(path, data, wanted)
    archive = Archive(path, data)
    if "xl/workbook.xml" in archive:
        return read_xlsx(archive, wanted)
    if "mimetype" in archive and b"spreadsheet" in archive.read("mimetype"):
        return read_ods(archive, wanted)
    kind = "a binary (xlsb) workbook" if "xl/workbook.bin" in archive else "not a workbook"
    raise InputError(path, f"It is {kind}.", _SAVE_AS)


def _not_a_workbook(path: Path, data: bytes) -> InputError:
    if path.name.startswith(("~$", ".~lock.")):
        return InputError(path, "It is the lock file of an open workbook.", "Name the workbook.")
    if not data:
        return InputError(path, "The file is empty.", "Save it again.")
    if path.suffix.lower() in (".csv", ".tsv"):
        mend = f"Name the folder that holds them all: {path.parent}"
        return InputError(path, "A CSV file is only one sheet of a study.", mend)
    if path.suffix.lower() == ".gsheet":
        mend = "In Google Sheets, choose File, Download, Microsoft Excel."
        return InputError(path, "It is only a link to Google Sheets.", mend)
    return InputError(path, "It is not a workbook.", _SAVE_AS)
