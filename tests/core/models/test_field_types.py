import dataclasses
from functools import cache

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of
from helpers.street_checks import VARIANTS, check_plots, check_streets, simulation_of

from terracell.core.errors import InputError
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells
from terracell.study import Study, load_run, new_study, save_run

ROAD = Feature("road", shapely.LineString([(0, 140), (150, 155), (300, 145)]), "road", 7)


@cache
def level():
    return flat_grid(30, 30, features=(ROAD,))


@cache
def grown(variant):
    return simulation_of(*level(), VARIANTS[variant]).solve().stages[0]


@cache
def hill(kind):
    site = site_of(lambda x, y: 0.1 * y + 14 * np.exp(-(x**2 + y**2) / 5000), 240, 240)
    return site, make_cells(site, kind, 12)


def outcome(plan):
    return plan.use.tolist(), sorted(shapely.to_wkb(shapely.normalize(plan.segments.lines)))


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_network_is_one_piece_and_every_plot_touches_a_street(variant):
    run = grown(variant)
    plan = run.stage.plan
    check_streets(plan)
    check_plots(plan)
    assert run.stage.ended
    assert not run.stage.warnings
    assert run.figures["plots"] >= 2
    assert ((plan.conditions["plot"] > 0) == (plan.use == plan.uses.index("plot"))).all()
    blocks, surfaces = plan.outlines["blocks"], shapely.union_all(plan.segments.surfaces)
    unpaved = plan.site.boundary.difference(surfaces).area
    assert shapely.area(blocks).sum() == pytest.approx(unpaved, rel=0.01)


@pytest.mark.parametrize(
    ("variant", "kind"), list(zip(VARIANTS, ["topographic", "hex", "voronoi"] * 4))
)
def test_every_type_keeps_its_gradient_on_a_hill_with_no_road(variant, kind):
    result = simulation_of(*hill(kind), {**VARIANTS[variant], "max street gradient": 8}).solve()
    check_streets(result.plan, 8)
    check_plots(result.plan)
    assert result.stages[0].figures["plots"] >= 1


def test_highwayman_adds_no_street_boom_no_loop_and_the_others_close_loops():
    figures = {variant: grown(variant).figures for variant in VARIANTS}
    for variant in ("highwayman", "widening"):
        assert figures[variant]["new_street_length_m"] == 0
    for variant in ("boom", "plots first", "nucleus"):
        assert figures[variant]["loops"] == 0 < figures[variant]["new_street_length_m"]
    for variant in ("interlink", "cluster", "grid", "irregular"):
        assert figures[variant]["loops"] >= 2
    assert figures["highwayman"]["mean_plot_m2"] == pytest.approx(20 * 25, rel=0.3)
    assert figures["widening"]["mean_plot_m2"] > 2 * figures["highwayman"]["mean_plot_m2"]


def test_a_planned_grid_is_square_and_takes_its_angle():
    own = {"pattern": "plan", "plan angle": 30, "block size": 60}
    segments = simulation_of(*flat_grid(30, 30), own).solve().plan.segments
    moves = np.array([np.subtract(*line.coords[-2:])[:2] for line in segments.lines])
    assert np.degrees(np.arctan2(moves[:, 1], moves[:, 0])) % 90 == pytest.approx(30, abs=0.01)
    assert np.median(segments.lengths) == pytest.approx(60, rel=0.1)


def test_zones_of_different_types_join_up_and_keep_their_plots_to_themselves():
    halves = [
        Feature(name, shapely.box(x, 0, x + 180, 300), "zone") for name, x in (("a", 0), ("b", 220))
    ]
    site, cells = flat_grid(30, 40, features=tuple(halves))
    stages = ({"pattern": "cluster", "zone": "a"}, {"pattern": "boom", "zone": "B"})
    plan = simulation_of(site, cells, *stages).solve().plan
    check_streets(plan)
    check_plots(plan)
    x = cells.centres[plan.conditions["plot"] > 0, 0]
    assert (x < 180).sum() > 200 < (x > 220).sum()
    assert not ((x > 180) & (x < 220)).any()


