"""What users' programs, definitions, workbooks and saved runs rely on is still there.

released_names.txt only grows. ``python tests/test_promises.py`` adds the new names to it.
"""

import importlib
import inspect
import re
from operator import attrgetter
from pathlib import Path

import click
import pytest

from terracell.cli.main import main
from terracell.core import InputError
from terracell.core.run.made_geometry import OF_MASSING, OF_PAVING
from terracell.core.scheme.conditions import SITE_CONDITIONS, measures
from terracell.core.settings.declaration import Vocabulary, declared
from terracell.core.stage import models
from terracell.grasshopper.component import components
from terracell.study import Study, new_study
from terracell.study.examples.example import examples
from terracell.study.outputs.output import outputs
from terracell.study.saving.migration import RENAMED_STATE
from terracell.study.saving.saved_types import SAVED_TYPES, saved_fields
from terracell.study.workbook.sheet import sheets
from terracell.study.workbook.sheets.site import site_settings

RELEASED = Path(__file__).with_name("released_names.txt")
PYTHON_PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def command_names(command, words):
    yield f"command: {words}"
    yield from (f"command: {words} {name}" for item in command.params for name in item.opts)
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from command_names(command.get_command(None, name), f"{words} {name}")


def python_names():
    for package in ("core", "meshes", "study", "grasshopper"):
        module = importlib.import_module(f"terracell.{package}")
        for name in module.__all__:
            value = getattr(module, name)
            called = inspect.isfunction(value) or name == "Study"
            yield f"python: {package}.{name}"
            for parameter in inspect.signature(value).parameters if called else ():
                yield f"python: {package}.{name}({parameter})"


def attribute_names():
    """Those in the table of docs/python.md. What stands in brackets there only explains."""
    table = PYTHON_PAGE.read_text(encoding="utf-8").split("## Public attributes")[1]
    for owner, cell in re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", table):
        for name, arguments in re.findall(r"`([\w.]+)(\(.*?\))?`", re.sub(r" \(.*?\)", "", cell)):
            yield f"attribute: {owner}.{name}"
            yield from (f"attribute: {owner}.{name}({a})" for a in re.findall(r"\w+", arguments))


def setting_names(owner, settings):
    for item in settings:
        yield f"{owner}: {item.name}"
        yield from (f"{owner}: {item.name} = {word}" for word in item.choices)


def present_names():
    yield from command_names(main, "terracell")
    yield from python_names()
    yield from attribute_names()
    yield from (f"example: {name}" for name in examples())
    yield from (f"output: {item.name}" for item in outputs())
    yield from (f"condition: {name}" for name in (*SITE_CONDITIONS, *measures()))
    yield from setting_names("Site", site_settings().values())
    for sheet in sheets():
        if sheet.name != "Neighbours":
            yield from setting_names(f"sheet {sheet.name}", sheet.columns(Vocabulary()))
    for name, model in models().items():
        yield from setting_names(f"model {name}", declared(model.Settings))
        yield from (f"condition: {condition}" for condition in model.provides)
        for state in (*model.cell_state, *model.other_state):
            yield f"saved state of {name}: {state}"
    for name, kind in SAVED_TYPES.items():
        yield from (f"saved {name}: {field}" for field in saved_fields(kind))
    yield from (f"saved geometry: {name}" for name in (*OF_PAVING, *OF_MASSING))
    for key, component in components().items():
        # A stage's inputs are its model's settings, listed above.
        ports = (
            () if component.panel.endswith("Stages") else (*component.inputs, *component.outputs)
        )
        yield f"component {key}"
        yield from (f"component {key}: {port.name}" for port in ports)


def recorded_lines():
    return RELEASED.read_text(encoding="utf-8").splitlines()


def released_names():
    """The recorded names, with a stage's state one name a line, as the migration renames it."""
    for line in recorded_lines():
        if found := re.fullmatch(r"saved state of (.+?):(.*)", line):
            renamed = RENAMED_STATE.get(found[1], {})
            for name in re.findall(r"\w+", found[2]):
                yield f"saved state of {found[1]}: {renamed.get(name, name)}"
        else:
            yield line


def test_no_released_name_is_gone():
    released = list(released_names())
    assert len(released) > 100
    assert sorted(set(released) - set(present_names())) == []


def test_every_name_is_recorded():
    unrecorded = set(present_names()) - set(released_names())
    assert sorted(unrecorded) == [], "run: python tests/test_promises.py"


def real_objects(folder):
    """One of each class whose attributes are public, by the class's name."""
    study = Study(new_study("hillside-basic", folder, settings={"cell size": 40}))
    simulation = study.start()
    result, stage = simulation.solve(stop_at=20), simulation.turns[-1].stage
    with pytest.raises(InputError) as caught:
        simulation.pin(-1, None)
    plan, error = result.plan, caught.value
    objects = [study, simulation, result, plan, result.massing, error, error.faults[0]]
    named = {"Tessellation": plan.cells, "Stage": stage, "StageSpec": simulation.specs[0]}
    return {**{type(item).__name__: item for item in objects}, **named}


def test_real_objects_have_the_released_attributes(tmp_path):
    objects = real_objects(tmp_path)
    pattern = r"(?m)^attribute: (\w+)\.([\w.]+)(?:\((\w+)\))?$"
    promised = re.findall(pattern, "\n".join(recorded_lines()))
    assert len(promised) > 50
    for owner, name, parameter in promised:
        value = attrgetter(name)(objects[owner])
        assert not parameter or parameter in inspect.signature(value).parameters, (name, parameter)


if __name__ == "__main__":
    new = set(present_names()) - set(released_names())
    RELEASED.write_text("\n".join(sorted({*recorded_lines(), *new})) + "\n", encoding="utf-8")
