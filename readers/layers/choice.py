"""The layers that a list such as "C-TOPO*, zone=R1" asks for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.settings.words import fold, nearest, tidy
from ..formats.drawing import BROKEN, SHAPELESS, Drawing, DrawingLayer, attribute_names, listed
from ..text import other_readings

_NOTES = re.compile(r"(?i)text|dim|leader|attdef|annot|table|image|pictures|links|wipeout|light")
_GUIDES = ("XLINE", "RAY", "VIEWPORT", "TOLERANCE", "OLE2FRAME", "ClippingPlaneSurface")
"""With the notes, the kinds of object that no one expects to be part of a site."""


def chosen_layers(drawing: Drawing, wanted: str, with_labels: bool = False) -> list[DrawingLayer]:
    """The layers that a list such as "C-TOPO*, SPOT" names; for none, all that are shown.

    A term such as "zone=R1" takes the shapes with that attribute from every layer. A layer of
    text alone counts only ``with_labels``.
    """
    drawn = [layer for layer in drawing.layers.values() if layer or (with_labels and layer.labels)]
    if not drawn:
        raise nothing_drawn(drawing)
    if not tidy(wanted):
        return [layer for layer in drawn if not layer.hidden] or drawn
    whole = any(fold(layer.name) == fold(wanted) for layer in drawn)
    terms = [wanted] if whole else [term for term in re.split("[,;\n]", wanted) if tidy(term)]
    kept = {layer: np.zeros(len(layer.shapes) + 1, bool) for layer in drawn}
    for term in terms:
        warn_unread(drawing, [layer for layer, _ in _named(list(drawing.layers.values()), term)])
        found = list(_named(drawn, term)) or list(_with_attribute(drawn, term))
        found = found or list(_garbled(drawn, term))
        if not found:
            raise _no_layer(drawing, term)
        for layer, mask in found:
            kept[layer] |= mask
    return [
        layer if mask.all() else replace(layer.keeping(mask[:-1]), meshes=[])
        for layer, mask in kept.items()
        if mask.any()
    ]


def warn_unread(drawing: Drawing, layers: Sequence[DrawingLayer]) -> None:
    """Say what is missing from layers that are used."""
    for layer in layers:
        lost = {k: n for k, n in layer.unread.items() if not (_NOTES.search(k) or k in _GUIDES)}
        if lost:
            kinds = ", ".join(f"{count:,} {kind}" for kind, count in lost.items())
            only_faults = set(lost) <= {BROKEN, SHAPELESS}
            mend = "" if only_faults else " Explode them, or make meshes or closed lines of them."
            drawing.warn(
                f"Objects on '{layer.name}' were not read, and are left out: {kinds}.{mend}"
            )


def _no_layer(drawing: Drawing, term: str) -> InputError:
    layers = list(drawing.layers.values())
    close = nearest(term, [layer.name for layer in layers if layer], 0.5)
    guess = f"Did you mean '{close}'? " if close else ""
    mend = f"{guess}The layers are: {listed(layers)}."
    if "=" in term:
        mend = f"The attributes are: {', '.join(attribute_names(layers)) or 'none'}. {mend}"
    return InputError("", f"{drawing.path.name} has no shapes on '{tidy(term)}'.", mend)


def nothing_drawn(drawing: Drawing) -> InputError:
    unread = sum((layer.unread for layer in drawing.layers.values()), Counter[str]())
    if not unread:
        return InputError(
            drawing.path, "Nothing is drawn in it.", "Check that it is the right file."
        )
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in unread.most_common(6))
    if drawing.sample_text and all("TEXT" in kind.upper() for kind in unread):
        problem = f"It holds only text ({kinds}, such as {drawing.sample_text})."
        return InputError(drawing.path, problem, "Give a drawing with lines, points or surfaces.")
    mend = "Explode them into lines or meshes, and save it again."
    if drawing.format not in ("DXF", "Rhino model"):
        mend = "Export or download it again, with the shapes themselves in it."
    return InputError(drawing.path, f"It holds only objects that cannot be read ({kinds}).", mend)


def _pattern(term: str) -> re.Pattern[str]:
    marked = re.sub(r"\*+", "*", fold(term).replace("_", " ").replace("-", " "))
    return re.compile(re.escape(marked).replace(r"\*", ".*").replace(r"\?", "."))


def _fits(pattern: re.Pattern[str], text: object) -> bool:
    return bool(pattern.fullmatch(fold(text).replace("_", " ").replace("-", " ")))


def _named(layers: Sequence[DrawingLayer], term: str) -> Iterator[tuple[DrawingLayer, np.ndarray]]:
    """The layers that a term names. A nested one matches by its path, its name or a parent's."""
    pattern = _pattern(term)
    exact = any(layer.name == tidy(term) for layer in layers)
    for layer in layers:
        steps = layer.name.split("::")
        paths = ["::".join(steps[: end + 1]) for end in range(len(steps))]
        if tidy(term) in paths if exact else any(_fits(pattern, name) for name in paths + steps):
            yield layer, np.array(True)


def _garbled(
    layers: Sequence[DrawingLayer], term: str
) -> Iterator[tuple[DrawingLayer, np.ndarray]]:
    """The layers that a term names, if the file's text was read in the wrong code page."""
    pattern = _pattern(term)
    for layer in () if term.isascii() else layers:
        if any(_fits(pattern, name) for name in other_readings(layer.name)):
            yield layer, np.array(True)


def _with_attribute(
    layers: Sequence[DrawingLayer], term: str
) -> Iterator[tuple[DrawingLayer, np.ndarray]]:
    name, equals, value = term.partition("=")
    pattern = _pattern(value)
    for key in (key for key in attribute_names(layers) if equals and fold(key) == fold(name)):
        for layer in layers:
            mask = [key in record and _fits(pattern, record[key]) for record in layer.records]
            if any(mask):
                yield layer, np.array([*mask, False])
