"""Objects that are invisible, unread or broken; garbled names; and outlines as corners."""

import json

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.acis import api as acis
from ezdxf.render import forms as solids
from helpers import site_forms as forms
from helpers.downloads import CORNER, UTM, degrees
from helpers.site_forms import load, refusal, ring, warned

from terracell.readers.formats.reading import read_site_file
from terracell.study.site.settings import FeatureRow

PLOT = ring(50, 50, 250, 150)[:, :2]


@pytest.mark.parametrize("how", ["line", "in a block", "insert", "frozen insert"])
def test_what_is_invisible_is_not_the_boundary(tmp_path, how):
    document, space = forms.new_dxf()
    document.layers.add("OLD").freeze()
    block = document.blocks.new("B")
    space.add_lwpolyline(PLOT, "xy", dxfattribs={"layer": "SITE"})
    facts = {"layer": "SITE", "invisible": int("insert" not in how)}
    (space if how == "line" else block).add_lwpolyline(
        ring(0, 0, 300, 200)[:, :2], "xy", dxfattribs=facts
    )
    facts = {"layer": "OLD" if "frozen" in how else "SITE", "invisible": int(how == "insert")}
    space.add_blockref("B", (0, 0), facts)
    document.saveas(tmp_path / "a.dxf")
    assert load(boundary=tmp_path / "a.dxf").site.boundary.area == pytest.approx(20_000)


@pytest.mark.parametrize("version", ["R2010", "R2018"])
def test_flat_faced_solids_are_read_and_the_others_are_counted(tmp_path, version):
    document = ezdxf.new(version, units=6)
    space, on = document.modelspace(), {"layer": "HOUSES"}
    space.add_lwpolyline(PLOT, "xy", dxfattribs={"layer": "SITE"})
    space.add_text("A note", dxfattribs=on)
    for x in (80, 140):
        box = solids.cube().scale(20, 20, 12).translate(x, 100, 6)
        acis.export_dxf(space.add_3dsolid(on), [acis.body_from_mesh(box)])
    space.add_3dsolid(on).sat = ["not ACIS"]
    space[-1].sab = b"not ACIS"
    document.saveas(path := tmp_path / "a.dxf")
    row = FeatureRow("houses", str(path), "HOUSES", "building")
    ground = load(row, boundary=path, boundary_layers="SITE")
    assert ground.site.features[0].geometry.area == pytest.approx(800)
    assert ground.site.context.heights == pytest.approx([12, 12])
    assert "were not read, and are left out: 1 3DSOLID." in warned(ground)


@pytest.mark.parametrize(
    ("kind", "broken", "area"),
    [
        ("Polygon", lambda sound: [sound[:2]], 0),
        ("Polygon", lambda sound: [[[None, None]] * 4], 0),
        ("Polygon", lambda sound: [sound, sound[:2]], 400),
        ("MultiPolygon", lambda sound: [[sound], [sound[:1]]], 400),
        ("LineString", lambda sound: sound[:1], 0),
    ],
)
def test_a_broken_shape_is_left_out_by_its_number(tmp_path, kind, broken, area):
    first, second = (degrees(ring(x, 0, x + 20, 20)).tolist() for x in (0, 50))
    shapes = [("Polygon", [first]), (kind, broken(second))]
    features = [{"type": "Feature", "geometry": {"type": t, "coordinates": c}} for t, c in shapes]
    (path := tmp_path / "a.json").write_text(json.dumps({"features": features}))
    ground = load(boundary=path, cell_size=5)
    assert ground.site.boundary.area == pytest.approx(400 + area, rel=1e-3)
    assert "left out: 1 (feature 2)" in warned(ground)


