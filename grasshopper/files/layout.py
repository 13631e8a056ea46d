"""From a description of a definition to its archive: columns of groups, each a stack of nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Union
from uuid import UUID

from ..component import Component, Port, components
from . import widgets
from .archive import ARGB, DATE, POINT, SINGLE, VERSION, Chunk
from .scripts import SCRIPT, container, guid
from .widgets import LETTER, Box, Widget, attributes

Feed = Union[Widget, str, Sequence[str]]
"""A widget of its own, or one or more outputs, each as "node.output"."""

SITE, RULES, STAGES, RUN, RESULTS = "c9dcb4", "f3dcb0", "ecc3a4", "e5b0a5", "bcd3e2"
"""The colours of groups."""

_ROW, _PITCH, _ICON = 20, 26, 30
_WIRE, _BETWEEN_NODES, _BETWEEN_GROUPS, _TOP = 50, 36, 90, 130
_NOTE_WIDTH = 300
_SAVED = 638_712_864_000_000_000
"""The date that every definition bears, in .NET ticks."""


@dataclass(frozen=True)
class Node:
    """A component, with the widgets that feed it to its left and a panel to its right."""

    key: str
    feeds: Mapping[str, Feed] = field(default_factory=dict)
    name: str = ""
    """By which wires know it; its key by default."""
    hidden: bool = False
    shown: tuple[str, Widget] | None = None
    """An output, and the panel that shows it."""

    @property
    def component(self) -> Component:
        return components()[self.key]

    @property
    def widgets(self) -> dict[str, Widget]:
        feeds = ((port.name, self.feeds.get(port.name)) for port in self.component.inputs)
        return {name: feed for name, feed in feeds if isinstance(feed, Widget)}

    @property
    def left(self) -> float:
        """The width from its left edge to the middle of its component."""
        fed = [widget.size(name)[0] + _WIRE for name, widget in self.widgets.items()]
        return max(fed, default=0) + _half(self.component.inputs)

    @property
    def right(self) -> float:
        return _half(self.component.outputs) + (_WIRE + self.shown[1].width if self.shown else 0)

    @property
    def body(self) -> float:
        return _ROW * max(len(self.component.inputs), len(self.component.outputs), 1) + 8

    def widget_rows(self) -> list[float]:
        """Below the top of the component: level with each one's input, as far as there is room."""
        names, rows = [port.name for port in self.component.inputs], [-1e9]
        level = [(names.index(name) + 0.5) * self.body / len(names) for name in self.widgets]
        for wanted in level:
            rows.append(max(wanted, rows[-1] + _PITCH))
        shift = (sum(rows[1:]) - sum(level)) / max(len(level), 1)
        return [round(row - shift) for row in rows[1:]]

    def extent(self) -> tuple[float, float]:
        """Its top and its foot, from the top of its component."""
        rows, shown = self.widget_rows(), self.shown[1].height if self.shown else 0
        return min([0, *(r - 11 for r in rows)]), max([self.body, shown, *(r + 11 for r in rows)])


@dataclass(frozen=True)
class Group:
    name: str
    colour: str
    note: str
    nodes: Sequence[Node]


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    summary: str
    columns: Sequence[Sequence[Group]]


def _half(ports: Sequence[Port]) -> float:
    """Half the icon and the names beside it. A flattened input also shows an arrow."""
    names = (LETTER * len(port.name) + 18 * port.takes_list for port in ports)
    return _ICON / 2 + 8 + max(names, default=0)


