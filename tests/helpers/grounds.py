"""Small sites whose answers are known."""

import numpy as np
import shapely

from terracell.core.site.site import Site
from terracell.core.site.terrain import Terrain
from terracell.meshes.cells.kinds import make_cells

SURFACES = {
    "flat": lambda x, y: 0 * x,
    "plane": lambda x, y: 0.15 * x + 0.2 * y,
    "cone": lambda x, y: 100 - 0.3 * np.hypot(x, y),
    "saddle": lambda x, y: (x**2 - y**2) / 1200,
}


def site_of(surface="flat", width=200.0, depth=200.0, spacing=2.0, corner=(0, 0), **others):
    """A rectangle of ground. ``surface`` is a name, or a function of x and y from its middle."""
    x, y = (np.arange(spacing / 2, span, spacing) for span in (width, depth))
    heights = SURFACES.get(surface, surface)(*np.meshgrid(x - width / 2, y - depth / 2))
    box = shapely.box(*corner, corner[0] + width, corner[1] + depth)
    terrain = Terrain.from_grid(heights, (corner[0] + x[0], corner[1] + y[0]), (spacing,) * 2, box)
    return Site(terrain, others.pop("boundary", box), **others)


def flat_grid(rows, columns, size=10.0, **others):
    """A flat site and its grid, numbered row by row from the south-west."""
    box = shapely.box(0, 0, columns * size, rows * size)
    site = Site(Terrain.flat(box), box, **others)
    return site, make_cells(site, "grid", size)
