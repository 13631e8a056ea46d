"""What a report shows of a run as it stands."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.brief.lines import BriefLine
from ...core.brief.verdicts import judge
from ...core.run.result import Result
from ...core.scheme.buildings import Buildings
from ...core.scheme.conditions import measures
from ...core.scheme.plan import Plan
from ...core.scheme.rules import Rules
from ...core.site.tessellation import Grid
from ...core.version import VERSION
from ..graphics import keys, palette
from ..graphics.colouring import Colouring
from ..graphics.palette import outline_colours
from ..graphics.views import views
from ..plan.layers import ground_colouring
from .drawn import Data, centimetres, css, key, marks, mesh, origin_of, outlines, view
from .frames import frames_data
from .ground import MOST_OUTLINED
from .reasons import fixing_features
from .tables import brief_data, roses_data, schedule_data

MOST_SOLIDS = 120_000
"""Beyond so many, a browser would stall, and the model shows the uses flat on the ground."""


def run_data(result: Result, buildings: Buildings, asked: list[str], quick: bool = False) -> Data:
    """If ``quick``, what may take seconds is left out: measures, and the brief's lines on sun."""
    plan, origin, history = result.plan, origin_of(result.plan.site), frames_data(result)
    # A pin made since the last frame is in the plan, but not yet in the history.
    settled = result.history.settled()
    settled[plan.use != result.history.last] = len(result.history) - 1
    lines = result.rules.of(BriefLine)
    fast = [line for line in lines if not line.declared.needs_sun]
    return {
        "title": result.title,
        "made": f"Made by Terracell {VERSION} with seed {result.seed}.",
        "headline": keys.headline(result),
        "uses": [
            {
                "name": use.name,
                "colour": use.colour,
                "tint": css(tint),
                "built": use.kind == "built",
            }
            for use, tint in zip(plan.uses, ground_colouring(plan).colours)
        ],
        "key": key(keys.class_entries(plan, Colouring.of(plan), by_use=True)),
        "layoutKey": key(keys.layout_entries(plan)),
        "use": plan.use,
        "settled": settled,
        "fixed": plan.fixed,
        "fixing": fixing_features(result),
        "pins": list(result.pins),
        "history": history,
        **_buildings(result, settled, origin),
        "layout": _layout(plan, origin),
        "layoutFrom": _layout_frame(result),
        "views": _views(result, asked, quick),
        "brief": brief_data(judge(fast, plan) if quick else result.brief),
        "unjudged": len(lines) - len(fast) if quick else 0,
        "schedule": schedule_data(result, buildings),
        "roses": roses_data(result),
        "limits": _limits(result, len(history["frames"])),
        "warnings": result.warnings,
    }


def takes_seconds(rules: Rules, colour_by: str) -> bool:
    """Whether a quick answer may lack anything."""
    return bool(colour_by) or any(line.declared.needs_sun for line in rules.of(BriefLine))


def _buildings(result: Result, settled: Ints, origin: Floats) -> Data:
    """The solids come in the order in which their cells settled, so any frame's come first."""
    massing = result.massing
    rows, meshes = np.argsort(settled[massing.cell], kind="stable"), []
    if len(rows) > MOST_SOLIDS:
        rows = rows[:0]
    if len(rows):
        made = massing.mesh
        owner = np.argsort(rows)[made.face_owner]
        meshes.append(mesh(made.vertices, made.faces, origin, owner, ofSolids=True))
    solids = {
        "shapes": outlines(massing.footprints[rows], origin),
        "cell": massing.cell[rows],
        "level": massing.level[rows],
        "storeys": massing.storeys[rows],
        "area": massing.floor_areas[rows].round().astype(int),
        **{name: centimetres(getattr(massing, name)[rows]) for name in ("bottom", "floor", "top")},
    }
    return {"solids": solids, "meshes": meshes}


def _layout(plan: Plan, origin: Floats) -> list[Data]:
    """Outlines, and streets. All the kerbs come first, so that paving covers them at junctions."""
    found = []
    for name, colour in outline_colours(plan).items():
        for dimension in (2, 1):
            pen = {"stroke": colour, "pixels": 0.7, "alpha": 0.7}
            found += marks(plan.drawn_outlines[name], dimension, origin, **pen)
    segments = plan.segments
    widths = segments.widths.round(1)
    for colour, kerb in ((palette.KERB, 1.0), (palette.STREET, 0.0)):
        for width in np.unique(widths).tolist():
            pen = {"stroke": colour, "pixels": 0.6, "metres": width, "kerb": kerb}
            found += marks(segments.lines[widths == width], 1, origin, **pen)
    return found


def _layout_frame(result: Result) -> int:
    """The frame by which the streets were all there. The history does not hold their growth."""

    def count(plan: Plan) -> int:
        return 0 if plan.streets is None else plan.streets.number_of_edges()

    ends = [*(item.first_frame for item in result.stages[1:]), len(result.history) - 1]
    done = (
        end
        for item, end in zip(result.stages, ends)
        if count(item.stage.plan) == count(result.plan)
    )
    return next(done, 0)


def _views(result: Result, asked: list[str], quick: bool) -> list[Data]:
    """All but the site's own conditions, and the measures that are not asked for."""
    plan, found = result.plan, []
    slow = set(measures()) - set(plan.known_conditions()) - {"storeys"}
    for name, compute in views(result).items():
        if name in plan.cells.conditions and name not in plan.conditions:
            continue
        cheap = name not in slow and len(plan.cells) <= MOST_OUTLINED
        if cheap or (name in asked and not (quick and name in slow)):
            values = compute()
            found.append(view(name, values, Colouring.of(plan, values, name)))
    return found


def _limits(result: Result, frames: int) -> list[str]:
    """What the page leaves out, in words."""
    cells, limits = result.plan.cells, []
    if len(cells) > MOST_OUTLINED:
        squares = "" if isinstance(cells, Grid) else "the plan is drawn in small squares, and "
        limits.append(
            f"With {len(cells):,} cells, {squares}only the values listed under 'colour by' on the "
            "Site sheet are here, and no fitness."
        )
    if len(result.massing) > MOST_SOLIDS:
        limits.append(
            f"{len(result.massing):,} buildings are too many for a browser, so the model shows "
            "their uses flat on the ground. massing.png and the CAD files have them all."
        )
    if frames < len(result.history):
        limits.append(
            f"So many cells change that the slider stops at only {frames:,} of the "
            f"{len(result.history):,} frames."
        )
    return limits
