"""All the files of the plug-in, from the one description of its components."""

from __future__ import annotations

import io
import os
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ...core.version import VERSION
from ...study.replacing import replacing
from ..component import components
from ..installer import PREFIX, REQUIREMENTS, package_files
from .archive import to_xml
from .definitions import definitions
from .icons import icon
from .layout import archive_of
from .scripts import user_object

Files = Mapping[str, bytes]
"""Contents by relative path."""

YAK = f"terracell-{VERSION}-rh8-any.yak"
_PYTHON = "python/terracell"
_MANIFEST = f"""\
name: terracell
version: {VERSION}
authors:
  - Terracell
description: >
  Cellular automata for urban design. After installing, place Install from the Terracell tab in
  Grasshopper and press its button, to fetch the Python libraries.
icon: icon.png
keywords:
  - urban design
  - cellular automata
  - massing
"""


def component_files() -> Files:
    return {f"{PREFIX}{item.name}.ghuser": user_object(item) for item in components().values()}


def definition_files() -> Files:
    return {f"{item.name}.ghx": to_xml(archive_of(item)).encode() for item in definitions()}


def write_components(folder: str | Path) -> None:
    _write(Path(folder), component_files())


def write_definitions(folder: Path) -> list[str]:
    files = definition_files()
    _write(folder / "definitions", files)
    return list(files)


def build(folder: Path) -> None:
    """A folder that installs on a machine with only Rhino, and the same as a Yak package."""
    objects = component_files()
    shared = {**_under("definitions", definition_files()), **_under(_PYTHON, package_files())}
    top = {"manifest.yml": _MANIFEST.encode(), "icon.png": icon("massing", "Massing"), **objects}
    _write(folder, {YAK: _zipped({**top, **shared})})
    # A module that an earlier build left would be discovered as a model or a component.
    if (folder / _PYTHON / REQUIREMENTS).is_file():
        shutil.rmtree(folder / _PYTHON, ignore_errors=True)
    _write(folder, {**_under("components", objects), **shared})


def _under(folder: str, files: Files) -> Files:
    return {f"{folder}/{name}": content for name, content in files.items()}


def _zipped(files: Files) -> bytes:
    """Its entries bear no date, so that two builds are the same."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _write(folder: Path, files: Files) -> None:
    paths = {PurePosixPath(name): content for name, content in files.items()}
    for parent in sorted({path.parent for path in paths}):
        with replacing(folder / parent, os.listdir) as scratch:
            for path in (path for path in paths if path.parent == parent):
                (scratch / path.name).write_bytes(paths[path])
