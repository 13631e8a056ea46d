"""A plain ray tracer, which shares nothing with the package's own, and the scene of a plan."""

import numpy as np
import shapely


def scene(plan):
    """Every triangle that can cast a shadow, in shape (n, 3, 3)."""
    site, ground = plan.site, plan.finished_ground
    meshes = (plan.massing.mesh, plan.massing.roofs, site.context.mesh)
    triangles = [mesh.vertices[mesh.faces] for mesh in meshes]
    posts = np.dstack([*np.meshgrid(*site.terrain.axes), site.terrain.heights])
    if ground is not None:
        posts[shapely.contains_xy(site.boundary, posts[..., 0], posts[..., 1]), 2] -= 100
    quads = np.stack([posts[:-1, :-1], posts[:-1, 1:], posts[1:, 1:], posts[1:, :-1]], axis=2)
    quads = quads.reshape(-1, 4, 3)
    if ground is not None:
        triangles.append(ground.vertices[ground.faces])
        quads = np.concatenate([quads, ground.walls, ground.steps])
    return np.concatenate([*triangles, quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def open_spots(plan, count):
    """Random points of the site that are not built over, 10 cm above the ground."""
    low, high = np.reshape(plan.site.boundary.bounds, (2, 2))
    spots = np.random.default_rng(0).uniform(low, high, (4 * count, 2))
    built = shapely.union_all([*plan.massing.footprints, *plan.site.context.footprints])
    spots = spots[shapely.contains_xy(plan.site.boundary - built, *spots.T)][:count]
    return np.column_stack([spots, plan.ground_level(spots) + 0.1])


def hidden(triangles, points, sun):
    """Möller and Trumbore's test, of every ray against every triangle."""
    first = triangles[:, 0] - points[0]
    one, other = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    normal = np.cross(one, other)
    facing = normal @ sun
    facing[np.abs(facing) < 1e-12] = np.nan
    u, v, distance = (
        ((points - points[0]) @ axis.T - (first * axis).sum(axis=1)) / -facing
        for axis in (np.cross(sun, other), np.cross(one, sun), normal)
    )
    return ((u >= 0) & (v >= 0) & (u + v <= 1) & (distance > 0)).any(axis=1)
