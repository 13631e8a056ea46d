"""Reading a whole workbook, with all its faults at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...cad_export.settings import ExportSettings
from ...core.errors import Audit, InputError
from ...core.scheme.conditions import SITE_CONDITIONS, measures
from ...core.scheme.rules import Rules
from ...core.scheme.uses import Uses
from ...core.settings.declaration import Vocabulary, declared, read_settings
from ...core.settings.values import is_blank
from ...core.settings.words import fold, match, tidy
from ...core.stage import StageSpec, models
from ...readers.tables.reading import read_tables
from ...readers.tables.table import Table
from ..site.settings import FeatureRow, SiteSettings
from .brief_settings import follow_brief, set_lines, split_values
from .entries import Entry, by_name
from .fault_causes import causes
from .overrides import set_cells, set_entries
from .sheet import sheets
from .sheet_names import is_wanted, study_tables, unread_warning
from .sheets.site import FORMAT_VERSION, SITE_GROUPS, site_settings
from .sheets.stages import StageBlock
from .sheets.uses import UsesSheet

_FIRST = ("Site", "Uses", "Features", "Stages")
"""The sheets that define the words of the others."""
_NEEDED = ("Uses", "Stages")


@dataclass(frozen=True)
class Workbook:
    """All that a workbook says. The files that it names are not read yet."""

    site: SiteSettings
    export: ExportSettings
    features: tuple[FeatureRow, ...]
    rules: Rules
    stages: tuple[StageSpec, ...]
    places: Mapping[str, str]
    """Where each Site setting stands."""
    warnings: tuple[str, ...]
    vocabulary: Vocabulary = field(default_factory=Vocabulary)


def read_workbook(
    path: Path,
    overrides: Mapping[str, object] | None = None,
    *,
    any_condition: bool = False,
    own_conditions: Sequence[str] = (),
) -> Workbook:
    """Read a workbook or a folder of CSV files.

    With ``any_condition``, the rules may name conditions that the workbook does not define,
    for a site that comes from elsewhere. Otherwise they may name ``own_conditions`` too.
    """
    audit = Audit()
    workbook = audit_tables(
        path, read_study_tables(path), overrides or {}, audit, any_condition, own_conditions
    )
    audit.raise_faults()
    return workbook


def read_study_tables(path: Path) -> list[Table]:
    """A workbook's tables. Sheets that are no part of a study are named, and not read."""
    return read_tables(path, is_wanted)


def audit_tables(
    path: Path,
    tables: Sequence[Table],
    overrides: Mapping[str, object],
    audit: Audit,
    any_condition: bool = False,
    own_conditions: Sequence[str] = (),
) -> Workbook:
    """What can be read of the tables. The faults go to ``audit``, each cause once."""
    set_cells(tables, overrides, audit)
    book = _Reader(path, study_tables(tables, audit), audit)
    entries = book.read("Site")
    _check_format(entries)
    book.check_sheets()
    blocks = book.read("Stages")
    lines, overrides = split_values(overrides, blocks, "Brief" in book.tables)
    set_entries(entries, blocks, overrides, audit)
    groups, places = book.site(entries)
    uses = book.uses()
    features = book.read("Features", Vocabulary(uses.kinds)) if len(uses) else []
    conditions = None if any_condition else book.conditions(features, blocks)
    if conditions is not None:
        conditions += tuple(name for name in own_conditions if not match(name, conditions))
    vocabulary = Vocabulary(uses.kinds, conditions)
    rows, stages = [], []
    if len(uses):
        others = [name for name in book.tables if name not in _FIRST]
        rows = [row for name in others for row in book.read(name, vocabulary)]
        rows = set_lines(rows, lines, vocabulary, audit)
        follow_brief(blocks, rows)
        stages = _stages(blocks, vocabulary, audit)
        for sheet in () if audit.faults else book.sheets.values():
            sheet.review([row for row in rows if isinstance(row, sheet.row_type)], stages, audit)
    for name, count in (("Uses", len(uses)), ("Stages", len(blocks))):
        if not count and name not in book.faulty:
            audit.fault(book.tables[name].place(0, 0), f"There are no {name.lower()}.", "Add one.")
    audit.faults[:] = causes(audit.faults)
    site_files = {
        Path(name).name for item in (groups[SiteSettings], *features) for name in _files(item)
    }
    data = [unread_warning(table) for table in tables if Path(table.file).name in site_files]
    audit.warnings[:] = [warning for warning in audit.warnings if warning not in data]
    return Workbook(
        groups[SiteSettings],
        groups[ExportSettings],
        tuple(features),
        Rules(uses, tuple(rows)),
        tuple(stages),
        places,
        tuple(audit.warnings),
        vocabulary,
    )


