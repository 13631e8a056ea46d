"""A component for each model, from its declared settings."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.settings.declaration import declared
from ...core.stage import Stage, models
from ..component import STAGES, Component, Port, value
from ..wires import StageEdit

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

_NAME = value(
    "stage name",
    "",
    "The workbook's stage to start from. Empty for its next stage of this model, if it has one.",
)


def stage_key(model: str) -> str:
    return f"stage {model}"


def stage_component(model: type[Stage]) -> Component:
    ports = {item.name: Port.of(item, blank=True) for item in declared(model.Settings)}

    def solve(canvas: Canvas, /, stage_name: str, **given: Any) -> dict[str, Any]:
        values = {name: given[p.name] for name, p in ports.items() if given[p.name] is not None}
        return {"stage": StageEdit(model.model, stage_name, values)}

    summary = f"{model.summary} An empty input takes the workbook's value, or else its default."
    return Component(
        stage_key(model.model),
        f"{model.model.replace('-', ' ').title()} Stage",
        STAGES,
        f"{summary} After {model.paper}." if model.paper else summary,
        [*ports.values(), _NAME],
        [Port("stage", "The stage, for Run.", "stage")],
        solve,
    )


COMPONENTS = tuple(map(stage_component, models().values()))
