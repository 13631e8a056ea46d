"""The lines of a list of points: their separator, their decimal mark, and their numbers."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.settings.words import tidy

SAMPLE = 300
"""Lines that are examined to find the separator and the columns."""
COMMENT = ("#", "//", "!", "*")
_SHEET_ERROR = re.compile(r"\s*#(DIV/0!|N/A|REF!|VALUE!|NAME\?|NUM!)")
"""A cell that a spreadsheet could not work out. It begins as a comment does."""
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")


@dataclass(frozen=True)
class PointDialect:
    separator: str
    """A space stands for any run of spaces and tabs."""
    decimal: str

    def fields(self, line: str) -> list[str]:
        if self.separator == " ":
            return line.replace('"', "").split()
        if '"' in line:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return line.split(self.separator)

    def number(self, field: str) -> float | None:
        text = unicodedata.normalize("NFKC", tidy(field)).replace("−", "-").removeprefix("'")
        if (grouped := _GROUPS.fullmatch(text)) and grouped[1] != self.decimal:
            text = text.replace(grouped[1], "")
        elif self.decimal == "," and "." in text:
            return None
        text = text.replace(self.decimal, ".")
        return float(text) if _NUMBER.fullmatch(text) else None

    def numbers(self, line: str) -> list[float | None]:
        return list(map(self.number, self.fields(line)))


def best_dialect(lines: Sequence[str], numbers: int = 3) -> tuple[PointDialect, int]:
    """The separator and decimal mark that give the most lines their numbers, and that count."""

    def score(dialect: PointDialect) -> int:
        rows = map(dialect.numbers, lines)
        return sum(sum(value is not None for value in row) >= numbers for row in rows)

    # "1,5 2,5 3,5" splits at commas too, so they come last; "1.500" is a decimal before a group.
    dialects = [PointDialect(separator, mark) for separator in "\t;| ," for mark in ".,"][:-1]
    scores = list(map(score, dialects))
    best = scores.index(max(scores))
    dialect = dialects[best]
    fields = (field for line in lines for field in dialect.fields(line) if dialect.number(field))
    if dialect.separator != "," and not any("." in field for field in fields):
        dialect = PointDialect(dialect.separator, ",")  # so 538,542 has three decimals
    return dialect, scores[best]


def sample_of(lines: Sequence[str]) -> list[str]:
    spread = lines[:: len(lines) // SAMPLE + 1]
    return [line[:1000] for line in spread if has_content(line)]


def has_content(line: str) -> bool:
    is_comment = line.lstrip().startswith(COMMENT) and not _SHEET_ERROR.match(line)
    return bool(line.strip(' \t,;|"\xa0')) and not is_comment
