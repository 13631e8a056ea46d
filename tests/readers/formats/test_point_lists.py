"""Lists of points and ASCII grids, however they were saved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terracell.core.errors import InputError
from terracell.readers.formats.reading import read_site_file
from terracell.readers.layers.choice import chosen_layers

POINTS = [[1200.5, 3400.25, 12.75], [1210.125, 3390.5, -1.5], [1190.75, 3420.5, 13.25]]


def read(tmp_path, text, order=""):
    path = tmp_path / "points.asc"
    path.write_text(text, encoding="utf-8")
    return read_site_file(path, order)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "{x} {y}\t {z}"),
        ("", "{x},{y},{z},255,128,0"),
        ("", "{n},{y},{x},{z},TOP OF WALL"),
        ("", "{n} {y} {x} {z}"),
        ("", 'CP{n},{y},{x},{z},"wall, top"'),
        ("Job 17, 3 May\n\n# levels\n", "{x}|{y}|{z}"),
        ("Elevation (m);Northing (m);Easting (m)\n", "{z};{y};{x}"),
        ("N,X,Y,Z\n", "{n},{x},{y},{z}"),
        ("//X Y Z\n", "{x} {y} {z}"),
        ("lon,lat,POINT_X,POINT_Y,elev\n", "4.5,50.1,{x},{y},{z}"),
    ],
)
def test_columns_are_found_by_title_or_by_custom(tmp_path, head, row):
    rows = (row.format(n=n + 1, x=x, y=y, z=z) for n, (x, y, z) in enumerate(POINTS))
    assert chosen_layers(read(tmp_path, head + "\n".join(rows)), "")[0].vertices.tolist() == POINTS


def test_the_order_can_be_set(tmp_path):
    text = "".join(f"{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(POINTS))
    assert read(tmp_path, text).order_in_doubt == "PNEZD"
    drawing = read(tmp_path, text, "PENZD")
    assert chosen_layers(drawing, "")[0].vertices.tolist() == POINTS
    assert not drawing.order_in_doubt


def test_a_faulty_line_is_named(tmp_path):
    with pytest.raises(InputError, match="Line 4 is not a whole point: '7 8'"):
        read(tmp_path, "1 2 3\n2 3 4\n5 1 2\n7 8")
    assert "from line 2" in read(tmp_path, "1,2,3\n2,3,\n5,1,2\n7,8,9").warnings[0]


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    seed=st.integers(0, 2**32),
    marks=st.sampled_from([",.", " .", "\t.", ";.", ";,", "\t,", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    places=st.integers(1, 4),
    reach=st.sampled_from([900, 6e6]),
    as_grid=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_numbers(
    tmp_path_factory, seed, marks, encoding, newline, places, reach, as_grid
):
    numbers = np.random.default_rng(seed).uniform(-reach, reach, (8, 3)).round(places)
    lines = [
        marks[0].join(f"{value:.{places}f}".replace(".", marks[1]) for value in row)
        for row in numbers
    ]
    header = ["NCOLS 3", "nrows\t8", "xllcenter 10", "yllcenter 20", f"cellsize 2{marks[1]}5"]
    path = tmp_path_factory.getbasetemp() / "numbers.txt"
    path.write_bytes(newline.join(header * as_grid + lines).encode(encoding))
    content = read_site_file(path)
    assert (
        content.window()[0] if as_grid else chosen_layers(content, "")[0].vertices
    ) == pytest.approx(numbers, abs=1e-9)
    assert not as_grid or content.corners.min(axis=0).tolist() == [8.75, 18.75]
