"""The files that `terracell grasshopper build` writes."""

import io
import itertools
import keyword
import subprocess
import sys
import uuid
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest
import shapely
from helpers.grasshopper_files import facts, objects_of, read_binary, read_xml
from PIL import Image

from terracell.core.settings.declaration import declared, setting
from terracell.core.stage import Stage, models
from terracell.core.version import VERSION
from terracell.grasshopper.component import components
from terracell.grasshopper.components.stages import stage_component
from terracell.grasshopper.files import archive
from terracell.grasshopper.files.definitions import families
from terracell.grasshopper.files.scripts import user_object
from terracell.study.examples.example import examples

HERE = Path(__file__).parent
KEPT = HERE.parents[1] / "grasshopper" / "definitions"


@pytest.fixture(scope="module")
def archives(built):
    return {path.stem: read_xml(path.read_bytes()) for path in built.glob("definitions/*.ghx")}


@pytest.fixture(scope="module")
def saved_by_rhino():
    """For each kind of object: its GUIDs, what it always holds, and all that it may hold."""
    found = {}
    for block in (HERE / "saved_by_rhino_8.txt").read_text("utf-8").split("\n[")[1:]:
        head, *lines = block.strip().splitlines()
        kind, _, guids = head.partition("]")
        always = {line[2:] for line in lines if line[0] == "!"}
        found[kind] = (guids.split(), always, {line[2:] for line in lines})
    return found


def parameters(container, role):
    return [one for data in container.all("ParameterData") for one in data.all(role)]


def box(chunk):
    x, y, width, height = (chunk / "Attributes")["Bounds"]
    return shapely.box(x, y, x + width, y + height)


def test_the_definitions_in_the_repository_are_not_stale(built):
    kept, fresh = (
        {path.name: path.read_text("utf-8") for path in folder.glob("*.ghx")}
        for folder in (KEPT, built / "definitions")
    )
    stale = sorted(name for name in {*kept, *fresh} if kept.get(name) != fresh.get(name))
    assert not stale, (
        "Run: terracell grasshopper build grasshopper --definitions-only, and remove any "
        "definition that it does not name."
    )


def test_another_process_builds_the_same_guids_and_bytes(built, tmp_path):
    command = [sys.executable, "-m", "terracell.cli", "grasshopper", "build", str(tmp_path)]
    stale = tmp_path / "python/terracell/core/models/withdrawn.py"
    stale.parent.mkdir(parents=True)
    stale.touch()
    (tmp_path / "python/terracell/requirements.json").touch()
    subprocess.run(command, check=True, capture_output=True)
    assert not stale.exists()
    for path in [*built.glob("components/*"), *built.glob("definitions/*"), *built.glob("*.yak")]:
        assert path.read_bytes() == (tmp_path / path.relative_to(built)).read_bytes(), path.name


def test_every_model_and_example_is_on_some_canvas(archives):
    assert {"hillside", "your-site", "self-test", "install"} <= set(archives)
    assert sorted(one.name for family in families().values() for one in family) == sorted(
        examples()
    )
    placed = {
        inner["Name"] for kind, inner in objects_of(archives["self-test"]) if kind == "Script"
    }
    assert placed == {item.name for item in components().values()} - {"Install"}
    for name, model in models().items():
        assert len(components()[f"stage {name}"].inputs) == len(declared(model.Settings)) + 1


def test_every_wire_runs_rightwards_from_a_real_output(archives):
    for name, root in archives.items():
        objects = [inner for kind, inner in objects_of(root) if kind not in ("Group", "Scribble")]
        loose = [inner for inner in objects if not inner.all("Script")]
        outputs = [*loose, *(one for inner in objects for one in parameters(inner, "OutputParam"))]
        starts = {one["InstanceGuid"]: box(one).bounds[2] for one in outputs}
        ends = [*loose, *(one for inner in objects for one in parameters(inner, "InputParam"))]
        wires = [(source, end) for end in ends for source in end.values("Source")]
        assert wires
        for source, end in wires:
            assert starts[source] < box(end).bounds[0], (name, end["Name"])


def test_every_count_is_right_and_every_guid_is_its_own(archives):
    counted = {
        "SourceCount": "Source",
        "ID_Count": "ID",
        "InputCount": "InputId",
        "OutputCount": "OutputId",
    }
    listed = {
        "InputCount": "InputParam",
        "OutputCount": "OutputParam",
        "ListCount": "ListItem",
        "Count": "Library",
    }
    guids = Counter()
    for root in archives.values():
        for chunk in root.walk():
            guids.update([*chunk.values("InstanceGuid"), *chunk.values("DocumentID")])
            for name, _, _, count in chunk.items:
                if name in counted:
                    indices = [index for own, index, *_ in chunk.items if own == counted[name]]
                    assert indices == list(range(count))
                if name in listed:
                    assert [one.index for one in chunk.all(listed[name])] == list(range(count))
    assert max(guids.values()) == 1


