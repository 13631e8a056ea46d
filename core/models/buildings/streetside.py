"""Rows along one side of a block: as long as the use and the room allow, and evenly divided."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from ...arrays import Floats, Ints, Mask, Vectors
from ...scheme.uses import OFF
from .designs import Design
from .frontage import STEP, Side
from .outlines import Outline, row, unit
from .rows import MOST_STEP, End, RowBuilder

_DEPTH_MODULE = 0.5
"""In metres. Depths are rounded down to this, so that rows agree."""
_ADVANCE = 2
"""The points that are passed over where no building can begin."""
_STRAIGHT_ROW = 3
"""The houses in a straight row, on a bend that is too tight for a curved one."""
_LOOSE_ROW = 5
"""Free-standing buildings of one type that follow each other, and have one height."""
_TRIES = 4
_MOST_TURN = 0.6
"""In radians. Beyond this, the gap between two rows is found by trying."""


def fill(rows: RowBuilder, side: Side, uses: Ints, head: End | None, tail: End | None) -> None:
    """Build along a side, between the wings of its corner blocks if it has any."""
    street = Street(rows, side, uses, head, tail)
    place = head.place if head else 0.0
    stop, before, loose = tail.place if tail else len(uses) - 1.0, head, 0
    while place < stop - 1:
        use = int(uses[min(int(place) + 1, len(uses) - 1)])
        designs = [] if use == OFF else rows.by_need(use)
        last = before.outline if before else None
        follows = last is not None and 0 < loose < _LOOSE_ROW and last.design in designs
        if last and follows:
            designs.sort(key=lambda design: design is not last.design)
        street.tried = math.inf if designs else place
        made = next(filter(None, (street.begin(d, place, before) for d in designs)), None)
        if made is None:
            place = max(place, street.tried) + _ADVANCE
            continue
        outlines, before = made
        same = last is not None and last.design is outlines[0].design
        same = same and (follows or outlines[0].joined_before)
        number = last.row if last and same else next(rows.numbers)
        for item in outlines:
            item.row = number
        loose = 0 if outlines[0].design.kind.joins else loose * same + 1
        rows.add(outlines)
        place = before.place


class Street:
    """One side of a block, while it is built up. Places are indices of its points."""

    def __init__(
        self, rows: RowBuilder, side: Side, uses: Ints, head: End | None, tail: End | None
    ) -> None:
        self.rows, self.span, self.uses, self.tail = rows, side.span, uses, tail
        frontage = rows.frontage
        self.points, self.inward = frontage.points[side.span], frontage.inward[side.span]
        self.level, self.places = frontage.level[side.span], np.arange(len(uses), dtype=float)
        self.wings = [end.outline.chain for end in (head, tail) if end]
        self.tried = 0.0
        """The first place at which a row was last tried."""
        self._bent = False
        """Whether the last row that was tried would have begun with a wedge."""
        self._open: dict[Design, tuple[Mask, Floats]] = {}

    def _line(self, design: Design) -> tuple[Mask, Floats]:
        """Where a design may stand, and the distance along the middle of its row."""
        if design not in self._open:
            front, depth = (values[self.span] for values in self.rows.room[design])
            fits = (depth > 0) & (self.uses == design.use)
            fronts = self.points + front * self.inward
            if fits.any():
                fits[fits] = self.rows.spacing.clear_points(
                    design, fronts[fits], self.inward[fits], self.wings
                )
            middles = fronts + design.kind.max_depth / 2 * self.inward
            ahead = (np.diff(middles) / (-1j * self.inward[1:])).real
            self._open[design] = fits, np.append(0, np.cumsum(np.maximum(ahead, STEP / 10)))
        return self._open[design]

    def begin(
        self, design: Design, place: float, before: End | None
    ) -> tuple[list[Outline], End] | None:
        """A row that begins at a place, joined to the one before it if it can be."""
        kind, along = design.kind, self._line(design)[1]
        start = float(np.interp(place, self.places, along))
        if before:
            other = before.outline.design
            joins = before.place == place and kind.is_block and other.kind.is_block
            if joins and (made := self._row(design, start, before)):
                return made
            after = float(np.interp(before.place, self.places, along)) + design.side + other.side
            # On a bend, two square ends come nearer at the front or at the back.
            ahead = np.interp(after + kind.widths[0] / 2, along, self.inward)
            turn = abs(np.angle(ahead / before.outline.last.inward))
            start = max(start, after + min(turn, _MOST_TURN) * kind.max_depth / 2)
        self.tried = min(self.tried, float(np.interp(start, along, self.places)))
        self._bent = False
        made = self._row(design, start, None)
        return made or (self._row(design, start, None, straight=True) if self._bent else None)

    def _extent(self, design: Design, start: float) -> tuple[float, End | None]:
        """How far a row can go, and the wing of the corner block that it would meet there."""
        (fits, along), tail = self._line(design), self.tail
        first = int(np.searchsorted(along, start + STEP / 2))
        if first >= len(fits) or not fits[first]:
            return 0.0, None
        last = first + int(np.append(fits[first:], False).argmin()) - 1
        if tail:
            end = float(np.interp(tail.place, self.places, along))
            if last >= tail.place - _ADVANCE and design.kind.is_block:
                return end - start, tail
            return min(along[last], end - design.side - tail.outline.design.side) - start, None
        return along[last] - start, None

    def _widths(
        self, design: Design, start: float, before: End | None, straight: bool
    ) -> tuple[int, float, End | None]:
        """How many buildings the next row has, how wide they are, and the wing that it joins."""
        kind, (least, most) = design.kind, design.kind.widths
        length, tail = self._extent(design, start)
        gap, behind = 2 * design.side, before.length if before else 0.0
        if length < kind.fewest * least:
            return 0, 0.0, None
        along = self._line(design)[1]
        near = np.interp([start, start + min(length, 2 * most)], along, self.level)
        gradient = abs(near[1] - near[0]) / min(length, 2 * most)
        most = max(least, min(most, 1.8 * MOST_STEP / max(gradient, 1e-9)))
        liked = self.rows.random.uniform(least, most)
        if not kind.joins:
            number = max(
                min(round((length + gap) / (liked + gap)), (length + gap) // (least + gap)), 1
            )
            return 1, min((length + gap) / number - gap, most), None
        if straight:
            number = min(
                _STRAIGHT_ROW if kind.fewest > 1 else 1, int(min(length, design.longest) // least)
            )
            return number, least, None
        whole = behind + length + (tail.length if tail else 0.0)
        if whole > design.longest:
            breaks = math.ceil((whole + gap) / (design.longest + gap))
            even = max((whole + gap) / breaks - gap - behind, kind.fewest * least)
            length, tail = min(even, length - gap * bool(tail), design.longest - behind), None
        if length < kind.fewest * least:
            return 0, 0.0, None
        number = min(
            max(round(length / liked), math.ceil(length / most), kind.fewest), int(length // least)
        )
        if length / number > (kind.widths[1] if tail else most):
            return number, (most if not tail else min(most, (length - gap) / number)), None
        return number, length / number, tail

    def _row(
        self, design: Design, start: float, before: End | None, straight: bool = False
    ) -> tuple[list[Outline], End] | None:
        kind = design.kind
        number, width, tail = self._widths(design, start, before, straight)
        if number < kind.fewest or width < kind.widths[0] - 1e-6:
            return None
        places = np.interp(
            start + width * np.arange(number + 1), self._line(design)[1], self.places
        )
        under = slice(self.span.start + int(places[0]), self.span.start + math.ceil(places[-1]) + 1)
        front, depth = (values[under] for values in self.rows.room[design])
        deep = float(depth[depth > 0].min(initial=kind.max_depth))
        if deep < kind.max_depth:
            deep = max(deep // _DEPTH_MODULE * _DEPTH_MODULE, kind.min_depth)
        setback = float(front.max())
        best: list[Outline] = []
        for tried in dict.fromkeys([deep, kind.min_depth]):
            made = self._standing(design, places, width, setback, tried, before, tail, straight)
            best = made if len(made) > len(best) else best
            if 2 * len(best) > number:
                break
        if not best:
            return None
        chain = next(self.rows.numbers)
        for index, item in enumerate(best):
            item.setback, item.chain = setback, chain
            item.place = self.span.start + float(places[index : index + 2].mean())
            item.joined_before, item.joined_after = index > 0, index < len(best) - 1
        if before:
            best[0].joined_before = before.outline.joined_after = True
        if tail and len(best) == number:
            best[-1].joined_after = tail.outline.joined_before = True
        length = len(best) * width + (before.length if before else 0.0)
        return best, End(float(places[len(best)]), best[-1], length, setback)

    def _standing(
        self, design: Design, places: Floats, width: float, setback: float, depth: float,
        before: End | None, tail: End | None, straight: bool,
    ) -> list[Outline]:  # fmt: skip
        """The buildings between some places, up to the first that cannot stand."""
        kind = design.kind
        for _ in range(_TRIES):
            first = before.joint(before.outline.last, setback) if before else None
            last = tail.joint(tail.outline.first, setback) if tail else None
            if straight or (len(places) == 2 and not (first or last)):
                start, end = self.building_line(places[[0, -1]], setback)
                steps = width * (np.arange(len(places)) - (len(places) - 1) / 2)
                points = ((start + end) / 2 + steps * unit(end - start)).tolist()
            else:
                points = self.building_line(places, setback).tolist()
            points[0], points[-1] = (
                first.point if first else points[0],
                last.point if last else points[-1],
            )
            made = row(design, points, depth, first, last)
            self._bent |= len(made) < kind.fewest
            joined: Collection[int] = [end.outline.chain for end in (before, tail) if end]
            if made:
                wide = [item.polygon.area / depth > 0.98 * kind.widths[0] for item in made]
                fits = self.rows.spacing.fitting(made, joined) & wide
                made = made[: int(np.append(fits, False).argmin())]
                if not made and not (before or tail):
                    break
            if len(made) == len(places) - 1:
                return made
            # A free end is square, so the last building may fit once it is the end.
            keep = min(len(made) + 1, len(places) - 1 - (tail is None))
            if tail and keep == len(places) - 1:
                keep -= 1
            if keep < kind.fewest:
                break
            places, tail = places[: keep + 1], None
        return []

    def building_line(self, places: Floats, setback: float) -> Vectors:
        """Points behind some places, so far back that the walls between them keep the setback."""
        inward = np.interp(places, self.places, self.inward)
        inward /= np.abs(inward)
        points = np.interp(places, self.places, self.points) + setback * inward
        under = np.arange(math.ceil(places[0]), int(places[-1]) + 1)
        wall = np.clip(np.searchsorted(places, under) - 1, 0, len(places) - 2)
        along = np.diff(points) / np.maximum(np.abs(np.diff(points)), 1e-9)
        limit = self.points[under] + setback * self.inward[under]
        over = np.zeros(len(places) + 1)
        np.maximum.at(over, wall + 1, ((limit - points[wall]) * along[wall].conj()).imag)
        return points + np.maximum(over[:-1], over[1:]) * inward
