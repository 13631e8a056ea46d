"""The rules of the architecture that can be checked."""

import ast
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).resolve().parents[1]
ORDER = {
    "core": "kept settings geometry site scheme measures brief stage streets run models",
    "meshes": "terrain cells",
    "readers": "tables formats georeference layers ground town",
    "cad_export": "",
    "report": "graphics plan massing section tables options web",
    "study": "site workbook examples outputs saving study options live",
    "grasshopper": "",
    "cli": "",
}
"""Each folder, and each of its parts that is listed, imports only from those before it."""
ROWS = tuple(ORDER)
MODULES = [path for row in ROWS for path in (ROOT / row).rglob("*.py")]


def test_every_subpackage_is_packaged_and_typed():
    listed = re.findall(
        r'^    "terracell\.([\w.]+)",$', (ROOT / "pyproject.toml").read_text(), re.M
    )
    assert set(listed) == {".".join(path.parent.relative_to(ROOT).parts) for path in MODULES}
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(ROWS)
    assert all((ROOT / row / "py.typed").exists() for row in ROWS)


def name_of(path):
    return path.relative_to(ROOT).with_suffix("").parts


@cache
def imports():
    """Each module's imports from the package, wherever in the file they stand."""
    known = set(map(name_of, MODULES))
    found = {}
    for path in MODULES:
        name = name_of(path)
        found[name] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*name[: -node.level], *(node.module.split(".") if node.module else ()))
                for alias in node.names:
                    found[name].add(whole if (whole := (*base, alias.name)) in known else base)
    return found


def test_a_folder_imports_only_from_those_before_it():
    for name, others in imports().items():
        for other in others:
            assert ROWS.index(other[0]) <= ROWS.index(name[0]), f"{name} imports {other}"


@pytest.mark.parametrize("row", [row for row in ROWS if ORDER[row]])
def test_a_subpackage_imports_only_from_those_before_it(row):
    order = ORDER[row].split()
    assert {path.parent.name for path in (ROOT / row).glob("*/__init__.py")} <= set(order)
    for name, others in imports().items():
        for other in others:
            if name[0] == other[0] == row and {name[1], *other[1:2]} <= set(order):
                assert order.index(other[1]) <= order.index(name[1]), f"{name} imports {other}"


def test_no_modules_import_each_other_in_a_circle():
    assert list(nx.simple_cycles(nx.DiGraph(imports()))) == []


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


def test_starting_up_loads_no_heavy_library():
    program = (
        "import sys; from terracell.core.stage import models;"
        "from terracell.study.examples.example import examples;"
        "from terracell.study.outputs.output import outputs;"
        "from terracell.study.workbook.sheet import sheets;"
        "models(), examples(), outputs(), sheets();"
        "print(*sys.modules)"
    )
    said = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    heavy = {"compas", "dask", "ezdxf", "matplotlib", "pyogrio", "rasterio", "rhino3dm"}
    assert not heavy & set(said.stdout.split())


def test_no_two_classes_share_a_name():
    names = Counter(
        name
        for path in MODULES
        for name in re.findall(r"(?m)^class ([A-Z]\w*)", path.read_text(encoding="utf-8"))
    )
    assert [name for name, count in names.items() if count > 1] == []
