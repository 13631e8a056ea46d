"""massing.3dm and massing.dxf, read back by rhino3dm and ezdxf."""

import numpy as np
import pytest
import rhino3dm
import shapely
from helpers import exported as ex
from helpers.drawn import result_of
from helpers.grounds import site_of
from scipy.ndimage import label

from terracell.core.scheme.plan import Plan
from terracell.core.site.site import Coordinates, Feature
from terracell.core.site.tessellation import Tessellation
from terracell.meshes.cells.kinds import make_cells

MIXED = ("0.122", "00.31", "1.200")
UNITS = {
    "metres": (1.0, "Meters", 6),
    "millimetres": (0.001, "Millimeters", 4),
    "feet": (0.3048, "Feet", 2),
    "US survey feet": (1200 / 3937, "Feet", 21),
}
BOTH_FORMS = pytest.mark.parametrize(
    "settings", [{}, {"rhino_solids": "meshes", "dxf_solids": "polyfaces"}], ids=["plain", "other"]
)


def solids_of(files):
    """Each solid of both files as (file, values, plan area, lowest corner, highest corner)."""
    for item in files.objects("Massing::"):
        shape, values = item.Geometry, dict(item.Attributes.GetUserStrings())
        assert shape.IsValid, shape.IsValidWithLog
        if isinstance(shape, rhino3dm.Mesh):
            assert shape.IsClosed
            yield "3dm", values, *measured(*ex.rhino_mesh(shape))
        else:
            start, end, outline = shape.PathStart, shape.PathEnd, ex.extrusion_plan(shape)
            assert shape.IsSolid
            assert outline.is_valid
            assert (start.X, start.Y) == (end.X, end.Y)
            assert end.Z > start.Z
            low, high = np.reshape(outline.bounds, (2, 2))
            yield "3dm", values, outline.area, np.append(low, start.Z), np.append(high, end.Z)
    for entity in files.entities("MASSING-"):
        yield "dxf", ex.xdata(entity), *measured(*ex.dxf_mesh(entity))


def measured(vertices, faces):
    assert ex.is_closed(vertices, faces)
    assert len(np.unique(vertices[:, 2])) == 2
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    return ex.volume(vertices, faces) / (high - low)[2], low, high


def assert_files_agree(files, count, floor_area, unit=1.0):
    """Counts and floor areas, both as stated and as measured from the geometry."""
    audit = files.drawing.audit()
    assert not audit.errors
    assert not audit.fixes
    solids = list(solids_of(files))
    for file in ("3dm", "dxf"):
        own = [(values, area) for name, values, area, *_ in solids if name == file]
        assert sorted(int(values["building"]) for values, _ in own) == list(range(1, count + 1))
        assert sum(float(values["floor_area_m2"]) for values, _ in own) == pytest.approx(floor_area)
        for values, area in own:
            stated = float(values["floor_area_m2"])
            assert area * unit**2 * int(values["storeys"]) == pytest.approx(stated, rel=1e-4)
    outlines = [e for e in files.entities("FOOTPRINT-") if "hole_in" not in ex.xdata(e)]
    assert [e.closed for e in outlines] == [True] * count
    rows = files.rows()
    assert len({number for row in rows for number in row["buildings"].split()}) == count
    assert sum(float(row["floor_area_m2"]) for row in rows) == pytest.approx(floor_area)
    total = files.sheet("Schedule")["Total"]
    assert total["Buildings"] == files.summary["buildings"] == count
    assert sum(use["buildings"] for use in files.summary["uses"].values()) == count
    assert total["Floor area (m²)"] == pytest.approx(floor_area)
    assert files.summary["floor_area_m2"] == pytest.approx(floor_area)


def test_the_files_of_the_hillside_agree(hillside_result, tmp_path):
    massing = hillside_result.massing
    assert len(massing) > 100
    assert_files_agree(ex.write(hillside_result, tmp_path), len(massing), massing.floor_areas.sum())