def test_a_zone_must_be_an_outline_that_exists():
    with pytest.raises(InputError, match="no closed outline"):
        simulation_of(*level(), {"zone": "road"})
    with pytest.raises(InputError, match="north-west"):
        simulation_of(*level(), {"zone": "nort-west"})


def test_growth_crosses_a_stream_and_reports_the_top_of_a_cliff():
    stream = Feature("stream", shapely.LineString([(0, 90), (300, 90)]), "stream", 4)
    road = Feature("road", shapely.LineString([(0, 20), (300, 20)]), "road", 7)
    site = site_of(lambda x, y: np.clip(3 * (y - 90), 0, 30), 300, 300, features=(stream, road))
    result = simulation_of(site, make_cells(site, "grid", 10), {"pattern": "boom"}).solve()
    plan, north = result.plan, result.plan.cells.centres[:, 1]
    assert plan.conditions["plot"][north > 130].any()
    assert not plan.conditions["reachable"][north > 250].any()
    assert result.stages[0].figures["unreachable_m2"] == pytest.approx(300 * 60, rel=0.2)
    assert "No street can reach" in result.warnings[0]


@pytest.mark.parametrize("variant", ["cluster", "plots first", "widening", "nucleus", "rows"])
def test_a_run_saved_half_way_ends_as_an_unbroken_one(variant, tmp_path):
    simulation = simulation_of(*level(), VARIANTS[variant])
    simulation.solve(stop_at=grown(variant).stage.frame // 2)
    save_run(simulation, tmp_path / "run.terracell")
    assert outcome(load_run(tmp_path / "run.terracell").solve().plan) == outcome(
        grown(variant).stage.plan
    )


def test_a_finished_boom_becomes_an_interlink_when_its_pattern_is_edited():
    simulation = simulation_of(*level(), VARIANTS["boom"])
    simulation.solve()
    (spec,) = simulation.specs
    settings = dataclasses.replace(spec.settings, pattern="interlink")
    simulation.update(stages=[dataclasses.replace(spec, settings=settings)])
    result = simulation.solve()
    assert result.stages[0].figures["loops"] > 0
    check_streets(result.plan)
    check_plots(result.plan)


def test_a_street_cell_that_a_pin_lets_go_is_a_street_again():
    simulation = simulation_of(*level(), VARIANTS["grid"])
    plan = simulation.solve().plan
    cell = int(np.flatnonzero(plan.uses.street[plan.use])[40])
    simulation.pin(cell, "house")
    assert simulation.solve().plan.built[cell]
    simulation.unpin()
    plan = simulation.solve().plan
    assert plan.uses.street[plan.use[cell]]
    assert plan.fixed[cell]


@pytest.mark.slow
def test_streets_keep_their_gradient_on_a_real_volcano(sites, tmp_path):
    terrain, settings = sites / "raster" / "volcano2.tif", {"max street gradient": 10}
    path = new_study("hillside-streets", tmp_path, terrain=terrain, cells="hex", settings=settings)
    result = Study(path).run()
    check_streets(result.plan, 10)
    check_plots(result.plan)
    streets = result.stages[0].figures
    assert streets["new_street_length_m"] > 5000
    assert 0 < streets["unreachable_m2"] < 0.1 * result.areas["site_area_m2"]
    assert result.plan.conditions["plot"][result.plan.built].all()


def test_a_street_that_carries_on_does_so_by_a_curve():
    graph = grown("boom").stage.plan.streets
    turns = []
    for node in (node for node, degree in graph.degree if degree == 2):
        paths = [data["path"] for data in graph.adj[node].values()]
        paths = [p if np.allclose(p[0], graph.nodes[node]["xyz"]) else p[::-1] for p in paths]
        one, other = (complex(*(path[1] - path[0])[:2]) for path in paths)
        turns.append(abs(np.angle(-one / other, deg=True)))
    assert len(turns) > 5
    assert max(turns) < 25
