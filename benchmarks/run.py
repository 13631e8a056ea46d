"""Measure every figure: ``python benchmarks/run.py [NAME…] [--write]``.

Each ``bench_NAME.py`` here has a ``figures()`` that yields ``Figure``s, and a docstring whose first
line is its heading. With ``--write``, the sections that were run are rewritten in
docs/benchmarks.md. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

from measuring import Figure
from pages import rewrite

from terracell.core.version import VERSION

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "benchmarks.md"
INTRODUCTION = """# Benchmarks

This page is written by one command, which also runs the peers:

```console
pip install -e ".[test,bench]"
python benchmarks/run.py --write
```

Name sections, as in `python benchmarks/run.py fitness`, to run only those. Times are wall times.
"""


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _row(figure: Figure) -> str:
    limits = (("≥", figure.at_least), ("≤", figure.at_most))
    target = ", ".join(f"{sign} {_number(limit)}" for sign, limit in limits if limit is not None)
    verdict = target if figure.met else f"{target}: **missed**"
    measured = f"{_number(figure.value)} {figure.unit}".strip()
    return f"| {figure.name} | {measured} | {verdict} | {figure.method} |"


def main() -> int:
    names = sorted(file.stem.removeprefix("bench_") for file in HERE.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description="Measure Terracell's figures.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--write", action="store_true", help="rewrite docs/benchmarks.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"no benchmark {', '.join(unknown)}; choose from {', '.join(names)}")
    sys.path.append(str(HERE.parent / "tests"))  # the plain references live with the tests
    machine = (
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, Terracell {VERSION}."
    )
    all_met = True
    for name in arguments.names or names:
        module = importlib.import_module(f"bench_{name}")
        heading = module.__doc__.splitlines()[0].rstrip(".")
        lines = [f"## {heading}", "", machine, "", "| Figure | Measured | Target | Method |"]
        lines.append("|---|---|---|---|")
        print("\n".join(lines), flush=True)
        for figure in module.figures():
            all_met &= figure.met
            lines.append(_row(figure))
            print(lines[-1], flush=True)
        if arguments.write:
            rewrite(PAGE, INTRODUCTION, names, {name: "\n".join(lines)})
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