def test_nothing_overlaps_and_every_component_is_in_a_group(archives):
    for name, root in archives.items():
        objects = objects_of(root)
        boxes = {inner["InstanceGuid"]: box(inner) for kind, inner in objects if kind != "Group"}
        members = [inner.values("ID") for kind, inner in objects if kind == "Group"]
        groups = [
            shapely.union_all([boxes[one] for one in own]).envelope.buffer(20) for own in members
        ]
        for shapes in (list(boxes.values()), groups):
            first, second = shapely.STRtree(shapes).query(shapes, "intersects")
            assert (first == second).all(), name
        scripts = {inner["InstanceGuid"] for kind, inner in objects if kind == "Script"}
        assert scripts <= set(itertools.chain(*members))


def test_the_chunks_and_items_are_those_of_files_saved_by_rhino_8(archives, saved_by_rhino):
    for root in archives.values():
        listed = (root / "Definition" / "DefinitionObjects").chunks
        for chunk, (kind, _) in zip(listed, objects_of(root)):
            assert str(chunk["GUID"]) in saved_by_rhino[kind][0]
        for kind, chunk in [("Root", root), *objects_of(root)]:
            _, always, possible = saved_by_rhino[kind]
            assert always <= set(facts(chunk)) <= possible, kind


def test_each_component_has_a_user_object_with_an_icon_and_help(built, saved_by_rhino):
    roots = [read_binary(path.read_bytes()) for path in built.glob("components/*.ghuser")]
    assert len(roots) == len({root["Icon"] for root in roots}) == len(components())
    _, always, possible = saved_by_rhino["Script"]
    for root in roots:
        assert (root.name, root["Category"]) == ("UserObject", "Terracell")
        assert str(root["BaseID"]) in saved_by_rhino["Script"][0]
        picture = Image.open(io.BytesIO(root["Icon"]))
        assert picture.size == (24, 24)
        assert len(picture.getcolors(24 * 24)) > 2
        inner = read_binary(root["Object"])
        assert (
            {fact for fact in always if "Attributes" not in fact} <= set(facts(inner)) <= possible
        )
        ports = [*parameters(inner, "InputParam"), *parameters(inner, "OutputParam")]
        names = [port["NickName"] for port in ports]
        assert len(set(names)) == len(names), root["Name"]
        assert all(name.isidentifier() and not keyword.iskeyword(name) for name in names)
        assert all(len(port["ToolTip"]) > 8 for port in ports), root["Name"]
        assert "# r:" not in inner.script


def test_no_file_holds_a_path_of_this_machine(built, archives):
    for root in archives.values():
        texts = [value for chunk in root.walk() for *_, code, value in chunk.items if code == 10]
        texts += [inner.script for kind, inner in objects_of(root) if kind == "Script"]
        for place in (built, HERE.parents[1], Path(sys.executable).parent):
            assert not any(str(place) in text for text in texts)


def test_the_yak_package_holds_the_components_and_all_that_install_needs(built):
    with zipfile.ZipFile(built / f"terracell-{VERSION}-rh8-any.yak") as package:
        names, manifest = set(package.namelist()), package.read("manifest.yml").decode()
    assert {path.name for path in built.glob("components/*")} < names
    assert {"icon.png", "python/terracell/grasshopper/installer.py"} < names
    assert manifest.startswith(f"name: terracell\nversion: {VERSION}\nauthors:\n")
    assert "\ndescription: " in manifest
    assert not any("tests/" in name or name.endswith(".pyc") for name in names)


def test_a_later_model_gets_a_component_unasked():
    @dataclass(frozen=True)
    class Settings:
        frames: int = setting(5, "How many.")
        lambda_: float = setting(0.5, "How <far> & wide.", name="lambda", unit="m", low=0, high=2)
        onto: tuple = setting((), "What it grows on.", kind="uses", name="3 in-between uses")

    model = type("Later", (Stage,), {"model": "later", "summary": "Grows.", "Settings": Settings})
    inner = read_binary(read_binary(user_object(stage_component(model)))["Object"])
    ports = {port["Name"]: port for port in parameters(inner, "InputParam")}
    assert list(ports) == ["frames", "lambda_", "n3_in_between_uses", "stage_name"]
    expected = "How <far> & wide. Expected a number from 0 to 2 (m). Default: 0.5."
    assert ports["lambda_"]["ToolTip"] == expected
    assert ports["n3_in_between_uses"]["ScriptParamAccess"] == 1
    compile(inner.script, "later", "exec")


def test_xml_and_binary_hold_the_same_tree():
    chunk = archive.Chunk(
        "Root",
        [
            archive.Chunk(
                "Inner", (), 3, Text="é <&> " * 3000, ID=[uuid.UUID(int=n) for n in (1, 258)]
            )
        ],
        Colour=(archive.ARGB, (1, 2, 3, 4)),
        Bounds=(archive.BOXF, (1.5, 2, 3, 4)),
        Value=0.1,
        Icon=(archive.BITMAP, b"\0\xff"),
    )
    assert read_xml(archive.to_xml(chunk)) == read_binary(archive.to_binary(chunk))
