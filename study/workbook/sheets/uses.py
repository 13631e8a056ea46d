"""The Uses sheet."""

from __future__ import annotations

from collections.abc import Collection

from ....core.errors import Audit, InputError
from ....core.scheme.uses import Use, Uses
from ....core.settings.declaration import Vocabulary, read_settings
from ....core.settings.values import is_blank
from ....core.settings.words import fold, match, tidy
from ....readers.tables.table import Table
from ..sheet import Sheet

MOST_USES = 300


class UsesSheet(Sheet):
    name = "Uses"
    note = "What a cell can become. Add as many uses as you like; the other sheets name them."
    order = 20
    row_type = Use

    def read_uses(self, table: Table, mentioned: Collection[str], audit: Audit) -> Uses:
        """A use at fault keeps its name, so that the sheets which name it get no faults from it.

        Among fuller rows, a name alone is a heading, unless it is ``mentioned`` on another sheet.
        """
        records = list(self.header(table, Vocabulary(), audit).records())
        all_bare = all(record.lone for record in records)
        uses: dict[str, Use] = {}
        for record in records:
            name, source = tidy(record.values["name"]), record.source("name")
            if record.lone and not all_bare and fold(name) not in mentioned:
                record.pass_over()
                continue
            use = Use(name, source=source)
            with audit.at(record.place()):
                places = {column: record.place(column) for column in record.values}
                use = read_settings(Use, record.values, None, places, source=source)
            if twin := match(name, uses):
                problem = f"There are two uses named '{name}': this, and {uses[twin].source}."
                audit.fault(record.place("name"), problem, "Rename or remove one.")
            elif len(uses) == MOST_USES:
                problem = f"There are too many uses: the limit is {MOST_USES}."
                raise InputError(record.place("name"), problem, "Remove some.")
            elif not is_blank(name):
                uses[name] = use
        return Uses(uses.values())


SHEETS = (UsesSheet,)
