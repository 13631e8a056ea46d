"""The ground from each kind of file, and from among what else is drawn."""

import contourpy
import numpy as np
import pytest
import rhino3dm
import shapely
from helpers import site_forms as forms
from helpers.site_forms import (
    METRES,
    assert_is_the_hill,
    contours,
    hill,
    load,
    refusal,
    ring,
    warned,
)


def write_form(folder, form, unit):
    scale = 1 / METRES[unit]
    vertices, quads = forms.mesh()
    if form == "grid":
        return forms.write_grid(folder / "a.asc", scale)
    if form == "contours":
        return forms.write_dxf(folder / "a.dxf", {"C": [c * scale for c in contours(1)]}, unit)
    if form == "mesh":
        return forms.write_obj(folder / "a.obj", {"hill": (vertices * scale, quads)})
    return forms.write_points(folder / "a.xyz", vertices * scale)


@pytest.mark.parametrize("unit", METRES)
@pytest.mark.parametrize("form", ["grid", "contours", "mesh", "points"])
def test_one_site_in_four_forms_and_three_units(tmp_path, form, unit):
    ground = load(
        terrain=write_form(tmp_path, form, unit), units="" if form == "contours" else unit
    )
    assert_is_the_hill(ground)
    x, y = ground.cells.centres.T
    slopes = 4 * np.hypot(
        hill(x + 12.5, y) - hill(x - 12.5, y), hill(x, y + 12.5) - hill(x, y - 12.5)
    )
    assert ground.cells.conditions["slope"] == pytest.approx(slopes, abs=1.5)
    assert ground.site.coordinates.metres_per_unit == METRES[unit]
    assert not ground.site.warnings


MESH_WRITERS = {
    "ply": forms.write_ply,
    "big-endian ply": lambda path, v, q: forms.write_ply(path, v, q, ">"),
    "text ply of mixed faces": lambda path, v, q: forms.write_ply(
        path, v, [*forms.halved(q[:9]), *q[9:]], ""
    ),
    "stl": forms.write_stl,
    "text stl": lambda path, v, q: forms.write_stl(path, v, q, binary=False),
    "landxml": forms.write_landxml,
    "obj with y up": lambda path, v, q: forms.write_obj(
        path, {"a": (v[:, [0, 2, 1]] * [1, 1, -1], q)}
    ),
}


@pytest.mark.parametrize("kind", MESH_WRITERS)
def test_a_mesh_is_known_by_its_content(tmp_path, kind):
    assert_is_the_hill(load(terrain=MESH_WRITERS[kind](tmp_path / "ground.dat", *forms.mesh())))


def test_invisible_landxml_faces_are_not_ground(tmp_path):
    path = forms.write_landxml(tmp_path / "a.xml", *forms.mesh(), hidden=30)
    assert load(terrain=path).site.boundary.area == pytest.approx(300 * 190)


@pytest.mark.parametrize("kind", ["3dface", "mesh", "polyface", "spline", "3d", "2d", "segments"])
def test_every_kind_of_dxf_ground(tmp_path, kind):
    document, space = forms.new_dxf()
    vertices, quads = forms.mesh()
    if kind == "mesh":
        with space.add_mesh().edit_data() as data:
            data.vertices, data.faces = vertices.tolist(), quads.tolist()
    elif kind == "polyface":
        space.add_polyface().append_faces(vertices[quads].tolist())
    for face in vertices[quads] if kind == "3dface" else ():
        space.add_3dface(face)
    for line in contours(1) if kind in ("spline", "3d", "2d", "segments") else ():
        if kind == "spline" and len(line) > 3:
            space.add_open_spline(line)
        elif kind == "2d":
            space.add_polyline2d(line[:, :2], dxfattribs={"elevation": (0, 0, line[0, 2])})
        elif kind == "segments":
            for start, end in zip(line, line[1:]):
                space.add_line(start, end)
        else:
            space.add_polyline3d(line)
    document.saveas(tmp_path / "a.dxf", fmt="bin" if kind == "3d" else "asc")
    assert_is_the_hill(load(terrain=tmp_path / "a.dxf"))


