"""Boundaries, parcels, features and conditions."""

import numpy as np
import pytest
import rhino3dm
import shapely
from helpers import site_forms as forms
from helpers.site_forms import load, refusal, ring, warned, write_dxf

from terracell.study.site.settings import FeatureRow

PLOTS = [ring(x, y, x + 20, y + 30) for x in (0, 20, 40) for y in (0, 30)]


def saved(document, tmp_path):
    document.saveas(tmp_path / "a.dxf")
    return tmp_path / "a.dxf"


def test_bulges_and_arcs_are_curves(tmp_path):
    document, space = forms.new_dxf()
    space.add_lwpolyline(
        [(0, 0, 0), (100, 0, 1), (100, 60, 0), (0, 60, 0)], "xyb", dxfattribs={"layer": "A"}
    )
    space.add_arc((0, 30), 30, 90, 270, dxfattribs={"layer": "B"})
    space.add_circle((50, 30), 10, {"layer": "B"})
    site = load(boundary=saved(document, tmp_path), boundary_layers="a; b").site
    assert site.boundary.area == pytest.approx(6000 + np.pi * (900 - 100), rel=1e-3)


def test_nested_turned_and_mirrored_blocks_land_where_they_are_drawn(tmp_path):
    document, space = forms.new_dxf()
    document.blocks.new("plot", (5, 5)).add_lwpolyline(ring(5, 5, 25, 15)[:, :2], "xy")
    document.blocks.new("pair").add_blockref("plot", (100, 0), {"rotation": 90, "xscale": 2})
    space.add_blockref("pair", (10, 0), {"layer": "SITE", "extrusion": (0, 0, -1)})
    space.add_lwpolyline(
        ring(0, 0, 30, 30)[:, :2], "xy", dxfattribs={"layer": "M", "extrusion": (0, 0, -1)}
    )
    path = saved(document, tmp_path)
    assert load(boundary=path, boundary_layers="site").site.boundary.bounds == pytest.approx(
        (-110, 0, -100, 40)
    )
    assert load(boundary=path, boundary_layers="M").site.boundary.bounds == (-30, 0, 0, 30)


def test_a_hatch_keeps_its_holes_and_parts(tmp_path):
    document, space = forms.new_dxf()
    hatch = space.add_hatch()
    for outline in (ring(0, 0, 100, 100), ring(30, 30, 60, 60), ring(120, 0, 150, 50)):
        hatch.paths.add_polyline_path(outline[:-1, :2])
    assert load(boundary=saved(document, tmp_path)).site.boundary.area == 10_000 - 900 + 1500


def test_rhino_blocks_arcs_and_nested_layers(tmp_path):
    model, parent, other = forms.new_3dm("Site", "Other")
    child, inside = rhino3dm.Layer(), rhino3dm.ObjectAttributes()
    child.Name, child.ParentLayerId = "Edge", model.Layers[parent.LayerIndex].Id
    inside.LayerIndex = model.Layers.Add(child)
    circle = rhino3dm.Circle(50).ToNurbsCurve()
    index = model.InstanceDefinitions.Add(
        "a", "", "", "", rhino3dm.Point3d(0, 0, 0), (circle,), (inside,)
    )
    move = rhino3dm.Transform.Translation(500, 0, 0)
    model.Objects.AddInstanceObject(
        rhino3dm.InstanceReference(model.InstanceDefinitions[index].Id, move), other
    )
    model.Objects.AddPolyline(forms.rhino_points(ring(0, 0, 30, 30)), other)
    model.Write(str(tmp_path / "a.3dm"))
    for name in ("Site", "edge", "Site::*"):
        boundary = load(boundary=tmp_path / "a.3dm", boundary_layers=name).site.boundary
        assert boundary.area == pytest.approx(np.pi * 2500, rel=1e-3)
        assert boundary.centroid.x == pytest.approx(500)


def test_the_boundary_is_found_by_its_name_or_asked_for(tmp_path):
    frame, edge = [ring(-50, -50, 400, 300)], [ring(20, 20, 220, 120)]
    path = write_dxf(
        tmp_path / "a.dxf", {"FRAME": frame, "C-PROP-BNDY": edge, "C": forms.contours()}
    )
    ground = load(terrain=path, boundary=path)
    assert ground.site.boundary.area == 20_000
    assert "C-PROP-BNDY" in warned(ground)
    path = write_dxf(tmp_path / "b.dxf", {"FRAME": frame, "K7": edge})
    assert all(word in refusal(boundary=path) for word in ("'FRAME'", "'K7'", "'boundary layers'"))
    assert "Did you mean 'FRAME'" in refusal(boundary=path, boundary_layers="K7, frme")


