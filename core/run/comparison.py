"""Many plans of one site, side by side: which are unbeaten, and where they agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask

OUTSIDE = -2
"""In place of a use, at a place that no cell covers."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of one run."""

    measures: Mapping[str, float]
    picture: np.ndarray
    """A thumbnail, as rows of red, green and blue bytes."""
    places: Ints
    """The use at each of a grid of places, north up: an index into ``uses``, OFF or OUTSIDE."""
    uses: Mapping[str, str]
    """Each use's colour, by its name."""
    warnings: Sequence[str] = ()
    credits: Sequence[str] = ()
    """For the data of the site, which its picture shows."""


@dataclass(frozen=True, eq=False)
class Option:
    number: int
    settings: Mapping[str, str]
    """What sets it apart from the others, by the names that ``--set`` takes."""
    outcome: Outcome | None
    error: str = ""
    """Why it has no outcome."""


def unbeaten(scores: Floats) -> Mask:
    """The rows that no other row matches in every column and beats in one. NaN is the worst."""
    scores = np.where(np.isnan(scores), -np.inf, scores)
    beaten = [((scores >= row).all(axis=1) & (scores > row).any(axis=1)).any() for row in scores]
    return ~np.array(beaten, dtype=bool)


@dataclass(frozen=True, eq=False)
class Comparison:
    """At least one of the options has an outcome."""

    title: str
    options: Sequence[Option]
    goals: Mapping[str, int]
    """The measures by which options beat each other: 1 where more is better, -1 where less."""

    @cached_property
    def ran(self) -> list[tuple[Option, Outcome]]:
        return [(option, option.outcome) for option in self.options if option.outcome]

    @property
    def credits(self) -> list[str]:
        return list(dict.fromkeys(line for _, outcome in self.ran for line in outcome.credits))

    @cached_property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(name for _, outcome in self.ran for name in outcome.measures))

    @cached_property
    def uses(self) -> dict[str, str]:
        return {name: colour for _, outcome in self.ran for name, colour in outcome.uses.items()}

    @cached_property
    def best(self) -> list[int]:
        """The numbers of the options that no other beats."""
        scores = [
            [sign * outcome.measures.get(name, np.nan) for name, sign in self.goals.items()]
            for _, outcome in self.ran
        ]
        return [
            option.number for (option, _), top in zip(self.ran, unbeaten(np.array(scores))) if top
        ]

    def counts(self, outcomes: Sequence[Outcome]) -> Ints:
        """How many outcomes give each place each of ``uses``; the last layer counts off cells."""
        names = list(self.uses)
        counts = np.zeros((len(names) + 1, *outcomes[0].places.shape), dtype=np.int32)
        for outcome in outcomes:
            layer = np.array([*map(names.index, outcome.uses), len(names)])
            row, column = np.nonzero(outcome.places != OUTSIDE)
            counts[layer[outcome.places[row, column]], row, column] += 1
        return counts

    @cached_property
    def frequency(self) -> Floats:
        """The share of the options in which each place has each use; NaN outside the site."""
        counts = self.counts([outcome for _, outcome in self.ran])
        with np.errstate(invalid="ignore"):
            return counts / counts.sum(axis=0)

    def agreement(self, setting: str) -> tuple[float, float]:
        """The chance that two options give a place the same use: where they share the value of a
        setting, and where they do not. NaN where there are no such pairs.
        """
        groups: dict[str, list[Outcome]] = {}
        for option, outcome in self.ran:
            groups.setdefault(option.settings[setting], []).append(outcome)
        within = np.sum([_pairs(self.counts(group)) for group in groups.values()], axis=0)
        across = _pairs(self.counts([outcome for _, outcome in self.ran])) - within
        same, differing = (alike / pairs if pairs else np.nan for alike, pairs in (within, across))
        return float(same), float(differing)

    @property
    def varied(self) -> list[str]:
        """The settings that differ between the options that ran."""
        names = self.options[0].settings
        return [name for name in names if len({item.settings[name] for item, _ in self.ran}) > 1]


def _pairs(counts: Ints) -> Floats:
    """Over all places, the pairs of options that agree, and all pairs."""
    each, every = counts.astype(float), counts.sum(axis=0).astype(float)
    return np.array([(each * (each - 1)).sum(), (every * (every - 1)).sum()])
