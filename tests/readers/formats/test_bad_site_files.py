"""Empty, cut-off, wrong and oversized files get a message; no file leads to another."""

import socket
import sys

import numpy as np
import pytest
import shapely
from helpers import site_forms as forms
from helpers.site_forms import load, refusal, ring
from hypothesis import given, settings
from hypothesis import strategies as st

from terracell.core.errors import InputError
from terracell.readers.formats.reading import read_site_file

KINDS = ("asc", "tif", "dxf", "3dm", "ply", "stl", "xml", "geojson", "shp", "gpkg", "obj", "xyz")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    vertices, quads = forms.mesh(50)
    vertices = vertices + np.array([1000, 1000, 0])
    spots = list(shapely.points(vertices))
    forms.write_grid(folder / "a.asc", step=25)
    forms.write_tiff(folder / "a.tif", forms.lattice()[..., 2], (10, 0, 0, 0, -10, 200))
    forms.write_dxf(folder / "a.dxf", {"0": vertices[:, None]})
    model, layer = forms.new_3dm("a")
    model.Objects.AddMesh(forms.rhino_mesh(vertices, quads), layer)
    model.Write(str(folder / "a.3dm"))
    forms.write_ply(folder / "a.ply", vertices, quads)
    forms.write_stl(folder / "a.stl", vertices, quads)
    forms.write_landxml(folder / "a.xml", vertices, quads)
    forms.write_geojson(folder / "a.geojson", spots)
    for kind in ("shp", "gpkg"):
        forms.write_gis(
            folder / f"a.{kind}", list(shapely.force_2d(spots)), "EPSG:32631", z=vertices[:, 2]
        )
    forms.write_obj(folder / "a.obj", {"a": (vertices, quads)})
    forms.write_points(folder / "a.xyz", vertices)
    (folder / "b.shx").write_bytes((folder / "a.shx").read_bytes())
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_empty_and_cut_off_files_are_refused_by_name(samples, kind):
    whole, path = (samples / f"a.{kind}").read_bytes(), samples / f"b.{kind}"
    assert load(terrain=samples / f"a.{kind}").site.boundary.area > 50_000
    path.write_bytes(b"")
    assert refusal(terrain=path).startswith(f"{path}: The file is empty.")
    # These two have no end mark and no count, so only a cut within a line can show.
    ends = (
        [whole.rindex(b"\n", 0, -9) + 5]
        if kind in ("obj", "xyz")
        else [len(whole) // 2, int(0.95 * len(whole))]
    )
    for end in ends:
        path.write_bytes(whole[:end])
        assert "cut off" in refusal(terrain=path).removeprefix(str(path))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", KINDS)
@settings(derandomize=True, deadline=None, max_examples=12, database=None)
@given(seed=st.integers(0, 2**32))
def test_a_damaged_file_is_read_or_refused(samples, kind, seed):
    random, data = np.random.default_rng(seed), bytearray((samples / f"a.{kind}").read_bytes())
    for at in random.integers(0, len(data), random.integers(1, 6)):
        data[at] = data[random.integers(len(data))]
    path = samples / f"b.{kind}"
    path.write_bytes(data)
    try:
        outcome = np.isfinite(load(terrain=path, cell_size=5000).site.terrain.heights).all()
    except InputError as error:
        outcome = all(fault.problem and fault.mend for fault in error.faults)
    assert outcome


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"AC1032\0\0\0\0", "DWG"),
        (b"PK\3\4" + bytes(99), "zip"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b'{"name": "a"}', "not GeoJSON"),
        (b"Dear all,\nthe survey follows.\n", "not a kind of site file"),
        (np.random.default_rng(0).bytes(4000), "not a kind of site file"),
        (b"x,y,z\n", "no points"),
        (b"ncols 2\nnrows 2\ncellsize 1\n1 2 3 4", "no xllcorner"),
        (b"ncols 999999\nnrows 999999\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2", "the limit"),
        (b"ply\nformat ascii 1.0\nelement vertex 9999999999\nend_header\n", "the limit"),
        (
            b'<VRTDataset rasterXSize="9"><SourceFilename>a.tif</SourceFilename>',
            "names other files",
        ),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><LandXML>&b;</LandXML>', "entities"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_kind_of_file_is_called_what_it_is(tmp_path, content, cause):
    (tmp_path / "site.tif").write_bytes(content)
    assert cause in refusal(terrain=tmp_path / "site.tif").removeprefix(str(tmp_path))


def test_a_picture_a_folder_and_a_raster_boundary_are_refused(tmp_path, samples):
    photo = forms.write_tiff(tmp_path / "a.tif", np.ones((3, 4, 4), "uint8"), (5, 0, 0, 0, -5, 9))
    assert "colour picture" in refusal(terrain=photo)
    assert "folder" in refusal(terrain=tmp_path).removeprefix(str(tmp_path))
    assert "It is a raster" in refusal(boundary=samples / "a.asc")


@pytest.mark.parametrize(
    ("depth", "copies", "loop", "cause"),
    [
        (40, 1, False, "nested over 32"),
        (12, 10, False, "once its blocks are expanded"),
        (3, 1, True, "contains itself"),
    ],
)
def test_blocks_are_counted_before_they_are_expanded(tmp_path, depth, copies, loop, cause):
    document, space = forms.new_dxf()
    innermost = document.blocks.new("B0")
    innermost.add_lwpolyline(ring(0, 0, 50, 50)[:, :2], "xy")
    for level in range(1, depth):
        block = document.blocks.new(f"B{level}")
        for copy in range(copies):
            block.add_blockref(f"B{level - 1}", (copy, 0))
    for holder in [space, innermost][: 1 + loop]:
        holder.add_blockref(f"B{depth - 1}", (0, 0))
    document.saveas(tmp_path / "a.dxf")
    assert cause in refusal(boundary=tmp_path / "a.dxf")


def test_no_file_leads_a_reader_to_a_server(tmp_path, samples):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        assert "no such file" in refusal(terrain=f"/vsicurl/{address}.tif")
        plot = forms.write_geojson(
            tmp_path / "a.json", [shapely.box(500, 500, 600, 600)], crs=address
        )
        assert "not a known coordinate system" in forms.warned(load(boundary=plot))
        with pytest.raises(BlockingIOError):
            server.accept()


def test_overviews_beside_a_geotiff_are_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr("terracell.readers.formats.rasters.MOST_POSTS", 16)
    path = forms.write_tiff(tmp_path / "a.tif", np.full((8, 8), 5.0), (5, 0, 0, 0, -5, 40))
    forms.write_tiff(tmp_path / "a.tif.ovr", np.full((4, 4), 9.0), (10, 0, 0, 0, -10, 40))
    assert read_site_file(path).window()[0].tolist() == [[5] * 4] * 4


def test_without_the_gis_extra_the_message_says_what_to_install(samples, monkeypatch):
    for name in ("rasterio", "pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)
    for kind in ("tif", "shp"):
        assert "extra 'gis'" in refusal(terrain=samples / f"a.{kind}")
    assert load(terrain=samples / "a.asc").site.boundary.area == 60_000
