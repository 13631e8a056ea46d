import numpy as np
import pytest
from helpers.grounds import site_of
from helpers.run_files import rows_in, summary_in
from scipy import ndimage

from terracell.core import InputError
from terracell.core.errors import Audit
from terracell.core.models.rules.rows import VACANT, NeighbourTest, Tally, Transition, Vicinity
from terracell.core.scheme.ranges import Range
from terracell.core.stage import StageSpec
from terracell.study import Study, new_study
from terracell.study.examples.example import examples
from terracell.study.examples.site_files import write_grid
from terracell.study.workbook.sheets.rules import RulesSheet

HEADER = "cell is,neighbours,count,share from,neighbourhood,condition,from,becomes,chance"
EXAMPLES = [
    "ideal-city",
    "building-rules",
    "lakes-and-hills",
    "radburn",
    "hill-blocks",
    "free-growth",
    "programme",
]


def rules_of(folder, *lines, uses="house,built\npark,open"):
    (folder / "Uses.csv").write_text(f"name,kind\n{uses}\n")
    (folder / "Stages.csv").write_text("model,setting,value\nrules,,\n")
    (folder / "Rules.csv").write_text("\n".join([HEADER, *lines]))
    return Study(folder).workbook.rules.of(Transition)


def test_a_rule_gathers_the_tests_of_its_and_rows(tmp_path):
    (rule,) = rules_of(
        tmp_path,
        '"Off, park",house,"1, 3+",,von Neumann,slope,5,House,50%',
        "and,any open,,25,2 rings,,,,",
    )
    assert rule == Transition(
        (VACANT, "park"),
        "house",
        (
            NeighbourTest(("house",), Tally(((1, 1), (3, None))), Vicinity("edge")),
            NeighbourTest(("park",), None, Vicinity("vertex", 2), 25),
        ),
        (Range("slope", 5),),
        0.5,
    )


def test_a_use_named_empty_is_that_use(tmp_path):
    (rule,) = rules_of(tmp_path, "empty,,,,,,,vacant,", uses="house,built\nempty,open")
    assert (rule.was, rule.becomes) == (("empty",), VACANT)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("vacant,house,,,,,,house,", "C2.*no count or share.*A right rule reads"),
        ("vacant,,3,,,,,house,", "B2.*which neighbours.*A right rule reads"),
        ("vacant,house,three,,,,,house,", "C2.*such as 3"),
        ("vacant,house,3,,,,,,", "H2.*A right rule reads"),
        ("vacant,house,3,,,,,hose,", "H2.*Did you mean 'house'"),
        ("vacant,house,3,,,,,house,80", "I2.*from 0 to 1"),
        ("vacant,house,3,,far,,,house,", "E2.*not a neighbourhood"),
        ("vacant,,,,,,5,house,", "F2.*'condition' is empty"),
        ("and,house,3,,,,,,", "A2.*No rule stands above"),
        ("vacant,,,,,,,house,\nand,house,3,,,,,park,", "H3.*no 'becomes' of its own"),
    ],
)
def test_a_malformed_row_names_its_cell_and_the_mend(tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        rules_of(tmp_path, line)


@pytest.mark.parametrize("name", ["radburn", "lakes-and-hills"])
def test_an_examples_rules_are_read_back_as_they_were_written(tmp_path, name):
    rows = Study(new_study(name, tmp_path)).workbook.rules.rows
    assert list(rows) == list(examples()[name].rules)


@pytest.mark.usefixtures("no_pictures")
def test_the_ideal_city_takes_its_rule_from_the_command_line(terracell):
    assert (
        terracell("new", "ideal-city", "city", "--set", "width=410", "--set", "depth=410").exit_code
        == 0
    )
    sets = ["rule=B1/S01234", "neighbourhood=von Neumann", "frames=7"]
    done = terracell("run", "city", "--out", "out", *(w for s in sets for w in ("--set", s)))
    assert done.exit_code == 0, done.output
    assert summary_in("out")["buildings"] == 85
    assert sum(row["use"] == "building" for row in rows_in("out")) == 85


def test_a_leading_zero_survives_the_workbook(tmp_path):
    study = Study(new_study("building-rules", tmp_path, settings={"rule": "0123"}))
    assert study.workbook.stages[0].settings.rule == "0123"


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("cells", ["hex", "topographic"])
def test_each_example_builds_on_another_terrain_and_other_cells(tmp_path, name, cells):
    write_grid(tmp_path / "own.asc", site_of("saddle", 260, 260, 5).terrain)
    path = new_study(name, tmp_path, terrain=tmp_path / "own.asc", cells=cells)
    fewer = {"uses.frames": 5, "density.frames": 20} if name == "programme" else {}
    assert Study(path, {"cell size": 10, **fewer}).run().plan.built.sum() > 10


def test_radburns_roads_are_trees_on_the_avenue_and_every_house_is_on_one(tmp_path):
    plan = Study(new_study("radburn", tmp_path)).run().plan
    use = plan.use.reshape(plan.cells.shape)
    roads, inner = plan.uses.street[use], plan.uses.among(["street", "close"])[use]
    assert ndimage.label(roads)[1] == 1
    assert ndimage.label(~roads)[1] == 1, "all the land can be walked without crossing a road"
    assert inner.sum() > 100
    assert (plan.uses.built[use] <= ndimage.binary_dilation(roads, np.ones((3, 3)))).all()


def test_a_set_that_no_stage_runs_is_reported():
    rows = [Transition((VACANT,), "house", group=name) for name in ("Roads", "raods")]
    audit = Audit()
    RulesSheet().review(rows, [StageSpec.of("rules", {"rule": "roads"})], audit)
    (warning,) = audit.warnings
    assert "no stage runs the set 'raods'" in warning
