"""Remake docs/papers.md and its pictures: ``python benchmarks/papers.py [NAME…]``.

Each ``paper_NAME.py`` here has a ``section(pictures)`` that runs its paper's experiments, saves its
pictures in that folder and returns Markdown under a second-level heading.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

from pages import rewrite

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "papers.md"
INTRODUCTION = """# Our figures beside the papers'

Every figure and picture here comes from Terracell's own models. We compare with the papers' text,
for their pictures were not available. `python benchmarks/papers.py` remakes the page; add a name,
such as `patt`, to remake one section.
"""


def main(chosen: list[str]) -> None:
    names = sorted(file.stem.removeprefix("paper_") for file in HERE.glob("paper_*.py"))
    names.sort(key=lambda name: name != "patt")  # the model that the product is built round
    if unknown := set(chosen) - set(names):
        sys.exit(f"No paper {', '.join(unknown)}. Choose from: {', '.join(names)}.")
    sys.path.append(str(HERE.parent / "tests"))  # the plain references live with the tests
    pictures = PAGE.parent / "pictures"
    pictures.mkdir(exist_ok=True)
    for name in chosen or names:
        section = importlib.import_module(f"paper_{name}").section(pictures).strip()
        print(section, end="\n\n", flush=True)
        rewrite(PAGE, INTRODUCTION, names, {name: section})


if __name__ == "__main__":
    main(sys.argv[1:])
