"""Workbooks: Example, Rules and Study."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ...core.errors import InputError
from ...core.settings.words import tidy
from ...study.examples.example import examples
from ...study.live.following import Followed, follow_study, workbook_files
from ...study.new import new_study
from ...study.paths import STUDY_NAME, study_folder, study_title, workbook_path
from ...study.study import Study
from ...study.workbook.overrides import named_values
from ...study.workbook.reading import read_workbook
from ..component import RULES, Component, Port, value
from ..solving import Waiting
from ..wires import Book, Cells

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

T = TypeVar("T")
HOME = "~/Terracell"


def example(canvas: Canvas, example: str, folder: str, edit: bool) -> dict[str, Any]:
    path = canvas.path(folder or f"{HOME}/{example}") / STUDY_NAME
    if not path.exists():
        new_study(example, path.parent)
    if canvas.pressed("edit", edit):
        _open(path)
    return {"path": str(path)}


def _open(path: Path) -> None:
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            subprocess.run(["open", str(path)], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        raise InputError(path, "No program opens it.", "Install Excel or LibreOffice.") from None


def _located(canvas: Canvas, path: str) -> Path:
    if not path:
        raise Waiting("Give 'path' a workbook, from Example or from a File Path.")
    return workbook_path(canvas.path(path))


def panel_values(lines: tuple[Any, ...], port: str, sample: str) -> dict[str, str]:
    """From the lines of panels, each of which is NAME=VALUE."""
    texts = (part for line in lines for part in str(line).splitlines() if part.strip())
    return named_values(texts, f"Input '{port}'", sample)


def _following(canvas: Canvas, followed: Followed[T]) -> T:
    """The last good value. The component is solved again after each save."""
    followed.refresh()
    seen = followed.error
    canvas.when(followed.stale)
    if followed.value is None:
        assert seen is not None
        raise seen
    if seen is not None:
        canvas.fault(seen)
        canvas.label("last good rules")
    return followed.value


def _book_outputs(canvas: Canvas, book: Book) -> dict[str, Any]:
    for warning in book.workbook.warnings:
        canvas.warn(warning)
    return {"rules": book, "uses": list(book.workbook.rules.uses.names)}


def rules(canvas: Canvas, path: str) -> dict[str, Any]:
    file = _located(canvas, path)

    def load() -> Book:
        return Book(read_workbook(file, any_condition=True), study_title(file), study_folder(file))

    followed = canvas.remember("file", file, lambda: Followed(lambda: workbook_files(file), load))
    return _book_outputs(canvas, _following(canvas, followed))


def study(
    canvas: Canvas, path: str, settings: tuple[Any, ...], conditions: tuple[Any, ...]
) -> dict[str, Any]:
    file, overrides = _located(canvas, path), panel_values(settings, "settings", "cell size=10")
    own = dict.fromkeys(name for item in conditions for name in map(tidy, str(item).splitlines()))

    def follow() -> Followed[Study]:
        followed = follow_study(file, overrides, own)
        followed.value = canvas.memory.get("last study")  # whose ground may serve again
        return followed

    found = _following(canvas, canvas.remember("file", (file, overrides, own), follow))
    canvas.memory["last study"], ground = found, found.ground()
    book = canvas.remember("book", found, lambda: Book(found.workbook, found.title, found.folder))
    for warning in ground.site.warnings:
        canvas.warn(warning)
    cells = canvas.remember("cells", ground, lambda: Cells(ground.site, ground.cells))
    return {"cells": cells, **_book_outputs(canvas, book)}


_PATH = value(
    "path",
    "",
    "A workbook, or a folder of CSV files. A relative path starts at this definition's folder.",
    kind="file",
)
_RULES = Port("rules", "The uses, rules, stages and seed, for Run.", "rules")
_USES = Port("uses", "The names of the uses.")

COMPONENTS = (
    Component(
        "study",
        "Study",
        RULES,
        "A whole workbook, with the site files that it names. It is read again on each save.",
        [
            _PATH,
            Port(
                "settings", "Lines such as 'cell size=10', in place of the workbook's.", many=True
            ),
            Port("conditions", "The names that Condition will add, for the sheets.", many=True),
        ],
        [Port("cells", "The site and its cells, for Run.", "cells"), _RULES, _USES],
        study,
    ),
    Component(
        "rules",
        "Rules",
        RULES,
        "A workbook's rules, for a site from the canvas. It is read again on each save.",
        [_PATH],
        [_RULES, _USES],
        rules,
    ),
    Component(
        "example",
        "Example",
        RULES,
        "Writes an example's workbook for you to edit. One that is already there is kept.",
        [
            value("example", "hillside", "Which example.", choices=tuple(examples())),
            value("folder", "", f"Where it goes. Empty for {HOME}/EXAMPLE.", kind="file"),
            value("edit", False, "A button: opens the workbook in your spreadsheet program."),
        ],
        [Port("path", "The workbook, for Study or Rules.")],
        example,
    ),
)
