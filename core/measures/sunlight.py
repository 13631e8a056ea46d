"""Hours of direct sun on the site's sun day, shaded by the terrain and the buildings."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..scheme.conditions import Measure
from ..scheme.plan import Plan
from ..site.sun import behind_ground, behind_solids, day_of_sun
from .sampling import Spots, Walls

_ABOVE_GROUND = 0.05
_WINDOW = 1.5
"""A window's height above its floor, or above the ground outside if that is higher, in metres."""


def sun_hours(plan: Plan, points: Floats, normals: Floats | None = None) -> Floats:
    """The hours for which the sun reaches points. One with a normal in plan is on a wall."""
    meshes = (plan.massing.mesh, plan.massing.roofs, plan.site.context.mesh)
    corners = np.concatenate([mesh.vertices[mesh.faces] for mesh in meshes])
    (suns, step), hours = day_of_sun(plan.site), np.zeros(len(points))
    for sun in suns:
        lit = np.arange(len(points)) if normals is None else np.flatnonzero(normals @ sun[:2] > 0)
        lit = lit[~behind_solids(corners, points[lit], sun)]
        hours[lit[~behind_ground(plan.site.terrain, points[lit], sun)]] += step
    return hours


def sun_on_ground(plan: Plan) -> Floats:
    result, cells = np.full(len(plan.cells), np.nan), np.flatnonzero(~plan.built)
    if len(cells):
        points, areas, owner = Spots.of(plan.cells.polygons[cells], plan.site.terrain)
        hours = sun_hours(plan, points + np.array([0, 0, _ABOVE_GROUND]))
        result[cells] = np.bincount(owner, hours * areas) / np.bincount(owner, areas)
    return result


def sun_on_facades(plan: Plan) -> Floats:
    result, massing = np.full(len(plan.cells), np.nan), plan.massing
    if len(massing):
        middles, normals, solid = Walls.of(massing)
        level = np.maximum(massing.floor[solid], plan.ground_level(middles)) + _WINDOW
        points = np.column_stack([middles, np.minimum(level, massing.top[solid] - 0.01)])
        sunniest = np.zeros(len(massing))
        np.maximum.at(sunniest, solid, sun_hours(plan, points, normals))
        np.fmin.at(result, massing.cell, sunniest)
    return result


MEASURES = (
    Measure(
        "sun on ground",
        "h",
        "Hours of direct sun on the sun day, as a mean over each unbuilt cell.",
        sun_on_ground,
    ),
    Measure(
        "sun on facades",
        "h",
        "Hours of direct sun on the sun day, at the lowest window of a building's sunniest wall.",
        sun_on_facades,
    ),
)
