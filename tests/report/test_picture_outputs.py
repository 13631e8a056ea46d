import shutil

import numpy as np
import pytest
from helpers.drawn import is_hue, plan_of, result_of
from helpers.grounds import flat_grid
from PIL import Image

from terracell.cad_export.settings import ExportSettings
from terracell.core.errors import InputError
from terracell.core.run.history import History
from terracell.core.run.simulation import Simulation
from terracell.core.stage import StageSpec
from terracell.report.graphics.views import check_views, listed, views
from terracell.report.plan.animation import draw_animation
from terracell.report.plan.view_plans import file_names
from terracell.study import write_outputs


def test_a_list_of_views_is_read_loosely_and_names_may_hold_commas():
    names = ["slope", "fitness for shops", "fitness for shops, small"]
    assert listed("Slope; fitness for shops, small,, slope,", names) == [names[0], names[2]]
    with pytest.raises(InputError, match="slope"):
        listed("slop", names)


def test_file_names_stay_in_the_folder_and_differ():
    names = ["frame settled", "a/../b", "A: b", "住宅", "?"]
    stems = ["frame-settled", "a-b", "a-b-2", "住宅", "view"]
    assert file_names(names) == [f"plan-{stem}.png" for stem in stems]


def test_conditions_stage_views_and_the_frame_settled_can_all_be_shown(hillside_result):
    known, plan = views(hillside_result), hillside_result.plan
    assert {"slope", "persistence", f"fitness for {plan.uses.names[0]}"} <= set(known)
    assert (np.isnan(known["frame settled"]()) == (plan.use < 0)).all()


def test_a_misspelt_view_is_found_before_the_run():
    plan = plan_of(*flat_grid(3, 3))
    stages = [StageSpec.of("fitness", name=name) for name in ("first", "second")]
    simulation = Simulation(plan.site, plan.cells, result_of(plan).rules, stages)
    check_views("fitness for park, slope", simulation)
    with pytest.raises(InputError, match="Did you mean 'fitness for park'"):
        check_views("fitness for prak", simulation)


def test_extra_pictures_come_on_request_and_go_again_but_the_users_copies_stay(tmp_path):
    result = result_of(plan_of(*flat_grid(1, 12)))
    settings = ExportSettings(colour_by="slope, frame settled", animation=True)
    written = {path.name for path in write_outputs(result, tmp_path, settings)}
    assert {"plan-slope.png", "plan-frame-settled.png", "animation.gif", "massing.png"} <= written
    assert written == {path.name for path in tmp_path.glob("[!.]*")}
    shutil.copy(tmp_path / "plan-slope.png", tmp_path / "plan-monday.png")
    write_outputs(result, tmp_path, ExportSettings(colour_by="slope"))
    left = {path.name for path in tmp_path.glob("plan-*")}
    assert left == {"plan-slope.png", "plan-monday.png"}
    assert not (tmp_path / "animation.gif").exists()


def test_the_animation_grows_frame_by_frame(tmp_path):
    plan = plan_of(*flat_grid(2, 4))
    history = History(plan.use)
    for cell in range(3):
        plan.use[cell] = 2
        history.record(plan.use)
    draw_animation(result_of(plan, history), tmp_path / "run.gif")
    green = []
    with Image.open(tmp_path / "run.gif") as gif:
        for frame in range(gif.n_frames):
            gif.seek(frame)
            green.append(is_hue(np.asarray(gif.convert("RGB"))[:, :870], 1).sum())
    assert np.array(green) / green[1] == pytest.approx([0, 1, 2, 3], abs=0.05)
