"""``terracell convert``."""

from __future__ import annotations

from pathlib import Path

import click

from ...study.workbook.convert import convert_study
from ..shared import PATH


@click.command("convert")
@click.argument("source", type=PATH)
@click.argument("target", type=PATH)
def command(source: Path, target: Path) -> None:
    """Copy a study from a workbook to a folder of CSV files, or back.

    SOURCE is an xlsx, xls or ods workbook, or a folder. TARGET is an .xlsx file or a folder.
    Nothing is overwritten, and the copy's paths lead to the same site files.
    """
    notes = convert_study(source, target)
    click.echo("\n".join([f"Wrote {target}.", *notes]))