@pytest.mark.parametrize(
    ("name", "page", "claim", "listed_rightly"),
    [
        ("등고선", "cp949", "kcs5601", True),
        ("等高线", "gbk", "ANSI_1252", True),
        ("敷地境界", "cp932", "ANSI_1252", True),
        ("Граница", "cp1251", "ANSI_1252", True),
        ("Grundstück", "utf-8", "ANSI_1252", True),
        ("Grundstück", "cp1252", "ANSI_1252", True),
        ("Kőbánya", "cp1250", "ANSI_1250", True),
        ("Kőbánya", "cp1250", "ANSI_1252", False),
        ("地界", "gbk", "ANSI_949", False),
    ],
)
def test_a_layer_is_found_whatever_encoding_is_claimed(tmp_path, name, page, claim, listed_rightly):
    document = ezdxf.new("R2000", units=6)
    document.modelspace().add_lwpolyline(PLOT, "xy", dxfattribs={"layer": "NAMED"})
    document.modelspace().add_lwpolyline(2 * PLOT, "xy")
    document.saveas(path := tmp_path / "a.dxf")
    data = path.read_bytes().replace(b"ANSI_1252", claim.encode())
    path.write_bytes(data.replace(b"NAMED", name.encode(page)))
    assert (name in read_site_file(path).layers) == listed_rightly
    assert load(boundary=path, boundary_layers=name).site.boundary.area == pytest.approx(20_000)


@pytest.mark.parametrize("claim", ["UTF-8", "1252", ""])
def test_a_shapefiles_text_is_read_whatever_encoding_is_claimed(tmp_path, claim):
    path = forms.write_gis(
        tmp_path / "a.shp", [shapely.Polygon(PLOT)], UTM, zone=np.array(["XXXXXXXXXX"], object)
    )
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"X" * 10, "Жилая зона".encode("cp1251")))
    path.with_suffix(".cpg").write_text(claim)
    assert read_site_file(path).layers["a"].records == [{"zone": "Жилая зона"}]


def test_a_cad_drawing_in_degrees_is_put_on_the_map(tmp_path):
    path = forms.write_dxf(tmp_path / "a.dxf", {"0": [np.c_[degrees(PLOT), np.zeros(5)]]})
    ground = load(boundary=path)
    assert ground.site.boundary.area == pytest.approx(20_000, rel=1e-3)
    assert "longitude and latitude" in warned(ground)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Easting,Northing", "{x},{y}"),
        ("Corner,Northing,Easting,Remark", "{name},{y},{x},iron pin"),
        ("", "{x} {y}"),
        ("", "{x},0;{y},0"),
        ("", "{x}.0,{y}.0"),
        ("", "{number},{y},{x}"),
        ("", "{name}\t{y}\t{x}"),
        ("", "{x},{y},101.5"),
    ],
)
def test_a_list_of_corners_is_an_outline(tmp_path, header, line):
    corners = np.array([(0, 0), (200, 0), (200, 50), (100, 50), (100, 150), (0, 150)])
    lines = [
        line.format(x=x, y=y, number=at + 1, name="ABCDEF"[at])
        for at, (x, y) in enumerate((corners + CORNER).astype(int))
    ]
    (path := tmp_path / "a.csv").write_text("\n".join([header, *lines]))
    boundary = load(boundary=path).site.boundary
    assert boundary.equals(shapely.Polygon(corners + CORNER))


def test_corners_out_of_order_are_joined_only_if_there_is_one_way(tmp_path):
    (path := tmp_path / "a.csv").write_text("x,y\n0,0\n200,100\n200,0\n0,100")
    ground = load(boundary=path)
    assert ground.site.boundary.area == 20_000
    assert "not in order" in warned(ground)
    assert "they cross" in refusal(boundary=forms.write_points(path, forms.survey(50)))


def test_no_corner_is_lost_and_no_total_becomes_one(tmp_path):
    corners = "A,0,0\nB,200,0\nC,200,100\nD,0,100\n"
    (path := tmp_path / "a.csv").write_text(f"Corner,x,y\n{corners}Total,400,200\n")
    ground = load(boundary=path)
    assert ground.site.boundary.area == 20_000
    assert "is a total" in warned(ground)
    for text in (corners.replace("A,0", "A,#DIV/0!"), "#REF!,0\n200,0\n200,100\n0,100"):
        path.write_text(text)
        assert "Line 1 is not a whole point" in refusal(boundary=path)
