"""The layers of a terrain's drawing, lifted to their heights if they are drawn flat."""

from __future__ import annotations

import numpy as np

from ...core.errors import InputError
from ..formats.drawing import Drawing, DrawingLayer
from ..layers.attributes import is_gis, with_heights
from ..layers.choice import nothing_drawn
from ..layers.labels import labelled_ground
from ..layers.layer_names import is_named_other

_WRITTEN_IN = {"millimetres": "metres", "centimetres": "metres", "inches": "feet"}
"""The unit in which heights are written out, on a drawing that is in a smaller one."""
_HIGHEST_WRITTEN = 9000
"""No ground is so many metres high."""


def ground_layers(
    drawing: Drawing, chosen: list[DrawingLayer], attribute: str
) -> list[DrawingLayer]:
    """Heights are z; or else an attribute, such as that of a block; or else the text nearby."""
    drawn = [layer for layer in chosen if layer]
    if drawn and (attribute or is_gis(drawing)):
        return with_heights(drawing, drawn, attribute)
    own = [layer for layer in drawn if not is_named_other(layer)] or drawn
    heights = np.concatenate([[0.0], *(layer.vertices[:, 2] for layer in own)])
    if len(np.unique(heights.round(3))) > 2 or any(layer.meshes for layer in own):
        return drawn
    try:
        lifted, doubt = with_heights(drawing, own, "") if own else [], None
    except InputError as error:
        lifted, doubt = own, error
    if lifted == own:
        lifted = labelled_ground(drawing, chosen)
    if not lifted and (doubt or not drawn):
        raise doubt or nothing_drawn(drawing)
    written = np.concatenate([[0.0], *(layer.vertices[:, 2] for layer in lifted)])
    if 0 < written.max() < _HIGHEST_WRITTEN and not any(layer.meshes for layer in drawn):
        drawing.height_unit = drawing.height_unit or _WRITTEN_IN.get(drawing.unit, "")
    return lifted or drawn
