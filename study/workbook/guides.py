"""The help and the drop-downs that a written workbook shows at the selected cell."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.utils import absolute_coordinate, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from ...core.scheme.uses import Use
from ...core.settings.declaration import Setting, Vocabulary, declared
from ...core.settings.units import is_count
from ...core.settings.words import tidy
from ...readers.tables.table import CellRange, Table
from .sheet import Layout, written
from .sheet_names import LISTS_SHEET
from .titles import title

_MOST_TEXT, _MOST_TITLE = 255, 32
"""Excel calls a workbook damaged if a message or a list is longer."""


class Guides:
    """Adds help and drop-downs to cells. They only warn: the workbook's reader decides."""

    def __init__(
        self,
        book: Workbook,
        vocabulary: Vocabulary,
        pages: Iterable[tuple[str, Table, Layout | None]],
    ) -> None:
        self.book, self.vocabulary = book, vocabulary
        self._lists: dict[tuple[str, ...], str] = {}
        self._uses = ""
        """The names on the Uses sheet, so that a use added there is offered at once."""
        for name, _, layout in pages:
            for setting, block in layout.fields if layout else ():
                if setting is declared(Use)[0]:
                    self._uses = _reference(name, block)

    def add(self, page: Worksheet, layout: Layout) -> None:
        for setting, block in layout.fields:
            guide = self._guide(setting)
            guide.add(str(block))
            page.add_data_validation(guide)

    def _guide(self, setting: Setting) -> DataValidation:
        guide = DataValidation(
            allow_blank=True,
            showInputMessage=True,
            promptTitle=_cut(title(setting), _MOST_TITLE),
            prompt=_prompt(setting),
            errorStyle="warning",
            errorTitle=_cut(setting.name, _MOST_TITLE),
            error=_cut(f"Expected {setting.expected}.", _MOST_TEXT),
        )
        if setting.kind in ("number", "whole"):
            # A cell that shows 15% holds 0.15, and "82 ft" or a word is no plain number.
            if (not setting.unit or is_count(setting.unit)) and not setting.choices:
                guide.type = "whole" if setting.kind == "whole" else "decimal"
                guide.formula1 = tidy(-1e15 if setting.low is None else setting.low)
                guide.formula2 = tidy(1e15 if setting.high is None else setting.high)
                guide.showErrorMessage = True
        elif options := self._options(setting):
            guide.type, guide.formula1 = "list", options
            guide.showErrorMessage = setting.kind in ("choice", "switch", "use")
        return guide

    def _options(self, setting: Setting) -> str:
        if setting.kind in ("use", "uses"):
            return self._uses
        if setting.kind == "condition":
            return self._list((*setting.choices, *(self.vocabulary.conditions or ())))
        return self._list(("yes", "no") if setting.kind == "switch" else setting.choices)

    def _list(self, words: Sequence[str]) -> str:
        joined = ",".join(words)
        plain = all(word[:1].isalpha() and not set(word) & set(',;"') for word in words)
        if plain and len(joined) < _MOST_TEXT - 2:
            return f'"{joined}"' if words else ""
        if tuple(words) not in self._lists:
            if LISTS_SHEET not in self.book.sheetnames:
                self.book.create_sheet(LISTS_SHEET).sheet_state = "hidden"
            column = len(self._lists)
            for row, word in enumerate(words):
                self.book[LISTS_SHEET].cell(row + 1, column + 1, _cut(word, 255)).data_type = "s"
            self._lists[tuple(words)] = _reference(LISTS_SHEET, CellRange.at(0, column, len(words)))
        return self._lists[tuple(words)]


def _reference(sheet: str, block: CellRange) -> str:
    return f"{quote_sheetname(sheet)}!{absolute_coordinate(str(block))}"


def _prompt(setting: Setting) -> str:
    """The help, then as much as fits of the range and the default."""
    parts = [setting.help]
    if setting.kind in ("number", "whole"):
        parts.append(f"{setting.expected[0].upper()}{setting.expected[1:]}.")
    if default := tidy(written(setting.default)):
        parts.append(f"If empty: {default}.")
    while len(parts) > 1 and len(" ".join(parts)) > _MOST_TEXT:
        parts.pop()
    return _cut(" ".join(parts), _MOST_TEXT)


def _cut(text: str, most: int) -> str:
    text = "".join(filter(str.isprintable, tidy(text)))
    return text if len(text) <= most else f"{text[: most - 1]}…"
