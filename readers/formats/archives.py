"""Unpacking zip, gzip and bzip2 files into a folder of their own, within limits."""

from __future__ import annotations

import bz2
import gzip
import re
import zipfile
from pathlib import Path
from typing import IO, Any

from ...core.errors import InputError
from ..text import decode
from .site_file import MOST_BYTES, check_count

MOST_MEMBERS = 1000
_PIECE = 1 << 20
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
"""Flags of a member of a zip archive."""
_COMPANIONS = re.compile(r"\.(shx|sb[nx]|dbf|prj|cpg|qix|ovr|msk|aux|tfw|tifw|wld|dae)$", re.I)
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}


def unpacked(path: Path, folder: Path) -> list[Path]:
    """The files of an archive that may be site files. No name in it leads out of ``folder``."""
    with path.open("rb") as file:
        mark = file.read(2)
    if mark == b"PK":
        return [file for file in _unzipped(path, folder) if not _COMPANIONS.search(file.name)]
    opener: Any = bz2.open if mark == b"BZ" else gzip.open
    with opener(path) as packed:
        _copy(packed, folder / path.stem)
    return [folder / path.stem]


def _unzipped(path: Path, folder: Path) -> list[Path]:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        check_count(len(members), MOST_MEMBERS, "files")
        check_count(sum(one.file_size for one in members), MOST_BYTES, "bytes once unpacked")
        if _WORKBOOK_PARTS & {member.filename for member in members}:
            problem = "It is a workbook or a document, which is not read as a site file."
            raise InputError("", problem, "Save its points as CSV.")
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise InputError("", "It is a zip archive with a password.", "Unpack it.")
        files, folders = [], dict[str, Path]()
        for member in members:
            within, _, name = _name(member).replace("\\", "/").rpartition("/")
            if name.startswith(".") or not name or "__MACOSX" in within:
                continue
            home = folders.setdefault(within, folder / str(len(folders)))
            home.mkdir(exist_ok=True)
            files.append(home / re.sub(r'[\x00-\x1f<>:"|?*!]', "_", name))
            with archive.open(member) as packed:
                _copy(packed, files[-1])
    return files


def _name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    return name if member.flag_bits & _UTF8_NAME or name.isascii() else decode(name.encode("cp437"))


def _copy(packed: IO[bytes], target: Path) -> None:
    with target.open("wb") as file:
        while piece := packed.read(_PIECE):
            check_count(file.tell() + len(piece), MOST_BYTES, "bytes once unpacked")
            file.write(piece)
