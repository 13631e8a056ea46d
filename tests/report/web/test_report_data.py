import numpy as np
import pytest
from helpers.drawn import plan_of, result_of
from helpers.grounds import flat_grid
from helpers.reports import data_of, written
from helpers.small_study import everywhere, simulate

from terracell.cad_export.settings import ExportSettings
from terracell.core.brief.verdicts import Verdict
from terracell.core.run.history import History
from terracell.core.site.tessellation import Tessellation
from terracell.report.web import buildings, ground, pages, reasons, run
from terracell.report.web.drawn import origin_of
from terracell.report.web.frames import kept_frames
from terracell.report.web.shell import page
from terracell.report.web.tables import brief_data


@pytest.fixture(scope="module")
def report(hillside_result, tmp_path_factory):
    return written(hillside_result, tmp_path_factory.mktemp("report"))


def test_the_demos_report_is_under_10_mb_and_holds_no_path_of_this_machine(report, hillside):
    assert report.stat().st_size < 10e6
    assert hillside.folder.parent.name not in report.read_text(encoding="utf-8")


def test_the_page_has_the_massings_own_triangles_each_with_its_solid(report, hillside_result):
    data, massing = data_of(report)["run"], hillside_result.massing
    (mesh,) = data["meshes"]
    origin = [*origin_of(hillside_result.plan.site), 0]
    vertices = np.column_stack([mesh[axis] for axis in "xyz"]) / 100 + origin
    assert np.abs(vertices - massing.mesh.vertices).max() < 0.00501
    assert (mesh["faces"] == massing.mesh.faces.ravel()).all()
    assert (data["solids"]["cell"][mesh["owner"]] == massing.cell[massing.mesh.face_owner]).all()


def test_the_changes_played_forward_give_every_frame(report, hillside_result):
    history = data_of(report)["run"]["history"]
    use, ends = history["first"].copy(), [0, *history["ends"]]
    assert len(history["frames"]) == len(hillside_result.history)
    for start, end, expected in zip(ends, ends[1:], hillside_result.history):
        use[history["cells"][start:end]] = history["uses"][start:end]
        assert (use == expected).all()


@pytest.mark.parametrize("count", [40, 41, 1000])
def test_a_history_too_busy_to_keep_whole_is_true_at_the_frames_that_it_keeps(count):
    plans = np.random.default_rng(1).integers(-1, 3, (count, 50)).astype(np.int16)
    history = History(plans[0])
    for use in plans[1:]:
        history.record(use)
    frames, changes = kept_frames(history, most=600)
    assert (frames[0], frames[-1]) == (0, count - 1)
    assert sum(len(cells) for cells, _ in changes) <= 600
    use = plans[0].copy()
    for frame, (cells, uses) in zip(frames[1:], changes):
        use[cells] = uses
        assert (use == plans[frame]).all()
    assert len(frames) == len(changes) + 1


def test_a_measure_is_in_the_report_only_if_it_is_asked_for(report, hillside_result, tmp_path):
    def names(path):
        data = data_of(path)
        return {view["name"] for part in ("ground", "run") for view in data[part]["views"]}

    assert {"slope", "storeys", "frame settled", "fitness for garden"} <= names(report)
    asked = written(hillside_result, tmp_path, ExportSettings(colour_by="Local density"))
    assert names(asked) - names(report) == {"local density"}


def test_the_schedule_has_the_floor_area_of_the_run(report, hillside_result):
    columns = {item["header"]: item for item in data_of(report)["run"]["schedule"][0]["columns"]}
    assert columns["Floor area (m²)"]["total"] == f"{hillside_result.areas['floor_area_m2']:,.0f}"


def test_a_run_too_large_for_a_browser_is_simplified_and_says_so(tmp_path, monkeypatch):
    for module in (ground, pages, run):
        monkeypatch.setattr(module, "MOST_OUTLINED", 20)
    monkeypatch.setattr(ground, "_SQUARES", 2000)
    for module in (buildings, run):
        monkeypatch.setattr(module, "MOST_SOLIDS", 1)
    site, grid = flat_grid(7, 7)
    spots = [(*grid.centres[cell], 0) for cell in (3, 30)]
    data = data_of(written(result_of(plan_of(site, Tessellation(grid.polygons), spots)), tmp_path))
    assert set(data["ground"]["cells"]["grid"]["cell"]) - {-1} == set(range(49))
    assert not len(data["run"]["solids"]["cell"])
    assert not data["run"]["meshes"]
    squares, flat = data["run"]["limits"]
    assert "small squares" in squares
    assert "2 buildings are too many" in flat


def test_too_many_reasons_are_left_out_but_those_of_one_cell_can_be_had(monkeypatch):
    monkeypatch.setattr(reasons, "MOST_AMOUNTS", 10)
    result = simulate(everywhere("house", 0.25), frames=2).solve()
    assert not reasons.reasons_data(result)["whole"]
    one = reasons.reasons_data(result, only=5)
    assert (one["cells"].tolist(), one["amounts"].tolist()) == ([5], [0.25])


def test_no_text_can_close_the_element_that_holds_the_data():
    text = "</script><!--<script>\u2028\ud800"
    html = page(text, "", {text: [text, float("nan")]})
    assert html.count("<script") == html.count("</script>") == 2
    assert data_of(html.encode()) == {text: [text, None]}


@pytest.mark.parametrize(
    ("aim", "wanted", "achieved", "met", "shown"),
    [
        ("max", 35, 19.24, True, "19%"),
        ("max", 35, 35.04, False, "35.04%"),
        ("min", 19.2, 19.24, True, "19.2%"),
    ],
)
def test_a_figure_of_the_brief_is_rounded_no_further_than_its_verdict_allows(
    aim, wanted, achieved, met, shown
):
    verdict = Verdict(f"{aim} coverage", aim, "%", wanted, 0, achieved, met, 0.04, of="the site")
    assert brief_data([verdict])[0]["achieved"] == shown
