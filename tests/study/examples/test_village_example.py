import json

import numpy as np
import openpyxl
import pytest
import shapely
from helpers.village_cases import edge_graph, syntax_faults

from terracell.core.errors import InputError
from terracell.study import Study, new_study
from terracell.study.examples.village import SENSITIVITIES
from terracell.study.outputs.output import outputs


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return new_study("village", tmp_path_factory.mktemp("village"))


@pytest.fixture(scope="module")
def result(book):
    return Study(book).run()


def test_the_example_is_a_valid_village_of_11_ha_with_all_its_uses(result):
    plan, summary = result.plan, json.loads(json.dumps(result.summary(), allow_nan=False))
    assert summary["site_area_m2"] == pytest.approx(110_000, rel=0.02)
    assert all(use["cells"] for use in summary["uses"].values())
    assert summary["stages"][0]["figures"]["cul_de_sacs"][0]["name"] == "C1"
    assert syntax_faults(plan, edge_graph(plan.cells), plan.fixed) == ([], [])
    assert len(result.stages[0].stage.places) == 500
    assert not result.warnings


def test_the_hamlet_keeps_its_own_outlines_although_it_has_a_use(result):
    existing = result.plan.site.context.footprints
    assert shapely.area(existing).sum() == pytest.approx(288)
    assert not shapely.intersects(result.massing.footprints, shapely.union_all(existing)).any()


def test_the_flock_finds_the_sensitive_fifth_and_keeps_houses_off_it(book, result):
    alone = Study(book, {"agents": 0}).run().plan
    order = np.argsort(-alone.condition("sensitivity"), kind="stable")
    fifth, rest = np.split(order, [len(order) // 5])
    plan, density = result.plan, result.plan.condition("flock density")
    assert plan.built[fifth].sum() <= 0.2 * alone.built[fifth].sum()
    assert plan.built[rest].sum() >= 0.6 * alone.built[rest].sum()
    assert density[fifth].mean() >= 2 * density[rest].mean()


def test_its_pictures_are_drawn_only_for_a_village(book, result, hillside_result, tmp_path):
    own = [
        item for item in outputs() if item.name in ("sensitivity.png", "flock.png", "village.png")
    ]
    export = Study(book).workbook.export
    assert len(own) == 3
    for output in own:
        assert output.wanted(result, export)
        assert not output.wanted(hillside_result, export)
        output.write(result, export, tmp_path / output.name)
        assert (tmp_path / output.name).read_bytes().startswith(b"\x89PNG")


def test_the_sensitivity_sheet_reads_back_as_it_was_written(book):
    assert Study(book).workbook.rules.rows == SENSITIVITIES


def test_a_sensitivity_above_one_is_refused_at_its_cell(tmp_path):
    path = new_study("village", tmp_path)
    workbook = openpyxl.load_workbook(path)
    cell = next(cell for cell in workbook["Sensitivity"]["E"] if cell.value == 0.9)
    cell.value = 9
    workbook.save(path)
    with pytest.raises(InputError, match=f"{cell.coordinate}.*from 0 to 1"):
        Study(path)


@pytest.mark.parametrize("cells", ["grid", "hex", "voronoi"])
def test_it_grows_on_the_designers_own_ground_where_there_is_no_road(sites, tmp_path, cells):
    terrain, settings = sites / "raster" / "volcano2.tif", {"cell size": 20, "frames": 40}
    result = Study(new_study("village", tmp_path, terrain=terrain, cells=cells), settings).run()
    plan, seeds = result.plan, result.stages[0].stage.seeds
    assert plan.built.sum() > 45
    assert np.ptp(plan.cells.centres[plan.built], axis=0).min() > 400
    assert seeds.sum() < 0.03 * len(seeds)
    assert syntax_faults(plan, edge_graph(plan.cells), seeds)[0] == []
    apart = any("No street can join" in text for text in result.warnings)
    assert apart == (result.stages[0].figures["pieces"] > 1)


def test_a_site_that_is_nearly_all_sensitive_says_why_little_is_built(tmp_path):
    x = np.arange(0, 100, 10.0)
    np.savetxt(tmp_path / "steep.xyz", [(a, b, 10 + 0.4 * a) for a in x for b in x])
    path = new_study("village", tmp_path, terrain=tmp_path / "steep.xyz", settings={"frames": 3})
    assert "100% of the site is sensitive" in " ".join(Study(path).run().warnings)
