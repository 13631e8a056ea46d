"""Lists of survey points: XYZ, PNEZD and the like, with or without a header."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.settings.words import fold, tidy
from ..projections import LONGITUDE_LATITUDE
from ..text import read_text
from ..units import length_named
from .drawing import Drawing
from .point_lines import COMMENT, SAMPLE, PointDialect, best_dialect, has_content, sample_of
from .site_file import MOST_BYTES, MOST_VERTICES, check_count, companion_crs

POINT_ORDERS = ("XYZ", "YXZ", "PENZD", "PNEZD")
"""P is the point's number, E or X its easting, N or Y its northing, D its description."""

_TITLES = (
    r"x|e|east(ing|ings)?|lon|long|lng|longitude|rechts(wert)?|ost(wert)?|este?",
    r"y|n|north(ing|ings)?|lat|latitude|hoch(wert)?|nord(wert)?|norte",
    r"z|h|ele?|elev|elevation|height|alt|altitude|level|rl|h(ö|oe)he|cota|quota",
)
_MOST_DESCRIBED = 100_000
"""In a longer list, the points do not keep their descriptions."""
_TOTAL = re.compile(r"(?i)\W*(totals?|sum|summe|average|mean)\b")
_MISSING = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<null>")


def is_point_list(head: str) -> bool:
    lines = list(filter(has_content, head.split("\n")))[:SAMPLE]
    if best_dialect(lines)[1] >= max(1, 0.3 * len(lines)):
        return True
    if best_dialect(lines, 2)[1] >= max(3, 0.6 * len(lines)):  # the corners of an outline
        return True
    return any(_header(lines[:9], PointDialect(separator, "."))[0] for separator in ",;\t")


def read_points(path: Path, order: str = "") -> Drawing:
    """``order`` is one of ``POINT_ORDERS``, or empty to go by the header or by custom."""
    lines = read_text(path, MOST_BYTES).split("\n")
    check_count(len(lines), MOST_VERTICES, "lines")
    dialect, fitting = best_dialect(sample_of(lines))
    fewest = 3
    if _is_only_a_plan(sample_of(lines), fitting):
        (dialect, fitting), fewest = best_dialect(sample_of(lines), 2), 2
    if not fitting:  # a header over no points
        dialect = PointDialect(max("\t;,", key="".join(lines[:9]).count), ".")
    drawing = Drawing(path, "list of points", crs=companion_crs(path))
    rows = [r for r in map(dialect.numbers, sample_of(lines)) if len(r) - r.count(None) >= fewest]
    titles, first = _header(lines, dialect)
    if titles:
        columns = _titled_columns(drawing, titles, order, rows)
    else:
        columns = _untitled_columns(drawing, rows, order, fewest)
        first = next(
            (at for at, line in enumerate(lines) if _is_point(line, dialect, columns)), len(lines)
        )
    last = next((at for at in reversed(range(len(lines))) if has_content(lines[at])), 0)
    if _TOTAL.match(lines[last]):
        drawing.warn(f"Line {last + 1} is a total, and is left out.")
        del lines[last]
    points, kept = _points(drawing, lines, first, dialect, columns)
    if not len(points):
        raise InputError("", "It has a header, but no points.", "Export it again.")
    points, kept = _ground_class(
        drawing, points, kept, titles, (dialect.fields(lines[at]) for at in kept)
    )
    layer = drawing.layers[path.stem]
    if len(points) > _MOST_DESCRIBED:
        layer.add(shapely.multipoints(points))
        return drawing
    for point, at in zip(shapely.points(points), kept):
        fields = dialect.fields(lines[at])
        after = {"description": tidy(" ".join(fields[max(columns) + 1 :]))}
        layer.add(point, {**after, **dict(zip(titles, map(tidy, fields)))})
    return drawing


def _is_only_a_plan(lines: Sequence[str], with_three: int) -> bool:
    """Whether the lines have two numbers each. "1,5;2,5" has, though it splits into more."""
    dialect, with_two = best_dialect(lines, 2)
    parted = dialect.separator in ";\t" and best_dialect(lines)[0].separator not in ";\t"
    return with_two > 2 * with_three or (parted and with_two >= with_three)


def _ground_class(
    drawing: Drawing, points: Floats, kept: list[int], titles: list[str], rows: Iterable[list[str]]
) -> tuple[Floats, list[int]]:
    """Only the ground points, if the list is a laser scan with the classes of a LAS file."""
    column = next((at for at, title in enumerate(titles) if fold(title) == "classification"), None)
    if column is None:
        return points, kept
    classes = [re.sub(r"[.,]0*$", "", "".join(row[column : column + 1]).strip()) for row in rows]
    is_ground = np.isin(classes, ["2", "8"])
    if is_ground.all() or not is_ground.any() or not all(map(str.isdecimal, classes)):
        return points, kept
    drawing.warn(f"Points that are not classed as ground are left out: {(~is_ground).sum():,}.")
    return points[is_ground], np.array(kept)[is_ground].tolist()


def _axis(title: str) -> int | None:
    """0, 1 or 2 for a title such as "Easting (m)", "POINT_Y" or "elev"."""
    words = re.findall(r"[^\W\d_]+", fold(title))
    core = [word for word in words if word not in ("point", "coord", "coordinate", "utm", "pos")]
    fits = (at for at, forms in enumerate(_TITLES) if core and re.fullmatch(forms, core[0]))
    return next(fits, None)


