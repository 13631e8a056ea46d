"""Options and printing that several commands share."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from tqdm import tqdm

from ..core.brief.lines import amount
from ..core.brief.verdicts import Verdict
from ..core.progress import Progress
from ..core.run.result import Result
from ..study.workbook.overrides import named_values

PATH = click.Path(path_type=Path)
_QUIET_SECONDS = 3.0
"""The time between two lines of progress in a log."""


def pairs(ctx: click.Context, option: click.Parameter, texts: Iterable[str]) -> dict[str, str]:
    return named_values(texts, option.opts[0], "cell size=10")


set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=pairs,
    help="A Site setting, a line of the Brief, a stage's setting (stage.name where two share it), "
    "or a Sheet!A1 cell.",
)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. In a log, a line every few seconds."""
    last = time.monotonic()
    layout = "{desc:<20} {bar:30} {n_fmt}/{total_fmt}"
    with tqdm(disable=None, leave=False, bar_format="{desc}") as bar:

        def progress(task: str, done: int, total: int) -> None:
            nonlocal last
            if not bar.disable:
                fresh = task != bar.desc
                bar.desc, bar.total, bar.bar_format = task, total, layout if total else "{desc}…"
                bar.update(done - bar.n)
                if fresh:
                    bar.refresh()
            elif time.monotonic() - last > _QUIET_SECONDS:
                last = time.monotonic()
                print(f"{task}: {done} of {total}" if total else task, file=sys.stderr, flush=True)

        yield progress


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_result(result: Result) -> None:
    areas = result.areas
    click.echo(
        f"{areas['cells']:,} cells on {areas['site_area_m2'] / 1e4:.1f} ha: "
        f"{areas['buildings']:,} buildings, {areas['floor_area_m2']:,.0f} m² of floor, "
        f"floor area ratio {areas['far']:.2f}, coverage {areas['coverage']:.0%}."
    )
    width = max(map(len, areas["uses"]))
    for name, use in areas["uses"].items():
        floor = f"  {use['floor_area_m2']:>10,.0f} m² of floor" if use["kind"] == "built" else ""
        click.echo(f"  {name:<{width}}  {use['cells']:>7,} cells{floor}")
    for item in result.stages:
        if item.stage.ended:
            click.echo(f"Stage '{item.name}' ended at frame {item.stage.frame}: {item.stage.ended}")
    print_brief(result.brief)
    print_warnings(result.warnings)


def print_brief(verdicts: Sequence[Verdict]) -> None:
    if not verdicts:
        return
    missed, width = sum(not item.met for item in verdicts), max(len(item.name) for item in verdicts)
    lines = f"{missed} of its {len(verdicts)} lines missed"
    click.echo(f"The brief is NOT met, with {lines}." if missed else "The brief is met.")
    for item in verdicts:
        got = "none" if item.achieved is None else amount(item.achieved, item.unit)
        wanted = amount(item.wanted, item.unit)
        click.echo(f"  {item.name:<{width}}  {wanted:>7}  has {got:>8}  {item.outcome}")


def quoted(path: Path) -> str:
    """A path as it is typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)
