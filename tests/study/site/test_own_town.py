import ezdxf
import pytest
import shapely
from helpers.town_files import geojson, line, study_in
from shapely import box

from terracell.core import InputError
from terracell.study import Study, load_run, new_study, save_run

TOWN = [
    (box(40, 30, 70, 50), {"building": "yes", "height": "22 m"}),
    (box(0, 110, 60, 125), {"building": "house", "building:levels": "3"}),
    (box(70, 110, 120, 125), {"building": "yes"}),
    (line((-60, -8), (180, -8)), {"highway": "secondary"}),
    (line((60, -8), (60, -90)), {"highway": "residential"}),
    (line((100, -50), (100, 150)), {"highway": "motorway", "tunnel": "yes"}),
    (line((0, 80), (120, 80)), {"highway": "footway"}),
    (line((-20, 0), (-20, 120)), {"waterway": "stream"}),
    (box(130, 0, 160, 60), {"leisure": "park"}),
]


@pytest.fixture
def town(tmp_path):
    return geojson(tmp_path / "town.geojson", *TOWN)


def test_one_file_is_sorted_and_the_examples_rules_then_apply_to_it(tmp_path, town):
    study = study_in(tmp_path, context=town)
    site = study.ground().site
    assert site.names == ["buildings", "road", "stream", "green"]
    assert sorted(site.context.heights) == [9, 9, 22]
    assert any("9 m high: 1 of 3." in warning for warning in site.warnings)
    rules = str(study.workbook.rules.rows)
    assert "distance to road" in rules
    assert "distance to stream" in rules


def test_check_says_what_it_sorted_into_what(tmp_path, town, terracell):
    study_in(tmp_path, context=town, demolish=True)
    said = terracell("check", "study").output
    for words in (
        "3 buildings, 9 to 22 m high (1 from 'height', 1 from 'building:levels'",
        "322 m of street, 7 to 12 m wide (residential, secondary)",
        "200 m of tunnel",
        "2 context buildings, 9 m high, of which 0 on the site; 1 building demolished",
    ):
        assert words in said


def test_the_streets_take_in_the_roads_round_the_plot_and_a_saved_run_keeps_the_town(
    tmp_path, town
):
    simulation = study_in(tmp_path, "hill-town", context=town).start()
    plan = simulation.solve().plan
    segments = plan.segments
    old = zip(segments.sections.classes[segments.existing], segments.widths[segments.existing])
    assert set(old) == {("secondary", 12), ("residential", 7)}
    kept = shapely.union_all(plan.site.context.footprints)
    assert shapely.distance(plan.massing.footprints, kept).min() >= 4.99
    assert shapely.distance(segments.surfaces, kept).min() >= 1
    save_run(simulation, tmp_path / "run.terracell")
    site = load_run(tmp_path / "run.terracell").plan.site
    assert site.features == plan.site.features
    assert site.context.top.tolist() == plan.site.context.top.tolist()


def test_repeated_files_each_get_a_row_and_lines_of_no_width_get_one(tmp_path, terracell):
    geojson(tmp_path / "plot.geojson", box(0, 0, 120, 90))
    geojson(tmp_path / "a.geojson", TOWN[0][0])
    geojson(tmp_path / "b.geojson", TOWN[1][0])
    geojson(tmp_path / "c.geojson", TOWN[3][0])
    flags = "--boundary plot.geojson --buildings a.geojson --buildings b.geojson --roads c.geojson"
    terracell("new", "hillside", "study", *flags.split())
    said = terracell("check", "study").output
    assert "Feature 'buildings 2': b.geojson" in said
    assert "240 m of street, 7 m wide" in said


def test_a_height_attribute_of_neighbours_need_not_reach_the_site(tmp_path):
    file = geojson(tmp_path / "next.geojson", (TOWN[1][0], {"height": 18}))
    row = {"A3": "houses", "B3": str(file), "D3": "building", "G3": "height"}
    study = study_in(tmp_path, settings={f"Features!{at}": text for at, text in row.items()})
    assert study.ground().site.context.heights.tolist() == [18]


def test_a_town_with_no_site_or_with_nothing_to_sort_is_refused(tmp_path, town):
    with pytest.raises(InputError, match="do not say where the site is"):
        new_study("hillside", tmp_path / "a", context=town)
    with pytest.raises(InputError, match="No buildings, roads, water or green"):
        study_in(tmp_path, context=geojson(tmp_path / "lots.geojson", box(0, 0, 9, 9)))
    assert not (tmp_path / "study").exists()


def test_the_picture_of_check_keys_each_kind_of_road_and_writes_the_heights(tmp_path, town):
    from terracell.report.plan.picture import map_poster
    from terracell.report.plan.sorted_town import draw_sorted_town

    site = study_in(tmp_path, context=town).ground().site
    pen = map_poster(site, 0)[1]
    named = [entry.name for entry in draw_sorted_town(pen, site)]
    assert named[:2] == ["footway", "tunnel"]
    assert "22 m" in [text.get_text() for text in pen.axes.texts]


def test_a_drawing_in_millimetres_gives_its_own_boundary_and_the_thickness_of_its_outlines(
    tmp_path,
):
    drawing = ezdxf.new(units=4)
    for name, outline, thickness in (("SITE", (0, 0, 120, 90), 0), ("BLDG", (0, 100, 30, 120), 15)):
        corners = 1000 * shapely.get_coordinates(box(*outline))
        own = {"layer": name, "thickness": 1000 * thickness}
        drawing.modelspace().add_lwpolyline(corners, dxfattribs=own)
    drawing.saveas(file := tmp_path / "town.dxf")
    path = new_study("hillside", tmp_path / "study", context=file, cells="grid")
    site = Study(path).ground().site
    assert (site.boundary.area, *site.context.heights) == pytest.approx((10_800, 15))
