"""A model from outside the package is named in a workbook, saved and loaded."""

import dataclasses

import numpy as np
import openpyxl
import pytest
from helpers.grounds import flat_grid
from helpers.own_model import Band, Bands, BandSettings
from helpers.small_study import USES

from terracell.core import InputError, Simulation, Stage, StageSpec, register_model, setting, stage
from terracell.core.models.fitness.stage import Fitness
from terracell.core.run import snapshot
from terracell.core.scheme.rules import Rules
from terracell.study import Study, load_run, new_study, save_run

ROWS = (Band("garden", 0.7), Band("house", 0.5))


def as_in_another_program():
    stage._REGISTERED.clear()
    snapshot._UNREGISTERED.clear()


def simulate(model=Bands, rows=()):
    spec = StageSpec("mine", model, model.Settings(frames=4))
    return Simulation(*flat_grid(9, 9), Rules(USES, rows), [spec])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.terracell"


@pytest.fixture
def workbook(tmp_path):
    path = new_study("hillside-basic", tmp_path, settings={"cell size": 40})
    book = openpyxl.load_workbook(path)
    use = Study(path).workbook.rules.uses.names[-1]
    for row in (["edge", "bands"], [None, None, "frames", 3]):
        book["Stages"].append(row)
    sheet = book.create_sheet("Bands")
    for row in (["use", "chance"], [use, 0.6]):
        sheet.append(row)
    book.save(path)
    return path, use


def test_a_workbook_names_a_registered_model_and_holds_its_rules(workbook, path):
    with pytest.raises(InputError, match="'bands' is not a model"):
        Study(workbook[0])
    register_model(Bands, sheets={"Bands": Band})
    study = Study(workbook[0])
    assert study.workbook.stages[-1] == StageSpec("edge", Bands, BandSettings(3))
    assert study.workbook.rules.of(Band) == [Band(workbook[1], 0.6)]
    with pytest.raises(InputError, match=r"Bands!B2.*from 0 to 1"):
        Study(workbook[0], {"Bands!B2": 7})

    simulation = study.start()
    while simulation.turns[-1].spec.name != "edge":
        simulation.step()
    save_run(simulation, path)
    loaded = load_run(path)
    assert loaded.rules == simulation.rules
    assert np.array_equal(loaded.solve().plan.use, simulation.solve().plan.use)
    assert loaded.turns[-1].stage.grown.sum() > 10


@pytest.mark.parametrize("rows", [(), ROWS])
def test_where_a_model_is_not_registered_loading_names_it(path, rows):
    register_model(Bands, sheets={"Bands": Band})
    save_run(simulate(rows=rows), path)
    as_in_another_program()
    with pytest.raises(InputError, match=r"run\.terracell: .*model 'bands'.*'register_model'"):
        load_run(path)
    register_model(Bands, sheets={"Bands": Band})
    assert load_run(path).rules.rows == rows


def test_a_model_that_was_never_registered_loads_in_the_program_that_saved_it(path):
    simulation = simulate()
    simulation.step()
    save_run(simulation, path)
    assert np.array_equal(load_run(path).solve().plan.use, simulation.solve().plan.use)
    assert "bands" not in stage.models()
    as_in_another_program()
    with pytest.raises(InputError, match="model 'bands', which is not registered"):
        load_run(path)


def test_what_could_not_be_opened_again_is_not_saved(path):
    class Changed(Fitness):
        pass

    with pytest.raises(InputError, match="Give Changed a 'model' name of its own"):
        save_run(simulate(Changed), path)
    with pytest.raises(InputError, match=r"run\.terracell: The run holds a Band.*'sheets'"):
        save_run(simulate(rows=ROWS), path)
    assert not path.exists()


def test_settings_fields_and_state_that_are_added_later_take_their_defaults(path):
    register_model(Bands, sheets={"Bands": Band})
    simulation = simulate(rows=ROWS)
    simulation.step()
    save_run(simulation, path)

    @dataclasses.dataclass(frozen=True)
    class LaterBand(Band):
        width: int = setting(5, "In cells.")

    @dataclasses.dataclass(frozen=True)
    class LaterSettings(BandSettings):
        gap: int = setting(7, "In cells.")

    class Later(Bands):
        Settings, reads, cell_state = LaterSettings, (LaterBand,), ("grown", "age")

    register_model(Later, sheets={"Bands": LaterBand})
    with pytest.raises(InputError, match="version of the model 'bands': it has no state 'age'"):
        load_run(path)
    Later.default_state = lambda self: {"age": 1 * self.grown}
    loaded = load_run(path)
    assert loaded.rules.rows == (LaterBand("garden", 0.7), LaterBand("house", 0.5))
    assert loaded.specs[0].settings == LaterSettings(4, 7)
    assert loaded.turns[0].stage.age.sum() == simulation.turns[0].stage.grown.sum() > 0

    save_run(loaded, path)
    register_model(Bands, sheets={"Bands": Band})
    with pytest.raises(InputError, match=r"version of the model 'bands': .*width"):
        load_run(path)


@pytest.mark.parametrize(
    ("attributes", "sheets", "said"),
    [
        ({"model": "Field Type"}, {}, "already a model 'field type'"),
        ({"model": ""}, {}, "no 'model'"),
        ({"step": Stage.step}, {}, "no 'step'"),
        ({"Settings": Band}, {}, "no setting 'frames'"),
        ({}, {"a/b": Band}, "cannot be named 'a/b'"),
        ({}, {"Bands": BandSettings}, "no 'source'"),
        ({"reads": ()}, {"Bands": Band}, "does not read 'Bands'"),
    ],
)
def test_a_faulty_model_is_refused(attributes, sheets, said):
    before = stage.models()
    with pytest.raises(InputError, match=said):
        register_model(type("Faulty", (Bands,), attributes), sheets)
    assert stage.models() == before


def test_a_registered_sheet_cannot_take_the_place_of_one_of_ours(workbook):
    register_model(Bands, sheets={"uses": Band})
    with pytest.raises(InputError, match="Terracell's own sheet Uses"):
        Study(workbook[0])
