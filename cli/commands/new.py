"""``terracell new``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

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


def _files_option(flag: str, help: str) -> Any:
    return click.option(flag, type=PATH, metavar="FILE", multiple=True, help=f"{help} Repeatable.")


@click.command("new")
@click.argument("example")
@click.argument("folder", metavar="DIR", type=PATH)
@_files_option("--terrain", "Your own ground, or a tile of it.")
@click.option("--boundary", type=PATH, metavar="FILE", help="Your own site outline.")
@click.option("--cells", metavar="KIND_OR_FILE", help="A kind of cells, or your own.")
@_files_option("--buildings", "Existing buildings, with their heights.")
@_files_option("--roads", "Existing roads.")
@_files_option("--context", "A town in one file, to sort into buildings, roads, water and green.")
@click.option("--demolish", is_flag=True, help="Clear the existing buildings from the site.")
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
    terrain: tuple[Path, ...],
    boundary: Path | None,
    cells: str | None,
    settings: dict[str, str],
    **town: Any,
) -> None:
    """Write DIR/study.xlsx from an example, on its site or on yours."""
    path = new_study(
        example, folder, terrain=terrain, boundary=boundary, cells=cells, settings=settings, **town
    )
    click.echo(f"Wrote {path}. Edit it, then run:")
    click.echo(f"  terracell run {quoted(path)} --out {quoted(folder / 'out')}")
