"""Text files, in whatever encoding and line ends the program that saved them chose."""

from __future__ import annotations

import codecs
import locale
import re
from contextlib import suppress
from pathlib import Path

from ..core.errors import InputError

MOST_TEXT_BYTES = 2_000_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins the same way
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 65_536
"""Bytes that are examined to tell text from binary data."""
_SIGNS = "°²³×•–—‘’“”„…€£«»\u00a0"
_HAN = "\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e"
_CODE_PAGES = {
    "cp1252": "[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšžµº]",
    "mac-roman": "[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ]",
    "cp1250": "[áäâăąćčďéěęíîĺľłńňóôöőřśšşťţúůüűýźżž]",
    "cp850": "[àáâãäåæçèéêëìíîïñòóôõöøùúûüß]",
    "cp1254": "[âçğıîöşûü]|i\u0307",
    "cp1251": "[а-яёіїєґ]",
    "cp1253": "[ά-ώ]",
    "cp932": f"[{_HAN}]",
    "cp949": "[가-힣]",
    "gbk": f"[{_HAN}]",
    "cp950": f"[{_HAN}]",
}
"""The letters of each. Of two that fit as well, the machine's own wins, and then the earlier."""
_COMMON = {
    "cp932": (b"\x81", b"\x98\x72"),
    "cp949": (b"\xb0", b"\xc8\xfe"),
    "gbk": (b"\xa1", b"\xd7\xfe"),
    "cp950": (b"\xa1", b"\xc6\x7e"),
}
"""The range of codes that holds the common characters of each East Asian code page."""


_CLAIMS = {
    "kcs5601": "cp949", "ksc5601": "cp949", "gb2312": "gbk", "big5": "cp950", "johab": "cp1361",
    "macintosh": "mac-roman", "88591": "latin-1",
}  # fmt: skip
"""What CAD and GIS programs call some code pages."""
_DEFAULTS = ("utf-8", "cp1252", "iso8859-1", "ascii")
"""Programs claim these whatever they write, so the claim says little."""


def read_bytes(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> bytes:
    """The whole of a file, or an InputError that says why it cannot be read."""
    try:
        if path.is_dir():
            raise InputError(path, "It is a folder, not a file.", "Name a file inside it.")
        size = path.stat().st_size
        if size > most_bytes:
            raise InputError(
                path,
                f"It is too large: {size / 1e6:,.0f} MB, "
                f"and the limit is {most_bytes / 1e6:,.0f} MB.",
                "Check that it is the right file, or save only the part that is needed.",
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(path, "There is no such file.", "Check the path.") from None
    except OSError as error:
        raise InputError(
            path,
            f"It cannot be opened ({error.strerror}).",
            "Check that you may read it, and that no other program is writing it.",
        ) from None


def read_text(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """The text of a file, without a byte-order mark and with ``\\n`` at the end of each line."""
    return decode(read_bytes(path, most_bytes), path)


def decode(data: bytes, place: object = "", encoding: str | None = None) -> str:
    """As :func:`read_text`, for the bytes of a file or the first of them."""
    encoding = encoding or encoding_of(data)
    if encoding is None:
        raise InputError(place, "It is not a text file.", "Check that it is the right file.")
    if encoding.startswith("utf-8"):  # a letter may have been pasted in from a Windows code page
        text = data.decode(encoding, errors="surrogateescape")
        text = text if text.isascii() else _STRAY.sub(_western, text)
    else:
        text = data.decode(encoding, errors="replace")
    text = text.rstrip("\x00\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str | None:
    """The name of the encoding that ``data`` is in, or None if it is not text."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\x00") or data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < max(even, odd) / 10:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        plain = data[:_SAMPLE].decode(encoding, errors="ignore").encode()
        return None if _is_binary(plain) else encoding
    if _is_binary(sample):
        return None
    if data.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data, final=False)
    strays = len(_STRAY.findall(text))
    whole = len(text) - len(text.encode("ascii", "ignore")) - strays
    return "utf-8" if whole > 0 and whole >= 3 * strays else _code_page(data)


def claimed_encoding(claim: str) -> str:
    """The encoding that a file means by a name such as ANSI_1250, or else ``""``."""
    name = re.sub(r"^(ansi|dos|windows|oem)[ _-]?(?=\d)", "", claim.strip().lower())
    try:
        return codecs.lookup(_CLAIMS.get(name) or ("cp" + name if name.isdigit() else name)).name
    except (LookupError, ValueError):
        return ""


def true_encoding(data: bytes, claim: str) -> str | None:
    """The encoding of some text, whatever its file claims; None if it is all ASCII."""
    if data.isascii():
        return None
    claimed, found = claimed_encoding(claim), encoding_of(data)
    if found != "utf-8" and claimed and claimed not in _DEFAULTS:
        with suppress(UnicodeError, LookupError):
            codecs.getincrementaldecoder(claimed)().decode(data)
            return claimed
    return found or claimed or "cp1252"


def other_readings(text: str) -> set[str]:
    """What a name would be if it had been decoded in the wrong code page."""
    readings, pages = set(), [*_CODE_PAGES, "utf-8", "latin-1", "cp1255", "cp1256", "cp874"]
    for wrong in () if text.isascii() else pages:
        for right in pages:
            with suppress(UnicodeError):
                readings.add(text.encode(wrong).decode(right))
    return readings


def _western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _is_binary(sample: bytes) -> bool:
    return len(_CONTROLS.findall(sample)) > len(sample) / 100


def _code_page(data: bytes) -> str:
    """The legacy encoding in which the words that are not ASCII look most like words."""
    words = set(re.findall(rb"[@-~]*[\x80-\xff][@-~\x80-\xff]*", data[:4_000_000]))
    sample = b" ".join(sorted(words)[:500])
    local = codecs.lookup(locale.getpreferredencoding(False)).name
    pages = sorted(_CODE_PAGES, key=lambda page: page != local)
    return min(pages, key=lambda page: _oddness(sample.decode(page, "replace"), page))


def _oddness(text: str, page: str) -> float:
    """A score of how unlikely a text is in a code page. The right code page scores lowest."""
    odd = 0.0
    for before, character, after in zip(f" {text}", text, f"{text[1:]} "):
        if character.isascii():
            continue
        in_latin = any(other.isascii() and other.isalpha() for other in (before, after))
        if character in _SIGNS:
            odd += (before.isalpha() and after.isalpha() and character != "’") or before in _SIGNS
        elif not re.match(_CODE_PAGES[page], character.lower()):
            odd += 1 if character.isalpha() else 2
        elif character > "\u036f":  # not Latin
            odd += in_latin + (before.islower() and character.isupper())
            odd += (before == after == " " and character < "\u3000") + _is_rare(character, page)
        else:
            crowded = not (before.isascii() or after.isascii())
            odd += crowded + (not in_latin) / 2 + (before.islower() and character.isupper())
    return odd


def _is_rare(character: str, page: str) -> bool:
    """East Asian code pages put their common characters first."""
    low, high = _COMMON.get(page, (b"", b"\xff\xff"))
    return not low <= character.encode(page, "replace") <= high or (
        page in ("gbk", "cp949") and character.encode(page, "replace")[-1] < 0xA1
    )
