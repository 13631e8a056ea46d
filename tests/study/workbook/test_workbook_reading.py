"""However a workbook was edited, it gives the clean file's study."""

import random
from pathlib import Path

import pytest
from helpers.workbooks import SHEETS, meaning, renamed, save_csv, save_xlsx, sheets, tables
from hypothesis import given, settings
from hypothesis import strategies as st

from terracell.core.errors import Audit
from terracell.core.models.fitness.rows import NEVER, Cluster, Relation, RosePush, SitePush
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.uses import Use
from terracell.study.workbook.reading import audit_tables, read_workbook

RULES = (
    SitePush(Range("slope", None, 15), "house", 0.5),
    SitePush(Range("slope", None, 15), "garden", 2),
    SitePush(Range("distance to boundary", 0, 10), "house", NEVER),
    SitePush(Range("distance to boundary", 0, 10), "garden", -2),
    RosePush("garden", "house", "north-west", 1),
    RosePush("garden", "house", "north", 2),
    RosePush("garden", "house", "east", 3),
    RosePush("garden", "house", "south", -2),
    RosePush("house", "garden", "west", 0.5),
    Relation(("house", "garden"), ("garden",), "density", -1.5, 2, 15, 60),
    Cluster("garden", "reinforce", 5, 1, None, 1, 0, 1),
)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return meaning(save_xlsx(tmp_path_factory.mktemp("clean") / "study.xlsx", SHEETS))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


def test_a_workbook_of_format_1_keeps_its_meaning():
    """The file is as the first release wrote it. Never write it again."""
    book = read_workbook(Path(__file__).parents[1] / "format_1.xlsx")
    assert book.warnings == ()
    assert tuple(book.rules.uses) == (
        Use("house", "#336699", "built", 2, 3.25, 1.5),
        Use("garden", "#7fae5c", "open", 0, 3, 0),
    )
    assert book.rules.rows == RULES
    site, (stage,), (road,) = book.site, book.stages, book.features
    assert (site.terrain, site.cells, site.cell_size, site.seed) == ("ground.asc", "grid", 12.5, 7)
    assert (road.name, road.file, road.layers, road.width) == ("lane", "site.dxf", "ROAD", 6)
    assert (stage.name, stage.model.model) == ("uses", "fitness")
    assert (stage.settings.frames, stage.settings.pace, stage.settings.turn_on) == (12, 0.15, 6)


def test_the_clean_file(clean):
    assert clean.rules.rows == RULES


@pytest.mark.parametrize(
    "changes",
    [
        [("Conditions!F2", "+2"), ("Conditions!F3", "−2"), ("Uses!F2", "1,5")],
        [("Conditions!C2", "15%"), ("Stages!D4", "15 %"), ("Site!B3", "12,5 m")],
        [("Uses!B1", "Color"), ("Uses!D1", "STORIES"), ("Uses!E1", "story_height [meters]")],
        [("Uses!F1", "setback in m"), ("Site!A3", "Cell size (m)"), ("Site!A6", "seed:")],
        [("Uses!B2", 336699), ("Conditions!E3", " Never ")],
        [("Uses!A5", "Heights are still to be agreed with the client"), ("Uses!A6", "Anna, May")],
        [("Uses!A4", "Note: draft"), ("Uses!B4", "ask Anna")],
        [("Uses!A4", "Total"), ("Uses!D4", 2), ("Conditions!A4", "Sum:"), ("Conditions!E4", 0.5)],
        [("Uses!A5", "checked by Anna"), ("Site!A9", "checked by Anna")],
        [("Uses!A4", "# shop"), ("Uses!D4", 3)],
        [("Uses!H2", "too low?"), ("Uses!G1", "Remarks"), ("Uses!G3", 12)],
        [("Uses!G1", "storeys (old)"), ("Uses!G2", 9)],
        [("Conditions!G1", "who"), ("Conditions!G2", "Anna"), ("Conditions!A5", "see email")],
        [("Relations!A4", "Old rules"), ("Clusters!A3", "to do"), ("Site!A9", "Other things")],
        [("Stages!A6", "Checked"), ("Stages!A3", "uses"), ("Stages!B3", "fitness")],
        [("Neighbours!J3", "sunny side"), ("Neighbours!A10", "3 roses were changed in May")],
        [("Neighbours!C3", "-"), ("Neighbours!D4", "x"), ("Neighbours!G4", 0)],
        [("Neighbours!D1", "house"), ("Neighbours!A4", "house"), ("Neighbours!A5", "house")],
        [("Neighbours!A6", None), ("Neighbours!A7", "garden")],
        [("Neighbours!C2", "W"), ("Neighbours!D2", "Center"), ("Neighbours!B3", "N")],
        [("Costs!A1", "=1/0"), ("Uses (2)!A1", "name"), ("Clusters old!A1", "use")],
    ],
    ids=lambda changes: str(changes[0]),
)
def test_edits_that_change_nothing(path, clean, changes):
    assert meaning(save_xlsx(path, sheets(*changes))) == clean


