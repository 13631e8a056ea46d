"""``terracell new``."""

from __future__ import annotations

from pathlib import Path

import click

from ...study import new_study
from ...study.examples.example import examples
from ..shared import PATH, quoted, set_option


def _list(ctx: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        width = max(map(len, examples()))
        for example in examples().values():
            click.echo(f"{example.name:<{width}}  {example.summary}")
        ctx.exit()


@click.command("new")
@click.argument("example")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--terrain", type=PATH, metavar="FILE", help="Your own ground.")
@click.option("--boundary", type=PATH, metavar="FILE", help="Your own site outline.")
@click.option("--cells", metavar="KIND_OR_FILE", help="A kind of cells, or your own.")
@set_option
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list,
    help="Name the examples.",
)
def command(
    example: str,
    folder: Path,
    terrain: Path | None,
    boundary: Path | None,
    cells: str | None,
    settings: dict[str, str],
) -> None:
    """Write DIR/study.xlsx from an example, on its site or on yours."""
    path = new_study(
        example, folder, terrain=terrain, boundary=boundary, cells=cells, settings=settings
    )
    click.echo(f"Wrote {path}. Edit it, then run:")
    click.echo(f"  terracell run {quoted(path)} --out {quoted(folder / 'out')}")