class _Sheet:
    """The objects of a definition, as they are put down."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.objects: list[Chunk] = []
        self.members: list[UUID] = []

    def widget(self, widget: Widget, place: Sequence[str], box: Box, *sources: UUID) -> UUID:
        own = guid(self.name, *place, "widget")
        self.objects.append(widget.saved(len(self.objects), own, place[-1], box, sources))
        self.members.append(own)
        return own

    def group(self, group: Group, x: float, y: float, left: float, right: float) -> float:
        """Returns its foot."""
        self.members = []
        if group.note:
            note = widgets.note(group.note, left + right)
            self.widget(note, (group.name, "note"), Box(x, y, note.width, note.height))
            y += note.height + _BETWEEN_NODES / 2
        for node in group.nodes:
            top, foot = node.extent()
            self.node(node, x + left, y - top)
            y += foot - top + _BETWEEN_NODES
        own = guid(self.name, group.name, "group")
        self.objects.append(
            widgets.group(len(self.objects), own, group.name, group.colour, self.members)
        )
        return y - _BETWEEN_NODES

    def node(self, node: Node, x: float, y: float) -> None:
        name, component = node.name or node.key, node.component
        before, after = _half(component.inputs), _half(component.outputs)
        box = Box(x - before, y, before + after, node.body)
        sources = {
            port: [guid(self.name, *one.rsplit(".", 1)) for one in _listed(feed)]
            for port, feed in node.feeds.items()
            if not isinstance(feed, Widget)
        }
        for (port, widget), row in zip(node.widgets.items(), node.widget_rows()):
            width, height = widget.size(port)
            place = Box(box.x - _WIRE - width, y + row - height / 2, width, height)
            sources[port] = [self.widget(widget, (name, port), place)]
        places = {
            "": attributes(box, (x, box.middle[1])),
            **_port_places(component.inputs, box.x + 2, before - _ICON / 2 - 2, box),
            **_port_places(component.outputs, x + _ICON / 2, after - _ICON / 2 - 2, box),
        }
        saved = container(component, (self.name, name), sources, places, hidden=node.hidden)
        self.objects.append(widgets.canvas_object(len(self.objects), SCRIPT, component.name, saved))
        self.members.append(guid(self.name, name))
        if node.shown:
            port, panel = node.shown
            place = Box(x + after + _WIRE, y, panel.width, panel.height)
            self.widget(panel, (name, port), place, guid(self.name, name, port))


def _listed(feed: str | Sequence[str]) -> Sequence[str]:
    return [feed] if isinstance(feed, str) else feed


def _port_places(ports: Sequence[Port], x: float, width: float, box: Box) -> dict[str, Chunk]:
    height = round((box.height - 4) / max(len(ports), 1), 2)
    boxes = (Box(x, box.y + 2 + number * height, width, height) for number in range(len(ports)))
    return {port.name: attributes(own, own.middle) for port, own in zip(ports, boxes)}


def archive_of(definition: Definition) -> Chunk:
    sheet, x = _Sheet(definition.name), 40.0
    sheet.objects.append(widgets.title(0, guid(definition.name, "title"), definition.title, x, 10))
    summary = widgets.note(definition.summary, 1100)
    sheet.widget(summary, ("summary",), Box(x, 48, summary.width, summary.height))
    for column in definition.columns:
        nodes, y = [node for group in column for node in group.nodes], _TOP + summary.height
        right = max(node.right for node in nodes)
        least = _NOTE_WIDTH if any(group.note for group in column) else 0
        left = max(least - right, *(node.left for node in nodes))
        for group in column:
            y = sheet.group(group, x, y, left, right) + _BETWEEN_GROUPS
        x += left + right + _BETWEEN_GROUPS
    objects = Chunk("DefinitionObjects", sheet.objects, ObjectCount=len(sheet.objects))
    inner = Chunk(
        "Definition", [*_heading(definition), objects], plugin_version=(VERSION, (1, 0, 8))
    )
    return Chunk("Root", [inner], ArchiveVersion=(VERSION, (0, 2, 2)))


def _heading(definition: Definition) -> list[Chunk]:
    header = Chunk(
        "DocumentHeader",
        DocumentID=guid(definition.name),
        Preview="Shaded",
        PreviewMeshType=1,
        PreviewNormal=(ARGB, (100, 150, 0, 0)),
        PreviewSelected=(ARGB, (100, 0, 150, 0)),
    )
    properties = Chunk(
        "DefinitionProperties",
        [
            Chunk("Revisions", RevisionCount=0),
            Chunk("Projection", Target=(POINT, (10, 20)), Zoom=(SINGLE, 0.6)),
            Chunk("Views", ViewCount=0),
        ],
        Date=(DATE, _SAVED),
        Description=definition.summary,
        KeepOpen=False,
        Name=f"{definition.name}.ghx",
    )
    author = "Robert McNeel & Associates"
    library = Chunk(
        "Library",
        (),
        0,
        Author=author,
        Id=UUID(int=0),
        Name="Grasshopper",
        Version="8.0.23304.9001",
    )
    libraries = Chunk("GHALibraries", [library], Count=1)
    return [header, properties, Chunk("RcpLayout", GroupCount=0), libraries]
