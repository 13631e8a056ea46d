"""Heights as text, heights in other units, and things on the ground that are not ground."""

import numpy as np
import pytest
import shapely
from helpers import site_forms as forms
from helpers.downloads import CORNER, UTM, degrees
from helpers.site_forms import assert_is_the_hill, hill, load, refusal, ring, warned

FOOT = 0.3048


def error_of(ground):
    return np.abs(ground.site.terrain.height(forms.PROBES) - hill(*forms.PROBES.T)).max()


@pytest.mark.parametrize("style", ["on the line", "in a gap", "exploded", "millimetres"])
def test_flat_contours_take_the_heights_of_their_labels(tmp_path, style):
    scale = 1000 if style == "millimetres" else 1
    document, space = forms.new_dxf("millimetres" if scale > 1 else "metres")
    for line in forms.contours():
        plan, middle = scale * line[:, :2], len(line) // 2
        pieces = [plan]
        if style == "in a gap" and len(line) > 12:
            pieces = [plan[: middle - 1], plan[middle + 2 :]]
        elif style == "exploded":
            pieces = np.stack([plan[:-1], plan[1:]], axis=1)
        for piece in pieces:
            space.add_lwpolyline(piece, "xy", dxfattribs={"layer": "L1"})
        space.add_mtext(f"{line[0, 2]:g}", {"layer": "L2", "insert": plan[middle] + 0.2 * scale})
    document.saveas(tmp_path / "a.dxf")
    for layers in ("", "L1"):
        ground = load(terrain=tmp_path / "a.dxf", terrain_layers=layers)
        assert error_of(ground) < 1.2
        assert "from the text on 'L2'" in warned(ground)


@pytest.mark.parametrize("style", ["at its z", "flat", "beside a point", "block", "nested text"])
def test_spot_heights_are_read_from_text_and_from_blocks(tmp_path, style):
    document, space = forms.new_dxf()
    document.blocks.new("SPOT").add_circle((0, 0), 0.3)
    holder = document.blocks.new("ALL") if style == "nested text" else space
    for number, (x, y, z) in enumerate(forms.survey()):
        if style == "block":
            insert = space.add_blockref("SPOT", (x, y))
            insert.add_attrib("PT", str(number))
            insert.add_attrib("ELEV", f"{z:.2f}")
            continue
        shift = 2 * (style == "beside a point")
        place = (x + shift, y + shift, z * (style == "at its z"))
        holder.add_text(f"+{z:.2f}".replace(".", ",")).set_placement(place)
        if shift or style == "nested text":
            holder.add_point((x, y))
            holder.add_text(str(number), dxfattribs={"layer": "NR"}).set_placement((x, y - 1))
    if holder is not space:
        space.add_blockref("ALL", (0, 0))
    document.saveas(tmp_path / "a.dxf")
    assert_is_the_hill(load(terrain=tmp_path / "a.dxf"), within=0.25)


