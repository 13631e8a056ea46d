"""What every stage promises, tried on every example."""

import dataclasses

import numpy as np
import pytest
import shapely
from helpers.marks import slow_among

from terracell.core.stage import models
from terracell.meshes.cells.kinds import make_cells
from terracell.study import Study, load_run, new_study, save_run
from terracell.study.examples.example import examples

SLOW = (
    "hill-town",
    "quarter",
    "nine-squares",
    "hillside-streets",
    "hill-blocks",
    "programme",
    "village-topographic",
)
FRAMES = 12
COARSER = 2
"""Times each example's own cell size. The promises hold at any size."""


def shortened(study):
    """The study's stages, each cut to a few frames."""
    return [
        dataclasses.replace(
            spec,
            settings=dataclasses.replace(spec.settings, frames=min(spec.settings.frames, FRAMES)),
        )
        for spec in study.workbook.stages
    ]


@pytest.fixture(scope="module", params=slow_among(sorted(examples()), *SLOW))
def begin(request, tmp_path_factory):
    path = new_study(request.param, tmp_path_factory.mktemp("example"))
    study = Study(path, {"cell size": COARSER * examples()[request.param].site["cell size"]})
    study.workbook = dataclasses.replace(study.workbook, stages=tuple(shortened(study)))
    return study.start


@pytest.fixture(scope="module")
def unbroken(begin):
    simulation = begin()
    simulation.solve()
    return simulation


def outcome(simulation):
    plan = simulation.plan
    streets = sorted(shapely.to_wkb(shapely.normalize(plan.segments.lines)))
    return plan.use.tobytes(), plan.storeys().tobytes(), streets, simulation.frame


def test_every_model_has_an_example():
    used = {stage.model for example in examples().values() for stage in example.stages}
    assert used == set(models())


def test_a_run_saved_in_each_stage_ends_as_an_unbroken_one(begin, unbroken, tmp_path):
    simulation = begin()
    for turn in unbroken.turns:
        simulation.solve(stop_at=turn.first_frame + max(1, turn.stage.frame // 2))
        save_run(simulation, tmp_path / "run.terracell")
        simulation = load_run(tmp_path / "run.terracell")
    simulation.solve()
    assert outcome(simulation) == outcome(unbroken)


def test_saving_the_same_rules_again_changes_nothing(begin, unbroken):
    simulation = begin()
    while simulation.step():
        if simulation.turns[-1].stage.frame == 2:
            simulation.update(rules=dataclasses.replace(simulation.rules))
    assert outcome(simulation) == outcome(unbroken)


def test_pinned_cells_are_left_alone(begin, unbroken):
    simulation = begin()
    names = simulation.rules.uses.names
    changed = np.flatnonzero(unbroken.plan.use != unbroken.start.use)
    cells = changed[:: max(1, len(changed) // 6)][:6].tolist()
    assert cells
    simulation.pin(cells[::2], None)
    simulation.pin(cells[1::2], names[-1])
    held = simulation.plan.use[cells].copy()
    while simulation.step():
        assert (simulation.plan.use[cells] == held).all()
    start = simulation.start
    assert (simulation.plan.use == start.use)[start.fixed].all()


def test_a_run_goes_on_when_its_cells_change(begin):
    simulation = begin()
    simulation.solve(stop_at=FRAMES // 2)
    site = simulation.plan.site
    cells = make_cells(
        site, "hex", max(1.5 * simulation.plan.cells.size, site.boundary.area**0.5 / 50)
    )
    simulation.update(cells=cells)
    result = simulation.solve()
    assert len(result.plan.use) == len(result.history.last) == len(cells)
    assert result.summary()["cells"] == len(cells)
