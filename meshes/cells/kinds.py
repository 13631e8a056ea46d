"""The kinds of cells, by name."""

from __future__ import annotations

import numpy as np

from ...core.limits import check_cell_count
from ...core.progress import Progress, silent
from ...core.settings.words import choose
from ...core.site.site import Site
from ...core.site.tessellation import Tessellation
from ..analysis import analyse
from .grid import grid_cells, hex_cells
from .topographic import topographic_cells
from .voronoi import voronoi_cells

CELL_KINDS = ("topographic", "grid", "hex", "voronoi")


def make_cells(
    site: Site,
    kind: str = "topographic",
    size: float = 12.5,
    angle: float = 0.0,
    seed: int = 1,
    progress: Progress = silent,
) -> Tessellation:
    """Cells of ``size``² m² on average that cover the site, with their conditions."""
    kind = choose(kind, CELL_KINDS, "a kind of cells")
    check_cell_count(site.boundary.area, size)
    if kind == "topographic":
        cells = topographic_cells(site, size, angle, progress)
    elif kind == "voronoi":
        cells = voronoi_cells(site, size, np.random.default_rng(seed))
    else:
        cells = (grid_cells if kind == "grid" else hex_cells)(site, size, angle)
    progress("analysing the site", 0, 0)
    return analyse(site, cells)