def test_the_numbers_of_houses_and_the_areas_of_plots_are_not_heights(tmp_path):
    document, space = forms.new_dxf()
    areas = np.random.default_rng(0).uniform(200, 900, 40)
    for at, area in enumerate(areas):
        x, y = 30 * (at % 8), 30 * (at // 8)
        space.add_lwpolyline(ring(x, y, x + 12, y + 12)[:, :2], "xy")
        space.add_text(str(2 * at), dxfattribs={"layer": "A"}).set_placement((x + 1, y + 1))
        space.add_text(f"{area:.2f}", dxfattribs={"layer": "B"}).set_placement((x + 20, y + 20))
    document.saveas(tmp_path / "a.dxf")
    assert "do not read as heights" in refusal(terrain=tmp_path / "a.dxf")


@pytest.mark.parametrize("layer", ["minor_roads", "Layer 7"])
def test_meshes_that_are_draped_on_contours_are_not_the_ground(tmp_path, layer):
    import ezdxf

    document = ezdxf.readfile(forms.write_dxf(tmp_path / "a.dxf", {"C": forms.contours()}))
    vertices, quads = forms.mesh()
    x, y = vertices[quads[:, 0], :2].T
    for quad in vertices[quads[(x % 50 == 0) | (y % 50 == 0)]]:
        document.modelspace().add_3dface(quad, {"layer": layer})
    document.save()
    assert_is_the_hill(load(terrain=tmp_path / "a.dxf"), within=1.2)


def raster(path, values, step=2):
    return forms.write_tiff(
        path, values[::-1], (step, 0, CORNER[0], 0, -step, CORNER[1] + 200), UTM
    )


def test_roofs_and_trees_are_doubted_but_cliffs_terraces_and_pits_are_not(tmp_path):
    x, y, z = forms.lattice(2).transpose(2, 0, 1)
    crowns = 12 * np.sqrt(np.clip(1 - ((x % 40 - 20) ** 2 + (y % 40 - 20) ** 2) / 36, 0, 1))
    picks = np.random.default_rng(0).choice(x.size, 1500, replace=False)
    for added, doubted in (
        (9 * ((x % 50 > 30) & (y % 50 > 30)), True),
        (crowns, True),
        (15 * (x + y > 200), False),
        (4 * (x // 40), False),
        (-9 * (np.hypot(x - 99, y - 99) < 30), False),
    ):
        points = np.dstack([x, y, z + added]).reshape(-1, 3)[picks]
        for path in (
            raster(tmp_path / "a.tif", z + added),
            forms.write_points(tmp_path / "a.xyz", points),
        ):
            assert ("surface model" in warned(load(terrain=path))) == doubted


@pytest.mark.parametrize(
    ("title", "ground", "foot", "top"),
    [("Description", "GND", "TREE", "ROOF EDGE"), ("Classification", "2", "2", "6")],
)
def test_points_that_say_they_are_off_the_ground_are_left_out(tmp_path, title, ground, foot, top):
    rows = [(*point, foot if at % 9 == 4 else ground) for at, point in enumerate(forms.survey())]
    rows += [(x + 3, y + 3, z + 8, top) for x, y, z in forms.survey(50) if x < 299 and y < 199]
    lines = [f"Easting,Northing,Elevation,{title}", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    found = load(terrain=tmp_path / "a.csv")
    assert_is_the_hill(found, within=0.25)
    assert "left out: 24." in warned(found)


@pytest.mark.parametrize(
    ("unit", "values"),
    [
        ("decimetres", lambda z: np.rint(10 * z).astype("int16")),
        ("decimetres", lambda z: np.rint(3 * z).astype("int16")),
        ("centimetres", lambda z: 100 * z),
        ("feet", lambda z: (z + 2500) / FOOT),
    ],
)
def test_heights_that_are_unlikely_in_metres_name_the_setting(tmp_path, unit, values):
    path = raster(tmp_path / "a.tif", values(forms.lattice(5)[..., 2]), 5)
    assert "'height units'" in warned(load(terrain=path))
    assert not warned(load(terrain=path, height_units=unit))


@pytest.mark.parametrize(
    ("record", "doubted"),
    [
        (lambda feet: {"CONTOURELE": feet}, True),
        (lambda feet: {"CONTOURELE": feet * FOOT, "CONTOURUNI": 2}, False),
        (lambda feet: {"elevation": f"{feet} ft"}, False),
        (lambda feet: {"elevation": feet, "units": "Feet"}, False),
        (lambda feet: {"elev_cm": feet * FOOT * 100}, False),
    ],
)
def test_contours_say_their_unit_in_many_ways(tmp_path, record, doubted):
    lines = forms.contours()
    shapes = [shapely.linestrings(degrees(line)) for line in lines]
    records = [record(line[0, 2] / FOOT) for line in lines]
    ground = load(terrain=forms.write_geojson(tmp_path / "a.json", shapes, records))
    assert_is_the_hill(ground, CORNER, within=1.2)
    assert ("'height units'" in warned(ground)) == doubted


@pytest.mark.parametrize(("shift", "doubted"), [((-114, -7), True), ((0, 0), False)])
def test_contours_with_no_unit_are_doubted_only_in_the_united_states(tmp_path, shift, doubted):
    lines = forms.contours()
    shapes = [shapely.linestrings(degrees(line) + shift) for line in lines]
    path = forms.write_geojson(tmp_path / "a.json", shapes, [{"elev": one[0, 2]} for one in lines])
    assert ("'height units'" in warned(load(terrain=path))) == doubted
