"""Values given from outside the workbook, as ``--set NAME=VALUE`` gives them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from ...core.errors import Audit, InputError
from ...core.settings.words import choose, fold, match, suggestion
from ...readers.tables.table import Table, cell_index
from .entries import Entry
from .sheet_names import study_tables
from .sheets.site import site_settings
from .sheets.stages import StageBlock
from .titles import titled

_CELL = re.compile(r"'?(.+?)'?!(\$?[A-Za-z]{1,3}\$?[1-9][0-9]{0,6})")


def set_cells(tables: Sequence[Table], values: Mapping[str, object], audit: Audit) -> None:
    """Write the values whose names are cells, such as "Conditions!E4", into the tables."""
    found = study_tables(tables, Audit())
    by_name = {**{table.name: table for table in found.values()}, **found}
    for name, value in values.items():
        if cell := _CELL.fullmatch(name.strip()):
            with audit.at(f"--set {name}"):
                table = by_name[choose(cell[1], by_name, "a sheet of this study")]
                table.put(*cell_index(cell[2]), value)


def set_entries(
    site: list[Entry], stages: Sequence[StageBlock], values: Mapping[str, object], audit: Audit
) -> None:
    """Put the values whose names are settings in place of those that were written."""
    owners = [("site", site, list(site_settings()))]
    owners += [(block.name, block.entries, list(block.settings)) for block in stages]
    all_known = bool(stages) and all(block.model for block in stages)
    spellings: dict[str, str] = {}
    for name, value in values.items():
        if _CELL.fullmatch(name.strip()):
            continue
        with audit.at(f"--set {name}"):
            found = [
                (f"{owner}.{item}", entries, item)
                for owner, entries, names in owners
                for item in names
                if match(name, (item, f"{owner}.{item}"))
            ]
            if not found and not all_known:  # it may be a setting of a stage that is at fault
                continue
            if not found:
                known = [f"{o}.{n}" if "." in name else n for o, _, names in owners for n in names]
                problem = f"'{name}' is not a setting of this study."
                raise InputError("", problem, suggestion(name, dict.fromkeys(known)))
            if len(found) > 1:
                spelt = " or ".join(f"'{full}'" for full, _, _ in found)
                raise InputError("", f"There are several settings '{name}'.", f"Write {spelt}.")
            full, entries, item = found[0]
            if (first := spellings.setdefault(full, name)) != name and values[first] != value:
                raise InputError("", f"It sets the same as '{first}'.", "Give only one of them.")
            entries[:] = [entry for entry in entries if not titled(entry.name, [item])[0]]
            entries.append(Entry(item, value, f"--set {name}"))


def named_values(texts: Iterable[str], place: str, sample: str) -> dict[str, str]:
    """From texts that are each NAME=VALUE. ``sample`` is a right one, for the error."""
    pairs = [text.partition("=") for text in texts]
    given: dict[str, str] = {}
    for name, equals, value in pairs:
        if not equals:
            raise InputError(place, f"'{name}' has no value.", f'Write it as "{sample}".')
        if (first := given.setdefault(fold(name), value.strip())) != value.strip():
            problem = f"'{name.strip()}' is given twice: as '{first}' and as '{value.strip()}'."
            raise InputError(place, problem, "Give it once.")
    return {name.strip(): value.strip() for name, _, value in pairs}