@pytest.mark.parametrize("kind", ["mesh", "surface", "curves", "points"])
def test_every_kind_of_rhino_ground_with_a_building_on_it(tmp_path, kind):
    model, land, town = forms.new_3dm("Land", "Town", unit="Millimeters")
    corner = np.array([1_756_969.123, 5_917_003.789, 0])
    if kind == "mesh":
        vertices, quads = forms.mesh()
        model.Objects.AddMesh(forms.rhino_mesh((vertices + corner) * 1000, quads), land)
    elif kind == "surface":
        points = (forms.lattice() + corner) * 1000
        surface = rhino3dm.NurbsSurface.Create(3, False, 2, 2, *points.shape[:2])
        surface.KnotsU.CreateUniformKnots(1)
        surface.KnotsV.CreateUniformKnots(1)
        for at in np.ndindex(points.shape[:2]):
            surface.Points[at] = rhino3dm.Point4d(*points[at], 1)
        model.Objects.AddSurface(surface, land)
    for line in contours(1) if kind == "curves" else ():
        points = forms.rhino_points((line + corner) * 1000)
        model.Objects.AddCurve(rhino3dm.Curve.CreateControlPointCurve(points, 3), land)
    for point in forms.rhino_points((forms.survey() + corner) * 1000) if kind == "points" else ():
        model.Objects.AddPoint(point, land)
    base = rhino3dm.PolylineCurve(forms.rhino_points((ring(40, 40, 90, 90, 50) + corner) * 1000))
    house = rhino3dm.Extrusion.Create(base, 30_000, True)
    model.Objects.AddExtrusion(house, land if kind == "mesh" else town)
    model.Write(str(tmp_path / "a.3dm"))
    assert_is_the_hill(load(terrain=tmp_path / "a.3dm"), corner[:2])


CLUTTER = [
    ring(-40, -40, 340, 240),
    ring(20, 20, 45, 35),
    [(0, 100, 0), (300, 120, 0)],
    [(50, 50, 0)],
]


@pytest.mark.parametrize("lift", [0, -60])
@pytest.mark.parametrize("layers", ["apart", "together", "a layer a level"])
def test_contours_among_lines_at_zero(tmp_path, layers, lift):
    """Lowered by 60 m, the hill has a true contour at 0."""
    lines = contours(2, lift)
    drawn = {
        "apart": {
            "MINOR": [c for c in lines if c[0, 2] % 10],
            "MAJOR": [c for c in lines if not c[0, 2] % 10],
            "0": CLUTTER,
        },
        "together": {"0": lines + CLUTTER},
        "a layer a level": {"0": CLUTTER, **{f"L{at}": [line] for at, line in enumerate(lines)}},
    }
    assert_is_the_hill(
        load(terrain=forms.write_dxf(tmp_path / "a.dxf", drawn[layers])), lift=lift, within=1
    )


@pytest.mark.parametrize("layer", ["ROOFS", "C"])
def test_roofs_and_tree_tops_are_not_ground(tmp_path, layer):
    roofs = [ring(x, 30, x + 12, 42, hill(x, 30) + 9.3) for x in range(20, 280, 30)]
    trees = [[(x, y, hill(x, y) + 14)] for x, y in forms.PROBES[:40]]
    spots = [[(x, y, hill(x, y))] for x, y in forms.PROBES[40:80]]
    drawn = {"C": contours(1), "TREES": trees, "SPOTS": spots}
    drawn[layer] = drawn.get(layer, []) + roofs
    ground = load(terrain=forms.write_dxf(tmp_path / "a.dxf", drawn))
    assert_is_the_hill(ground)
    assert ground.site.terrain.height(np.array([26, 36])) == pytest.approx(hill(26, 36), abs=0.5)
    assert "'TREES'" in warned(ground)
    assert "layers used: 'C', 'SPOTS'" in "".join(ground.understood)


