"""What users' programs, definitions, workbooks and saved runs rely on is still there.

released_names.txt only grows. ``python tests/test_promises.py`` adds the new names to it.
"""

import dataclasses
import importlib
import inspect
from pathlib import Path

import click

from terracell.cli.main import main
from terracell.core.scheme.conditions import SITE_CONDITIONS, measures
from terracell.core.settings.declaration import Vocabulary, declared
from terracell.core.stage import models
from terracell.grasshopper.component import components
from terracell.study.examples.example import examples
from terracell.study.outputs.writing import outputs
from terracell.study.workbook.sheet import sheets
from terracell.study.workbook.sheets.site import site_settings

RELEASED = Path(__file__).with_name("released_names.txt")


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


def setting_names(owner, settings):
    for item in settings:
        yield f"{owner}: {item.name}"
        yield from (f"{owner}: {item.name} = {word}" for word in item.choices)


def present_names():
    yield from command_names(main, "terracell")
    yield from python_names()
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
        yield f"saved state of {name}: {', '.join(sorted((*model.cell_state, *model.other_state)))}"
        for kind in model.reads:
            yield from (f"saved {kind.__name__}: {item.name}" for item in dataclasses.fields(kind))
    for key, component in components().items():
        # A stage's inputs are its model's settings, listed above.
        ports = (
            () if component.panel.endswith("Stages") else (*component.inputs, *component.outputs)
        )
        yield f"component {key}"
        yield from (f"component {key}: {port.name}" for port in ports)


def test_no_released_name_is_gone():
    released = RELEASED.read_text(encoding="utf-8").splitlines()
    assert len(released) > 100
    assert sorted(set(released) - set(present_names())) == []


def test_every_name_is_recorded():
    released = RELEASED.read_text(encoding="utf-8").splitlines()
    assert sorted(set(present_names()) - set(released)) == [], "run: python tests/test_promises.py"


if __name__ == "__main__":
    known = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("\n".join(sorted({*known, *present_names()})) + "\n", encoding="utf-8")
