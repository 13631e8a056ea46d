"""What ``run`` and ``resume`` share: stopping, saving and writing."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

import click

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.run.result import Result
from ..study.outputs.writing import check_folder, is_output_name, write_beside
from ..study.processes import drawing_process
from ..study.saving.saved import SavedRun, check_replaceable, write_saved
from .shared import PATH, print_result, print_warnings

stop_option = click.option(
    "--stop-at",
    type=click.IntRange(min=0),
    metavar="FRAME",
    help="Stop at this frame, counted over all the stages.",
)
save_option = click.option(
    "--save", type=PATH, metavar="FILE", help="Save the run, for 'terracell resume'."
)


def second_process() -> AbstractContextManager[Executor | None]:
    """A process that draws the pictures. None when a script calls the command as a function."""
    return drawing_process() if click.get_current_context().obj == "program" else nullcontext()


def carry_on(
    run: SavedRun,
    out: Path,
    stop_at: int | None,
    save: Path | None,
    progress: Progress,
    other: Executor | None,
    notes: tuple[str, ...] = (),
) -> tuple[Result, list[str]]:
    """The result, and the warnings about its files."""
    if save:
        check_replaceable(save)
        if save.parent.resolve() == out.resolve() and is_output_name(save.name):
            raise InputError(save, "An output has this name.", "Save under another name.")
    check_folder(out, run.export, run.simulation.start.site.files)
    result = run.simulation.solve(progress, stop_at=stop_at)
    if save:
        write_saved(run, save)
    result = replace(result, title=run.title, notes=notes)
    return result, write_beside(other, result, out, run.export, progress).warnings


def report(
    run: SavedRun, result: Result, warnings: list[str], out: Path, save: Path | None
) -> None:
    print_result(result)
    print_warnings(warnings)
    if not run.simulation.done:
        click.echo(f"Stopped at frame {run.simulation.frame}, before the end.")
    if save:
        click.echo(f"The run is saved in {save}.")
    click.echo(f"The outputs are in {out}.")
