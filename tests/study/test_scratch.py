"""Scratch folders: their access, and what an ended run leaves."""

import os
import subprocess
import sys

import pytest

from terracell.core import OutputError
from terracell.study.replacing import replacing

WRITER = """
import sys, pathlib
from terracell.study.replacing import replacing
with replacing(pathlib.Path(sys.argv[1])) as scratch:
    print(flush=True)
    input()
"""


def scratch_after_a_run(folder):
    with replacing(folder):
        pass
    return {path.name for path in folder.iterdir()}


def test_a_later_run_clears_the_scratch_of_an_ended_run_only(tmp_path):
    command = [sys.executable, "-c", WRITER, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        assert len(scratch_after_a_run(tmp_path)) == 1
        writer.kill()
    assert not scratch_after_a_run(tmp_path)


def test_scratch_with_no_lock_goes_when_it_is_old_and_holds_nothing_of_the_users(tmp_path):
    files = ("00000001/new/a", "00000002/old/a", "my_notes/a", "00000003/new/a")
    for name in files:
        (file := tmp_path / f".terracell-{name}").parent.mkdir(parents=True)
        file.touch()
    for path in tmp_path.rglob("*"):
        if "00000003" not in str(path):
            os.utime(path, (1e9, 1e9))
    assert scratch_after_a_run(tmp_path) == {f".terracell-{name[:8]}" for name in files[1:]}


def test_scratch_has_the_access_of_an_ordinary_folder(tmp_path):
    (ordinary := tmp_path / "ordinary").mkdir()
    with replacing(tmp_path) as scratch:
        assert scratch.stat().st_mode == scratch.parent.stat().st_mode == ordinary.stat().st_mode


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    def write():
        with replacing(tmp_path) as scratch:
            (scratch / "a").write_text("ours")
            (tmp_path / "a").write_text("mine")

    with pytest.raises(OutputError, match="already exists"):
        write()
    assert (tmp_path / "a").read_text() == "mine"