class _Reader:
    """Reads a study's sheets, and remembers which of them are at fault."""

    def __init__(self, path: Path, tables: dict[str, Table], audit: Audit) -> None:
        self.path, self.tables, self.audit = path, tables, audit
        self.sheets = {sheet.name: sheet for sheet in sheets()}
        self.faulty: set[str] = set()

    def check_sheets(self) -> None:
        if lacking := [f"'{name}'" for name in _NEEDED if name not in self.tables]:
            problem = f"It is not a study: it has no sheet {' or '.join(lacking)}."
            self.audit.fault(self.path, problem, "Start from one that 'terracell new' wrote.")
            self.audit.raise_faults()
        if "Site" not in self.tables:
            self.audit.warn("There is no Site sheet, so the site is flat and square.")
        for table in self.tables.values():
            self.audit.warnings += table.warnings

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        before = len(self.audit.faults)
        with self.audit.at(self.path):
            yield
        if len(self.audit.faults) > before:
            self.faulty.add(name)

    def read(self, name: str, vocabulary: Vocabulary | None = None) -> list[Any]:
        with self._reading(name):
            if name in self.tables and self.tables[name].rows:
                table = self.tables[name]
                return self.sheets[name].read(table, vocabulary or Vocabulary(), self.audit)
        return []

    def site(self, entries: Sequence[Entry]) -> tuple[dict[type, Any], dict[str, str]]:
        """Each group of the Site sheet's settings, and the places of those that are written."""
        values, places = by_name(entries, site_settings(), self.audit)
        groups: dict[type, Any] = {group: group() for group in SITE_GROUPS}
        for group in SITE_GROUPS:
            own = {item.name: values[item.name] for item in declared(group) if item.name in values}
            with self.audit.at(self.path):
                groups[group] = read_settings(group, own, None, places)
        return groups, places

    def uses(self) -> Uses:
        others = (table for name, table in self.tables.items() if name != "Uses")
        rows = ([c for c in row if not is_blank(c)] for table in others for row in table.rows)
        cells = {cell for row in rows if len(row) > 1 for cell in row}
        mentioned = {fold(word) for cell in cells for word in (cell, *tidy(cell).split(","))}
        with self._reading("Uses"):
            return UsesSheet().read_uses(self.tables["Uses"], mentioned, self.audit)
        return Uses([])

    def conditions(
        self, features: Sequence[FeatureRow], blocks: Sequence[StageBlock]
    ) -> tuple[str, ...] | None:
        """The conditions that rules may name, or None if a fault hides some of them."""
        if not blocks or not all(block.model for block in blocks):
            return None
        names = [
            *SITE_CONDITIONS,
            *(name for row in features for name in row.conditions),
            *(name for block in blocks for name in models()[block.model].provides),
            *measures(),
        ]
        if "Features" in self.faulty:
            try:
                header = self.sheets["Features"].header(
                    self.tables["Features"], Vocabulary(), Audit()
                )
            except InputError:
                return None
            written = [tidy(record.values["name"]) for record in header.records()]
            if not all(written):
                return None
            names += [form for name in written for form in (f"distance to {name}", name)]
        return tuple(dict.fromkeys(names))


def _check_format(entries: Sequence[Entry]) -> None:
    """Refuse a later format before anything else is judged, since all may differ in it."""
    for entry in entries:
        stated = tidy(entry.value)
        later = stated.isdecimal() and float(stated) > FORMAT_VERSION
        if later and match(entry.name, ["format version"]):
            problem = f"This workbook is of format {stated}, from a newer Terracell."
            raise InputError(entry.place, problem, "Update Terracell to open it.")


def _files(settings: Any) -> list[str]:
    owner: type = type(settings)
    return [getattr(settings, item.attribute) for item in declared(owner) if item.kind == "file"]


def _stages(blocks: Sequence[StageBlock], vocabulary: Vocabulary, audit: Audit) -> list[StageSpec]:
    specs: list[StageSpec] = []
    for number, block in enumerate(blocks):
        if not block.model:
            continue
        if any(fold(other.name) == fold(block.name) for other in blocks[:number]):
            audit.fault(block.place, f"There are two stages named '{block.name}'.", "Rename one.")
        model = models()[block.model]
        values, places = by_name(block.entries, block.settings, audit)
        with audit.at(block.place):
            settings: Any = read_settings(model.Settings, values, vocabulary, places)
            specs.append(StageSpec(block.name, model, settings))
    return specs
