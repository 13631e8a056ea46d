"""One site in four forms

The example's synthetic hillside as contours, a mesh and scattered points, against its own grid.
"""

from __future__ import annotations

from collections.abc import Iterator

import contourpy
import numpy as np
from measuring import Figure

from terracell.core.site.site import Site
from terracell.core.site.terrain import Terrain
from terracell.meshes.analysis import mean_gradients
from terracell.meshes.cells.kinds import make_cells
from terracell.meshes.terrain.contours import terrain_from_contours
from terracell.meshes.terrain.points import terrain_from_points, triangulated
from terracell.meshes.terrain.triangles import terrain_from_triangles
from terracell.study.examples.hillside_site import hillside_terrain


def _forms(grid: Terrain) -> dict[str, Terrain]:
    low, high = np.reshape(grid.outline.bounds, (2, 2))
    x, y = np.linspace(low, high, 101).T
    posts = grid.lift(np.dstack(np.meshgrid(x, y)))
    tracer = contourpy.contour_generator(x, y, posts[..., 2])
    levels = np.arange(posts[..., 2].min() // 2 * 2, posts[..., 2].max(), 2)
    lines = [np.insert(line, 2, z, axis=1) for z in levels for line in tracer.lines(z)]
    scattered = grid.lift(np.random.default_rng(1).uniform(low, high, (10_000, 2)))
    return {
        "2 m contours": terrain_from_contours(lines),
        "a mesh of 20,000 triangles": terrain_from_triangles(*triangulated(posts.reshape(-1, 3))),
        "10,000 random points": terrain_from_points(scattered),
    }


def figures() -> Iterator[Figure]:
    grid = hillside_terrain()
    cells = make_cells(Site(grid, grid.outline), "grid", 12.5)
    slopes = 100 * np.hypot(*mean_gradients(grid, cells).T)
    for name, terrain in _forms(grid).items():
        area = 100 * abs(terrain.outline.area / grid.outline.area - 1)
        yield Figure(f"Area from {name}", area, "%", "Difference from the grid's.", at_most=1)
        error = np.abs(100 * np.hypot(*mean_gradients(terrain, cells).T) - slopes).mean()
        method = f"Mean error over cells of 12.5 m, whose mean slope is {slopes.mean():.0f}%."
        yield Figure(f"Slope from {name}", float(error), "percentage points", method)