@BOTH_FORMS
@pytest.mark.parametrize("unit", UNITS)
def test_solids_keep_their_millimetres_in_the_sites_own_unit(tmp_path, unit, settings):
    length, rhino_unit, dxf_unit = UNITS[unit]
    coordinates = Coordinates(unit, length)
    plan = ex.drawn(*MIXED, surface="plane", corner=ex.FAR_CORNER, coordinates=coordinates)
    files = ex.write(plan, tmp_path, **settings)
    assert_files_agree(files, 8, 5 * 100 * 2 + 3 * 64 * 8, length)
    assert files.model.Settings.ModelUnitSystem.name == rhino_unit
    assert 1e-6 < files.model.Settings.ModelAbsoluteTolerance * length <= 0.001
    assert files.drawing.units == dxf_unit

    # The first tower's middle is 20 m west and 10 m south of the site's.
    first = [solid for solid in solids_of(files) if int(solid[1]["building"]) == 1]
    assert len(first) == 2
    for _, values, _, low, high in first:
        assert (values["use"], int(values["storeys"])) == ("tower", 8)
        assert low * length == pytest.approx([*np.add(ex.FAR_CORNER, 1), -6.5], abs=1e-5)
        assert high * length == pytest.approx([*np.add(ex.FAR_CORNER, 9), -5 + 28], abs=1e-5)
    cell = shapely.from_wkt(files.rows()[0]["wkt"])
    assert np.multiply(cell.bounds[:2], length) == pytest.approx(ex.FAR_CORNER, abs=1e-6)
    assert float(files.rows()[0]["ground_z_m"]) == pytest.approx(-5)


@BOTH_FORMS
def test_a_courtyard_is_where_it_was_drawn(tmp_path, settings):
    site = site_of("plane", 60, 40, corner=ex.FAR_CORNER)
    x, y = ex.FAR_CORNER
    yard = shapely.box(x + 30, y + 5, x + 50, y + 15)
    clockwise_l = shapely.reverse(site.boundary - shapely.box(x, y + 30, x + 20, y + 40) - yard)
    plan = Plan(site, Tessellation([clockwise_l, yard]), ex.USES)
    plan.use[:] = [ex.HOUSE, ex.GARDEN]
    files = ex.write(plan, tmp_path, **settings)
    assert_files_agree(files, 1, 2 * (2400 - 200 - 200))
    if not settings:
        written = ex.extrusion_plan(files.objects("Massing::")[0].Geometry)
        assert (written ^ clockwise_l).area < 1e-6
    _, hole = files.entities("FOOTPRINT-")
    assert ex.xdata(hole) == {"hole_in": 1}
    assert (shapely.Polygon(hole.get_points("xy")) ^ yard).area < 1e-4


@BOTH_FORMS
def test_storeys_above_a_gap_are_a_solid_of_their_own(tmp_path, settings):
    plan = ex.drawn("00")
    plan.stack = np.array([[1, 0], [0, 0], [1, 1], [1, 0]], dtype=bool)
    files = ex.write(plan, tmp_path, **settings)
    assert_files_agree(files, 3, 400)
    levels = [(low[2], high[2]) for *_, low, high in solids_of(files)]
    assert levels == [(0, 3), (6, 12), (6, 9)] * 2
    assert [e.dxf.elevation for e in files.entities("FOOTPRINT-")] == [0, 6, 6]
    assert [(row["storeys"], row["buildings"]) for row in files.rows()] == [
        ("3", "1 2"),
        ("1", "3"),
    ]
    floors = {name: row["All uses (m²)"] for name, row in files.sheet("Storeys").items()}
    assert floors == {"Ground": 100, "Level 1": None, "Level 2": 200, "Level 3": 100, "Total": 400}


def test_a_polyface_shows_only_the_edges_of_the_building(tmp_path):
    files = ex.write(ex.drawn("0.", "00"), tmp_path, merge_buildings=True, dxf_solids="polyfaces")
    (solid,) = files.entities("MASSING-")
    records = [v for v in solid.vertices if v.is_face_record]
    shown = [v.dxf.get(f"vtx{n}", 0) > 0 for v in records for n in range(4)]
    assert sum(shown) == 2 * 3 * 6  # six corners, three edges to each, seen from two faces


def test_a_plan_with_nothing_on_it_still_gives_whole_files(tmp_path):
    files = ex.write(
        ex.drawn("..", ".."), tmp_path, merge_buildings=True, gltf=True, geopackage=True
    )
    assert_files_agree(files, 0, 0)
    assert {layer.Name for layer in files.model.Layers} == {"Cells", "Boundary", "Terrain"}
    assert not (tmp_path / "streets.csv").exists()
    assert [(row["use"], row["kind"]) for row in files.rows()] == [("", "")] * 4


