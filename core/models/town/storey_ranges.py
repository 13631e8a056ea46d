"""Goals for uses that have building types: how much of each range of storeys they count on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Mask
from ...brief.lines import BriefLine
from ...brief.survey import is_of_floor
from ...scheme.plan import Plan
from .goals import Goals, Room, nearest_goals

_TYPE_STOREY_COST = 0.1
"""With building types, storeys change within their range before streets are left unbuilt."""
_RANGE_MARGINS = ((0.25, 0.3, 1), (0.15, 0.2, 1), (0.07, 0.1, 1), (0.07, 0.1, 0), (0.0, 0.0, 0))
"""The shares of a range of storeys, at its foot and its head, that are kept for 'heights' to deal;
and how many times its chance error a use keeps at the head. Each is tried where the one before
cannot give the floor area, or would leave frontage bare."""
_FOOT_SPREAD = 2.0
"""The margin at the foot is a share of so many storeys at most. So a new head to a wide range does
not move the uses, unless the floor area needs it."""
_AS_MUCH_LAND = 0.995
"""A narrower range that builds on this share of the land leaves no frontage bare."""
_MOST_FRONTAGE = 0.98
"""The share of the frontage that is asked for at most. The rules hold on to the last cells."""
_AS_MUCH_FLOOR = 1e-3
"""Two floor areas are the same if they differ by less than this share of all floor."""


class StoreyRanges(NamedTuple):
    """An entry for each use. The least storeys are in the ``yields`` of a room."""

    typed: Mask
    usual: Floats
    most: Floats
    error: Floats
    """The share by which it may miss its foreseen footprints."""

    def usual_goals(self, plan: Plan, lines: Sequence[BriefLine], site: Room) -> Goals:
        """With no building above its usual storeys."""
        storeys, top = np.where(self.typed, self.usual, [site.storeys, site.most_storeys])
        room = site._replace(storeys=storeys, most_storeys=top)
        return nearest_goals(plan, lines, room, _TYPE_STOREY_COST)

    def goals(
        self, plan: Plan, lines: Sequence[BriefLine], site: Room, frontage: Floats | None
    ) -> Goals:
        """Storeys give first, but to the ends of the ranges only if the brief needs it.

        Goals that ask for more ``frontage`` than there is set the uses bidding against each other,
        and the smallest loses. So they keep within it, unless the brief is then out of reach.
        """
        typed, (*narrow, widest) = self.typed, _RANGE_MARGINS
        crowded = site
        if frontage is not None:
            crowded = site._replace(crowding=np.stack([site.crowding, frontage]))

        @cache
        def within(margins: tuple[float, ...], room_is_short: bool) -> Goals:
            room = self._narrowed(crowded if room_is_short else site, *margins)
            return nearest_goals(plan, lines, room, _TYPE_STOREY_COST)

        counted = [line.uses(plan)[:-1] for line in lines if is_of_floor(line, plan)]
        sums = np.array([np.ones(len(typed)), *counted])
        best = within(widest, False).all_floor

        def serves(goals: Goals) -> bool:
            return bool(
                np.abs(sums @ (goals.all_floor - best)).max() <= _AS_MUCH_FLOOR * best.sum()
            )

        for short in (True, False)[frontage is None :]:
            for margins in narrow:
                goals = within(margins, short)
                land = goals.land[typed].sum() / _AS_MUCH_LAND
                if serves(goals) and (
                    land >= site.land[typed].sum()
                    or land >= within(narrow[-1], short).land[typed].sum()
                ):
                    return goals
            if serves(within(widest, short)):
                return within(widest, short)
        return within(widest, False)

    def _narrowed(self, site: Room, foot: float, head: float, errors: float) -> Room:
        assert site.yields is not None
        spread = (self.most - site.yields.least_storeys) * self.typed
        least = site.yields.least_storeys + foot * np.minimum(spread, _FOOT_SPREAD)
        top = np.minimum(self.most - head * spread, self.most / (1 + errors * self.error))
        top = np.where(self.typed, np.maximum(top, least), site.most_storeys)
        return site._replace(
            storeys=np.where(self.typed, np.clip(self.usual, least, top), site.storeys),
            most_storeys=top,
            yields=site.yields._replace(least_storeys=least),
        )


def frontage_taken(land: Floats) -> Floats:
    """The share of all frontage that a m² of each use takes, from the land of each cell and use."""
    each = land.max(axis=1)
    return each @ (land > 0) / np.maximum(_MOST_FRONTAGE * land.sum(axis=0) * each.sum(), 1e-9)
