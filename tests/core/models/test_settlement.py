import json
from functools import cache

import networkx as nx
import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of

from terracell.core.errors import InputError
from terracell.core.measures.network import loops, mean_path_length, pieces
from terracell.core.models.fitness.rows import NEVER, SitePush
from terracell.core.models.settlement.field import highest, next_potential, resulting_force
from terracell.core.models.settlement.groups import Groups
from terracell.core.models.settlement.settings import SettlementSettings
from terracell.core.run.simulation import Simulation
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Uses
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.meshes.cells.kinds import make_cells
from terracell.study.examples.settlement import USES

ROAD = Feature("road", shapely.LineString([(0, 155), (300, 155)]), "road", 6)
HOUSE, STREET = 0, 1


def spec(**settings):
    """At the paper's rate, whatever the size of the site."""
    settings = {"growth_rate": 5, **settings}
    return StageSpec.of("settlement", {key.replace("_", " "): v for key, v in settings.items()})


def settlement(site, cells, rows=(), seed=1, uses=USES, **settings):
    return Simulation(site, cells, Rules(Uses(uses), tuple(rows)), [spec(**settings)], seed)


@cache
def grown(size=60, frames=55, **settings):
    return settlement(*flat_grid(size, size), frames=frames, **settings).solve()


def plain_potential(potential, settled):
    """Equations 10 to 12, a group at a time."""
    rows, columns = potential.shape
    field = {(r, c): potential[r, c] for r in range(rows) for c in range(columns)}
    for r, c in field:
        if count := settled[3 * r : 3 * r + 3, 3 * c : 3 * c + 3].sum():
            field[r, c] = (count / 9) ** (1 - field[r, c])
    for _ in range(5):
        steps = ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0))
        field = {(r, c): sum(field.get((r + i, c + j), 0) for i, j in steps) / 5 for r, c in field}
    return list(field.values())


def test_the_potential_is_the_papers_with_nothing_outside_the_site():
    random = np.random.default_rng(1)
    potential, settled = random.random((4, 5)), random.random((12, 15)) < 0.1
    found = next_potential(Groups(flat_grid(12, 15)[1]), potential.ravel(), settled.ravel(), 5)
    assert found == pytest.approx(plain_potential(potential, settled))


def test_a_renewed_field_keeps_the_old_potential_only_in_the_exponent():
    groups, settled = Groups(flat_grid(3, 6)[1]), np.arange(18) == 0
    before = np.array([0.5, 0.8])
    assert next_potential(groups, before, settled, 0, True) == pytest.approx([1 / 3, 0])
    assert next_potential(groups, before, settled, 0, False) == pytest.approx([1 / 3, 0.8])


@pytest.mark.parametrize(("strength", "peak"), [(1.8, 0.05), (2.2, 0.31)])
def test_the_force_peaks_as_in_row_a_of_figure_6(strength, peak):
    settings = SettlementSettings(
        centripetal_strength=strength, centripetal_weight=10, centrifugal_weight=8
    )
    assert resulting_force(np.linspace(0, 1, 999), settings).max() == pytest.approx(peak, abs=0.005)


@pytest.mark.parametrize("count", [0, 3, 6, 700, 30_000])
def test_the_highest_are_those_of_a_full_sort(count):
    values = np.random.default_rng(count).random(count)
    assert highest(values, 5).tolist() == np.argsort(-values)[:5].tolist()


@pytest.mark.parametrize("kind", ["hex", "voronoi", "topographic"])
def test_other_cells_form_compact_groups_of_about_nine(kind):
    cells = make_cells(site_of("cone"), kind, 10)
    groups = Groups(cells)
    assert groups.sizes.mean() == pytest.approx(9, abs=0.5)
    assert 4 <= groups.sizes.min() <= groups.sizes.max() <= 14
    assert np.hypot(*(cells.centres - cells.centres[groups.middles][groups.of]).T).max() < 35


def test_less_noise_gathers_the_houses():
    found = [grown(noise=tau).stages[0].figures for tau in (400, 100, 25)]
    indices = [figures["dissimilarity"] for figures in found]
    assert indices == sorted(indices)
    assert indices[-1] > indices[0] + 0.15
    assert found[-1]["clusters"] < found[0]["clusters"]


def test_in_the_cluster_model_every_house_has_a_street_within_its_group_or_beside_it():
    plan = grown(noise=100).plan
    assert plan.condition("distance to street")[plan.built].max() < 45
    assert pieces(plan.streets) == 1


def test_paths_lengthen_with_the_mesh_size_and_with_the_number_of_nodes():
    def length(**settings):
        roads = {"growth": "interlink", "node_threshold": 0, "cluster_frames": 0}
        return mean_path_length(grown(**roads, **settings).plan.streets)

    assert length(mesh_size=2) < length(mesh_size=5) < length(mesh_size=11)
    assert length(mesh_size=2, frames=15) < length(mesh_size=2)