def test_a_boundary_on_the_layer_of_the_contours(tmp_path):
    path = write_dxf(tmp_path / "a.dxf", {"0": [*forms.contours(), ring(20, 20, 220, 120)]})
    assert load(terrain=path, boundary=path).site.boundary.area == 20_000


def test_a_gap_in_the_boundary_is_measured(tmp_path):
    line = [(0, 0, 0), (90, 0, 0), (90, 90, 0), (0, 90, 0), (0, 1.5, 0)]
    assert "1.5 m" in refusal(boundary=write_dxf(tmp_path / "a.dxf", {"0": [line]}))


def test_strays_do_not_become_the_boundary(tmp_path):
    drawn = [ring(0, 0, 200, 100), ring(9000, 9000, 9020, 9020), [(-7e5, -5e6, 0)]]
    ground = load(boundary=write_dxf(tmp_path / "a.dxf", {"0": drawn}))
    assert ground.site.boundary.bounds == (0, 0, 200, 100)
    spiked = np.insert(ring(0, 0, 200, 100), 2, (9000, 50, 0), axis=0)
    assert "One corner" in refusal(boundary=write_dxf(tmp_path / "b.dxf", {"0": [spiked]}))


def test_a_boundary_past_the_terrain_is_cut_back_with_a_warning(tmp_path):
    boundary = write_dxf(tmp_path / "a.dxf", {"0": [ring(200, 0, 400, 100)]})
    ground = load(terrain=forms.write_grid(tmp_path / "a.asc"), boundary=boundary)
    assert ground.site.boundary.area == pytest.approx(10_000)
    assert "50.0% of it lies beyond" in warned(ground)


@pytest.mark.parametrize(
    "kind", ["closed", "segments", "hatched too", "divided", "in a block outline"]
)
def test_parcels_however_they_are_drawn(tmp_path, kind):
    document, space = forms.new_dxf()
    outlines = {
        "segments": [],
        "divided": [ring(0, 0, 60, 60)],
        "in a block outline": [*PLOTS, ring(0, 0, 60, 60)],
    }
    for plot in outlines.get(kind, PLOTS):
        space.add_lwpolyline(plot[:-1, :2], "xy", close=True)
        if kind == "hatched too":
            space.add_hatch().paths.add_polyline_path(plot[:-1, :2])
    for plot in PLOTS if kind == "segments" else ():
        for start, end in zip(plot, plot[1:]):
            space.add_line(start, end)
    for ends in [((20, 0.01), (20, 61)), ((40, 0), (40, 60)), ((0, 30), (60, 30))] * (
        kind == "divided"
    ):
        space.add_line(*ends)
    ground = load(cells=saved(document, tmp_path))
    assert ground.cells.areas == pytest.approx(np.full(6, 600))
    assert ground.cells.neighbours("edge").sum() == 2 * 7
    assert ground.site.boundary.area == pytest.approx(3600)


def test_the_faces_of_a_mesh_are_cells_on_its_own_ground(tmp_path):
    path = forms.write_obj(tmp_path / "a.obj", {"a": forms.mesh(20)})
    cells = load(cells=path, terrain=path).cells
    assert cells.areas == pytest.approx(np.full(150, 400))
    assert cells.conditions["elevation"] == pytest.approx(forms.hill(*cells.centres.T), abs=1)


def test_overlapping_parcels_are_reported_in_the_drawings_units(tmp_path):
    plots = [1000 * plot for plot in (*PLOTS, ring(50, 10, 70, 20))]
    message = refusal(cells=write_dxf(tmp_path / "a.dxf", {"0": plots}, "millimetres"))
    assert "a.dxf" in message
    assert "100.0 m² at x = 55000.00, y = 15000.00" in message


