"""Writing a run's files, so that each replaces its predecessor only once all are whole."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import cast

from ...cad_export.settings import ExportSettings
from ...core.kept.store import Kept, keeping
from ...core.progress import Progress, silent
from ...core.run.result import Result
from ..replacing import replacing
from ..written import OutputFolder
from .output import Output, Writer, outputs
from .sharing import shared_out


@dataclass(frozen=True)
class Written:
    files: list[Path]
    warnings: list[str]
    """Of outputs that were left out, or were given another name."""


def write_outputs(
    result: Result,
    folder: str | os.PathLike[str],
    settings: ExportSettings | None = None,
    progress: Progress = silent,
) -> list[Path]:
    """Write all the files of a run, and return their paths.

    Files that an earlier run wrote there and this one does not, such as streets.csv, are removed,
    so that the folder never mixes two runs. An input of the study, or a file that you made or
    changed, is never replaced or removed. If anything fails, the folder is left as it was.
    """
    written = write_beside(None, result, Path(folder), settings or ExportSettings(), progress)
    for warning in written.warnings:
        warnings.warn(warning, stacklevel=2)
    return written.files


def check_folder(folder: Path, settings: ExportSettings, inputs: Iterable[str | Path]) -> None:
    """Refuse, before a run, a folder that cannot take its outputs."""
    _run_folder(folder, settings, inputs)
    with replacing(folder):
        pass


def is_output_name(name: str) -> bool:
    return any(fnmatch(name.lower(), output.name) for output in outputs())


def _run_folder(
    folder: Path, settings: ExportSettings, inputs: Iterable[str | Path]
) -> OutputFolder:
    certain: list[str] = []
    possible: list[str] = []
    for output in outputs():
        try:
            if output.wanted(cast(Result, None), settings):
                (possible if "*" in output.name else certain).append(output.name)
        except (AttributeError, TypeError):  # it looks at the result, so only the run can tell
            possible.append(output.name)
    out = OutputFolder(folder, "run", inputs)
    out.check(certain, possible)
    return out


def write_beside(
    other: Executor | None,
    result: Result,
    folder: Path,
    settings: ExportSettings,
    progress: Progress = silent,
    writers: Mapping[str, Writer] | None = None,
) -> Written:
    """As :func:`write_outputs`, while another process writes the files that it can.

    ``writers`` take the place of those of the outputs that they name.
    """
    wanted = [
        replace(output, write=(writers or {}).get(output.name, output.write))
        for output in outputs()
        if output.wanted(result, settings)
    ]
    out, left_out = _run_folder(folder, settings, result.plan.site.files), []
    with out.writing() as scratch, keeping(result.kept or Kept()):
        with shared_out(other, wanted, result, settings, scratch) as own:
            for done, output in enumerate(own):
                progress("writing", done, len(wanted))
                left_out += _write(output, result, settings, scratch)
        progress("writing", len(wanted), len(wanted))
        names = [file.name for output in wanted for file in sorted(scratch.glob(output.name))]
        moved = {name: out.free_name(name) for name in names if out.is_kept(name)}
        for name, free in moved.items():
            (scratch / name).rename(scratch / free)
    renamed = [
        f"{folder / name} is yours and stays as it is. This run's is {free}."
        for name, free in moved.items()
    ]
    return Written([folder / moved.get(name, name) for name in names], left_out + renamed)


def _write(output: Output, result: Result, settings: ExportSettings, folder: Path) -> list[str]:
    """Write one output, or give the warning that its library is missing."""
    try:
        output.write(result, settings, folder / output.name)
    except ImportError as error:
        library = (error.name or "").partition(".")[0]
        if library in ("", "terracell"):
            raise
        (folder / output.name).unlink(missing_ok=True)
        return [
            f"{output.name} was not written, because the library {library} is missing. "
            f"Install it with: python -m pip install {library}"
        ]
    return []
