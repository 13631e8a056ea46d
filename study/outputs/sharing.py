"""Sharing the files of a run between this process and a second one."""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ...cad_export.settings import ExportSettings
from ...core.kept.store import Kept, keeping
from ...core.run.result import Result
from .output import Output, Writer
from .pickling import write_pickle

_MOST_CELLS_SENT = 100_000
"""A second copy of a larger plan would cost too much memory."""


@contextmanager
def shared_out(
    other: Executor | None,
    wanted: Sequence[Output],
    result: Result,
    settings: ExportSettings,
    folder: Path,
) -> Iterator[Iterator[Output]]:
    """The outputs that are left to this process, one by one. Leaving waits for the other.

    The result goes as a private file, since a pipe would hold four copies of it in memory.
    """
    first, second, either = (
        [output for output in wanted if output.process == process]
        for process in ("first", "second", "either")
    )

    def own(sent: Future[None], private: Path) -> Iterator[Output]:
        yield from first
        theirs = list(second)
        for output in either:
            if _claim(private, output.name):
                yield output
            else:
                theirs.append(output)
        # If the second process failed, its files are written here, to raise its error here.
        if sent.exception() is not None:
            yield from theirs

    with ExitStack() as leaving:
        left = iter([*first, *either, *second])
        if other is not None and len(result.plan.cells) <= _MOST_CELLS_SENT:
            _ = result.warnings, result.brief  # made once, and sent with the result
            writers = {output.name: output.write for output in [*second, *either[::-1]]}
            with suppress(OSError):  # no room for temporary files
                private = Path(leaving.enter_context(TemporaryDirectory()))
                write_pickle(result, private / "result.pickle")
                sent = other.submit(_write_each, writers, private, settings, folder)
                leaving.callback(wait, [sent])
                left = own(sent, private)
        yield left


def _claim(private: Path, name: str) -> bool:
    """Whether this process is the first to ask for an output."""
    try:
        (private / name).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _write_each(
    writers: dict[str, Writer], private: Path, settings: ExportSettings, folder: Path
) -> None:
    with (private / "result.pickle").open("rb") as file:
        result = pickle.load(file)
    with keeping(Kept()):
        for name, write in writers.items():
            if _claim(private, name):
                write(result, settings, folder / name)
