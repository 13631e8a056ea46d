"""Users' names in every file, and the CSV files."""

import csv
import re

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely
from helpers import exported as ex
from helpers.drawn import result_of
from helpers.workbooks import save_again

from terracell.cad_export.names import dxf_names, rhino_names
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Coordinates

NAMES = ["=1+1", "<b>", "a/b:c", "a_b_c", "住宅", "(old)", "'t Hof", 'a, "b"', "m^2", "x" * 300]


@pytest.fixture(scope="module")
def named(tmp_path_factory):
    plan = ex.drawn("0123456789", uses=Uses(Use(name) for name in NAMES))
    plan.conditions["=zone"] = np.array(["@home", "-"] * 5)
    plan.conditions["Use"] = np.array([-1.5, np.nan] * 5)
    result = result_of(plan, title="=2+2")
    return ex.write(result, tmp_path_factory.mktemp("named"), gltf=True, geopackage=True)


def test_each_use_has_its_own_legal_rhino_layer(named):
    layers = [named.model.Layers[o.Attributes.LayerIndex] for o in named.objects("Massing::")]
    assert [layer.Name for layer in layers] == [
        *("=1+1", "<b>", "a/b_c", "a_b_c", "住宅", "_old)", "'t Hof", 'a, "b"', "m^2", "x" * 200)
    ]
    assert all(layer.IsValid and layer.FullPath.count("::") == 1 for layer in layers)
    assert [o.Attributes.GetUserString("use") for o in named.objects("Massing::")] == NAMES


@pytest.mark.parametrize("group", ["MASSING-", "FOOTPRINT-"])
def test_each_use_has_its_own_legal_dxf_layer(named, group):
    assert not named.drawing.audit().has_errors
    layers = [entity.dxf.layer for entity in named.entities(group)]
    assert len({name.lower() for name in layers}) == len(NAMES)
    assert layers[2:5] == [f"{group}a_b_c_2", f"{group}a_b_c", f"{group}住宅"]
    for name in layers:
        assert name in named.drawing.layers
        assert not re.search(r'[<>/\\":;?*|,=`]', name)
        assert len(name.encode()) <= 255
    uses = [ezdxf.tools.text.caret_decode(ex.xdata(e)["use"]) for e in named.entities(group)]
    assert uses == [name[:255] for name in NAMES]


def test_layers_that_differ_only_in_case_are_kept_apart():
    paths = [("Plots",), ("plots",), ("0",), ("Streets", "surfaces"), ("Streets", "Surfaces")]
    assert list(dxf_names(paths).values()) == [
        *("PLOTS", "PLOTS_2", "0_2", "STREETS-surfaces", "STREETS-Surfaces_2")
    ]
    assert [rhino_names(paths)[path] for path in paths] == [
        *("Plots", "plots_2", "0", "surfaces", "Surfaces_2")
    ]


def test_a_program_gets_each_name_back_by_removing_one_apostrophe(named):
    rows = named.rows()
    assert [row["use"].removeprefix("'") for row in rows] == NAMES
    assert [row["use"] for row in rows[:3]] == ["'=1+1", "<b>", "a/b:c"]
    assert [row["'=zone"] for row in rows[:2]] == ["'@home", "'-"]
    assert [row["Use_2"] for row in rows[:2]] == ["-1.5", ""]
    assert list(named.summary["uses"]) == NAMES


def test_the_schedule_holds_names_as_text_and_has_no_formulas(named):
    assert list(named.sheet("Schedule"))[: len(NAMES)] == NAMES
    cells = [cell for sheet in named.schedule for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_a_spreadsheet_program_runs_no_name_as_a_formula(named, libreoffice, tmp_path):
    files = [named.folder / "cells.csv", named.folder / "schedule.xlsx"]
    saved = save_again(libreoffice, files, "xlsx", tmp_path / "saved")
    cells, schedule = (
        openpyxl.load_workbook(saved / f"{file.stem}.xlsx", data_only=True).worksheets[0]
        for file in files
    )
    assert (cells["B2"].value, cells["B3"].value) == ("'=1+1", "<b>")
    assert (schedule["A1"].value, schedule["A5"].value) == ("=2+2", "=1+1")


def test_cells_csv_has_its_columns_and_no_byte_order_mark_unless_needed(tmp_path, named):
    plan = ex.drawn("12.", surface="plane")
    first, second, third = ex.write(plan, tmp_path).rows()
    with (tmp_path / "cells.csv").open(encoding="ascii", newline="") as file:
        header = next(csv.reader(file))
    fixed = ["id", "use", "kind", "storeys", "area_m2", "floor_area_m2", "ground_z_m"]
    assert header == [*fixed, "footprint_m2", "buildings", *plan.cells.conditions, "wkt"]
    assert [first[name] for name in fixed] == ["0", "tower", "built", "8", "100.0", "512.0", "-1.5"]
    assert [second[name] for name in fixed[1:4]] == ["garden", "open", "0"]
    assert float(third["slope"]) == pytest.approx(25)
    assert shapely.from_wkt(third["wkt"]).equals(shapely.box(20, 0, 30, 10))
    assert (named.folder / "cells.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")


def test_streets_csv_has_metric_figures_and_lines_in_the_sites_unit(tmp_path):
    plan = ex.drawn("....", "....", surface="plane", coordinates=Coordinates("millimetres", 0.001))
    files = ex.write(ex.with_street(plan, (0, 10), (20, 10), (20, 20)), tmp_path)
    rows = files.rows("streets.csv")
    figures = [[float(row[n]) for n in ("from", "to", "length_m", "gradient_pct")] for row in rows]
    assert figures == [[0, 1, 20, 15], [1, 2, 10, 20]]
    assert rows[0]["wkt"] == "LINESTRING Z (0 10000 -3000, 20000 10000 0)"
    assert files.sheet("Schedule")["New streets (m)"]["Kind"] == 30


def test_the_schedule_accounts_for_the_whole_site(tmp_path):
    files = ex.write(ex.drawn("0012."), tmp_path)
    rows = files.sheet("Schedule")
    names = ["house", "tower", "garden", "lane", "(no use)", "Total"]
    assert [rows[name]["Land (m²)"] for name in names] == [200, 100, 100, 0, 100, 500]
    assert [rows[name]["Floor area (m²)"] for name in names] == [400, 512, None, None, None, 912]
    assert rows["tower"]["Share of floor"] == pytest.approx(512 / 912)
    assert rows["Floor area ratio"]["Kind"] == pytest.approx(912 / 500)
    tower = files.sheet("Buildings")[3]
    assert (tower["Use"], tower["Roof level (m)"], tower["Floor area (m²)"]) == ("tower", 28, 512)
