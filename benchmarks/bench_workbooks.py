"""Workbooks

The time to read and check the hillside example, which a live edit pays at each save.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import Figure, seconds

from terracell.study import new_study
from terracell.study.workbook.convert import convert_study
from terracell.study.workbook.reading import read_workbook


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        book, sheets = new_study("hillside", folder), Path(folder, "sheets")
        convert_study(book, sheets)
        for name, path in (("Read study.xlsx", book), ("Read it as CSV files", sheets)):
            time = seconds(partial(read_workbook, path))
            yield Figure(name, time, "s", "median of 5", at_most=0.2)
