"""options.csv: a row for each option."""

from __future__ import annotations

import csv
import io
import math
from pathlib import Path

from ...core.run.comparison import Comparison
from ...core.settings.values import guarded
from ...core.settings.words import distinct


def write_table(comparison: Comparison, path: Path) -> None:
    """In the form of cells.csv. A measure that an option lacks is empty."""
    text, best = io.StringIO(), set(comparison.best)
    writer = csv.writer(text)
    names = ["option", *comparison.options[0].settings, "unbeaten", *comparison.measures, "error"]
    writer.writerow(map(guarded, distinct(names)))
    for option in comparison.options:
        measures = option.outcome.measures if option.outcome else {}
        figures = (measures.get(name, math.nan) for name in comparison.measures)
        writer.writerow(
            [
                option.number,
                *(guarded(value, numbers=True) for value in option.settings.values()),
                int(option.number in best),
                *(f"{figure:.10g}" if math.isfinite(figure) else "" for figure in figures),
                guarded(" ".join(option.error.split())),
            ]
        )
    content = text.getvalue()
    path.write_bytes(content.encode("utf-8" if content.isascii() else "utf-8-sig"))
