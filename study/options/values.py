"""The lists and ranges of ``--vary``, and the options that they make."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from ...core.errors import InputError
from ...core.settings.words import match, tidy

MOST_OPTIONS = 10_000
DEFAULT_SEEDS = 10
_NUMBER = r"\s*([+-]?\d*\.?\d+)\s*"
_RANGE = re.compile(":".join([_NUMBER] * 3))


def values_of(name: str, given: str | Sequence[object]) -> list[str]:
    """The values in "a, b, c", in "a; b; c" where they hold commas, or in "from:to:step"."""
    place = f"--vary {name}"
    if isinstance(given, str) and (found := _RANGE.fullmatch(given.replace("−", "-"))):
        first, last, step = map(Decimal, found.groups())
        count = int((last - first) / step) + 1 if step and (last - first) / step >= 0 else 0
        if not 0 < count <= MOST_OPTIONS:
            problem = f"'{given}' has {count:,} values."
            raise InputError(place, problem, "Write it as from:to:step, such as 0.4:0.8:0.1.")
        return [f"{(first + step * n).normalize() + 0:f}" for n in range(count)]
    if isinstance(given, str):
        given = given.split(";" if ";" in given else ",")
    values = list(dict.fromkeys(filter(None, map(tidy, given))))
    if not values:
        raise InputError(place, "It has no values.", "List them, as in: cell size=10,12.5,15.")
    return values


def combinations(
    vary: Mapping[str, str | Sequence[object]], seeds: int | None, first_seed: int
) -> list[dict[str, str]]:
    """Every value of every name with every other. The seed comes last, and changes fastest."""
    lists = {name: values_of(name, given) for name, given in vary.items()}
    if named := match("seed", lists) or match("site.seed", lists):
        if seeds is not None:
            raise InputError("--seeds", "The seeds are also given by --vary.", "Keep one of them.")
        lists["seed"] = lists.pop(named)
    count = DEFAULT_SEEDS if seeds is None else seeds
    total = math.prod(map(len, lists.values())) * (1 if named else count)
    if not 0 < total <= MOST_OPTIONS:
        problem = f"That makes {total:,} options."
        raise InputError("", problem, f"Expected from 1 to {MOST_OPTIONS:,}.")
    lists.setdefault("seed", [str(first_seed + n) for n in range(count)])
    return [dict(zip(lists, values)) for values in itertools.product(*lists.values())]