def test_everything_has_a_layer_of_its_own_in_its_colour(tmp_path):
    features = (
        Feature("High Street", shapely.LineString([(-500, 28), (500, 28)]), "road", 2.0),
        Feature("oak", shapely.Point(25, 5), "vegetation"),
    )
    plan = ex.with_street(ex.drawn(*MIXED, surface="plane", features=features), (5, 10), (45, 10))
    plan.outlines["Plots"] = np.array(
        [shapely.box(1, 1, 9, 9), shapely.LineString([(0, 0), (5, 5)])]
    )
    files = ex.write(plan, tmp_path)
    layers = {
        "Massing::house": "MASSING-house",
        "Massing::tower": "MASSING-tower",
        "Open space::garden": "OPEN SPACE-garden",
        "Streets::lane": "STREETS-lane",
        "Streets::Centre lines": "STREETS-Centre lines",
        "Streets::Surfaces": "STREETS-Surfaces",
        "Features::High Street": "FEATURES-High Street",
        "Features::oak": "FEATURES-oak",
        **{name: name.upper() for name in ("Plots", "Cells", "Boundary", "Terrain")},
    }
    colours = {layer.FullPath: layer.Color[:3] for layer in files.model.Layers}
    for rhino, dxf in layers.items():
        assert len(files.objects(rhino)) == len(files.entities(dxf)) > 0
        assert colours[rhino] == tuple(files.drawing.layers.get(dxf).rgb)
    assert colours["Massing::tower"] == (0xA8, 0x41, 0x2F)
    assert all(item.Geometry.IsValid for item in files.model.Objects)
    assert [item.Geometry.IsClosed for item in files.objects("Plots")] == [False, True]
    assert [item.Attributes.GetUserString("id") for item in files.objects("Cells")] == [
        row["id"] for row in files.rows()
    ]
    areas = {"Terrain": 1500, "Open space::garden": 300, "Features::High Street": 100}
    for name, area in {**areas, "Streets::Surfaces": 40 * 4}.items():
        assert ex.plan_area(*ex.rhino_mesh(files.objects(name)[-1].Geometry)) == pytest.approx(area)
        assert ex.plan_area(*ex.dxf_mesh(files.entities(layers[name])[-1])) == pytest.approx(area)
    line = ex.curve_points(files.objects("Streets::Centre lines")[0].Geometry)
    assert line == pytest.approx(np.array([[5, 10, -4], [45, 10, 2]]))
    drawn = [point.xyz for point in files.entities("STREETS-Centre lines")[0].points()]
    assert drawn == pytest.approx(line)


def test_repeated_points_make_nothing_invalid(tmp_path):
    site = site_of("plane", 20, 20)
    plan = Plan(site, Tessellation([shapely.Polygon([(0, 0), (9, 0), (9, 0), (0, 9)])]), ex.USES)
    plan.use[:] = ex.HOUSE
    ex.with_street(plan, (0, 15), (10, 15), (10, 15))
    plan.streets.edges[0, 1]["path"] = plan.streets.edges[0, 1]["path"][[0, 0, 1, 1]]
    files = ex.write(plan, tmp_path)
    assert_files_agree(files, 1, 81)
    assert all(item.Geometry.IsValid for item in files.model.Objects)
    (street,) = files.objects("Streets::Centre lines")
    assert ex.curve_points(street.Geometry) == pytest.approx(np.array([[0, 15, -0.5], [10, 15, 1]]))


def test_a_local_origin_is_recorded_and_undone_by_adding_it(tmp_path):
    plan = ex.drawn(*MIXED, corner=ex.FAR_CORNER, coordinates=Coordinates("feet", 0.3048))
    moved, kept = ex.write(plan, tmp_path / "a", local_origin=True), ex.write(plan, tmp_path / "b")
    records = (
        moved.summary["coordinates"],
        moved.model.Strings,
        dict(moved.drawing.header.custom_vars),
    )
    (offset,) = {(float(record["offset_x"]), float(record["offset_y"]), 0) for record in records}
    assert offset == (1_352_800, 19_412_700, 0)
    for near, far in zip(solids_of(moved), solids_of(kept)):
        assert np.abs(near[3]).max() < 500
        assert near[3] + offset == pytest.approx(far[3], abs=1e-5)
    assert moved.rows() == kept.rows()