def test_cells_shown_as_percentages(path, clean):
    def edit(book):
        for sheet, cell in (("Conditions", "C2"), ("Relations", "F2"), ("Stages", "D4")):
            book[sheet][cell], book[sheet][cell].number_format = 0.15, "0%"
        book["Relations"]["G2"].number_format = '0"%"'

    assert meaning(save_xlsx(path, SHEETS, edit)) == clean


def test_merged_cells_share_their_value(path, tmp_path):
    def edit(book):
        book["Conditions"].merge_cells("E3:F3")
        book["Conditions"].merge_cells("A4:F4")
        book["Uses"].merge_cells("E2:E3")
        book["Stages"].merge_cells("A2:A4")
        book["Stages"].merge_cells("B2:B4")
        book["Neighbours"].merge_cells("F1:H1")
        book["Neighbours"].merge_cells("A3:A5")
        book["Neighbours"].merge_cells("F3:H3")

    merged = save_xlsx(path, sheets(("Conditions!A4", "Later")), edit)
    changes = ("Conditions!F3", "never"), ("Uses!E3", 3.25), ("Neighbours!G3", 1)
    spelt_out = save_xlsx(tmp_path / "spelt.xlsx", sheets(*changes, ("Neighbours!H3", 1)))
    assert meaning(merged) == meaning(spelt_out)


def test_what_is_passed_over_is_told(path):
    changes = ("Uses!A5", "office"), ("Uses!G1", "cost"), ("Costs!A1", 1), ("Conditions!G2", 4)
    warnings = "\n".join(read_workbook(save_xlsx(path, sheets(*changes))).warnings)
    for said in ("Uses!A5: 'office'", "Uses!G1", "'Costs' is not read", "Conditions!G1"):
        assert said in warnings


def test_a_use_needs_only_a_name_once_another_sheet_mentions_it(path):
    book = sheets(("Uses!A4", "office"), ("Relations!B2", "office"))
    assert read_workbook(save_xlsx(path, book)).rules.uses[2] == Use("office")


@pytest.mark.parametrize("name", ["from", "condition", "notes", "unit", "north", "7", "a, b", "m"])
def test_a_use_may_have_any_name(path, name):
    book = renamed(SHEETS, house=name)
    rows = read_workbook(save_xlsx(path, book)).rules.rows
    assert rows[0] == SitePush(Range("slope", None, 15), name, 0.5)
    assert rows[4] == RosePush("garden", name, "north-west", 1)
    assert rows[9].use == (name, "garden")
    assert len(rows) == len(RULES)


@pytest.mark.parametrize("form", ["{} - Table 1", "{} - Tabelle 1", "{0} - {0}", "{} - mine"])
def test_sheets_as_numbers_names_them(path, clean, form):
    book = {"Export Summary": [["This document was exported from Numbers."]]}
    book.update({form.format(name): [["Table 1"], *rows] for name, rows in SHEETS.items()})
    book["Uses - Drawings"] = []
    assert meaning(save_xlsx(path, book)) == clean


