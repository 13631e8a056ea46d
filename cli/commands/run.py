"""``terracell run``."""

from __future__ import annotations

from pathlib import Path

import click

from ...study import Study
from ...study.outputs.writing import check_folder
from ...study.saving.saved import SavedRun
from ..running import carry_on, report, save_option, second_process, stop_option
from ..shared import PATH, progress_bar, set_option


@click.command("run")
@click.argument("study", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="For the outputs; by default, out beside it.")
@set_option
@stop_option
@save_option
def command(
    study: Path, out: Path | None, settings: dict[str, str], stop_at: int | None, save: Path | None
) -> None:
    """Run a study, and write its massing, pictures and schedule."""
    opened = Study(study, settings)
    out = out or opened.folder / "out"
    check_folder(out, opened.workbook.export, opened.site_files())  # before the site is read
    with second_process() as other, progress_bar() as progress:
        run = SavedRun(opened.start(progress), opened.title, opened.workbook.export)
        done = carry_on(run, out, stop_at, save, progress, other, opened.workbook.warnings)
    report(run, *done, out, save)
