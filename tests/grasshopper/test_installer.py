"""Installing into mock home folders, with a mock of Rhino's Python whose pip fetches nothing."""

import json
import platform
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from helpers.grasshopper_files import read_binary
from helpers.stand_in_grasshopper import GH_Document

from terracell.grasshopper import installer
from terracell.grasshopper.component import components

PYTHON = {"windows": "python.exe", "macos": "python3.9"}
OBJECTS = {
    "windows": "AppData/Roaming/Grasshopper/UserObjects/Terracell",
    "macos": "Library/Application Support/McNeel/Rhinoceros/8.0/Plug-ins/"
    "Grasshopper (b45a29b1-4343-4035-989e-044e8580d9cf)/UserObjects/Terracell",
}


class MockPython:
    """Takes the place of ``subprocess.run``. What is not pip goes to this Python."""

    def __init__(self, home):
        self.home, self.fetched, self.unavailable, self.run = home, [], "\0", subprocess.run

    def set_up(self, system, runtime="py39-rh8", program=None):
        path = self.home / ".rhinocode" / runtime / (program or PYTHON[system])
        path.parent.mkdir(parents=True)
        path.touch()

    def __call__(self, words, **how):
        if self.home not in Path(words[0]).parents:
            return self.run(words, **how)
        if "pip" not in words:
            return self.run([sys.executable, *words[1:]], **how)
        target, *wanted = words[words.index("--target") + 1 :]
        if any(line.startswith(self.unavailable) for line in wanted):
            return subprocess.CompletedProcess(words, 1, b"", "ERROR: no wheel for Zoë".encode())
        self.fetched += wanted
        Path(target, f"library{len(self.fetched)}").mkdir()
        return subprocess.CompletedProcess(words, 0, b"", b"")


@pytest.fixture
def python(home, monkeypatch):
    mock = MockPython(home)
    monkeypatch.setattr(subprocess, "run", mock)
    monkeypatch.setattr(installer, "_RENAME_WAITS", (0, 0))
    return mock


@pytest.fixture
def install(terracell, home):
    def run(system, *words):
        return terracell("grasshopper", "install", "--home", home, "--system", system, *words)

    return run


