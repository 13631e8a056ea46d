"""The folders in which files are made before they take their places."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_PREFIX = ".terracell-"
_NAME = re.compile(re.escape(_PREFIX) + r"\w{8}")
_LOCK = "lock"
"""Locked by the run that owns the folder. The system frees it however that run ends."""
_QUIET_SECONDS = 3600
"""Where there is no lock to ask, a run that has written nothing for so long has ended."""


@contextmanager
def scratch_in(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Two empty folders within ``folder``: for new files, and for those that they replace.

    They are not made by ``tempfile``: on Windows its folders are for their owner only, and a file
    keeps that access when it is moved out.
    """
    _clear_abandoned(folder)
    scratch = folder / f"{_PREFIX}{secrets.token_hex(4)}"
    scratch.mkdir()
    try:
        with (scratch / _LOCK).open("wb", buffering=0) as lock:
            if _take(lock):
                lock.write(b"held")
            (scratch / "new").mkdir()
            (scratch / "old").mkdir()
            yield scratch / "new", scratch / "old"
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _clear_abandoned(folder: Path) -> None:
    for path in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if _NAME.fullmatch(path.name) and _abandoned(path):
                shutil.rmtree(path, ignore_errors=True)


def _abandoned(scratch: Path) -> bool:
    if not set(os.listdir(scratch)) <= {"new", "old", _LOCK}:
        return False
    if (scratch / _LOCK).is_file() and (scratch / _LOCK).stat().st_size:
        with (scratch / _LOCK).open("r+b") as lock:
            return _take(lock)
    # Release 0.1.0 took no lock, and what it kept in "old" may be a designer's only copy.
    last = max(path.lstat().st_mtime for path in (scratch, *scratch.rglob("*")))
    return time.time() - last > _QUIET_SECONDS and not any(scratch.glob("old/*"))


def _take(lock: BinaryIO) -> bool:
    """Lock a file until it is closed. False if another holds it, or if the disk has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
