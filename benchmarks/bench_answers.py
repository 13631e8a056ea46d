"""The wait for an answer, beside release 0.1.0

The release and today's code take turns. Each runs the example that its own `terracell new` writes.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from measuring import Figure, in_turn
from versions import Version

ROUNDS = 9
_LEAST_LISTED = 0.05
"""In seconds. A profile leaves out shorter parts."""
COMMANDS = (
    ("`terracell demo`", "demo", 0.7, ROUNDS),
    ("`hill-town`, with all its outputs", "run hill-town", 1, ROUNDS),
    ("100 hillside options, on two workers", "options hillside --seeds 100 --workers 2", 0.7, 5),
)
EDITS = (
    ("quarter", "`target far`", "target far=1.4", 0.2),
    ("quarter", "the most storeys of `court block`", "Types!M4=6", 0.06),
    ("hill-town", "`target far`", "target far=0.7", 0.8),
    ("hill-town", "the most storeys of `flats`", "Types!M5=6", 0.3),
    ("hill-town", "their least storeys, which moves the uses", "Types!L5=4", None),
)


def _afresh(version: Version, words: str) -> None:
    version.command(*words.split(), "--out", "out")
    shutil.rmtree(version.folder / "out")


def _commands(release: Version, today: Version) -> Iterator[Figure]:
    for name, words, most, repeats in COMMANDS:
        works = (partial(_afresh, version, words) for version in (release, today))
        before, now = in_turn(*works, repeats=repeats)
        how = f"{now:.1f} s against {before:.1f} s. The whole command; medians of {repeats}."
        yield Figure(name, now / before, "× the release's", how, at_most=most)


def _edits(release: Version, today: Version) -> Iterator[Figure]:
    solves, rounds = [], {"quarter": [], "hill-town": []}
    for _ in range(ROUNDS):
        solves.append(release.probe("solve", "hill-town")["seconds"])
        for example, taken in rounds.items():
            changes = [change for name, _, change, _ in EDITS if name == example]
            taken.append(today.probe("edits", example, *changes))
    solve = median(solves)
    how = f"Its stages alone, without cells or verdicts; the median of {ROUNDS} new processes."
    yield Figure("The release's solve of `hill-town`", solve, "s", how)
    for example, what, change, most in EDITS:
        now = median(taken[change] for taken in rounds[example])
        how = f"{now:.2f} s from the edit, `{change}`, to the finished ground and the verdicts."
        yield Figure(
            f"`{example}`, after a change of {what}", now / solve, "× that", how, None, most
        )


def _profile(name: str, rounds: list[dict[str, float]]) -> Figure:
    parts = {part: median(taken[part] for taken in rounds) for part in rounds[0]}
    listed = ", ".join(
        f"{part} {taken:.2f}"
        for part, taken in sorted(parts.items(), key=lambda item: -item[1])
        if taken >= _LEAST_LISTED
    )
    return Figure(name, sum(parts.values()), "s", f"Medians of {len(rounds)}: {listed}.")


def _profiles(today: Version) -> Iterator[Figure]:
    for example, name in (("hillside", "the demo's run"), ("hill-town", "`hill-town`")):
        rounds = [today.probe("cold_parts", example, f"{example}-{n}") for n in range(3)]
        yield _profile(f"Where the time goes: {name}, in one process", rounds)
    rounds = [today.probe("edit_parts", "hill-town", "target far=0.7") for _ in range(3)]
    yield _profile("Where the time goes: `hill-town`, after a change of `target far`", rounds)


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        release, today = Version.release(Path(folder, "old")), Version.today(Path(folder, "new"))
        for version in (release, today):
            for example in ("hill-town", "hillside"):
                version.command("new", example, example)
        today.command("new", "quarter", "quarter")
        yield from _commands(release, today)
        yield from _edits(release, today)
        yield from _profiles(today)
