"""The steps that all components share: read inputs, solve, convert outputs, report faults."""

from __future__ import annotations

import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import Audit, InputError, TerracellError
from ..core.settings.values import is_blank
from ..core.version import VERSION
from .component import CARRIED, Component, Port, components
from .libraries import failure
from .values import Parcel

if TYPE_CHECKING:
    from .adapter.canvas import Canvas

_UPDATE = f"Terracell {VERSION} is installed; the definition was made with a newer one."


class Waiting(Exception):
    """An input is missing, which is a warning and not a mistake."""


def solve_on(canvas: Canvas, key: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The outputs as Grasshopper takes them. After a fault, our own are the last good ones."""
    component, canvas.key = components().get(key), key
    if component is None or component.solve is None:
        canvas.error(f"There is no component '{key}'. {_UPDATE}")
        return {}
    try:
        found = component.solve(canvas, **_inputs(canvas, component, given))
        canvas.outputs = {
            port.name: _output(canvas, port, found.get(port.name)) for port in component.outputs
        }
        return canvas.outputs
    except Waiting as waiting:
        canvas.warn(str(waiting))
        canvas.outputs = {}
        if not isinstance(waiting, _Upstream):
            return {}
    except TerracellError as error:
        canvas.fault(error)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        canvas.error(
            failure(error)
            or f"Terracell {VERSION} failed, which is not your mistake. Please report this: "
            f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
        )
    return {
        port.name: canvas.outputs.get(port.name) or Parcel(port.kind)
        for port in component.outputs
        if port.kind in CARRIED
    }


class _Upstream(Waiting):
    """A component further up has a fault, so the ones further down must wait too."""


def _inputs(canvas: Canvas, component: Component, given: Mapping[str, Any]) -> dict[str, Any]:
    ports = {port.name: port for port in component.inputs}
    for name in given:
        if name not in ports and _items(given[name]):
            canvas.warn(f"The input '{name}' is not used. {_UPDATE}")
    missing = [port for port in ports.values() if port.needed and not _items(given.get(port.name))]
    if missing:
        raise Waiting(" ".join(map(_asked_for, missing)))
    audit, read = Audit(), {}
    for name, port in ports.items():
        with audit.at(f"Input '{name}'"):
            read[name] = _input(canvas, port, _items(given.get(name)))
    audit.raise_faults()
    return read


def _asked_for(port: Port) -> str:
    if port.kind in CARRIED:
        return f"Connect '{port.name}' to {CARRIED[port.kind]}."
    return f"The input '{port.name}' is empty."


def _items(given: Any) -> list[Any]:
    """What is on an input, without its nulls. A list may be Python's or .NET's."""
    if hasattr(given, "AllData"):  # a tree, if the designer has chosen Tree Access
        given = list(given.AllData())
    listed = isinstance(given, (list, tuple)) or type(given).__name__.startswith("List")
    return [item for item in (given if listed else [given]) if not is_blank(item)]


def _input(canvas: Canvas, port: Port, items: list[Any]) -> Any:
    if port.kind in CARRIED:
        items = [_unpacked(port, item) for item in items]
    elif port.kind != "plain" and (stray := [i for i in items if isinstance(i, Parcel)]):
        wanted = port.setting.expected if port.setting else "geometry"
        raise InputError("", f"It was given {stray[0].kind}.", f"Expected {wanted}.")
    if port.kind == "geometry":
        return canvas.drawn(items) if items else None
    if port.setting is not None:
        words = [canvas.word(item) for item in items]
        return port.setting.read(words if port.many else next(iter(words), None))
    return tuple(items) if port.many else next(iter(items), None)


def _unpacked(port: Port, item: Any) -> Any:
    if not isinstance(item, Parcel) or item.kind != port.kind:
        what = item.kind if isinstance(item, Parcel) else f"'{str(item)[:40]}'"
        raise InputError("", f"It was given {what}.", f"Connect it to {CARRIED[port.kind]}.")
    if item.value is None:
        raise _Upstream(f"Waiting for '{port.name}': mend the red component before this one.")
    return item.value


def _output(canvas: Canvas, port: Port, found: Any) -> Any:
    if found is None:
        return None
    return Parcel(port.kind, found) if port.kind in CARRIED else canvas.native(port.name, found)
