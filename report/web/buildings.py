"""The buildings of a report: their solids, and what a click on one tells."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.scheme.plan import Plan
from ..graphics import palette
from ..plan.washes import pitches
from .drawn import Data, centimetres, mesh, outlines

MOST_SOLIDS = 120_000
"""Beyond so many, a browser would stall, and the model shows the uses flat on the ground."""


def buildings_data(plan: Plan, stands_from: Ints, origin: Floats) -> Data:
    """The solids come in the order of the frames from which they stand, given for each cell."""
    massing = plan.massing
    rows, meshes = np.argsort(stands_from[massing.cell], kind="stable"), []
    place = np.argsort(rows)
    if len(rows) > MOST_SOLIDS:
        rows = rows[:0]
    if len(rows):
        made = massing.mesh
        meshes.append(mesh(*made[:2], origin, place[made.face_owner], ofSolids=True))
    if massing.roof_rise[rows].any():
        roofs = massing.roofs
        corners = roofs.vertices[roofs.faces]
        rising = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
        for roof, on in (("tiles", rising > 1e-6), ("gables", np.abs(rising) <= 1e-6)):
            owner = place[roofs.face_owner[on]]
            meshes.append(
                mesh(roofs.vertices, roofs.faces[on], origin, owner, ofSolids=True, roof=roof)
            )
    shapes, under, away = pitches(
        massing, -palette.heading(plan.site, palette.afternoon(plan.site))
    )
    solids = {
        "shapes": outlines(massing.footprints[rows], origin),
        "from": stands_from[massing.cell[rows]],
        **{
            name: getattr(massing, name)[rows]
            for name in ("cell", "building", "use", "level", "storeys")
        },
        "area": massing.floor_areas[rows].round().astype(int),
        "rise": centimetres(massing.roof_rise[rows]),
        **{name: centimetres(getattr(massing, name)[rows]) for name in ("bottom", "floor", "top")},
    }
    return {
        "solids": solids,
        "pitches": {"shapes": outlines(shapes, origin), "solid": place[under], "away": away},
        "meshes": meshes,
        "buildings": _facts(plan),
    }


def _facts(plan: Plan) -> Data | None:
    """Of the buildings that a stage has placed. Others are told of as their cells."""
    buildings, massing = plan.buildings, plan.massing
    if buildings is None or not len(buildings):
        return None
    types, type_ = np.unique(buildings.type.astype(str), return_inverse=True)
    plot_areas = np.append([] if plan.plots is None else plan.plots.areas, 0)
    return {
        "types": types.tolist(),
        "type": type_,
        "use": buildings.use,
        "cell": buildings.cell,
        "plot": buildings.plot,
        "plotArea": plot_areas[buildings.plot].round().astype(int),
        "footprint": np.bincount(massing.building, massing.covered_areas).round().astype(int),
        "storeys": buildings.storeys,
        "dwellings": buildings.dwellings.round().astype(int),
        "entrance": centimetres(buildings.entrance),
        "top": centimetres(buildings.top),
    }
