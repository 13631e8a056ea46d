"""A stage's ``rule`` setting: shorthands such as B3/S23 and 7013, and names of sets of rules."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...scheme.rules import Rules
from ...settings.values import plain
from ...settings.words import match, suggestion, tidy
from .rows import VACANT, NeighbourTest, Tally, Transition

EXTRUDE = "extrude"
RIGHT_RULES = (
    "Write it as B3/S23 (built with 3 built neighbours, stays with 2 or 3), as Koenig's four "
    "digits such as 7013, or as the name of a set on the Rules sheet."
)
_LOOKS_SHORT = re.compile(r"[\d ,.\-]+$|[bsr] ?=? ?\d|[bs]?[\d ]*[/\\]")
_PART = r"([\d ,+\-]*)"


class Shorthand(NamedTuple):
    """The counts of built neighbours at which a cell is built, and at which it stays built."""

    born: Tally
    stays: Tally

    def rows(self, use: str, counted: tuple[str, ...]) -> list[Transition]:
        return [
            Transition((VACANT,), use, (NeighbourTest(counted, self.born),)),
            Transition((use,), VACANT, (NeighbourTest(counted, ~self.stays),)),
        ]


def read_shorthand(text: str) -> Shorthand | None:
    """None for text that is not meant as a shorthand."""
    typed = plain(text)
    if typed == EXTRUDE:
        return Shorthand(Tally(((0, None),)), Tally(((0, None),)))
    if not _LOOKS_SHORT.match(typed):
        return None
    try:
        return _koenig(typed) if re.fullmatch(r"(r ?=? ?)?[\d ,.\-]+", typed) else _life_like(typed)
    except InputError as error:
        problem = f"'{text}' is not a rule. {error.faults[0].problem}"
        raise InputError("", problem, f"{error.faults[0].mend} {RIGHT_RULES}".strip()) from None


def _koenig(text: str) -> Shorthand:
    """B1B2B3B4: built from B3 to B4; or else emptied from B1 up, and up to B2."""
    digits = text.lstrip("r= ").removesuffix(".0")
    parts = list(digits) if digits.isdigit() else re.split(r"[ ,\-]+", digits)
    if len(parts) != 4 or not all(part.isdigit() and len(part) < 4 for part in parts):
        lost = f"If a spreadsheet has dropped a leading zero, write R{digits:0>4}."
        hint = lost if digits.isdigit() and len(digits) < 4 else ""
        raise InputError("", "Koenig's rules have four thresholds.", hint)
    crowded, lonely, fewest, most = map(int, parts)
    born = range(fewest, most + 1)
    return Shorthand(Tally.of(born), Tally.of([*born, *range(lonely + 1, crowded)]))


def _life_like(text: str) -> Shorthand:
    for first, second in ("bs", "sb"):
        if found := re.fullmatch(rf"{first}{_PART}/? ?{second}{_PART}", text):
            parts = {first: _counts(found[1]), second: _counts(found[2])}
            return Shorthand(parts["b"], parts["s"])
    missing = [letter for letter in "BS" if letter.lower() not in text]
    if missing:
        raise InputError("", f"It has no {' and no '.join(missing)} part.")
    raise InputError("", "Only counts may follow the B and the S, with one / between the two.")


def _counts(part: str) -> Tally:
    part = part.strip(" ,")
    if not part.isdigit():
        return Tally.read(part) if part else Tally(())
    if list(part) != sorted(set(part)):
        mend = "Each digit is one count. Write larger counts with commas or dashes: B10-12/S9,11."
        raise InputError("", f"The digits {part} do not rise.", mend)
    return Tally.of(map(int, part))


def labelled_items(text: str) -> list[tuple[str, str]]:
    """The use, if any, and the rest of each item of "grey: 6125; blue: 6015"."""
    items = (item.rpartition(":") for item in text.split(";") if item.strip())
    return [(tidy(use), tidy(rest)) for use, _, rest in items]


def check_rule(text: str) -> None:
    """Refuse a malformed shorthand. Names of uses and sets wait until the rules are known."""
    for use, rule in labelled_items(text):
        if use.isdigit() or not rule:
            raise InputError("", f"'{text}' is not a rule.", RIGHT_RULES)
        read_shorthand(rule)


def chosen_rows(text: str, rules: Rules, uses: Sequence[str]) -> list[Transition]:
    """The rules that a ``rule`` setting stands for.

    A shorthand that names no use builds the first of ``uses``, and counts them all.
    """
    sheet = rules.of(Transition)
    groups = list(dict.fromkeys(row.group for row in sheet if row.group))
    rows: list[Transition] = []
    for use, rule in labelled_items(text):
        if not use and match(rule, groups):
            rows += [row for row in sheet if match(row.group, [rule])]
        elif shorthand := read_shorthand(rule):
            counted = (rules.uses.names[rules.uses.index(use)],) if use else tuple(uses)
            if not counted:
                raise InputError("", "No use is built.", "Add one to the Uses sheet.")
            rows += shorthand.rows(counted[0], counted)
        else:
            mend = f"{suggestion(rule, groups)} {RIGHT_RULES}" if groups else RIGHT_RULES
            raise InputError("", f"'{rule}' is not a rule, nor a set on the Rules sheet.", mend)
    return rows
