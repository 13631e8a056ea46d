"""Matching the words that people type to the words that are known."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from ..errors import InputError

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))
_AMERICAN = (
    (r"(col|neighb|behavi|harb)or", r"\1our"),
    (r"(cent|met)er(s?)\b", r"\1re\2"),
    (r"\bstor(?:y|ie(s))\b", r"storey\1"),
    (r"(?<=\w{3})([iy])z(e|ing|ation)", r"\1s\2"),
    (r"\bprogram(s?)\b", r"programme\1"),
    (r"\bgray\b", "grey"),
)
_SEPARATOR = "[,;，；、]"
_MOST_LISTED = 14
"""Valid words that an error message lists."""


def tidy(text: object) -> str:
    """Text without stray spaces or invisible marks. ``None`` is empty, and ``2.0`` is ``2``."""
    if text is None:
        return ""
    if isinstance(text, float) and text.is_integer() and abs(text) < 1e21:
        text = int(text)
    return " ".join(unicodedata.normalize("NFC", str(text)).translate(_INVISIBLE).split())


def fold(text: object) -> str:
    """The form in which words are compared, ignoring case, width, dashes and underscores."""
    return _folded(text if isinstance(text, str) else tidy(text))


@lru_cache(maxsize=8192)
def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", tidy(text)).casefold()
    return re.sub(r"(?<=\w)[ _\-\u2010-\u2015]+(?=\w)", " ", plain)


@lru_cache(maxsize=8192)
def _respelt(folded: str) -> str:
    for american, british in _AMERICAN:
        folded = re.sub(american, british, folded)
    return re.sub(r"(?<=[a-z]{2}) (?=[a-z]{2})", "", folded)


def match(word: object, options: Iterable[str]) -> str | None:
    """The option that ``word`` spells, if any. "Color" spells colour, "northeast" north-east."""
    wanted, respelt = fold(word), None
    for option in options:
        if fold(option) == wanted:
            return option
        if respelt is None and _respelt(fold(option)) == _respelt(wanted):
            respelt = option
    return respelt


def split_list(text: object, options: Iterable[str]) -> list[str]:
    """The items between commas, semicolons or lines. An option that holds one stays whole."""
    whole = {_items(option): option for option in options}
    pieces = re.split(f"(?<={_SEPARATOR}|\n)", text if isinstance(text, str) else tidy(text))
    longest = max((len(run) + " ".join(run).count(" ") for run in whole), default=1)
    items = []
    while pieces:
        runs = ((count, _items("".join(pieces[:count]))) for count in range(longest, 1, -1))
        count, run = next(((count, run) for count, run in runs if run in whole), (1, ()))
        items.append(whole[run] if run else tidy(re.sub(_SEPARATOR, "", pieces[0])))
        del pieces[:count]
    return list(filter(None, items))


def _items(text: str) -> tuple[str, ...]:
    return tuple(fold(part) for part in re.split(_SEPARATOR, text) if part.strip())


def nearest(word: object, options: Iterable[str], likeness: float = 0.0) -> str | None:
    """The option most like ``word``, if it is at least ``likeness`` (0 to 1) alike."""
    folded = {fold(option): option for option in options}
    close = difflib.get_close_matches(fold(word)[:100], folded, n=1, cutoff=likeness)
    return folded[close[0]] if close else None


def suggestion(word: object, options: Iterable[str]) -> str:
    """Advice for an unknown word: the nearest valid word, and a list of the valid ones."""
    known = list(options)
    if not known:
        return "There are none to choose from."
    listed = ", ".join(known[:_MOST_LISTED]) + (", …" if len(known) > _MOST_LISTED else "")
    guess = f"Did you mean '{nearest(word, known)}'? " if tidy(word) else ""
    return f"{guess}Expected one of: {listed}."


def choose(word: object, options: Iterable[str], what: str) -> str:
    """The option that ``word`` spells. ``what`` names its kind in the error, as in "a use"."""
    known = list(options)
    found = match(word, known)
    if found is None:
        problem = f"'{tidy(word)}' is not {what}." if tidy(word) else f"It is empty, not {what}."
        raise InputError("", problem, suggestion(word, known))
    return found


def distinct(
    names: Sequence[str],
    legal: Callable[[str], str] = str,
    taken: Iterable[str] = (),
    numbered: str = "{}_{}",
) -> list[str]:
    """Legal names that differ in more than case. A name that is legal already has priority."""
    used, result = {_caseless(name) for name in taken}, list(map(legal, names))
    for index in sorted(range(len(names)), key=lambda index: result[index] != names[index]):
        stem, number = result[index], 1
        while _caseless(result[index]) in used:
            number += 1
            result[index] = numbered.format(stem, number)
        used.add(_caseless(result[index]))
    return result


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()
