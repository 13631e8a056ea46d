"""What must be true of streets that have classes, measured from their lines and meshes alone."""

from collections import defaultdict

import numpy as np
import shapely


def points_of(line, step=1.0):
    marks = np.arange(0, line.length, step)
    return shapely.get_coordinates(shapely.line_interpolate_point(line, marks), include_z=True)


def least_radius(plan):
    """Of the circle through any three points of a new street that are 4 m apart."""
    least = np.inf
    for line in plan.segments.lines[~plan.segments.existing]:
        flat = points_of(line)[:, :2] @ [1, 1j]
        a, b, c = flat[:-8], flat[4:-4], flat[8:]
        twice = np.maximum(np.abs(((b - a).conj() * (c - a)).imag), 1e-12)
        least = (np.abs((b - a) * (c - b) * (c - a)) / twice / 2).min(initial=least)
    return least


def least_angle(plan):
    """In degrees, between two streets at any node, over their first 12 m."""
    arms = defaultdict(list)
    for line, ends in zip(plan.segments.lines, plan.segments.ends):
        for node, way in zip(ends, (line, line.reverse())):
            here, there = (way.interpolate(at) for at in (0, 12))
            arms[node].append(np.degrees(np.arctan2(there.y - here.y, there.x - here.x)))
    return min(np.diff(sorted(ways), append=min(ways) + 360).min() for ways in arms.values())


def steep_share(mesh, gradient):
    """The share of a mesh's area in plan that is steeper than a gradient."""
    a, b, c = mesh.vertices[mesh.faces].transpose(1, 0, 2)
    x, y, area = np.cross(b - a, c - a).T
    assert (area > 0).all()
    return area[np.hypot(x, y) > gradient * area].sum() / area.sum()


def check_buildable(plan, gradient=10):
    segments, paving = plan.segments, plan.paving
    assert segments.gradients[~segments.existing].max() <= gradient
    assert least_radius(plan) >= 9.5
    assert least_angle(plan) >= 55
    assert steep_share(paving.carriageways, 1.3 * gradient / 100) <= 0.01
    joins = shapely.union_all(segments.lines[segments.existing]).buffer(17)
    assert paving.new_outline.difference(plan.site.boundary.union(joins)).area < 0.01
