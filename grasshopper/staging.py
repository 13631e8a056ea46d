"""Combining the stages on the canvas with those of the workbook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core.brief.lines import BriefLine
from ..core.errors import placed
from ..core.run.simulation import Simulation
from ..core.scheme.rules import Rules
from ..core.settings.declaration import Vocabulary, declared
from ..core.settings.words import match
from ..core.stage import StageSpec, models
from .wires import StageEdit


def stage_specs(
    edits: Sequence[StageEdit], written: Sequence[StageSpec], rules: Rules
) -> list[StageSpec]:
    """The stages on the canvas, each starting from the settings that the workbook gives it."""
    vocabulary = Vocabulary(rules.uses.kinds)
    lines = {line.name: line.value for line in rules.of(BriefLine)}
    named = [edit.name for edit in edits if edit.name]
    free = [spec for spec in written if not match(spec.name, named)]
    specs: list[StageSpec] = []
    for edit in edits:
        model = models()[edit.model]
        pool = [s for s in written if match(s.name, [edit.name])] if edit.name else free
        base = next((spec for spec in pool if spec.model is model), None)
        name = edit.name or (base.name if base else edit.model)
        if any(spec.name == name for spec in specs):
            name = f"{name} {len(specs) + 1}"
        known = {item.name: item for item in declared(model.Settings)}
        if base is None:  # As on the Stages sheet, an empty setting follows its line of the brief.
            values = {**{n: v for n, v in lines.items() if n in known}, **edit.values}
            specs.append(StageSpec.of(edit.model, values, name=name, vocabulary=vocabulary))
            continue
        free = [spec for spec in free if spec is not base]
        with placed(f"Stage '{name}'"):
            read = {
                known[n].attribute: known[n].read(v, vocabulary) for n, v in edit.values.items()
            }
            specs.append(StageSpec(name, model, replace(base.settings, **read)))
    return specs or list(written)


def beyond_the_brief(simulation: Simulation) -> Iterator[tuple[StageSpec, BriefLine]]:
    """The stages with a setting above the brief's limit of the same name."""
    limits = {line.name: line for line in simulation.rules.of(BriefLine) if line.aim == "max"}
    for spec in simulation.specs if limits else ():
        for item in declared(spec.model.Settings):
            own = getattr(spec.settings, item.attribute)
            if item.name in limits and own is not None and own > limits[item.name].value:
                yield spec, limits[item.name]
