"""Putting files into a folder, all of them or none."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import OutputError
from .scratch import scratch_in


@contextmanager
def replacing(
    folder: Path, own: Callable[[Path], Sequence[str]] = lambda new: ()
) -> Iterator[Path]:
    """A scratch folder whose files all move into ``folder`` at the end, or none of them.

    ``own`` is given the finished scratch folder, and names the files of ``folder`` that may go:
    each is replaced, or removed if it has no successor. No other file is ever touched.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_in(folder) as (new, old):
            yield new
            going = own(new)
            coming = [name for name in sorted(os.listdir(new)) if name not in going]
            if taken := [name for name in coming if os.path.lexists(folder / name)]:
                raise OutputError(f"{folder / taken[0]}: It already exists. Choose another folder.")
            _swap(folder, new, old, list(dict.fromkeys([*going, *coming])))
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(
            f"{folder}: nothing could be written there ({error.strerror or error}). "
            "Choose another folder, or free some space. Earlier outputs are as they were."
        ) from error


def _swap(folder: Path, new: Path, old: Path, names: Sequence[str]) -> None:
    swapped: list[str] = []
    try:
        for name in names:
            if (folder / name).exists():
                _keep(folder / name, old / name)
            if (new / name).exists():
                os.replace(new / name, folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
            swapped.append(name)
    except BaseException as error:
        for done in swapped:
            if (old / done).exists():
                os.replace(old / done, folder / done)
            else:
                (folder / done).unlink(missing_ok=True)
        if not isinstance(error, OSError):
            raise
        raise OutputError(
            f"{folder / name}: it could not be replaced ({error.strerror or error}). If it is open "
            "in another program, close it and run again. Earlier outputs are as they were."
        ) from error


def _keep(file: Path, backup: Path) -> None:
    """Keep a file's content under another name, while it stays where it is."""
    # Windows will not remove a second name of a file that is open, so there it is copied.
    if os.name != "nt":
        try:
            return os.link(file, backup)
        except OSError:
            pass
    shutil.copy2(file, backup)
    return None
