"""Pictures

The time to draw the hillside example, once matplotlib is loaded.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import Figure, seconds

from terracell.report.massing.picture import draw_massing
from terracell.report.plan.histomap import draw_histomap
from terracell.report.plan.picture import draw_plan
from terracell.report.plan.thumbnail import thumbnail
from terracell.report.section.picture import draw_section
from terracell.study import Study, new_study


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        result = Study(new_study("hillside", Path(folder, "hillside"))).run()
        method = f"{len(result.plan.cells):,} cells; median of 3"
        draws = {
            "plan.png": draw_plan,
            "massing.png": draw_massing,
            "section.png": draw_section,
            "histomap.png": draw_histomap,
        }
        for name, draw in draws.items():
            yield Figure(name, seconds(partial(draw, result, Path(folder, name)), 3), "s", method)
    hundred = seconds(lambda: [thumbnail(result.plan) for _ in range(100)], 3)
    yield Figure("100 thumbnails of 240 pixels", hundred, "s", method, at_most=3)