def test_a_repeated_or_stray_parcel_is_left_out_with_a_warning(tmp_path):
    drawn = [*PLOTS, PLOTS[0], ring(8000, 0, 8020, 30)]
    ground = load(cells=write_dxf(tmp_path / "a.dxf", {"0": drawn}))
    assert ground.site.boundary.bounds == (0, 0, 60, 60)
    assert "exactly are left out: 1, as at x = 10.00, y = 15.00" in warned(ground)
    assert "Stray outlines" in warned(ground)


def test_a_ring_road_stays_a_line_and_a_wood_is_filled(tmp_path):
    path = str(write_dxf(tmp_path / "a.dxf", {"0": [ring(100, 100, 400, 400)]}))
    rows = FeatureRow("ring", path, kind="road"), FeatureRow("wood", path, kind="vegetation")
    cells = load(*rows, cell_size=100).cells
    assert cells.conditions["distance to ring"][12] == 150
    assert cells.conditions["distance to wood"][12] == 0


def test_attributes_layers_and_rasters_are_conditions(tmp_path):
    zones = [shapely.box(1000, 1000, 1300, 1200), shapely.box(1000, 1000, 1100, 1200)]
    records = [
        {"zone": "住宅", "limit": 12, "code": "01"},
        {"zone": "R2", "limit": None, "code": "1"},
    ]
    path = str(forms.write_geojson(tmp_path / "zones.json", zones, records))
    noise = forms.write_tiff(
        tmp_path / "n.tif", np.array([[40.0, 55, 70]] * 2), (100, 0, 1000, 0, -100, 1200)
    )
    soils = write_dxf(
        tmp_path / "s.dxf",
        {"clay": [ring(1000, 1000, 1200, 1200)], "rock": [ring(1200, 1000, 1300, 1200)]},
    )
    rows = [FeatureRow(name, path, attribute=name.upper()) for name in records[0]]
    rows += [FeatureRow("noise", str(noise)), FeatureRow("soil", str(soils), attribute="layer")]
    found = load(*rows, boundary=path, cell_size=100).cells.conditions
    assert [row.conditions for row in rows[-2:]] == [("noise",), ("soil",)]
    assert found["zone"][:3].tolist() == ["R2", "住宅", "住宅"]
    assert found["limit"][:3] == pytest.approx([np.nan, 12, 12], nan_ok=True)
    assert found["code"][:2].tolist() == ["1", "01"]
    assert found["noise"][:3].tolist() == [40, 55, 70]
    assert found["soil"][:3].tolist() == ["clay", "clay", "rock"]
    assert load(boundary=path, boundary_layers="zone=r*").site.boundary.area == 20_000
    assert "Did you mean 'zone'" in refusal(FeatureRow("z", path, attribute="zon"), boundary=path)
    assert "already a condition" in refusal(FeatureRow("Slope", str(noise)), boundary=path)


@pytest.mark.parametrize("inset", [0.2, 5])
def test_a_line_just_inside_the_boundary_does_not_leave_a_rim_as_the_site(tmp_path, inset):
    lines = [ring(0, 0, 200, 200), ring(inset, inset, 200 - inset, 200 - inset)]
    ground = load(boundary=write_dxf(tmp_path / "a.dxf", {"0": lines}))
    assert ground.site.boundary.area == 40_000
    assert "second line" in warned(ground)


def test_a_large_hole_is_kept_but_not_in_silence(tmp_path):
    lines = [ring(0, 0, 200, 200), ring(20, 20, 180, 180)]
    ground = load(boundary=write_dxf(tmp_path / "a.dxf", {"0": lines}))
    assert ground.site.boundary.area == 200**2 - 160**2
    assert "a hole, of 64%" in warned(ground)


@pytest.mark.parametrize("count", [16, 17])
def test_a_closed_spline_through_points_is_a_loop(tmp_path, count):
    document, space = forms.new_dxf()
    turns = np.arange(count) * np.pi / 8
    space.add_spline((100 * np.c_[np.cos(turns), np.sin(turns)]).round(6)).closed = True
    area = load(boundary=saved(document, tmp_path)).site.boundary.area
    assert area == pytest.approx(np.pi * 100**2, rel=1e-3)


def test_a_property_line_is_the_boundary_and_the_frame_is_not(tmp_path):
    drawn = {"Property line": [ring(0, 0, 100, 80)], "0": [ring(-50, -50, 200, 200)]}
    assert load(boundary=write_dxf(tmp_path / "a.dxf", drawn)).site.boundary.area == 8000
