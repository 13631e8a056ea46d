"""Text in pictures. Whatever a user wrote is shown as it was written, in a font that has it."""

from __future__ import annotations

import unicodedata
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .palette import INK

FONT = "DejaVu Sans"
"""It comes with matplotlib, so pictures look the same on every machine."""
NO_GLYPH = "□"
_LONGEST = 200
"""Characters of a text that are measured. More could never fit, and would be slow."""
_PLAIN: dict[str, Any] = dict.fromkeys(("style", "variant", "weight", "stretch"), "normal")


def style(text: str, size: float, colour: str = INK) -> dict[str, Any]:
    """The properties of a matplotlib Text that shows ``text`` literally, ``size`` points high."""
    shown, families = _with_fonts(text)
    return {
        "text": shown,
        "fontproperties": FontProperties(family=families, size=size, **_PLAIN),
        "color": colour,
        "parse_math": False,
        "usetex": False,
    }


def lettered(x: float, y: float, text: str, size: float, colour: str = INK, **others: Any) -> Text:
    return Text(x, y, **style(text, size, colour), **others)


def width(text: str, size: float) -> float:
    """In points."""
    found = style(text, size)
    measure = text_to_path.get_text_width_height_descent
    return measure(found["text"], found["fontproperties"], False)[0]


def shortened(text: str, size: float, room: float) -> str:
    """Text that fits in ``room`` points. The middle goes, since names often differ at the end."""
    shown, keep = text[: _LONGEST // 2] + text[_LONGEST // 2 :][-_LONGEST // 2 :], len(text)
    while keep > 2 and len(shown) * size > room and (taken := width(shown, size)) > room:
        keep = min(keep - 1, int(len(shown) * room / taken))
        shown = f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
    return shown


def _with_fonts(text: str) -> tuple[str, list[str]]:
    """The text on one line, with a box for what no font can draw, and the fonts that it needs."""
    shown, families = "", [FONT]
    for character in unicodedata.normalize("NFC", " ".join(text.split())):
        family = _family_with(character)
        shown += character if family else NO_GLYPH
        if family and family not in families:
            families.append(family)
    return shown, families


@cache
def _family_with(character: str) -> str:
    if unicodedata.category(character) in ("Cc", "Cs", "Co"):
        return ""
    return next((name for name in _families() if ord(character) in _characters(name)), "")


@cache
def _families() -> list[str]:
    """The installed families that have a plain face, those without serifs first."""
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal"
        and font.weight in (400, "normal", "regular")
        and "lastresort" not in font.name.lower().replace(" ", "")
    }
    return sorted(names | {FONT}, key=lambda name: (name != FONT, "Sans" not in name, name))


@cache
def _characters(family: str) -> frozenset[int]:
    font = FontProperties(family=[family], **_PLAIN)
    try:
        face = FT2Font(font_manager.findfont(font, fallback_to_default=False))
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(face.get_charmap() if face.scalable else ())
