"""Write the reference pages from the declarations: ``python docs/make_reference.py``."""

from __future__ import annotations

import importlib
import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from terracell.cli.main import main
from terracell.core.scheme.conditions import SITE_CONDITIONS, measures
from terracell.core.settings.declaration import Setting, Vocabulary, declared
from terracell.core.stage import models
from terracell.study.examples.example import examples
from terracell.study.outputs.output import outputs
from terracell.study.workbook.sheet import sheets, written
from terracell.study.workbook.sheets.site import site_settings

HERE = Path(__file__).resolve().parent
MADE = "<!-- Made by `python docs/make_reference.py`. Edit the declarations, not this page. -->"
PUBLIC = ("study", "core", "meshes")


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (
            " ".join(str(cell).split()).replace("|", "\\|").replace("<", "&lt;") for cell in cells
        )
        return f"| {' | '.join(texts)} |"

    names = list(header)
    return "\n".join([line(names), "|" + "---|" * len(names), *map(line, rows)])


def settings_table(first: str, settings: Iterable[Setting]) -> str:
    def default(item: Setting) -> object:
        value = written(item.default)
        if item.required or value is None:
            return "required" if item.required else ""
        return f"{value:g}" if isinstance(value, float) else value

    rows = ((f"`{item.name}`", item.expected, default(item), item.help) for item in settings)
    return table((first, "Takes", "Default", "Meaning"), rows)


def workbook() -> Iterator[str]:
    yield "# Workbook reference"
    yield "[Writing rules](rules.md) explains the sheets; [Workbooks](workbooks.md), how files are read."
    for sheet in sheets():
        yield from (f"## {sheet.name}", sheet.note)
        if sheet.name == "Site":
            yield settings_table("Setting", site_settings().values())
        elif sheet.name == "Stages":
            yield "A row with a model starts a stage, and the rows under it give its settings."
        elif sheet.name != "Neighbours":
            yield settings_table("Column", sheet.columns(Vocabulary({"(each use)": "built"})))
    for name, model in models().items():
        yield from (f"### Model `{name}`", model.summary)
        reads = [sheet.name for sheet in sheets() if sheet.row_type in model.reads]
        facts = [f"It reads: {', '.join(reads)}."] if reads else []
        facts += [f"It gives: `{'`, `'.join(model.provides)}`."] if model.provides else []
        yield from filter(
            None, [" ".join(facts), settings_table("Setting", declared(model.Settings))]
        )
    yield "## Conditions of cells"
    rows = [(f"`{name}`", *facts) for name, facts in SITE_CONDITIONS.items()]
    rows.append(("`distance to NAME`", "m", "From the middle of the cell to a feature."))
    yield table(("Of the site", "Unit", "Meaning"), rows)
    yield "A stage that tests a measure sees the plan as it stood when the stage began or was last edited."
    rows = [(f"`{item.name}`", item.unit, item.help) for item in measures().values()]
    yield table(("Measure of the plan", "Unit", "Meaning"), rows)


def command_pages(command: click.Command, words: str) -> Iterator[str]:
    context = click.Context(command)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from command_pages(command.get_command(context, name), f"{words} {name}")
        return
    arguments = [
        p.metavar or p.name.upper() for p in command.params if isinstance(p, click.Argument)
    ]
    yield f"## `{' '.join([words, *arguments])}`"
    yield inspect.cleandoc(command.help).replace("\b\n", "")
    rows = [
        (
            f"`{item.opts[0]}{'' if item.is_flag else ' ' + (item.metavar or item.name.upper())}`",
            item.help or "",
        )
        for item in command.params
        if isinstance(item, click.Option) and not item.hidden
    ]
    if rows:
        yield table(("Option", "Meaning"), rows)


def commands() -> Iterator[str]:
    yield "# Command reference"
    yield "A mistake of yours gives a message and exit status 2. `python -m terracell.cli` is the same as `terracell`."
    yield from command_pages(main, "terracell")
    yield "## Examples"
    yield table(("Example", "Shows"), ((f"`{e.name}`", e.summary) for e in examples().values()))
    yield "## Files"
    yield "[Outputs](outputs.md) and [Pictures](pictures.md) describe them."
    yield table(("File", "Holds"), ((f"`{item.name}`", item.summary) for item in outputs()))


def call(name: str, function: object) -> str:
    """A signature without its annotations."""
    parameters = [
        item.replace(annotation=item.empty)
        for item in inspect.signature(function).parameters.values()
        if item.name not in ("self", "cls")
    ]
    return (
        f"`{name}"
        + re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(parameters)))
        + "`"
    )


def first_line(value: object) -> str:
    text = (value.__doc__ or "").strip().split("\n\n")[0]
    return re.sub(r":\w+:(?=`)", "", text).replace("``", "`")


def python() -> Iterator[str]:
    yield "# Python reference"
    yield (
        "The names here, and the attributes in [From Python](python.md), are public and keep working "
        "in later releases. All else may change."
    )
    for package in PUBLIC:
        module = importlib.import_module(f"terracell.{package}")
        rows = []
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                rows.append((call(name, value), first_line(value)))
            else:
                rows.append(
                    (f"`{name}`", first_line(value) if inspect.isclass(value) else f"`{value!r}`")
                )
        if rows:
            yield from (f"## `terracell.{package}`", table(("Name", "Does"), rows))


def pages() -> dict[Path, str]:
    made = {"workbook": workbook, "commands": commands, "python": python}
    return {
        HERE / f"reference-{name}.md": "\n\n".join([MADE, *page()]) + "\n"
        for name, page in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
