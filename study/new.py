"""Starting a study from an example."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Union

from ..core.brief.lines import BriefLine
from ..core.errors import Audit, InputError
from ..core.settings.declaration import Vocabulary
from ..core.settings.words import choose, fold, match
from ..meshes.cells.kinds import CELL_KINDS
from ..readers.tables.table import Table
from .examples.example import Example, examples
from .paths import BETWEEN_TILES, STUDY_NAME, located_tiles, relative_path
from .replacing import replacing
from .site.own_town import OwnTown, own_town
from .site.settings import FeatureRow, SiteSettings
from .workbook.brief_settings import follow_brief, set_lines, split_values
from .workbook.entries import Entry
from .workbook.overrides import set_cells, set_entries
from .workbook.reading import audit_tables
from .workbook.sheet import as_typed
from .workbook.sheets.stages import StageBlock
from .workbook.tables import tables_of
from .workbook.writer import write_workbook

Files = Union[str, "os.PathLike[str]", Sequence[Union[str, "os.PathLike[str]"]]]
"""One file, or several."""

_OF_THE_PLACE = (
    "terrain", "terrain layers", "boundary", "boundary layers", "cell layers", "units", "north",
    "latitude", "height units", "height attribute", "point order", "coordinate system",
)  # fmt: skip


def new_study(
    example: str,
    folder: str | os.PathLike[str],
    *,
    terrain: Files | None = None,
    boundary: str | os.PathLike[str] | None = None,
    cells: str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    buildings: Files = (),
    roads: Files = (),
    context: Files = (),
    demolish: bool = False,
) -> Path:
    """Write an example as ``study.xlsx`` in a folder, and return its path. Overwrites nothing.

    Given your own terrain, boundary or file of cells, it leaves out the example's site, its
    features and the rules that need them. ``cells`` may also be a kind of cells, and ``terrain``
    several tiles.

    ``buildings``, ``roads`` and ``context`` are files of the town, which become features. The rules
    for the example's roads and streams then apply to yours. With ``demolish``, the buildings on the
    site go.
    """
    folder, chosen = Path(folder), examples()[choose(example, examples(), "an example")]
    kind = None if cells is None else match(cells, CELL_KINDS)
    own = {"boundary": boundary, "cells": None if kind else cells}
    files = {name: _relative(name, Path(file), folder) for name, file in own.items() if file}
    if terrain:
        tiles = (_relative("terrain", path, folder) for path in _listed_files("terrain", terrain))
        files = {"terrain": BETWEEN_TILES.join(tiles), **files}
    for name in filter(None, (match(name, files) for name in settings or ())):
        problem = f"The {name} is given twice: as a file, and as a setting."
        raise InputError("", problem, "Give it once.")
    given = {"buildings": buildings, "roads": roads, "context": context}
    town_files = {flag: _listed_files(flag, paths) for flag, paths in given.items()}
    town = OwnTown()
    if any(town_files.values()):
        place = _site_settings(chosen, files, settings or {}, folder)
        town = own_town(town_files, folder, place, chosen.features, demolish)
    elif demolish:
        raise InputError("", "There is nothing to demolish.", "Give the buildings or the context.")
    if files or town.features:
        chosen = _without_site(chosen, town.features)
    site = {**chosen.site, **town.site, **files, **({"cells": kind} if kind else {})}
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


def _listed_files(flag: str, files: Files) -> list[Path]:
    paths = [Path(files)] if isinstance(files, (str, os.PathLike)) else list(map(Path, files))
    if flag == "terrain":  # Windows leaves a wildcard as it was typed
        paths = [tile for path in paths for tile in located_tiles(Path(), str(path))]
    for path in paths:
        _relative(flag, path, Path())
    return list(dict.fromkeys(paths))


def _site_settings(
    example: Example, files: Mapping[str, str], settings: Mapping[str, object], folder: Path
) -> SiteSettings:
    """The Site sheet as it would be without the town. Its faults are found later."""
    example, unheard = _without_site(example, ()), Audit()
    tables = _tables(example, {**example.site, **files}, settings, unheard)
    return audit_tables(folder / STUDY_NAME, tables, {}, unheard).site


def _without_site(example: Example, features: Sequence[FeatureRow]) -> Example:
    """With the designer's features in place of its own, and only the rules that those can serve."""
    gone = {fold(name) for row in example.features for name in (row.name, *row.conditions)}
    gone -= {fold(use.name) for use in example.uses}
    gone -= {fold(name) for row in features for name in (row.name, *row.conditions)}

    def needs_one(value: Any) -> bool:
        if dataclasses.is_dataclass(value):
            value = tuple(vars(value).values())
        return any(map(needs_one, value)) if isinstance(value, tuple) else fold(value) in gone

    stages = []
    for stage in example.stages:
        kept = {name: value for name, value in stage.settings.items() if not needs_one(value)}
        stages.append(dataclasses.replace(stage, settings={**kept, **stage.elsewhere}))
    return dataclasses.replace(
        example,
        site={name: value for name, value in example.site.items() if name not in _OF_THE_PLACE},
        stages=stages,
        rules=[row for row in example.rules if not needs_one(row)],
        features=tuple(features),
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
    tables = tables_of(rows, vocabulary, STUDY_NAME)
    set_cells(tables, settings, audit)
    return tables
