"""Writing a run's files, so that each replaces its predecessor only once all are whole."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from ...cad_export.settings import ExportSettings
from ...core.progress import Progress, silent
from ...core.registry import discover
from ...core.run.result import Result
from ..replacing import replacing

Writer = Callable[[Result, ExportSettings, Path], None]
_MOST_CELLS_SENT = 100_000
"""A second copy of a larger plan would cost too much memory."""


@dataclass(frozen=True)
class Output:
    """A file of a run. A module of ``study.outputs`` registers its own in an ``OUTPUTS`` tuple."""

    name: str
    summary: str
    write: Writer
    wanted: Callable[[Result, ExportSettings], bool] = lambda result, settings: True
    left_in: Callable[[Path], Sequence[str]] = lambda folder: ()
    """For a name with a *, which stands for several files: those that an earlier run left."""
    in_subprocess: bool = False
    """Whether a second process may write it. That process gets only the stages' names and frames.
    """


def outputs() -> tuple[Output, ...]:
    return discover("terracell.study.outputs", "OUTPUTS")


def write_outputs(
    result: Result,
    folder: str | os.PathLike[str],
    settings: ExportSettings | None = None,
    progress: Progress = silent,
) -> list[Path]:
    """Write all the files of a run, and return their paths.

    Files that an earlier run wrote there and this one does not, such as streets.csv, are removed,
    so that the folder never mixes two runs. If anything fails, the folder is left as it was.
    """
    return write_beside(None, result, Path(folder), settings or ExportSettings(), progress)


def write_beside(
    other: Executor | None,
    result: Result,
    folder: Path,
    settings: ExportSettings,
    progress: Progress,
) -> list[Path]:
    """As :func:`write_outputs`, while another process writes the files that it can."""
    wanted = [output for output in outputs() if output.wanted(result, settings)]
    earlier_run = (folder / "summary.json").is_file()
    stale = [output.name for output in outputs() if earlier_run and output not in wanted]
    stale = [name for name in stale if "*" not in name]
    stale += [name for output in outputs() for name in output.left_in(folder)]
    with replacing(folder, stale) as scratch:
        delegated = [output for output in wanted if output.in_subprocess]
        sent = other and _send(other, delegated, result, settings, scratch)
        try:
            for done, output in enumerate(sorted(wanted, key=lambda item: item.in_subprocess)):
                progress("writing", done, len(wanted))
                # If the second process failed, write the file here, to raise its error here.
                if not (sent and output.in_subprocess and sent.exception() is None):
                    output.write(result, settings, scratch / output.name)
        finally:
            wait([sent] if sent else [])
        progress("writing", len(wanted), len(wanted))
        written = [file.name for output in wanted for file in sorted(scratch.glob(output.name))]
    return [folder / name for name in written]


def _send(
    other: Executor,
    delegated: Sequence[Output],
    result: Result,
    settings: ExportSettings,
    folder: Path,
) -> Future[None] | None:
    if len(result.plan.cells) > _MOST_CELLS_SENT:
        return None
    stages = tuple(replace(item, stage=cast(Any, None)) for item in result.stages)
    packed = pickle.dumps(replace(result, stages=stages))
    return other.submit(_write_each, {o.name: o.write for o in delegated}, packed, settings, folder)


def _write_each(
    writers: Mapping[str, Writer], packed: bytes, settings: ExportSettings, folder: Path
) -> None:
    result = pickle.loads(packed)
    for name, write in writers.items():
        write(result, settings, folder / name)
