"""``--set Stages!D7=...`` names a cell by its address, so no example's cells may move."""

import json
from pathlib import Path

import pytest

from terracell.readers.tables.reading import read_tables
from terracell.study import Study, new_study

LABELS = json.loads(Path(__file__).with_name("released_labels.json").read_text(encoding="utf-8"))
"""The text that names the rows and columns of each example's sheets, as release 0.1.0 wrote it."""


@pytest.mark.parametrize("example", LABELS)
def test_an_examples_cells_keep_their_addresses(example, tmp_path):
    tables = {table.name: table.rows for table in read_tables(new_study(example, tmp_path))}
    for sheet, released in LABELS[example].items():
        for number, labels in enumerate(released):
            row = [*tables[sheet][number], *[None] * len(labels)]
            found = [label and cell for label, cell in zip(labels, row)]
            assert found == labels, f"{sheet}, row {number + 1}"


def test_a_stage_is_continued_further_down_and_runs_before_another(tmp_path):
    (tmp_path / "Uses.csv").write_text("name\nhouse\n")
    (tmp_path / "Stages.csv").write_text(
        "stage,model,setting,value,runs before\n"
        "one,fitness,,,\n,,frames,5,\nheights,heights,,,\n"
        "two,fitness,,,heights\n,,frames,7,\none,,,,\n,,pace,0.5,\n"
    )
    stages = Study(tmp_path).workbook.stages
    assert [stage.name for stage in stages] == ["one", "two", "heights"]
    assert [(s.settings.frames, s.settings.pace) for s in stages[:2]] == [(5, 0.5), (7, 1)]