def contents(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("system", PYTHON)
def test_install_update_and_uninstall(install, python, home, system):
    python.set_up(system)
    before = contents(home)
    dry = install(system, "--dry-run")
    assert (dry.exit_code, contents(home), python.fetched) == (0, before, [])
    assert str(home / OBJECTS[system]) in dry.output

    assert install(system).exit_code == 0
    objects, package = home / OBJECTS[system], home / ".terracell/py39/terracell"
    names = {read_binary(path.read_bytes())["Name"] for path in objects.iterdir()}
    assert names == {item.name for item in components().values()}
    assert (package / "core/models/fitness/stage.py").is_file()
    assert not (package / "tests").exists()
    assert any(line.startswith("numpy") for line in python.fetched)
    assert not any("terracell" in line or "pytest" in line for line in python.fetched)

    stale, own = (
        [objects / "Terracell Withdrawn.ghuser", package / "core/old.py"],
        objects / "My.ghuser",
    )
    for path in (*stale, own):
        path.touch()
    python.fetched.clear()
    assert install(system).exit_code == 0
    assert not python.fetched
    assert not any(path.exists() for path in stale)

    installed = contents(home)
    install(system, "--uninstall", "--dry-run")
    assert contents(home) == installed
    assert install(system, "--uninstall").exit_code == 0
    assert contents(home) == {*before, own}
    assert "not installed" in install(system, "--uninstall").output


def test_windows_keeps_grasshopper_in_appdata_and_each_rhino_has_its_libraries(
    python, home, monkeypatch
):
    monkeypatch.setenv("APPDATA", str(home / "Roamed"))
    python.set_up("windows")
    python.set_up("windows", "py313-rh9")
    python.set_up("windows", "py27-rh8")
    found = installer.rhinos("windows")
    assert {(one.version, one.libraries.name) for one in found} == {(8, "py39"), (9, "py313")}
    assert {one.components for one in found} == {home / "Roamed/Grasshopper/UserObjects/Terracell"}


def test_without_rhinos_python_it_says_how_to_set_it_up(install, python, home):
    done = install("macos")
    assert (done.exit_code, list(home.iterdir())) == (2, [])
    assert "ScriptEditor" in done.output
    assert "ScriptEditor" in install("macos", "--dry-run").output


def test_a_failed_download_leaves_the_last_installation(install, python, home):
    python.set_up("windows")
    install("windows")
    (home / ".terracell/py39/requirements.json").write_text("{}")
    before, python.unavailable = contents(home), "scipy"
    done = install("windows")
    assert (done.exit_code, contents(home)) == (2, before)
    assert "no wheel for Zoë" in done.output


def test_a_machine_with_no_wheel_of_rhino3dm_gets_the_rest(install, python, home):
    python.set_up("macos")
    python.unavailable = "rhino3dm"
    done = install("macos")
    assert done.exit_code == 0
    assert "Export and Bake still work" in done.output
    assert list((home / OBJECTS["macos"]).iterdir())


def test_libraries_that_rhino_has_locked_are_left_whole(install, python, home, monkeypatch):
    python.set_up("windows")
    install("windows")
    before = contents(home)

    def refuse(path, target):
        raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(Path, "rename", refuse)
    done = install("windows", "--uninstall")
    assert (done.exit_code, contents(home)) == (2, before)
    assert "restart it" in done.output


def test_an_installed_wheel_names_its_libraries_in_its_metadata(tmp_path, monkeypatch):
    expected = installer.requirements()
    lines = [*expected["needed"], *expected["rhino3dm"], 'pytest>=8; extra == "test"']
    lines += [f'{line}; extra == "gis"' for line in expected["gis"]]
    info = tmp_path / "terracell-1.0.dist-info"
    info.mkdir()
    head = "Metadata-Version: 2.1\nName: terracell\nVersion: 1.0\n"
    (info / "METADATA").write_text(head + "".join(f"Requires-Dist: {line}\n" for line in lines))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(installer, "PACKAGE", tmp_path / "terracell")
    assert installer.requirements() == expected


def test_the_installer_needs_only_the_standard_library():
    code = "import runpy, sys; print(*runpy.run_path(sys.argv[1])['requirements']())"
    words = [sys.executable, "-I", "-S", "-c", code, installer.__file__]
    assert subprocess.check_output(words, text=True).split() == ["needed", "rhino3dm", "gis"]


@pytest.fixture
def on_a_mac(python, monkeypatch):
    own = f"py3{sys.version_info[1]}"
    python.set_up("macos", f"{own}-rh8", f"python3.{sys.version_info[1]}")
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    return python.home / ".terracell" / own


def test_an_architect_with_only_rhino_installs_from_a_build(rhino, on_a_mac, home):
    component = rhino.open("install")["Install"]
    assert component.out["report"].startswith("Ready to install")
    assert not on_a_mac.exists()
    assert component.press("install").out["report"].endswith("is installed. Restart Rhino.")
    assert len(list((home / OBJECTS["macos"]).iterdir())) == len(components())
    assert json.loads((on_a_mac / "requirements.json").read_text()) == installer.requirements()
    rhino.place("Terrain")
    assert sys.path[-1] == str(on_a_mac)
    component.press("uninstall")
    assert not on_a_mac.exists()


def test_an_office_that_has_moved_rhinos_python_installs_from_rhino(
    rhino, on_a_mac, home, monkeypatch
):
    (runtime,) = (home / ".rhinocode").rename(home / "allowed").iterdir()
    monkeypatch.setattr(sys, "prefix", str(runtime))
    assert "is installed" in rhino.open("install")["Install"].press("install").out["report"]
    assert (on_a_mac / "terracell/grasshopper/solving.py").is_file()


def test_the_install_definition_works_in_a_checkout_and_says_when_it_is_astray(rhino, tmp_path):
    kept = installer.PACKAGE / "grasshopper/definitions/install.ghx"
    assert GH_Document.open(kept)["Install"].out["report"].startswith("Ready to install")
    astray = GH_Document.open(Path(shutil.copy(kept, tmp_path)))
    assert astray["Install"].press("install").out["report"].startswith("Unzip the whole")


def test_a_yak_package_installs_its_libraries_and_no_second_tab(rhino, built, on_a_mac, home):
    folder = home / "Library/Application Support/McNeel/Rhinoceros/packages/8.0/terracell/1.0.0"
    with zipfile.ZipFile(next(built.glob("*.yak"))) as package:
        package.extractall(folder)
    component = rhino.canvas.place(folder / "Terracell Install.ghuser").press("install")
    assert "is installed" in component.out["report"]
    assert (on_a_mac / "terracell/grasshopper/solving.py").is_file()
    assert not (home / OBJECTS["macos"]).exists()


@pytest.mark.parametrize("refusals", [1, 3])
def test_a_rename_that_is_refused_costs_no_second_download(
    install, python, home, monkeypatch, refusals
):
    python.set_up("windows")
    left, rename = [None] * refusals, Path.rename

    def held(path, target):
        if left:
            raise PermissionError(13, "Access is denied", left.pop())
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", held)
    assert install("windows").exit_code == (0 if refusals == 1 else 2)
    python.fetched.clear()
    assert (install("windows").exit_code, python.fetched) == (0, [])
    assert list((home / ".terracell/py39").glob("library*"))


def test_install_from_the_tab_repairs_a_lost_library_and_uninstalls(rhino, python, on_a_mac):
    rhino.open("install")["Install"].press("install")
    lost = next(on_a_mac.glob("library*"))
    lost.rmdir()
    python.fetched.clear()
    placed = rhino.place("Install").press("install")
    assert placed.out["report"].endswith("is installed. Restart Rhino.")
    assert (bool(python.fetched), lost.is_dir()) == (True, True)
    assert (on_a_mac / "terracell/grasshopper/solving.py").is_file()
    placed.press("uninstall")
    assert not on_a_mac.exists()