def test_two_grounds_ask_for_the_layers_unless_their_names_tell(tmp_path):
    other = contours(1, surface=lambda x, y: 50 + 0.1 * y)
    path = forms.write_dxf(tmp_path / "a.dxf", {"A-1": contours(1), "B-1": other})
    message = refusal(terrain=path)
    assert all(word in message for word in ("'terrain layers'", "'A-1'", "'B-1'"))
    assert_is_the_hill(load(terrain=path, terrain_layers="a*"))
    path = forms.write_dxf(tmp_path / "b.dxf", {"TOPO": contours(1), "TOPO-PROPOSED": other})
    ground = load(terrain=path)
    assert_is_the_hill(ground)
    assert "TOPO-PROPOSED" in warned(ground)


def test_a_line_at_zero_between_two_low_contours_is_no_contour(tmp_path):
    lines = [[(x, 0, z), (x, 200, z)] for x, z in [(0, 0), (20, 2), (25, 0), (40, 4), (60, 6)]]
    terrain = load(terrain=forms.write_dxf(tmp_path / "a.dxf", {"0": lines})).site.terrain
    assert terrain.height(np.array([[5, 100], [25, 100]])) == pytest.approx([0.5, 2.5], abs=0.01)


def test_a_contour_with_a_mistyped_height_is_left_out(tmp_path):
    lines = contours(1)
    lines[5][:, 2] *= 10
    ground = load(terrain=forms.write_dxf(tmp_path / "a.dxf", {"C": lines}))
    assert_is_the_hill(ground)
    assert "z = 560" in warned(ground)


def test_survey_points_drawn_as_blocks_on_many_layers(tmp_path):
    document, space = forms.new_dxf()
    document.blocks.new("mark").add_circle((0, 0), 0.3)
    for at, point in enumerate(forms.survey(20)):
        space.add_blockref("mark", point, {"layer": f"CODE{at % 7}"})
    document.saveas(tmp_path / "a.dxf")
    assert_is_the_hill(load(terrain=tmp_path / "a.dxf"), within=1)


def test_contours_without_heights_are_refused_with_the_layers(tmp_path):
    path = forms.write_dxf(tmp_path / "a.dxf", {"TOPO": [c * [1, 1, 0] for c in contours()]})
    assert "'TOPO' (" in refusal(terrain=path)
    assert "Nothing in it gives the heights" in refusal(terrain=path, terrain_layers="TOPO")


@pytest.mark.parametrize(
    "stray",
    [
        (5000, -3000, 60),
        (-6e5, -5e6, 0),
        (900, 100, 55),
        (105, 105, 0),
        (105, 105, -9999),
        (105, 105, 640),
    ],
)
@pytest.mark.parametrize("form", ["points", "contours"])
def test_one_stray_point_does_not_become_the_site(tmp_path, form, stray):
    if form == "points":
        path = forms.write_points(tmp_path / "a.xyz", np.vstack([forms.survey(), stray]))
    else:
        path = forms.write_dxf(tmp_path / "a.dxf", {"C": [*contours(1), [stray]]})
    ground = load(terrain=path)
    assert_is_the_hill(ground)
    assert ground.site.terrain.height(np.array([105, 105])) == pytest.approx(
        hill(105, 105), abs=0.5
    )
    assert "left out" in warned(ground)


def test_a_stray_vertex_or_line_does_not_become_the_site(tmp_path):
    vertices, quads = forms.mesh()
    spiked = (np.vstack([vertices, (9000, 0, 50)]), [*quads, (30, 61, len(vertices))])
    assert_is_the_hill(load(terrain=forms.write_obj(tmp_path / "a.obj", {"a": spiked})))
    far = [(7000, 7000, 60), (7020, 7005, 60)]
    for drawn in ({"C": [*contours(1), far]}, {"C": contours(1), "X": [far]}):
        assert_is_the_hill(load(terrain=forms.write_dxf(tmp_path / "a.dxf", drawn)))
    drawn = {"C": contours(1), "X": [[(7000, 7000, 60)], [(10, 10, 51)], [(200, 10, 63)]]}
    assert_is_the_hill(load(terrain=forms.write_dxf(tmp_path / "a.dxf", drawn)), within=1)


