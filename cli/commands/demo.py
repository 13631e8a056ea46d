"""``terracell demo``."""

from __future__ import annotations

from pathlib import Path

import click

from ...study import Study, new_study
from ...study.outputs.writing import check_folder, write_beside
from ...study.paths import STUDY_NAME
from ..running import second_process
from ..shared import PATH, print_result, print_warnings, progress_bar, quoted


@click.command("demo")
@click.option(
    "--out", type=PATH, default="terracell-demo", metavar="DIR", help="By default, terracell-demo."
)
def command(out: Path) -> None:
    """Write the hillside example, and run it."""
    path = out / STUDY_NAME
    with second_process() as other:
        if path.exists():
            click.echo(f"Running {path} as it stands.")
        else:
            new_study("hillside", out)
            click.echo("The demo's hillside is synthetic: Terracell made it up.")
        with progress_bar() as progress:
            study = Study(path)
            check_folder(out, study.workbook.export, study.site_files())
            result = study.run(progress=progress)
            written = write_beside(other, result, out, study.workbook.export, progress)
    print_result(result)
    print_warnings(written.warnings)
    click.echo(
        f"\nOpen      {out / 'report.html'}, or massing.png and plan.png beside it\n"
        f"In CAD    {out / 'massing.3dm'} or {out / 'massing.dxf'}\n"
        f"Edit      {path}: try the weights on Conditions, or the roses on Neighbours\n"
        f"Then run  terracell run {quoted(path)} --out {quoted(out)}\n"
        f"Or, live  terracell watch {quoted(path)}"
    )