def _header(lines: Sequence[str], dialect: PointDialect) -> tuple[list[str], int]:
    """The titles of the columns, if a line names the easting and northing, and the next line."""
    for at, line in enumerate(lines[:100]):
        bare = line[:2000].lstrip("#/!* ")
        bare = re.sub(r"\s+(?=[(\[])", "", bare) if dialect.separator == " " else bare
        titles = list(map(tidy, dialect.fields(bare)))
        if {0, 1} <= set(map(_axis, titles)) and not any(map(dialect.number, titles)):
            below = next(filter(has_content, lines[at + 1 : at + 50]), "")
            if not line.startswith(COMMENT) or len(dialect.fields(below)) == len(titles):
                return titles, at + 1
    return [], 0


def _titled_columns(
    drawing: Drawing, titles: list[str], order: str, rows: list[list[float | None]]
) -> list[int]:
    found = [[at for at, title in enumerate(titles) if _axis(title) == axis] for axis in range(3)]
    in_degrees = {at for at, title in enumerate(titles) if fold(title)[:2] in ("lo", "ln", "la")}
    # Where there are both, the map's coordinates are better than degrees; "N" may be a number.
    x, y = (max(ats, key=lambda at: (at not in in_degrees, at)) for ats in found[:2])
    if len(found[0]) > 1 and len(found[1]) > 1:
        x, y = (min(ats, key=lambda at: (at in in_degrees, at)) for ats in found[:2])
    z = found[2][0] if found[2] else max(x, y) + 1
    if not found[2] and all(row[z : z + 1] in ([], [None]) for row in rows):
        z = len(titles)  # what follows is a name or a remark
    if not found[2] and z < len(titles):
        drawing.warn(f"No column is titled z or elevation, so '{titles[z]}' is read as the height.")
    if x in in_degrees:
        drawing.crs = drawing.crs or LONGITUDE_LATITUDE
    else:
        drawing.unit = _unit_in(titles[x])
    drawing.height_unit = _unit_in(titles[z]) if z < len(titles) else ""
    if order:
        x, y = sorted((x, y), reverse=order in ("YXZ", "PNEZD"))
    elif fold(titles[x])[:1] == "x":  # which many countries' surveyors point north
        drawing.order_in_doubt = "XYZ" if x < y else "YXZ"
    return [x, y, z] if z < len(titles) else [x, y]


def _unit_in(title: str) -> str:
    return length_named(re.sub(r"^[^\W_]+", "", title))


def _untitled_columns(
    drawing: Drawing, rows: list[list[float | None]], order: str, fewest: int
) -> list[int]:
    if not rows:
        raise InputError("", "No line of it has an x, a y and a z.", "Give a point on each line.")
    numeric = Counter(at for row in rows for at, value in enumerate(row) if value is not None)
    columns = sorted(at for at, count in numeric.items() if count > 0.6 * len(rows))
    if len(columns) < fewest:
        mend = "Give x, y and z in the same columns of each line."
        raise InputError("", "Its numbers do not stand in columns.", mend)
    leading = [value for row in rows for value in row[columns[0] : columns[0] + 1] if value]
    counts = all(map(float.is_integer, leading)) and len(set(leading)) > 0.9 * len(leading)
    in_turn = len(leading) > 2 and leading == list(range(1, len(leading) + 1))
    if (len(columns) == 3 and in_turn and order[:1] != "X") or (
        len(columns) > 3 and (order[0] == "P" if order else counts)
    ):  # numbered corners
        columns = columns[1:]
    if not order:
        order = drawing.order_in_doubt = "PNEZD" if columns[0] > 0 else "XYZ"
    first, second, *z = columns[:3]
    return [second, first, *z] if order in ("YXZ", "PNEZD") else [first, second, *z]


def _is_point(line: str, dialect: PointDialect, columns: list[int]) -> bool:
    numbers = dialect.numbers(line) if has_content(line) else []
    fewest = 1 if len(columns) == 2 and dialect.separator != " " else 2
    return sum(at < len(numbers) and numbers[at] is not None for at in columns) >= fewest


def _points(
    drawing: Drawing, lines: list[str], first: int, dialect: PointDialect, columns: list[int]
) -> tuple[Floats, list[int]]:
    """The points, and the line of each."""
    points, kept, heightless, text_only = [], [], [], []
    for at in range(first, len(lines)):
        fields = dialect.fields(lines[at])
        point = _plain_point(fields, dialect, columns) if lines[at][:1] not in "#/!*" else None
        if point is None and has_content(lines[at]):
            texts = [fields[column] if column < len(fields) else None for column in columns]
            values = [None if text is None else dialect.number(text) for text in texts]
            if None not in values:
                point = values
            elif None not in values[:2] and texts[2] is not None and fold(texts[2]) in _MISSING:
                heightless.append(at + 1)
            elif all(dialect.number(field) is None for field in fields):
                text_only.append(at + 1)
            else:
                problem = f"Line {at + 1} is not a whole point: '{lines[at].strip()[:80]}'."
                raise InputError(
                    "", problem, "Mend or remove it. If the file is cut off, copy it again."
                )
        if point is not None:
            points.append(point)
            kept.append(at)
    for numbers, what in ((heightless, "have no height"), (text_only, "have no numbers")):
        if numbers:
            drawing.warn(
                f"Lines that {what} are left out: {len(numbers):,}, from line {numbers[0]}."
            )
    found = np.array(points, dtype=float).reshape(-1, len(columns))
    return np.pad(found, ((0, 0), (0, 3 - len(columns)))), kept


def _plain_point(fields: list[str], dialect: PointDialect, columns: list[int]) -> list | None:
    """The quick way, for a line that needs no tidying."""
    try:
        point = [float(fields[at]) for at in columns] if dialect.decimal == "." else [math.nan]
    except (ValueError, IndexError):
        return None
    return point if math.isfinite(sum(point)) else None
