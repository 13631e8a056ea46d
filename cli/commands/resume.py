"""``terracell resume``."""

from __future__ import annotations

from pathlib import Path

import click

from ...core.errors import InputError
from ...study import Study
from ...study.saving.saved import read_saved
from ..running import carry_on, report, save_option, second_process, stop_option
from ..shared import PATH, progress_bar, set_option


@click.command("resume")
@click.argument("saved", metavar="FILE", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="For the outputs; by default, out beside it.")
@click.option(
    "--rules",
    type=PATH,
    metavar="STUDY",
    help="Go on under this study's uses, rules and stages. The site stays the saved one.",
)
@set_option
@stop_option
@save_option
def command(
    saved: Path,
    out: Path | None,
    rules: Path | None,
    settings: dict[str, str],
    stop_at: int | None,
    save: Path | None,
) -> None:
    """Carry on a saved run, with the result of an unbroken one."""
    if settings and not rules:
        raise InputError("--set", "It changes a study's settings.", "Name the study with --rules.")
    run = read_saved(saved)
    if rules:
        book = Study(rules, settings).workbook
        if ignored := [name for name, place in book.places.items() if place.startswith("--set")]:
            problem = f"A saved run keeps its Site settings, such as '{ignored[0]}'."
            raise InputError("--set", problem, "Use 'terracell run' to start again with others.")
        run.simulation.update(rules=book.rules, stages=book.stages)
    out = out or saved.parent / "out"
    with second_process() as other, progress_bar() as progress:
        done = carry_on(run, out, stop_at, save, progress, other)
    report(run, *done, out, save)
