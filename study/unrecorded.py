"""The outputs of release 0.1.0, which kept no record of them.

A file is taken as that release's only if all of these hold: it has an output's name, its content
bears the marks of that output's writer, and it is no later than the run that the folder's
summary.json or options.json describes.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Container, Iterator
from pathlib import Path

_ENDS = 1 << 18
"""The bytes at each end of a file in which its marks are looked for."""
_PNG = rb"\x89PNG.{29}%s\0\0\0\tpHYs\0\0\x16%%\0\0\x16%%.{9}IDATx\x01"
"""144 dots an inch, the fastest compression, and no word of a program that has saved it again."""
_PICTURE = (_PNG % b"", rb"IEND.{4}")
_PAGE = (rb'<!doctype html>\s*<html lang="en">.{,200}Content-Security-Policy', rb"</html>\n")
_OUTLINE_LAST = rb'\)"\r\n'
_RUN = {
    "massing.3dm": (
        rb"3D Geometry File Format.{,4000}" + re.escape(".terracell-".encode("utf-16-le")),
        b"",
    ),
    "massing.dxf": (rb".{,200}\$LASTSAVEDBY\s+1\s+ezdxf.{,200}metres_per_unit", rb"EOF\r?\n"),
    "massing.glb": (rb'glTF.{,100}"generator":"Terracell ', b""),
    "plan.gpkg": (rb'SQLite format 3.*CREATE TABLE "cells"[^)]*"floor_area_m2" REAL', b""),
    "cells.csv": (rb"(\xef\xbb\xbf)?id,use,kind,storeys,area_m2,floor_area_m2,", _OUTLINE_LAST),
    "streets.csv": (rb"from,to,length_m,gradient_pct,width_m,existing,wkt\r\n", _OUTLINE_LAST),
    "schedule.xlsx": (rb".*<dc:creator[^>]*>Terracell</dc:creator>(?!.*lastModifiedBy)", b""),
    "animation.gif": (rb"GIF89a.{,800}NETSCAPE2\.0", b";"),
    "report.html": _PAGE,
    "summary.json": (rb'{\s+"cells": \d+,\s+"site_area_m2"', rb'"version": "0\.1\.0",.*}\r?\n'),
    **dict.fromkeys(("plan.png", "massing.png", "histomap.png"), _PICTURE),
    **dict.fromkeys(("sensitivity.png", "flock.png", "village.png"), _PICTURE),
}
_OPTIONS = {
    "options.csv": (rb"(\xef\xbb\xbf)?option,[^\n]*unbeaten,far,coverage_pct,", rb"\r\n"),
    "thumbnails.png": _PICTURE,
    "frequency.png": _PICTURE,
    "report.html": _PAGE,
    "options.json": (rb'{\s+"goals": {.*"unbeaten": \[', rb'"error": [^\n]*\s+}\s+]\s+}'),
}
"""By name: how each file starts, and how it ends."""
_WRITING_SECONDS = 300
"""The files of one run, or of one copy of its folder, are made within this time."""
_MOVE_SECONDS = 0.02
"""More than lies between writing a file and setting its access, as a program that copies does."""


def unrecorded_outputs(folder: Path, recorded: Container[str]) -> Iterator[tuple[str, str]]:
    """The name of each, and the job that wrote it."""
    views = {
        file.name: (_PNG % (rb".{4}tEXtTerracell\0%s.{4}" % re.escape(file.name.encode())), b"")
        for file in folder.glob("plan-*.png")
    }
    jobs = (
        ("run", "summary.json", {**_RUN, **views}),
        ("options", "options.json", _OPTIONS),
        ("check", "site-check.png", {"site-check.png": _PICTURE}),
    )
    for job, witness, marks in jobs:
        if witness not in recorded and _bears(folder / witness, *marks[witness]):
            end = _end_of_writing(folder / witness)
            for name in (name for name in marks if name not in recorded):
                if _bears(folder / name, *marks[name]) and (folder / name).stat().st_mtime <= end:
                    yield name, job


def _end_of_writing(witness: Path) -> float:
    status = witness.stat()
    latest = status.st_mtime + _WRITING_SECONDS
    # A run moved its files into place once all were whole, and Unix keeps the time of a move.
    moved = status.st_ctime > status.st_mtime + _MOVE_SECONDS
    return min(status.st_ctime, latest) if moved else latest


def _bears(file: Path, start: bytes, end: bytes) -> bool:
    try:
        if file.suffix == ".xlsx":
            with zipfile.ZipFile(file) as book, book.open("docProps/core.xml") as facts:
                head = tail = facts.read(_ENDS)
        else:
            with file.open("rb") as stream:
                head = stream.read(_ENDS)
                stream.seek(max(0, file.stat().st_size - _ENDS))
                tail = stream.read()
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error):
        return False
    return bool(re.match(start, head, re.S) and re.search(end + rb"\Z", tail, re.S))
