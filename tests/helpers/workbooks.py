"""A small study that uses every one of Patt's sheets, and ways to save and spoil it."""

import copy
import csv
import subprocess
from dataclasses import replace

import openpyxl
import pytest

from terracell.core.errors import InputError
from terracell.readers.tables.table import Table, cell_index
from terracell.study.workbook.reading import read_workbook

_ = None
SHEETS = {
    "Site": [
        ["setting", "value", "unit"],
        ["cells", "grid"],
        ["cell size", 12.5, "m"],
        ["width", 150, "m"],
        ["depth", 100, "m"],
        ["seed", 7],
        ["format version", 1],
    ],
    "Uses": [
        ["name", "colour", "kind", "storeys", "storey height (m)", "setback (m)"],
        ["house", "#336699", "built", 2, 3.25, 1.5],
        ["garden", "#7fae5c", "open", 0, 3, 0],
    ],
    "Conditions": [
        ["condition", "from", "to", "unit", "house", "garden"],
        ["slope", _, 15, "%", 0.5, 2],
        ["distance to boundary", 0, 10, "m", "never", -2],
    ],
    "Neighbours": [
        [_, _, "house", _, _, "garden", _, _],
        ["affected use", "side", "west", "middle", "east", "west", "middle", "east"],
        ["house", "north", _, _, _, 1, 2, _],
        [_, "middle", _, "•", _, _, "•", 3],
        [_, "south", _, _, _, _, -2, _],
        ["garden", "north", _, _, _, _, _, _],
        [_, "middle", 0.5, "•", _, _, "•", _],
        [_, "south", _, _, _, _, _, _],
    ],
    "Relations": [
        ["use", "affects", "where", "push", "reach (cells)", "from (%)", "to (%)"],
        ["house, garden", "garden", "density", -1.5, 2, 15, 60],
    ],
    "Clusters": [["use", "action", "after (frames)"], ["garden", "reinforce", 5]],
    "Stages": [
        ["stage", "model", "setting", "value"],
        ["uses", "fitness", _, _],
        [_, _, "frames", 12],
        [_, _, "pace", 0.15],
    ],
}


def sheets(*changes):
    """The study's rows by sheet, after ``changes`` such as ("Uses!D2", 3)."""
    book = copy.deepcopy(SHEETS)
    for place, value in changes:
        name, cell = place.split("!")
        Table(name, book.setdefault(name, [])).put(*cell_index(cell), value)
    return book


def renamed(book, **names):
    """With each use called by its new name wherever it stands."""

    def cell(value):
        words = value.split(", ") if isinstance(value, str) else []
        return ", ".join(names.get(word, word) for word in words) if words else value

    return {name: [list(map(cell, row)) for row in rows] for name, rows in book.items()}


def tables(book):
    return [Table(name, rows, "study.xlsx") for name, rows in book.items()]


def save_xlsx(path, book, edit=None):
    """As a plain workbook. ``edit`` gets the openpyxl workbook first."""
    file = openpyxl.Workbook()
    file.remove(file.active)
    for name, rows in book.items():
        page = file.create_sheet(name)
        for row in rows:
            page.append(row)
    if edit:
        edit(file)
    file.save(path)
    return path


def save_csv(folder, book, encoding="utf-8", separator=",", decimal=".", name="{}.csv"):
    folder.mkdir(parents=True, exist_ok=True)
    for sheet, rows in book.items():
        with (folder / name.format(sheet)).open("w", encoding=encoding, errors="replace") as file:
            csv.writer(file, delimiter=separator, lineterminator="\n").writerows(
                [str(v).replace(".", decimal) if isinstance(v, float) else v for v in row]
                for row in rows
            )
    return folder


def meaning(path, settings=None):
    """What a workbook says, apart from where it says it."""
    return replace(read_workbook(path, settings), places={}, warnings=())


def faults(path, settings=None):
    """The message of each fault, by its sheet and cell."""
    with pytest.raises(InputError) as caught:
        read_workbook(path, settings)
    found = {fault.place.rpartition(", ")[2]: str(fault) for fault in caught.value.faults}
    assert len(found) == len(caught.value.faults)
    return found


def save_again(libreoffice, files, kind, folder):
    """Have LibreOffice open the files and save them as ``kind`` in a folder.

    The folder lies in a test's own, so that all the tests share one profile, which is slow to make.
    """
    profile = f"-env:UserInstallation={(folder.parents[1] / 'libreoffice').as_uri()}"
    command = [libreoffice, profile, "--headless", "--convert-to", kind, "--outdir", folder]
    subprocess.run([*map(str, command), *map(str, files)], check=True, capture_output=True)
    return folder
