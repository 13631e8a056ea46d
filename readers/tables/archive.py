"""The zip archive of XML parts that an xlsx or an ods workbook is."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from ...core.errors import InputError
from .table import MOST_BYTES


class Archive:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {p.filename.replace("\\", "/").lower(): p for p in self._zip.infolist()}
        self._unpacked = 0

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def read(self, part: str) -> bytes:
        """A part's bytes. The archive never gives more of them than it declares."""
        entry = self._parts[part.lower()]
        self._unpacked += entry.file_size
        if self._unpacked > MOST_BYTES:
            raise InputError(
                self.path,
                f"It is too large once unpacked: {self._unpacked / 1e6:,.0f} MB, "
                f"and the limit is {MOST_BYTES / 1e6:,.0f} MB.",
                "Copy the study's tables into a new workbook.",
            )
        with self._zip.open(entry) as file:
            return file.read(entry.file_size)

    def elements(self, part: str, names: Collection[str]) -> Iterator[Element]:
        """A part's elements of these names, each as it ends. Tags and keys lose their namespaces.

        An element is emptied once it has been used, so a large part takes little memory.
        """
        data = self.read(part)
        if b"<!ENTITY" in data:
            raise ValueError("a part defines XML entities")
        for _, element in iterparse(io.BytesIO(data)):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in names:
                for key in [key for key in element.attrib if key[0] == "{"]:
                    element.attrib.setdefault(key.rpartition("}")[2], element.attrib[key])
                yield element
                element.clear()