def test_a_sheet_that_was_put_aside_is_not_read(path):
    book = sheets()
    book["Relations - old"] = book.pop("Relations")
    read = read_workbook(save_xlsx(path, book))
    assert read.rules.of(Relation) == []
    assert "name it 'Relations'" in read.warnings[0]


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "separator": "\t"},
        {"encoding": "cp1252", "separator": ";", "decimal": ","},
        {"encoding": "mac-roman", "decimal": ","},
        {"name": "my site-plan - {} (1).csv"},
        {"name": "{}-Table 1.CSV"},
    ],
    ids=str,
)
def test_csv_folders(tmp_path, clean, form):
    folder = save_csv(tmp_path, SHEETS, **form)
    for litter in (".~lock.Uses.csv#", "~$Uses.csv", "._Uses.csv", "points.csv"):
        (folder / litter).write_bytes(b"\x00\x05\x16\x07")
    assert meaning(folder) == clean


def test_a_survey_in_the_folder_is_no_sheet(tmp_path):
    folder = save_csv(tmp_path, sheets(("Site!A8", "terrain"), ("Site!B8", "survey.csv")))
    (folder / "survey.csv").write_text("1,2,3\n" * 30_000)
    assert read_workbook(folder).warnings == ()


def test_rows_of_units_and_repeated_headers(path, clean):
    book = sheets()
    book["Uses"][1:1] = [[None, None, None, "-", "(m)", "metres"], book["Uses"][0]]
    assert meaning(save_xlsx(path, book)) == clean


@pytest.mark.parametrize(("decimal", "typed"), [(".", "2,000"), (",", "2.000")])
def test_round_thousands_in_a_csv_file(tmp_path, decimal, typed):
    save_csv(tmp_path, sheets(("Site!B4", typed)), decimal=decimal)
    assert read_workbook(tmp_path).site.width == 2000


def test_settings_from_outside(path):
    given = {"Cell_Size": "10", "uses.frames": 3, "memory": "80%", "conditions!e2": "4"}
    book = read_workbook(save_xlsx(path, SHEETS), given)
    stage = book.stages[0].settings
    assert (book.site.cell_size, stage.frames, stage.memory) == (10, 3, 0.8)
    assert book.rules.rows[0].push == 4


def _untidy(name, rows, chance):
    width = max(map(len, rows))
    order = list(range(width))
    if name != "Neighbours":
        chance.shuffle(order)
    margin, untidy = [None] * chance.randrange(3), [["Hill study"], []][: chance.randrange(3)]
    for number, row in enumerate(rows):
        cells = [(row + [None] * width)[at] for at in order]
        for at, cell in enumerate(cells):
            if isinstance(cell, str) and cell not in ("house", "garden", "uses"):
                cells[at] = chance.choice([cell.upper(), f" {cell}\u00a0", cell.title()])
            elif isinstance(cell, (int, float)):
                cells[at] = chance.choice([cell, f"{cell:+}", str(cell).replace(".", ",")])
        untidy.append([*margin, *cells, None, None, chance.choice([None, "ask Anna"])])
        untidy += [[]] * (number > 0 and chance.random() < 0.2)
    return [*untidy, [], [*margin, "These figures are only a first guess."]]


@pytest.mark.parametrize("seed", range(40))
def test_untidy_workbooks(clean, seed):
    chance, audit = random.Random(seed), Audit()
    book = {name.lower(): _untidy(name, rows, chance) for name, rows in SHEETS.items()}
    read = audit_tables(Path("study.xlsx"), tables(book), {}, audit)
    assert audit.faults == []
    assert (read.site, read.rules, read.stages) == (clean.site, clean.rules, clean.stages)


CELLS = st.sampled_from([f"{s}!{c}{r}" for s in SHEETS for c in "ABCDEFGH" for r in range(1, 9)])
WORDS = sorted({cell for rows in SHEETS.values() for row in rows for cell in row}, key=str)
VALUES = st.sampled_from(WORDS) | st.text(max_size=6) | st.floats() | st.dates() | st.booleans()


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(st.tuples(CELLS, VALUES), max_size=8))
def test_any_edit_gives_a_study_or_faults_that_name_a_cell(changes):
    audit = Audit()
    with audit.at():
        book = audit_tables(Path("study.xlsx"), tables(sheets(*changes)), {}, audit)
    assert audit.faults or (book.stages and len(book.rules.uses))
    assert all("!" in fault.place and fault.mend for fault in audit.faults)
