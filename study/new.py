"""Starting a study from an example."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.brief.lines import BriefLine
from ..core.errors import Audit, InputError
from ..core.settings.declaration import Vocabulary
from ..core.settings.words import choose, fold, match
from ..core.stage import models
from ..meshes.cells.kinds import CELL_KINDS
from ..readers.tables.table import Table
from .examples.example import Example, examples
from .paths import STUDY_NAME, relative_path
from .replacing import replacing
from .site.settings import FeatureRow
from .workbook.brief_settings import follow_brief, set_lines, split_values
from .workbook.entries import Entry
from .workbook.overrides import set_cells, set_entries
from .workbook.reading import audit_tables
from .workbook.sheet import as_typed, sheets
from .workbook.sheets.stages import StageBlock
from .workbook.writer import write_workbook

_OF_THE_PLACE = (
    "terrain", "terrain layers", "boundary", "boundary layers", "cell layers", "units", "north",
    "latitude", "height units", "height attribute", "point order", "coordinate system",
)  # fmt: skip


def new_study(
    example: str,
    folder: str | os.PathLike[str],
    *,
    terrain: str | os.PathLike[str] | None = None,
    boundary: str | os.PathLike[str] | None = None,
    cells: str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> Path:
    """Write an example as ``study.xlsx`` in a folder, and return its path. Overwrites nothing.

    Given your own terrain, boundary or file of cells, it leaves out the example's site, its
    features and the rules that need them. ``cells`` may also be a kind of cells.
    """
    folder, chosen = Path(folder), examples()[choose(example, examples(), "an example")]
    kind = None if cells is None else match(cells, CELL_KINDS)
    own = {"terrain": terrain, "boundary": boundary, "cells": None if kind else cells}
    files = {name: _relative(name, Path(file), folder) for name, file in own.items() if file}
    if files:
        chosen = _without_site(chosen)
    site = {**chosen.site, **files, **({"cells": kind} if kind else {})}
    audit = Audit()
    tables = _tables(chosen, site, settings or {}, audit)
    audit_tables(folder / STUDY_NAME, tables, {}, audit)
    audit.raise_faults()

    writers = {**chosen.files, STUDY_NAME: lambda path: write_workbook(path, tables)}
    for name in reversed(list(writers)):
        if os.path.lexists(folder / name):
            raise InputError(folder / name, "It already exists.", "Choose another folder.")
    with replacing(folder) as scratch:
        for name, write in writers.items():
            write(scratch / name)
    return folder / STUDY_NAME


def _relative(name: str, file: Path, folder: Path) -> str:
    if not file.exists():
        if name == "cells" and not file.suffix:
            choose(str(file), CELL_KINDS, "a kind of cells, or a file")
        raise InputError(file, "There is no such file.", f"Check the path of the {name}.")
    return relative_path(file, folder)


def _without_site(example: Example) -> Example:
    gone = {fold(name) for row in example.features for name in (row.name, *row.conditions)}
    gone -= {fold(use.name) for use in example.uses}

    def needs_one(value: Any) -> bool:
        if dataclasses.is_dataclass(value):
            value = tuple(vars(value).values())
        return any(map(needs_one, value)) if isinstance(value, tuple) else fold(value) in gone

    stages = [
        dataclasses.replace(s, settings={k: v for k, v in s.settings.items() if not needs_one(v)})
        for s in example.stages
    ]
    return dataclasses.replace(
        example,
        site={name: value for name, value in example.site.items() if name not in _OF_THE_PLACE},
        stages=stages,
        rules=[row for row in example.rules if not needs_one(row)],
        features=(),
        files={},
    )


def _entries(values: Mapping[str, object]) -> list[Entry]:
    return [Entry(name, value) for name, value in values.items()]


def _tables(
    example: Example, site: Mapping[str, object], settings: Mapping[str, object], audit: Audit
) -> list[Table]:
    entries = _entries(site)
    blocks = [
        StageBlock(item.name, item.model, _entries(item.settings), runs_before=item.runs_before)
        for item in example.stages
    ]
    settings = {name: as_typed(value) for name, value in settings.items()}
    vocabulary = Vocabulary({use.name: use.kind for use in example.uses})
    has_brief = any(isinstance(row, BriefLine) for row in example.rules)
    lines, settings = split_values(settings, blocks, has_brief)
    set_entries(entries, blocks, settings, audit)
    rules = set_lines(example.rules, lines, vocabulary, audit)
    follow_brief(blocks, rules, blank=True)
    rows: Sequence[Any] = [*entries, *example.features, *example.uses, *rules, *blocks]
    wanted = {FeatureRow, *(kind for block in blocks for kind in models()[block.model].reads)}
    tables = []
    for sheet in sheets():
        own = [row for row in rows if isinstance(row, sheet.row_type)]
        if own or sheet.row_type in wanted:
            cells = [[sheet.note], *sheet.lay_out(own, vocabulary)]
            tables.append(Table(sheet.name, cells, STUDY_NAME))
    set_cells(tables, settings, audit)
    return tables
