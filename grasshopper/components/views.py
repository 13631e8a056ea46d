"""Looking at a run: Preview, Histomap, Measures and Cell Data."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import shapely

from ...cad_export.geometry import Polylines
from ...cad_export.ground import on_ground
from ...core.brief.lines import BriefLine
from ...core.errors import placed
from ...core.run.result import Result
from ...core.scheme.conditions import measures as measures_of_plans
from ...core.settings.words import choose, match, tidy
from ...report.graphics.colouring import Colouring
from ...report.graphics.views import views
from ..component import RESULTS, Component, Port, value
from ..display import Carpet, histomap_mesh
from ..values import Drawn, Points, colours_of
from ..wires import RunState
from .running import FROM_RUN

if TYPE_CHECKING:
    from ..adapter.canvas import Canvas

T = TypeVar("T")

_LEGEND_STEPS = 5
_MOST_STANDING = 2_500
"""More buildings than this lie flat while the run plays."""
_WAIT_FACTOR = 5
"""While the run plays, slow work waits this many times as long as it took, before it is redone."""


def paced(canvas: Canvas, run: RunState, work: Callable[[], T]) -> T:
    """What ``work`` gives. While the run plays it may be some frames old, so the run keeps pace."""
    began = time.perf_counter()
    if not run.playing or began >= canvas.memory.get("rested", began):
        canvas.memory["work"], ended = work(), time.perf_counter()
        canvas.memory["rested"] = ended + _WAIT_FACTOR * (ended - began)
    return canvas.memory["work"]


def cell_values(result: Result, name: str) -> tuple[np.ndarray, str]:
    """The values that a name asks for, and the name as it is spelt."""
    known = views(result)
    fitness = [get for own, get in known.items() if own.startswith("fitness for ")]
    if fitness:
        known.setdefault("fitness", lambda: np.fmax.reduce([get() for get in fitness]))
    found = choose(name, known, "a value of the cells")
    return known[found](), found


def colouring_of(result: Result, name: str) -> Colouring:
    if match(name, ["use"]):
        return Colouring.of(result.plan)
    with placed("Input 'colour_by'"):
        return Colouring.of(result.plan, *cell_values(result, name))


def preview(
    canvas: Canvas, run: RunState, colour_by: str, buildings: bool, ground: bool
) -> dict[str, Any]:
    result, plan = run.result, run.result.plan
    carpet = canvas.remember(
        "carpet", (plan.site, plan.cells), lambda: Carpet(plan.site, plan.cells)
    )
    if canvas.memory.get("coloured") != (plan.cells, colour_by):
        canvas.memory.pop("rested", None)
    if match(colour_by, set(measures_of_plans()) - plan.known_conditions().keys()):
        colouring = paced(canvas, run, lambda: colouring_of(result, colour_by))
    else:
        colouring = colouring_of(result, colour_by)
    canvas.memory["coloured"] = (plan.cells, colour_by)
    names, colours = list(colouring.words), colouring.colours[: len(colouring.words)]
    if colouring.span is not None:
        names = [f"{number:.4g}" for number in np.linspace(*colouring.span, _LEGEND_STEPS)]
        rows = np.linspace(0, len(colouring.colours) - 2, _LEGEND_STEPS).round().astype(int)
        colours = colouring.colours[rows]
    canvas.label(colouring.caption)
    standing = buildings and not (run.playing and plan.built.sum() > _MOST_STANDING)
    mesh = carpet.frame(plan, colouring, standing, ground and run.simulation.done)
    return {"mesh": mesh, "names": names, "colours": colours_of(colours)}


def histomap(canvas: Canvas, run: RunState, corner: Drawn | None) -> dict[str, Any]:
    site = run.result.plan.site
    west, south, east, _ = site.boundary.bounds
    width = east - west
    place = np.array([west, south - 0.55 * width, site.terrain.heights.min()])
    if corner is not None and len(corner.points):
        place = corner.points[0]
    elif corner is not None:
        canvas.warn("The input 'corner' takes a point.")
    return paced(canvas, run, lambda: {"mesh": histomap_mesh(run.result, place, width, width / 2)})


def measures(canvas: Canvas, run: RunState) -> dict[str, Any]:
    for warning in () if run.playing else run.result.massing.warnings:
        canvas.warn(warning)
    found = paced(canvas, run, lambda: _measures(run))
    if found["met"]:
        canvas.label(f"brief: {sum(found['met'])} of {len(found['met'])} met")
    return found


def _measures(run: RunState) -> dict[str, Any]:
    result, areas = run.result, run.result.areas
    lines = [
        f"{areas['buildings']:,} buildings on {areas['site_area_m2'] / 1e4:.1f} ha",
        f"{areas['floor_area_m2']:,.0f} m² of floor",
        f"floor area ratio {areas['far']:.2f}, coverage {areas['coverage']:.0%}",
    ]
    if areas["dwellings"]:
        lines.append(f"{areas['dwellings']:,.0f} dwellings")
    # A verdict on sunlight takes longer than many frames.
    verdicts = () if run.playing else result.brief
    if verdicts:
        lines.append(f"The brief: {sum(one.met for one in verdicts)} of {len(verdicts)} lines met")
        lines += map(str, sorted(verdicts, key=lambda one: one.met))
    elif result.rules.of(BriefLine):
        lines.append("The brief is judged once the run is at rest.")
    for name, use in areas["uses"].items():
        floor = f", {use['floor_area_m2']:,.0f} m² of floor" if use["kind"] == "built" else ""
        lines.append(f"{name}: {use['cells']:,} cells{floor}")
    # Some stages' figures take longer than many frames.
    for item in () if run.playing else result.stages:
        for name, figure in item.figures.items():
            if not isinstance(figure, (list, dict)):
                text = f"{figure:,.6g}" if isinstance(figure, float) else tidy(figure)
                lines.append(f"{item.name}, {name.replace('_', ' ')}: {text}")
    return {
        **{
            name: areas[name]
            for name in ("floor_area_m2", "far", "coverage", "buildings", "dwellings")
        },
        "uses": list(areas["uses"]),
        "floor_by_use_m2": [use["floor_area_m2"] for use in areas["uses"].values()],
        "verdicts": list(map(str, verdicts)),
        "met": [bool(one.met) for one in verdicts],
        "report": "\n".join(lines),
    }


def cell_data(canvas: Canvas, run: RunState, value: str, frame: int | None) -> dict[str, Any]:
    plan = run.result.plan
    cells, terrain = plan.cells, plan.site.terrain

    def shapes() -> tuple[Polylines, Points]:
        rings = shapely.get_exterior_ring(cells.polygons)
        return on_ground(rings, terrain, np.inf), Points(terrain.lift(cells.centres))

    outlines, centres = canvas.remember("shapes", (cells, terrain), shapes)
    with placed("Input 'value'"):
        values = cell_values(run.result, value)[0]
    use, history = plan.use, run.result.history
    if frame is not None:
        if frame >= len(history):
            canvas.warn(f"The run has only reached frame {len(history) - 1:,}.")
        use = next(islice(history, frame, None), use)
    return {
        "outlines": outlines,
        "centres": centres,
        "uses": np.array([*plan.uses.names, ""], dtype=object)[use],
        "storeys": plan.storeys(),
        "values": values,
    }


_VALUES = "a condition such as 'slope', 'fitness', 'fitness for USE', 'storeys' or 'frame settled'"

COMPONENTS = (
    Component(
        "preview",
        "Preview",
        RESULTS,
        "The plan as one coloured mesh, quick enough to watch.",
        [
            FROM_RUN,
            value("colour by", "use", f"'use', {_VALUES}. A wrong word lists them all."),
            value(
                "buildings",
                False,
                "Also stand the buildings up. Thousands of them wait until the run is at rest.",
            ),
            value(
                "ground",
                True,
                "Once the run has finished, show the finished ground with its walls, paving, paths "
                "and gardens. That takes seconds, so turn it off for an optimiser.",
            ),
        ],
        [
            Port("mesh", "The ground, streets and buildings, with the neighbours in grey."),
            Port("names", "The tags for a Legend."),
            Port("colours", "The colours for a Legend."),
        ],
        preview,
    ),
    Component(
        "histomap",
        "Histomap",
        RESULTS,
        "Each cell's use over time: a strip a cell, the longest settled at the top.",
        [FROM_RUN, Port("corner", "Its lower left. Empty for south of the site.", "geometry")],
        [Port("mesh", "The histomap, as wide as the site. A use deepens as it persists.")],
        histomap,
    ),
    Component(
        "measures",
        "Measures",
        RESULTS,
        "Floor areas, the brief's verdicts and each stage's figures. All are metric.",
        [FROM_RUN],
        [
            Port("floor_area_m2", "The floor area of all the buildings, in m²."),
            Port("far", "The floor area over the area of the site."),
            Port("coverage", "The share of the site that is built over, from 0 to 1."),
            Port("buildings", "How many solids there are."),
            Port("dwellings", "The floor area over each use's dwelling size."),
            Port("uses", "The names of the uses."),
            Port("floor_by_use_m2", "The floor area of each use, in m²."),
            Port("verdicts", "How the plan stands to each line of the brief, once it is at rest."),
            Port("met", "Whether each of those lines is met."),
            Port("report", "All of it in words, with the stages' figures once the run is at rest."),
        ],
        measures,
    ),
    Component(
        "cell data",
        "Cell Data",
        RESULTS,
        "An item for each cell, to build your own geometry on.",
        [
            FROM_RUN,
            value("value", "slope", f"What 'values' holds: {_VALUES}."),
            value(
                "frame",
                None,
                "The past frame that 'uses' shows. Empty for the newest.",
                kind="whole",
                low=0,
            ),
        ],
        [
            Port("outlines", "Each cell's outline, on the ground."),
            Port("centres", "A point within each cell, on the ground."),
            Port("uses", "Each cell's use; empty text where it is off."),
            Port("storeys", "Each cell's storeys."),
            Port("values", "Each cell's value, in metric units; NaN where it has none."),
        ],
        cell_data,
    ),
)