def test_a_few_points_that_start_at_zero_are_all_ground(tmp_path):
    points = [(0, 0, 0), (100, 0, 0), (100, 100, 10), (0, 100, 10)]
    terrain = load(terrain=forms.write_points(tmp_path / "a.xyz", points)).site.terrain
    assert terrain.height(np.array([50, 30])) == pytest.approx(3)


def test_gis_contours_take_their_height_from_an_attribute(tmp_path):
    lines = contours(1)
    corner = np.array([1_756_000, 5_917_000])
    shapes = [shapely.LineString(line[:, :2] + corner) for line in lines]
    heights, numbers = [line[0, 2] for line in lines], range(len(lines))
    path = forms.write_gis(tmp_path / "a.shp", shapes, "EPSG:2193", ID=numbers, ELEV=heights)
    assert_is_the_hill(load(terrain=path), corner)
    path = forms.write_gis(tmp_path / "b.gpkg", shapes, "EPSG:2193", ID=numbers, magassag=heights)
    assert "'height attribute' to one of: ID, magassag" in refusal(terrain=path)
    assert_is_the_hill(load(terrain=path, height_attribute="Magassag"), corner)


@pytest.mark.parametrize(
    "transform",
    [(5, 0, 0, 0, -5, 200), (5, 0, 0, 0, 5, 0), (-5, 0, 300, 0, 4, 0), (0, 5, 0, 5, 0, 0)],
)
def test_a_geotiff_may_run_any_way(tmp_path, transform):
    matrix = np.reshape(transform, (2, 3))
    columns, rows = np.abs(np.linalg.solve(matrix[:, :2], [300, 200])).round().astype(int)
    column, row = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    values = hill(*np.tensordot(matrix, [column, row, np.ones_like(row)], 1))
    assert_is_the_hill(
        load(terrain=forms.write_tiff(tmp_path / "a.tif", values, transform)), within=0.1
    )


@pytest.mark.parametrize(
    ("mark", "declared"),
    [(-9999, True), (np.nan, False), (-32768, False), (-3.4e38, False), (0, False)],
)
def test_no_data_is_a_hole_whether_or_not_it_is_declared(tmp_path, mark, declared):
    values = forms.lattice()[:-1, :-1, 2].astype("float32")
    values[5:10, 5:10] = mark
    path = forms.write_tiff(
        tmp_path / "a.tif", values, (10, 0, 0, 0, -10, 200), nodata=mark if declared else None
    )
    site = load(terrain=path).site
    assert site.boundary.area == 300 * 200 - 50 * 50
    assert site.terrain.heights.min() > 45


def test_only_the_part_of_a_huge_geotiff_around_the_boundary_is_read(tmp_path):
    import rasterio

    path, side = tmp_path / "a.tif", 100_000
    place = rasterio.Affine(1, 0, 0, 0, -1, side)
    layout = {
        "tiled": True,
        "blockxsize": 1024,
        "blockysize": 1024,
        "sparse_ok": True,
        "compress": "deflate",
    }
    with rasterio.open(
        path, "w", "GTiff", side, side, 1, None, place, "int16", -1, **layout
    ) as tiff:
        tiff.write(np.full((1, 500, 500), 7, "int16"), window=((0, 500), (0, 500)))
    assert "too large" in refusal(terrain=path)
    boundary = forms.write_dxf(tmp_path / "b.dxf", {"0": [ring(100, side - 300, 300, side - 100)]})
    ground = load(terrain=path, boundary=boundary)
    assert ground.cells.conditions["elevation"] == pytest.approx(np.full(64, 7))


