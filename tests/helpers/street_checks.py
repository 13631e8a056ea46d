"""What must be true of any plan with streets, checked the slow and obvious way."""

import networkx
import numpy as np
import shapely

from terracell.core.run.simulation import Simulation
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.stage import StageSpec

USES = Uses([Use("street", kind="street"), Use("plot", kind="open"), Use("house")])
VARIANTS = {
    "nucleus": {"pattern": "nucleus"},
    "cluster": {"pattern": "cluster"},
    "highwayman": {"pattern": "highwayman"},
    "widening": {"pattern": "highwayman", "highwayman plots": "widening"},
    "boom": {"pattern": "boom"},
    "plots first": {"pattern": "boom", "boom method": "plots first"},
    "interlink": {"pattern": "interlink"},
    "grid": {"pattern": "plan"},
    "rows": {"pattern": "plan", "plan layout": "rows"},
    "irregular": {"pattern": "plan", "plan layout": "irregular"},
}


def simulation_of(site, cells, *stages, model="field type", seed=1):
    extra = {"plot use": "plot"} if model == "field type" else {}
    specs = [StageSpec.of(model, {**extra, **own}, name=f"s{i}") for i, own in enumerate(stages)]
    return Simulation(site, cells, Rules(USES), specs, seed)


def check_streets(plan, gradient=12.0, pieces=1):
    graph, segments = plan.streets, plan.segments
    assert networkx.number_connected_components(graph) == pieces
    lines = shapely.force_2d(segments.lines)
    for one, other in shapely.STRtree(lines).query(lines, "intersects").T:
        if one < other:
            shared = set(segments.ends[one]) & set(segments.ends[other])
            junctions = shapely.multipoints([graph.nodes[n]["xyz"][:2] for n in shared] or None)
            met = shapely.intersection(lines[one], lines[other])
            assert shared, f"streets cross at {met}"
            assert junctions.buffer(0.02).covers(met), f"streets cross at {met}"
    for line, ends, existing in zip(segments.lines, segments.ends, segments.existing):
        path = np.array(line.coords)
        assert np.allclose(path[[0, -1]], [graph.nodes[n]["xyz"] for n in ends], rtol=0, atol=1e-6)
        if not existing:
            run = np.hypot(*np.diff(path[:, :2], axis=0).T)
            assert (np.abs(np.diff(path[:, 2])) <= gradient / 100 * run).all()
            close = shapely.line_interpolate_point(line, np.arange(0, line.length, 1.0))
            close = shapely.get_coordinates(close, include_z=True)
            assert np.abs(close[:, 2] - plan.site.terrain.height(close[:, :2])).max() < 1.3
            assert line.is_simple
    street = plan.uses.street[plan.use]
    assert plan.fixed[street].all()
    new = shapely.get_coordinates(shapely.segmentize(lines[~segments.existing], 2.0))
    cells = plan.cells.locate(new)
    beside = street | (plan.cells.neighbours() @ street > 0)
    assert beside[cells[cells >= 0]].all()


def check_plots(plan):
    plot, outlines = plan.conditions["plot"], plan.plots.outlines
    assert len(outlines) == plot.max() == len(np.unique(plot[plot > 0]))
    assert all(shape.geom_type == "Polygon" and shape.is_valid for shape in outlines)
    street = plan.uses.street[plan.use]
    assert not plot[street].any()
    if len(outlines):
        surfaces = shapely.union_all(plan.segments.surfaces)
        paved = shapely.union_all([surfaces, *plan.cells.polygons[street]])
        assert shapely.distance(outlines, paved).max() < 0.02
        whole = shapely.union_all(outlines)
        assert abs(shapely.area(outlines).sum() - whole.area) < 1
        assert whole.intersection(surfaces).area < 1e-4 * whole.area
