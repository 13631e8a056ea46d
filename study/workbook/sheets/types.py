"""The Types sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ....core.errors import Audit
from ....core.models.buildings.stage import Placing
from ....core.models.buildings.types import BuildingType
from ....core.settings.words import match
from ....core.stage import StageSpec
from ..sheet import Sheet


class TypesSheet(Sheet):
    name = "Types"
    note = "What the stage 'buildings' builds for each use. A use with no type is one solid a cell."
    order = 22
    row_type = BuildingType

    def review(self, rows: Sequence[Any], stages: Sequence[StageSpec], audit: Audit) -> None:
        sources: dict[str, str] = {}
        for row in rows:
            if twin := match(row.name, sources):
                problem = f"There are two types named '{row.name}': this, and {sources[twin]}."
                audit.fault(row.source, problem, "Rename or remove one.")
            sources[row.name] = row.source
        if rows and stages and not any(spec.model is Placing for spec in stages):
            mend = "Add the model 'buildings' to the Stages, after the streets and the uses."
            audit.warn(f"{rows[0].source}: no stage builds the types. {mend}")


SHEETS = (TypesSheet,)
