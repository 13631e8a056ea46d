"""Figures from inside one new process: ``python probe.py WHAT …``. versions.py runs it."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from measuring import peak_memory, seconds


def solve(study: str) -> dict[str, float]:
    """The stages alone, once the cells are made."""
    from terracell.study import Study

    opened = Study(study)
    opened.ground()
    return {"seconds": seconds(opened.run, 1)}


def edits(study: str, *changes: str) -> dict[str, float]:
    """From each NAME=VALUE, in a study that has just run, to the plan and its verdicts."""
    from terracell.study import Study

    first = Study(study)
    assert first.run().brief

    def edit(change: str) -> float:
        return seconds(lambda: first.edited(dict([change.split("=")])).run().brief, 1)

    return {change: edit(change) for change in changes}


def edit_parts(study: str, change: str) -> dict[str, float]:
    """The seconds of each stage after an edit that runs them all again, and of the verdicts."""
    from terracell.study import Study

    first = Study(study)
    assert first.run().brief
    result = first.edited(dict([change.split("=")])).run()
    taken = {f"`{stage.name}`": stage.seconds for stage in result.stages}
    return taken | {"the verdicts": seconds(lambda: result.brief, 1)}


def parts(study: str, out: str) -> dict[str, float]:
    """The seconds of each stage and writer, in one process, once all is imported."""
    from terracell.study import Study
    from terracell.study.outputs.output import outputs

    Path(out).mkdir()
    opened, taken = Study(study), {}

    def timed(name: str, work: Callable[[], object]) -> None:
        taken[name] = seconds(work, 1)

    timed("the site and its cells", opened.ground)
    result = opened.run()
    taken |= {f"stage `{stage.name}`": stage.seconds for stage in result.stages}
    timed("the verdicts", lambda: result.brief)
    settings = opened.workbook.export
    for output in outputs():
        if output.wanted(result, settings):
            timed(output.name, partial(output.write, result, settings, Path(out, output.name)))
    return taken | {"buildings": len(result.plan.massing.buildings)}


def warm_parts(study: str, out: str, small: str) -> dict[str, float]:
    parts(small, f"{out}-first")
    return parts(study, out)


def cold_parts(study: str, out: str) -> dict[str, float]:
    """With the loading of libraries: what a first run in a process takes beyond a second."""
    first = seconds(partial(parts, study, f"{out}-first"), 1)
    taken = parts(study, out)
    del taken["buildings"]
    return {"loading libraries": first - sum(taken.values()), **taken}


def command(*words: str) -> dict[str, float]:
    """The time of a command, and the sum of the most memory that each of its processes held."""
    began = time.perf_counter()
    from terracell.cli.main import program

    sys.argv = ["terracell", *words]
    with suppress(SystemExit):
        program()
    return {"seconds": time.perf_counter() - began, "gb": peak_memory()}


if __name__ == "__main__":
    figures = globals()[sys.argv[1]](*sys.argv[2:])
    print(json.dumps({**figures, "source": sys.modules["terracell.core"].__file__}))
