"""``terracell options``."""

from __future__ import annotations

import math
from pathlib import Path

import click

from ...core.run.comparison import Comparison
from ...report.options.words import goals_text, settings_text
from ...study.options.batch import Batch, write_option
from ..shared import PATH, pairs, print_result, progress_bar, quoted, set_option

_MOST_PRINTED = 12


@click.command("options")
@click.argument("study", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", required=True, help="For the comparison.")
@click.option(
    "--seeds",
    type=click.IntRange(min=1),
    metavar="N",
    help="Seeds for each combination, from the study's own up; 10 by default.",
)
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    callback=pairs,
    help="Any name that --set takes, with a list such as grid,hex or a range from:to:step.",
)
@set_option
@click.option("--maximise", multiple=True, metavar="MEASURE", help="More of this beats less.")
@click.option("--minimise", multiple=True, metavar="MEASURE", help="Less of this beats more.")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to use; all cores by default.",
)
@click.option("--cluster", default="", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option(
    "--write",
    type=int,
    multiple=True,
    metavar="NUMBER",
    help="Write this option of the batch in DIR out in full.",
)
def command(
    study: Path,
    out: Path,
    seeds: int | None,
    vary: dict[str, str],
    settings: dict[str, str],
    maximise: tuple[str, ...],
    minimise: tuple[str, ...],
    workers: int | None,
    cluster: str,
    write: tuple[int, ...],
) -> None:
    """Run many seeds and settings, and compare them. Run it again to carry on."""
    if seeds or vary or not write:
        goals = {**dict.fromkeys(maximise, 1), **dict.fromkeys(minimise, -1)}
        batch = Batch(study, out, settings, vary, seeds, goals)
        with progress_bar() as progress:
            comparison = batch.run(workers, cluster, progress)
            progress("writing", 0, 0)
            batch.write(comparison)
        _print(comparison, batch.carried_on)
        click.echo(f"Open {out / 'report.html'}. To write one out in full:")
        click.echo(
            f"  terracell options {quoted(study)} --out {quoted(out)} --write {comparison.best[0]}"
        )
    for number in write:
        with progress_bar() as progress:
            result, folder = write_option(study, out, number, progress)
        print_result(result)
        click.echo(f"Option {number} is in {folder}.")


def _print(comparison: Comparison, carried_on: int) -> None:
    failed = [option for option in comparison.options if not option.outcome]
    earlier = f", {carried_on:,} of them from an earlier batch" if carried_on else ""
    click.echo(f"{len(comparison.ran):,} options{earlier}. Unbeaten for {goals_text(comparison)}:")
    best = [item for item in comparison.ran if item[0].number in comparison.best]
    for option, outcome in best[:_MOST_PRINTED]:
        figures = ", ".join(
            f"{name} {outcome.measures.get(name, math.nan):,.7g}" for name in comparison.goals
        )
        click.echo(f"  {option.number:>4}  {figures}  ({settings_text(option)})")
    if len(best) > _MOST_PRINTED:
        click.echo(f"  and {len(best) - _MOST_PRINTED:,} more")
    for error in list(dict.fromkeys(option.error for option in failed))[:_MOST_PRINTED]:
        first, *others = (option.number for option in failed if option.error == error)
        more = f" and {len(others):,} more" if others else ""
        click.echo(f"Warning: option {first}{more} failed. {error}", err=True)
