"""The Site and Features sheets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ....cad_export.settings import ExportSettings
from ....core.errors import Audit
from ....core.settings.declaration import Setting, Vocabulary, declared, setting
from ....readers.tables.table import Table
from ...site.settings import FeatureRow, SiteSettings
from ..entries import Entry, setting_fields
from ..sheet import Layout, Sheet, written

FORMAT_VERSION = 1
"""Of the workbooks that are written now. One that does not state its version is of the first."""


@dataclass(frozen=True)
class Format:
    format_version: int = setting(1, "Of this workbook. Leave it as it is.", low=1)


SITE_GROUPS = (SiteSettings, ExportSettings, Format)
"""The dataclasses whose settings share the Site sheet."""


def site_settings() -> dict[str, Setting]:
    return {item.name: item for group in SITE_GROUPS for item in declared(group)}


class SiteSheet(Sheet):
    name = "Site"
    note = "The ground and its cells. Paths are relative to this workbook. Edit the value column."
    order = 0
    row_type = Entry

    def read(self, table: Table, vocabulary: Vocabulary, audit: Audit) -> list[Any]:
        return list(map(Entry.of, self.header(table, vocabulary, audit).records(lone=True)))

    def layout(self, table: Table, vocabulary: Vocabulary) -> Layout:
        fields = setting_fields(self.read(table, vocabulary, Audit()), site_settings())
        return replace(super().layout(table, vocabulary), fields=fields, labels=1)

    def lay_out(self, rows: Sequence[Any], vocabulary: Vocabulary) -> list[list[Any]]:
        given = {"format version": FORMAT_VERSION, **{entry.name: entry.value for entry in rows}}
        body = [
            [name, written(given.get(name, item.default)), item.unit or None, item.help]
            for name, item in sorted(site_settings().items(), key=lambda pair: pair[1].added_later)
        ]
        return [["setting", "value", "unit", "what it does"], *body]


class FeaturesSheet(Sheet):
    name = "Features"
    note = "What is already on the site. Each feature gives the condition 'distance to NAME'."
    order = 10
    row_type = FeatureRow


SHEETS = (SiteSheet, FeaturesSheet)
