"""Lines that a designer gives on the Site sheet, for the section and the view from a street."""

from __future__ import annotations

import re

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.geometry.shapes import parts
from ...core.settings.values import to_number, to_switch
from ...core.settings.words import match, suggestion
from ...core.site.site import Site

_FORM = "Write two or more points, such as: 10, 20; 150, 80. Or name a feature that is one line."


def line_of(text: str, site: Site) -> Floats:
    """The corners in metres, from points in the site's own unit or from the name of a feature."""
    if name := match(text, site.names):
        drawn = shapely.multilinestrings(parts(site.feature(name).geometry, 1))
        lines = parts(shapely.line_merge(drawn), 1)
        if len(lines) != 1:
            problem = f"The feature '{name}' has {len(lines)} lines."
            raise InputError("", problem, "Give it a layer with one line or polyline.")
        points = shapely.get_coordinates(lines[0])
    else:
        points = _points(text, site) * site.coordinates.metres_per_unit
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    if len(points) < 2:
        raise InputError("", f"'{text}' is only one point.", _FORM)
    if not shapely.intersects(shapely.linestrings(points), site.boundary):
        west, south, east, north = np.divide(site.boundary.bounds, site.coordinates.metres_per_unit)
        raise InputError(
            "",
            f"The line '{text}' does not touch the site.",
            f"The site lies from {west:.0f}, {south:.0f} to {east:.0f}, {north:.0f}, in "
            f"{site.coordinates.unit}.",
        )
    return points


def wants_street_view(text: str) -> bool:
    return bool(text) and _switch(text) is not False


def sight_of(text: str, site: Site) -> Floats | None:
    """The eye and the point that it looks at, if the text is more than yes or no."""
    return line_of(text, site)[[0, -1]] if text and _switch(text) is None else None


def _switch(text: str) -> bool | None:
    try:
        return to_switch(text)
    except InputError:
        return None


def _points(text: str, site: Site) -> Floats:
    written = [part.strip(" (){}[]") for part in re.split(r";|\bto\b", text) if part.strip()]
    # With a space between x and y, a comma within either marks its decimals.
    points = [re.split(r",?\s+" if " " in part else ",", part) for part in written]
    loose = re.split(r"[,\s]+", text)
    if len(points) == 1 and len(loose) == 4 and not re.fullmatch(r"\S+,\d+\s+\S+,\d+", text):
        points = [loose[:2], loose[2:]]
    problem = f"'{text}' is not a line, or the name of a feature."
    if any(len(point) not in (2, 3) for point in points) or not re.search(r"\d", text):
        raise InputError("", problem, f"{suggestion(text, site.names)} {_FORM}".strip())
    try:
        return np.array([[to_number(number) for number in point[:2]] for point in points])
    except InputError as error:
        raise InputError("", f"{problem} {error.faults[0].problem}", _FORM) from None
