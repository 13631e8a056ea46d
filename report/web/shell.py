"""One HTML file that holds all that it needs, and that may fetch nothing.

A page's words and figures travel as data, which its scripts put on the page as text. ``shell.js``
gives them ``pageData()`` and ``el()`` for that.
"""

from __future__ import annotations

import base64
import hashlib
import html
import json
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..graphics import palette
from ..tables.json_values import json_values

_COLOURS = (
    "PAPER", "INK", "GREY", "RULE", "GROUND", "CONTOUR", "SHADOW", "STREET", "ROAD", "KERB",
    "BOUNDARY",
)  # fmt: skip


def asset(name: str) -> str:
    """The text of a script, style sheet or template in this folder."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def page(
    title: str,
    body: str,
    data: object = None,
    scripts: Sequence[str] = (),
    styles: Sequence[str] = (),
    *,
    live: bool = False,
) -> str:
    """A whole page. ``body``, ``scripts`` and ``styles`` must hold nothing that a user wrote.

    Only these scripts and styles may run, so ``style`` and ``onclick`` attributes do nothing.
    Images must be ``data:`` addresses. Only a ``live`` page may call the server that it came from.
    """
    colours = "".join(f"--{name.lower()}:{getattr(palette, name)};" for name in _COLOURS)
    style = "\n".join([f":root{{{colours}}}", asset("shell.css"), *styles])
    scripts = [asset("shell.js"), *scripts]
    policy = (
        f"default-src 'none'; script-src {' '.join(map(_hash, scripts))}; "
        f"style-src {_hash(style)}; img-src data:; base-uri 'none'; form-action 'none'"
    ) + ("; connect-src 'self'" if live else "")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{html.escape(title.encode(errors='replace').decode())}</title>",
            f'<link rel="icon" href="data:,">\n<style>{style}</style>\n</head>\n<body>',
            '<noscript><p class="notice">This page needs JavaScript. If you are looking at a '
            "preview, open the file in a browser.</p></noscript>",
            body,
            f'<script type="application/json" id="data">{to_json(data)}</script>',
            *(f"<script>{script}</script>" for script in scripts),
            "</body>\n</html>\n",
        ]
    )


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def to_json(data: object) -> str:
    """ASCII JSON that is safe inside a script element. NaN and infinity become null.

    A numpy array is packed, and ``unpacked()`` of ``shell.js`` makes it a flat typed array.
    """
    return json.dumps(json_values(data, _packed), separators=(",", ":")).replace("<", "\\u003c")


def _packed(values: np.ndarray) -> dict[str, str]:
    """32 bits a number, whole ones as differences, with like bytes together: so they deflate."""
    if values.dtype.kind == "f":
        kind, flat = "floats", values.astype("<f4").ravel()
    else:
        kind, flat = "steps", np.diff(values.astype(np.int64).ravel(), prepend=0).astype("<i4")
    planes = flat.view(np.uint8).reshape(-1, 4).T.tobytes()
    return {"$packed": kind, "bytes": base64.b64encode(zlib.compress(planes, 3)).decode()}
