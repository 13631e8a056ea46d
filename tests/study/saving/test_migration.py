"""Runs that were saved in format 1 lose nothing on their way to the present format."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from terracell.study import load_run, save_run
from terracell.study.saving.migration import RENAMED_STATE, migrate
from terracell.study.saving.packing import unpack

FILES = [Path(__file__).parents[1] / f"format_1{end}.terracell" for end in ("", "_models")]


def opened(path):
    with zipfile.ZipFile(path) as archive:
        content = json.loads(archive.read("run.json"))
        return content["format version"], unpack(content["run"], archive.read("arrays.bin"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_stage_has_its_saved_state_under_the_new_names(path):
    version, run = opened(path)
    assert version == 1
    for saved, turn in zip(run["turns"], load_run(path).turns):
        renamed = RENAMED_STATE.get(turn.stage.model, {})
        assert set(renamed) <= set(saved["state"])
        for name, value in saved["state"].items():
            if name != "begun_as":  # Its form changed too, and has a test of its own.
                np.testing.assert_equal(getattr(turn.stage, renamed.get(name, name)), value)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_migrated_run_is_saved_in_format_2_and_is_not_migrated_twice(path, tmp_path):
    first = load_run(path)
    save_run(first, tmp_path / "again")
    version, run = opened(tmp_path / "again")
    assert version == 2
    names = [list(turn["state"]) for turn in run["turns"]]
    migrate(run, version)
    assert [list(turn["state"]) for turn in run["turns"]] == names
    again = load_run(tmp_path / "again")
    assert np.array_equal(again.plan.use, first.plan.use)
    assert again.result().areas == first.result().areas
