"""Meshes and lines that lie on the ground."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.arrays import Floats, Mask, Shapes
from ..core.geometry.contacts import weld
from ..core.geometry.shapes import Geometry, parts, sides
from ..core.site.terrain import Terrain
from .geometry import Columns, Mesh, Polylines

_SAMPLES = (
    np.array([[3, 3, 0], [0, 3, 3], [3, 0, 3], [4, 1, 1], [1, 4, 1], [1, 1, 4], [2, 2, 2]]) / 6
)
"""Where a triangle is compared with the ground, as weights of its corners."""


def thinned(terrain: Terrain, outline: Geometry, most_posts: int) -> Terrain:
    """The terrain around an outline, reduced to about ``most_posts`` grid points inside it."""
    low, high = np.reshape(outline.bounds, (2, 2))
    if terrain.is_flat:
        return Terrain.flat(outline, float(terrain.heights[0, 0]))
    # A long, thin or scattered site is bounded by its box as well.
    area = max(outline.area, float(np.prod(high - low)) / 16)
    step = np.ceil(np.sqrt(area / np.prod(terrain.spacing) / most_posts))
    spacing = step * np.array(terrain.spacing)
    origin = terrain.origin + np.floor((low - terrain.origin) / spacing) * spacing
    columns, rows = np.maximum(np.ceil((high - origin) / spacing), 1) + 1
    posts = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1) * spacing + origin
    # The last posts may lie past the known ground. Mirroring carries its slope on to them.
    last = [axis[-1] for axis in terrain.axes]
    edge = np.clip(posts, np.minimum(low, terrain.origin), np.maximum(high, last))
    heights = 2 * terrain.height(edge) - terrain.height(2 * edge - posts)
    return Terrain(heights, tuple(origin), tuple(spacing), outline)


def surface(area: Geometry, terrain: Terrain, lift: float = 0.0) -> Mesh:
    """An area as the squares of the terrain's grid, cut to its outline. It must lie in the grid."""
    area = shapely.multipolygons(parts(area, 2))
    area = shapely.transform(area, lambda xy: (xy - terrain.origin) / terrain.spacing)
    crossed = _crossed(area, terrain.heights.shape)
    row, column = np.nonzero(~crossed)
    shapely.prepare(area)
    inside = shapely.contains_xy(area, column + 0.5, row + 0.5)
    squares = np.stack([column, row], axis=1)[inside, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]

    row, column = np.nonzero(crossed)
    rows, strip = np.unique(row, return_inverse=True)
    strips = shapely.intersection(area, shapely.box(-1, rows, crossed.shape[1] + 1, rows + 1))
    found, owner = shapely.get_parts(strips, return_index=True)
    boxes = shapely.box(column, row, column + 1, row + 1)
    box, part = shapely.STRtree(found).query(boxes)
    same = owner[part] == strip[box]
    cuts = parts(shapely.intersection(found[part[same]], boxes[box[same]]), 2)
    rim = terrain.drape(cuts[shapely.area(cuts) > 1e-14])
    corners = np.concatenate([squares, rim.vertices[rim.faces[:, [0, 1, 2, 2]], :2]])
    return _welded(corners * terrain.spacing + terrain.origin, terrain, lift)


def _crossed(area: Geometry, posts: tuple[int, ...]) -> Mask:
    """The squares of a grid of unit spacing that an outline may pass through."""
    crossed = np.zeros((posts[0] - 1, posts[1] - 1), dtype=bool)
    ends = sides(shapely.segmentize(parts(area, 2), 0.5))[:2]
    one, other = (np.clip(end, 0, np.array(posts[::-1]) - 2).astype(np.intp) for end in ends)
    for across in (one, other):
        for up in (one, other):
            crossed[up[:, 1], across[:, 0]] = True
    return crossed


def _welded(corners: Floats, terrain: Terrain, lift: float) -> Mesh:
    """A mesh on the ground from faces in plan, of shape (n, 4, 2), less those with no area."""
    if not len(corners):
        return Mesh(np.zeros((0, 3)), np.zeros((0, 4), dtype=np.int64))
    points, index = weld(corners.reshape(-1, 2))
    faces = index.reshape(-1, 4)
    faces = faces[(faces[:, :3] != faces[:, [1, 2, 0]]).all(axis=1)]
    return Mesh(terrain.lift(points) + np.array([0, 0, lift]), faces)


def draped_mesh(polygons: Shapes, terrain: Terrain, lift: float) -> Mesh:
    """Many small polygons as one mesh just above the ground, with fewer faces than a surface."""
    flat = terrain.drape(polygons)
    corners, done = flat.vertices[flat.faces, :2], []
    longest = np.inf if terrain.is_flat else 3 * max(terrain.spacing)
    while len(corners):
        lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        long = lengths.max(axis=1) > longest
        done.append(corners[~long])
        turn = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        one, other, apex = np.take_along_axis(corners[long], turn[..., None], 1).swapaxes(0, 1)
        middle = (one + other) / 2
        corners = np.concatenate(
            [np.stack([one, middle, apex], axis=1), np.stack([middle, other, apex], axis=1)]
        )
    mesh = _welded(np.concatenate([corners, *done])[:, [0, 1, 2, 2]], terrain, 0.0)
    buried = np.zeros(len(mesh.vertices))
    for weights in _SAMPLES:
        points = np.einsum("c,fcx->fx", weights, mesh.vertices[mesh.faces[:, :3]])
        depth = terrain.height(points) - points[:, 2]
        np.maximum.at(buried, mesh.faces[:, :3].ravel(), np.repeat(depth, 3))
    mesh.vertices[:, 2] += buried + lift
    return mesh


def on_ground(
    lines: Shapes, terrain: Terrain, step: float, columns: Columns | None = None
) -> Polylines:
    """Single lines or rings with a point on the ground at least every ``step`` m."""
    if not terrain.is_flat:
        long = shapely.length(lines) > step
        lines = lines.copy()
        lines[long] = shapely.segmentize(lines[long], step)
    flat = Polylines.of(lines, columns)
    return Polylines(terrain.lift(flat.points), flat.counts, flat.columns)
