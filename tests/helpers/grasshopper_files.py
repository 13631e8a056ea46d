"""Readers of Grasshopper's files that share nothing with the writer, and check every count."""

import base64
import io
import struct
import uuid
import zlib
from dataclasses import dataclass
from xml.etree import ElementTree

_NUMBERS = {
    1: "?",
    3: "i",
    5: "f",
    6: "d",
    8: "q",
    30: "2i",
    31: "2f",
    34: "4i",
    35: "4f",
    80: "3i",
}


@dataclass
class Read:
    """A chunk. Each item is its name, index, type code and value."""

    name: str
    index: int
    items: list
    chunks: list

    def __getitem__(self, name):
        (value,) = self.values(name)
        return value

    def values(self, name):
        return [value for own, _, _, value in self.items if own == name]

    def all(self, name):
        return [chunk for chunk in self.chunks if chunk.name == name]

    def __truediv__(self, name):
        (chunk,) = self.all(name)
        return chunk

    def walk(self):
        yield self
        for chunk in self.chunks:
            yield from chunk.walk()

    @property
    def script(self):
        return base64.b64decode((self / "Script")["Text"]).decode()


def read_xml(content):
    return _from_element(ElementTree.fromstring(content))


def _from_element(element):
    for group in element:
        assert int(group.get("count")) == len(group)
    items = [
        (item.get("name"), int(item.get("index", -1)), int(item.get("type_code")), _parsed(item))
        for item in element.findall("items/item")
    ]
    chunks = list(map(_from_element, element.findall("chunks/chunk")))
    return Read(element.get("name"), int(element.get("index", -1)), items, chunks)


def _parsed(item):
    code = int(item.get("type_code"))
    if code in (20, 37):
        content = base64.b64decode(item[0].text)
        assert len(content) == int(item[0].get("length"))
        return content
    if code == 36:
        return tuple(map(int, item[0].text.split(";")))
    if len(item):
        return tuple((int if "i" in _NUMBERS.get(code, "") else float)(part.text) for part in item)
    read = {
        1: {"true": True, "false": False}.__getitem__,
        3: int,
        5: float,
        6: float,
        8: int,
        9: uuid.UUID,
    }
    return read.get(code, str)(item.text or "")


def read_binary(content):
    stream = io.BytesIO(zlib.decompress(content, -15))

    def numbers(layout):
        return struct.unpack(f"<{layout}", stream.read(struct.calcsize(f"<{layout}")))

    def text():
        size, shift, byte = 0, 0, 0x80
        while byte & 0x80:
            byte = stream.read(1)[0]
            size, shift = size | (byte & 0x7F) << shift, shift + 7
        return stream.read(size).decode()

    def value(code):
        if code in _NUMBERS:
            found = numbers(_NUMBERS[code])
            return found if len(found) > 1 else found[0]
        if code in (20, 37):
            return stream.read(*numbers("i"))
        if code == 9:
            return uuid.UUID(bytes_le=stream.read(16))
        return {10: text, 36: lambda: numbers("4B")[::-1]}[code]()

    def item():
        name, (index, code) = text(), numbers("2i")
        return name, index, code, value(code)

    def chunk():
        name, (index, items, chunks) = text(), numbers("3i")
        return Read(name, index, [item() for _ in range(items)], [chunk() for _ in range(chunks)])

    root = chunk()
    assert not stream.read()
    return root


def objects_of(root):
    """Each object's kind (a script is "Script") and its container."""
    listed = root / "Definition" / "DefinitionObjects"
    assert [chunk.index for chunk in listed.chunks] == list(range(listed["ObjectCount"]))
    pairs = ((chunk["Name"], chunk / "Container") for chunk in listed.chunks)
    return [("Script" if inner.all("Script") else name, inner) for name, inner in pairs]


def facts(chunk, path=()):
    """The path of each chunk, and the path, name and type of each item."""
    yield "/".join(path) + "/"
    for name, _, code, _ in chunk.items:
        yield f"{'/'.join(path)}/{name} {code}"
    for child in chunk.chunks:
        if child.name != "DefinitionObjects":
            yield from facts(child, (*path, child.name))