def test_both_r_squared_values_are_those_of_the_plan():
    result = grown(noise=25)
    plan, figures = result.plan, result.stages[0].figures
    potential = plan.condition("potential")
    density = plan.built.reshape(20, 3, 20, 3).mean(axis=(1, 3)).ravel()
    coarse = potential.reshape(60, 60)[::3, ::3].ravel()
    expected = np.corrcoef(coarse, density)[0, 1] ** 2
    assert figures["r2_potential_density"] == pytest.approx(expected, abs=1e-3)
    lengths = [1 / closeness for closeness in nx.closeness_centrality(plan.streets).values()]
    places = np.array([xyz[:2] for _, xyz in plan.streets.nodes(data="xyz")])
    expected = np.corrcoef(potential[plan.cells.nearest(places)], lengths)[0, 1] ** 2
    assert figures["r2_potential_connectivity"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"growth": "highwayman"},
        {"growth": "interlink", "node_threshold": 1, "hinterland_threshold": 1},
    ],
)
def test_the_highwayman_lines_the_road_adds_no_street_and_stops(settings):
    result = settlement(*flat_grid(30, 30, features=(ROAD,)), frames=5000, **settings).solve()
    assert result.plan.segments.existing.all()
    assert np.flatnonzero(result.plan.built).tolist() == [*range(420, 450), *range(480, 510)]
    assert "along the streets is full" in result.stages[0].stage.ended


def test_the_hinterland_fills_from_the_houses_with_no_new_street():
    settings = {"growth": "interlink", "node_threshold": 1, "frames": 40}
    plan = settlement(*flat_grid(30, 30, features=(ROAD,)), **settings).solve().plan
    assert plan.segments.existing.all()
    assert plan.condition("distance to road")[plan.built].max() >= 30


def test_the_boom_closes_no_loop_and_interlink_does():
    boom, interlink = (grown(growth=growth).plan.streets for growth in ("boom", "interlink"))
    by_mesh = grown(growth="interlink", mesh_size=1000).plan.streets
    assert len(boom) > 30
    assert (pieces(boom), loops(boom), loops(by_mesh), pieces(interlink)) == (1, 0, 0, 1)
    assert loops(interlink) > 5


@pytest.mark.parametrize("growth", ["cluster", "interlink"])
@pytest.mark.parametrize("kind", ["hex", "topographic"])
def test_on_a_hill_it_grows_on_any_cells_and_keeps_the_gradient(kind, growth):
    site = site_of("cone", 240, 240)
    settings = {"growth": growth, "frames": 8, "preference": "forces", "max_street_gradient": 10}
    plan = settlement(site, make_cells(site, kind, 12), **settings).solve().plan
    assert plan.built.sum() > 15
    assert pieces(plan.streets) == 1
    assert plan.segments.gradients.max() <= 10


def test_land_behind_a_wall_is_reported_and_left_empty():
    simulation = settlement(*flat_grid(20, 20), frames=30)
    simulation.pin(range(300, 320), None)
    simulation.reset()
    result = simulation.solve()
    assert (result.plan.use[300:] == -1).all()
    assert any("No street reaches 0.80 ha" in warning for warning in result.warnings)
    simulation.unpin()
    assert simulation.solve().plan.built[320:].any()
    assert not any("No street" in warning for warning in simulation.result().warnings)


@pytest.mark.parametrize("growth", ["cluster", "interlink", "boom", "highwayman"])
@pytest.mark.parametrize("shape", [(1, 1), (2, 7), (10, 11)])
def test_a_full_site_ends_the_run_and_says_why(shape, growth):
    result = settlement(*flat_grid(*shape), growth=growth, frames=100_000).solve()
    assert result.stages[0].stage.ended
    assert result.stages[0].stage.frame < 200
    json.dumps(result.summary(), allow_nan=False)


def test_a_site_with_no_free_cell_ends_at_once():
    park = Feature("park", shapely.box(0, 0, 50, 50), use="housing")
    result = settlement(*flat_grid(5, 5, features=(park,))).solve()
    assert result.stages[0].stage.frame == 1
    json.dumps(result.summary(), allow_nan=False)


def test_no_house_stands_where_the_conditions_sheet_says_never():
    near = Range("distance to road", None, 50)
    site, cells = flat_grid(30, 30, features=(ROAD,))
    plan = settlement(site, cells, [SitePush(near, "housing", NEVER)], frames=20).solve().plan
    assert plan.condition("distance to road")[plan.built].min() >= 50


def test_a_street_takes_its_cell_back_from_a_pin():
    simulation = settlement(*flat_grid(30, 30), frames=10)
    cell = np.flatnonzero(simulation.solve().plan.use == STREET)[5]
    simulation.pin(cell, None)
    assert simulation.solve().plan.use[cell] == -1
    simulation.unpin()
    assert simulation.solve().plan.use[cell] == STREET


def test_the_kind_of_growth_can_change_in_the_middle_of_a_run():
    simulation = settlement(*flat_grid(30, 30), frames=20)
    simulation.solve(stop_at=10)
    streets, houses = len(simulation.plan.segments), simulation.plan.built.sum()
    simulation.update(stages=[spec(frames=20, growth="highwayman")])
    plan = simulation.solve().plan
    assert (len(plan.segments), plan.built.sum()) == (streets, houses + 50)


def test_a_study_with_no_built_use_is_refused():
    with pytest.raises(InputError, match="No use is built"):
        settlement(*flat_grid(5, 5), uses=USES[1:])


def test_the_papers_rate_is_lowered_on_a_small_site_unless_it_is_set():
    assert [SettlementSettings().rate(cells) for cells in (500, 10_000, 27_000, 10**6)] == [
        1,
        2,
        5,
        5,
    ]
    assert SettlementSettings(growth_rate=7).rate(500) == 7