def test_both_files_open_looking_at_the_model(tmp_path):
    files = ex.write(ex.drawn(*MIXED, corner=ex.FAR_CORNER), tmp_path)
    low, high = np.array([[*ex.FAR_CORNER, 0], [*np.add(ex.FAR_CORNER, (50, 30)), 28]])
    view = files.model.Views[0]
    port = view.Viewport
    assert port.IsValid
    axes = np.array([(v.X, v.Y, v.Z) for v in (port.CameraX, port.CameraY, port.CameraZ)])
    eye, frustum = port.CameraLocation, port.GetFrustum()
    corners = np.stack(np.meshgrid(*zip(low, high)), axis=-1).reshape(-1, 3)
    across, up, behind = ((corners - (eye.X, eye.Y, eye.Z)) @ axes.T).T
    assert frustum["near"] < -behind.max() < -behind.min() < frustum["far"]
    reach = np.abs(np.array([across, up]) / behind).max() * frustum["near"] / frustum["top"]
    assert 0.6 < reach <= 1
    (active,) = files.drawing.viewports.get("*Active")
    assert active.dxf.target.xyz == pytest.approx((low + high) / 2, abs=1e-3)
    assert files.drawing.header["$EXTMAX"] == pytest.approx(high, abs=1e-3)


def test_a_dxf_can_be_added_to_without_reusing_a_handle(tmp_path):
    ex.write(ex.drawn(*MIXED, surface="plane"), tmp_path, dxf_solids="polyfaces")
    lines = (tmp_path / "massing.dxf").read_text(encoding="utf-8").splitlines()
    tags = zip(map(int, lines[::2]), lines[1::2])
    seed, *handles = (int(value, 16) for code, value in tags if code in (5, 105))
    assert len(set(handles)) == len(handles)
    assert seed > max(handles)


# Merged buildings


@BOTH_FORMS
@pytest.mark.parametrize(
    ("rows", "count"),
    [
        (("00.", "..0"), 2),
        (("000", "0.0", "000"), 1),
        (("00.", "0.0", "000"), 1),
        (("0000000", "0.0.0.0", "0000000", "0.0.0.0", "0000000"), 1),
        (("0000", "0.00", "00.0", "0000"), 1),
    ],
    ids=["corner", "courtyard", "pinched courtyard", "courtyards in line", "courtyards that meet"],
)
def test_buildings_that_share_a_wall_merge_into_closed_solids(tmp_path, rows, count, settings):
    files = ex.write(
        ex.drawn(*rows, corner=ex.FAR_CORNER), tmp_path, merge_buildings=True, **settings
    )
    assert_files_agree(files, count, 200 * "".join(rows).count("0"))


@pytest.mark.parametrize("seed", range(3))
def test_any_scatter_of_houses_merges_into_closed_solids(tmp_path, seed):
    built = np.random.default_rng(seed).random((14, 14)) < 0.7
    plan = ex.drawn(*("".join(row) for row in np.where(built, "0", ".")), corner=ex.FAR_CORNER)
    files = ex.write(plan, tmp_path, merge_buildings=True)
    assert_files_agree(files, label(built)[1], 200 * built.sum())


def test_buildings_of_another_height_stay_apart(tmp_path):
    plan = ex.drawn("0000")
    plan.set_storeys([2, 3], 5)
    assert_files_agree(ex.write(plan, tmp_path, merge_buildings=True), 2, 1400)


@pytest.mark.parametrize(("step", "count"), [(0, 4), (1.2, 2), (10, 1)])
def test_a_merged_terrace_steps_down_a_slope(tmp_path, step, count):
    plan = ex.drawn("0000", surface=lambda x, y: 0.1 * x)
    files = ex.write(plan, tmp_path, merge_buildings=True, merge_step=step)
    assert_files_agree(files, count, 800)
    assert any("joined nothing" in text for text in files.summary["warnings"]) == (count == 4)
    for *_, low, high in solids_of(files):
        assert low[2] < 0.1 * (low[0] - 20)
        assert high[2] == pytest.approx(6 + 0.1 * (high[0] - 25))


def test_cells_that_follow_the_contours_merge_into_closed_solids(tmp_path):
    site = site_of("cone", 160, 160, corner=ex.FAR_CORNER)
    plan = Plan(site, make_cells(site, "topographic", 10), ex.USES)
    plan.use[np.random.default_rng(1).random(len(plan.cells)) < 0.7] = ex.HOUSE
    files = ex.write(plan, tmp_path, merge_buildings=True, merge_step=4.0)
    count = files.summary["buildings"]
    assert count < plan.built.sum() / 2
    assert_files_agree(files, count, result_of(plan).massing.floor_areas.sum())
