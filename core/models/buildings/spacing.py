"""The buildings that stand so far, and whether one more keeps its distances.

Rows are tried one at a time, a few shapes each. So the shapes near them are found in plain Python,
in a grid of buckets, and all that is left goes to shapely in one call.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Vectors, as_vectors, unit
from ...geometry.shapes import Geometry, sides
from ...geometry.windows import FACING
from .allowed import Allowed
from .designs import Design
from .outlines import Outline, polygons

TOUCH = 1e-6
"""In metres. Outlines this near share a wall."""
_SLACK = 0.01
"""In metres. A distance that was set out exactly is still kept after rounding."""
_BUCKET = 32.0
"""In metres: about a building with its yard."""
_AT_ONCE = 160
"""So many points of a frontage are set against all that is near any of them."""


@dataclass(eq=False)
class _Piece:
    """A footprint, or the yard that lies clear behind a wall."""

    shape: Geometry
    quads: Sequence[Sequence[complex]]
    """Convex and anticlockwise. Together they cover it."""
    centre: complex
    radius: float
    """Of a circle round it and its side distance."""
    side: float
    facing: complex = 0j
    """The direction in which a yard lies from its wall."""
    chain: int = -1


class Spacing:
    def __init__(self, allowed: Allowed, least_gap: float, *, on_plots: bool) -> None:
        """``on_plots`` that are given, a party wall may stand on the boundary."""
        land = allowed.land
        self.allowed, self.least_gap, self._on_plots = allowed, least_gap, on_plots
        self.outlines: list[Outline] = []
        self._buckets: dict[tuple[int, int], list[_Piece]] = defaultdict(list)
        self._tried: dict[Outline, list[_Piece]] = {}
        if len(land.solids):
            boxes = as_vectors(sides(shapely.oriented_envelope(land.solids))[0]).reshape(-1, 4)
            for shape, box in zip(land.solids, boxes.tolist()):
                self._file(_Piece(shape, [box], *_circle(box, least_gap / 2), least_gap / 2))

    def add(self, outlines: Sequence[Outline]) -> None:
        self.outlines += outlines
        for item, pieces in zip(outlines, self._pieces(outlines)):
            for piece in pieces:
                piece.chain = item.chain
                self._file(piece)
        self._tried.clear()

    def _file(self, piece: _Piece) -> None:
        for key in _keys([piece.centre], piece.radius):
            self._buckets[key].append(piece)

    def _near(self, points: Sequence[complex], reach: float) -> Iterable[_Piece]:
        found = self._buckets.get
        return dict.fromkeys([piece for key in _keys(points, reach) for piece in found(key, ())])

    def _pieces(self, outlines: Sequence[Outline]) -> list[list[_Piece]]:
        """For each: its footprint, and then its yards."""
        quads: list[Sequence[complex]] = []
        waiting: list[_Piece] = []
        fresh = [item for item in outlines if item not in self._tried]
        for item in fresh:
            corners, side, rear = item.corners, item.design.side, item.design.rear - _SLACK
            own = [_Piece(None, _wings(item), *_circle(corners, side), side)]
            for start, end in item.back_walls:
                along = unit(end - start)
                start, end, out = start + _SLACK * along, end - _SLACK * along, -1j * along
                yard = (
                    start + _SLACK * out,
                    start + rear * out,
                    end + rear * out,
                    end + _SLACK * out,
                )
                centre = (yard[0] + yard[2]) / 2
                own.append(_Piece(None, [yard], centre, abs(yard[0] - centre), 0.0, out))
            if len(corners) > 4:
                own[0].shape = item.polygon
            self._tried[item] = own
            waiting += own[len(corners) > 4 :]
        if waiting:
            quads = [piece.quads[0] for piece in waiting]
            for piece, shape in zip(waiting, polygons(quads).tolist()):
                piece.shape = shape
        for item in fresh:
            item.polygon = self._tried[item][0].shape
        return [self._tried[item] for item in outlines]

    def fitting(self, outlines: Sequence[Outline], joined: Collection[int] = ()) -> int:
        """How many of a row can stand, from its start. They may touch the chains ``joined``."""
        design, pieces = outlines[0].design, self._pieces(outlines)
        bodies = np.array([own[0].shape for own in pieces])
        fits = shapely.contains(self.allowed.ground(design.use), bodies)
        if fits[0] and not (design.kind.joins and self._on_plots):
            fits &= ~shapely.intersects(self.allowed.margin(design.kind.side), bodies)
        pieces = pieces[: [*fits.tolist(), False].index(False)]
        if not pieces:
            return 0
        pairs = self._pairs(pieces, joined)
        if pairs:
            numbers, mine, theirs, gaps, may_touch = zip(*pairs)
            for at, apart in enumerate(shapely.distance(mine, theirs).tolist()):
                if apart < gaps[at] and not (
                    may_touch[at]
                    and apart < TOUCH
                    and shapely.intersection(mine[at], theirs[at], grid_size=TOUCH).area <= _SLACK
                ):
                    return numbers[at]
        return len(pieces)

    def _pairs(
        self, pieces: list[list[_Piece]], joined: Collection[int]
    ) -> list[tuple[int, Geometry, Geometry, float, bool]]:
        """The shapes that may be too near: whose they are, their gap, and if they may touch."""
        flat = [(number, piece) for number, own in enumerate(pieces) for piece in own]
        near = self._near([piece.centre for _, piece in flat], max(p.radius for _, p in flat))
        pairs = []
        for number, piece in flat:
            centre, radius, facing = piece.centre, piece.radius, piece.facing.conjugate()
            for other in [it for it in near if abs(it.centre - centre) < it.radius + radius]:
                gap = TOUCH if facing or other.facing else piece.side + other.side - _SLACK
                if other.chain in joined:
                    if not (facing or other.facing):
                        gap = self.least_gap - _SLACK
                        pairs.append((number, piece.shape, other.shape, gap, True))
                # Two yards may overlap in the corner of a court, but not where they face.
                elif not (facing and other.facing) or (facing * other.facing).real < FACING:
                    pairs.append((number, piece.shape, other.shape, gap, False))
        return pairs

    def depths(
        self,
        points: Vectors,
        inward: Vectors,
        fronts: Mapping[Design, Floats],
        joined: Collection[int],
    ) -> dict[Design, Floats]:
        """How deep each design could be behind some points, for all that stands but ``joined``."""
        found = {design: np.full(len(points), np.inf) for design in fronts}
        reach = max(float(f.max()) + d.kind.max_depth + d.rear for d, f in fronts.items()) / 2
        middles, beside = points + reach * inward, max(design.side for design in fronts)
        for first in range(0, len(points), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            rows = [
                (*quad, piece.centre, piece.radius, piece.side, piece.facing)
                for piece in self._near(middles[part].tolist(), reach + beside)
                if piece.chain not in joined
                for quad in piece.quads
            ]
            if not rows:
                continue
            table = np.array(rows)
            seen = (table[:, 4] - middles[part, None]) * inward[part, None].conj()
            wide = table[:, 5].real + beside
            ray, row = np.nonzero((np.abs(seen.imag) < wide) & (np.abs(seen.real) < wide + reach))
            if not len(ray):
                continue
            ray += first
            # A ray is inside a convex shape from its last way in to its first way out.
            normals = (1j * unit(table[:, [1, 2, 3, 0]] - table[:, :4])).conj().T[:, row]
            inside = ((points[ray] - table[:, :4].T[:, row]) * normals).real
            rate = (inward[ray] * normals).real
            rate[np.abs(rate) < 1e-12] = 1e-12
            facing, side = table[row, 7], table[row, 6].real
            body = facing == 0
            minds = body | ((facing * inward[ray].conj()).real < FACING)
            enters, leaves = _through(inside, rate)
            for design, front in fronts.items():
                near, far = _through(inside + body * (side + design.side - _SLACK), rate)
                stop = np.where(far > front[ray], near, np.inf)
                behind = np.where(minds & (leaves > front[ray]), enters - design.rear, np.inf)
                np.minimum.at(found[design], ray, np.minimum(stop, behind) - front[ray] + _SLACK)
        return found


def _through(inside: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Where rays enter and leave shapes, from how far inside each side they start and how fast
    that grows. A ray that misses enters at infinity.
    """
    at, inwards = -inside / rate, rate > 0
    enters = np.where(inwards, at, -np.inf).max(axis=0)
    leaves = np.where(inwards, np.inf, at).min(axis=0)
    return np.where(enters < leaves, enters, np.inf), leaves


def _wings(item: Outline) -> list[Sequence[complex]]:
    fronts, backs = item.fronts, item.backs
    if len(fronts) == len(backs) == 2:
        return [item.corners]
    return [
        (fronts[0], fronts[1], backs[1], backs[0]),
        (fronts[-2], fronts[-1], backs[-1], backs[-2]),
    ]


def _circle(corners: Sequence[complex], beyond: float) -> tuple[complex, float]:
    centre = sum(corners) / len(corners)
    return centre, max([abs(corner - centre) for corner in corners]) + beyond


def _keys(points: Sequence[complex], reach: float) -> list[tuple[int, int]]:
    """The buckets that a box round some points meets."""
    xs, ys = [point.real for point in points], [point.imag for point in points]
    rows = range(int((min(ys) - reach) // _BUCKET), int((max(ys) + reach) // _BUCKET) + 1)
    columns = range(int((min(xs) - reach) // _BUCKET), int((max(xs) + reach) // _BUCKET) + 1)
    return [(column, row) for column in columns for row in rows]