def test_contours_broken_for_labels_still_fill_their_sheet(tmp_path):
    def plain_and_hill(x, y):
        return np.maximum(hill(x, y), 56.5)

    lines = contours(1, surface=plain_and_hill)
    broken = [
        piece[1:] if at else piece
        for line in lines
        for at, piece in enumerate(np.array_split(line, len(line) // 15 + 1))
    ]
    path = forms.write_dxf(tmp_path / "a.dxf", {"C": broken})
    assert load(terrain=path).site.boundary.area == pytest.approx(300 * 200, rel=1e-3)


@pytest.mark.parametrize("corner", [(0, 0), (1_756_969, 5_917_003)])
def test_a_raster_saved_as_points_covers_what_its_pixels_did(tmp_path, corner):
    x, y = np.mgrid[2.5:300:5, 2.5:200:5].reshape(2, -1)
    points = np.c_[x + corner[0], y + corner[1], hill(x, y)][(x > 40) | (y > 30)]
    ground = load(terrain=forms.write_points(tmp_path / "a.xyz", points))
    assert ground.site.boundary.area == pytest.approx(300 * 200 - 40 * 30)
    assert ground.site.terrain.height(points) == pytest.approx(points[:, 2], abs=1e-6)


@pytest.mark.parametrize("kind", ["ELEV_MIN", "ELEV_MAX", "stacked"])
def test_filled_contours_give_the_ground(tmp_path, kind):
    x, y, z = forms.lattice(4.0).transpose(2, 0, 1)
    tracer, areas, heights = contourpy.contour_generator(x, y, z), [], []
    for low in np.arange(49.0, z.max()):
        for points, starts in zip(*tracer.filled(low, 999 if kind == "stacked" else low + 1)):
            shell, *holes = np.split(points.round(6), starts[1:-1])
            areas.append(shapely.Polygon(shell, holes))
            heights.append(low + (kind == "ELEV_MAX"))
    column = {"elevation" if kind == "stacked" else kind: heights}
    path = forms.write_gis(tmp_path / "a.gpkg", areas, "EPSG:3067", **column)
    terrain = load(terrain=path).site.terrain
    assert terrain.height(forms.PROBES) == pytest.approx(hill(*forms.PROBES.T), abs=0.5)


def test_the_heights_of_buildings_are_not_the_ground(tmp_path):
    areas = [shapely.Point(x, x % 70).buffer(8) for x in range(0, 300, 20)]
    path = forms.write_gis(tmp_path / "a.gpkg", areas, "EPSG:3067", height=range(3, 18))
    assert "Nothing in it gives the heights" in refusal(terrain=path)


def test_a_large_ground_in_metres_that_is_labelled_inches(tmp_path):
    path = forms.write_dxf(tmp_path / "a.dxf", {"C": [3 * c for c in contours()]}, "inches")
    ground = load(terrain=path)
    assert ground.site.boundary.area == pytest.approx(900 * 600, rel=0.01)
    assert "inches" in warned(ground)


@pytest.mark.parametrize("error", [10, -4])
def test_a_contour_out_of_step_with_its_neighbours_is_no_wall(tmp_path, error):
    lines = contours(1)
    lines[12][:, 2] += error
    ground = load(terrain=forms.write_dxf(tmp_path / "a.dxf", {"C": lines}))
    assert_is_the_hill(ground)
    assert f"z = {lines[12][0, 2]:g} at" in warned(ground)


def test_the_site_goes_on_past_the_last_contour_to_its_boundary(tmp_path):
    lines = [[(x, 0, 9 + x / 20), (x, 200, 9 + x / 20)] for x in range(20, 300, 20)]
    path = forms.write_dxf(tmp_path / "a.dxf", {"C": lines, "BOUNDARY": [ring(0, 0, 300, 200)]})
    site = load(terrain=path, boundary=path).site
    assert site.boundary.area == 300 * 200
    assert site.terrain.height(np.array([[5, 90], [295, 90]])) == pytest.approx(
        [9.25, 23.75], abs=0.2
    )


def test_a_boundary_draped_by_its_corners_cuts_no_trench(tmp_path):
    corners = ring(20, 60, 280, 180)
    corners[:, 2] = hill(*corners.T[:2])
    path = forms.write_dxf(tmp_path / "a.dxf", {"C": contours(1), "B": [corners]})
    assert_is_the_hill(load(terrain=path))


def test_heights_in_metres_on_a_plan_in_millimetres_are_not_flat_in_silence(tmp_path):
    lines = [line * [1000, 1000, 1] for line in contours(1)]
    path = forms.write_dxf(tmp_path / "a.dxf", {"C": lines}, "millimetres")
    assert "set 'height units'" in warned(load(terrain=path))
    assert_is_the_hill(load(terrain=path, height_units="m"))
