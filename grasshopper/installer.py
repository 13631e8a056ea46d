"""Installing the plug-in in Rhino, on Windows or macOS.

The package and its libraries go into ``~/.terracell/py39`` (named after Rhino's Python), which each
component adds to the end of ``sys.path``. Nothing that Rhino or another plug-in installed changes.

The Install component runs this file before anything is installed, so it imports only the standard
library, and nothing from the package.
"""

from __future__ import annotations

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).resolve().parents[1]
PREFIX = "Terracell "
"""Of the names of our user objects."""
REQUIREMENTS = "requirements.json"
SYSTEMS = {"Windows": "windows", "Darwin": "macos"}

_GRASSHOPPER = "Grasshopper (b45a29b1-4343-4035-989e-044e8580d9cf)"
_RUNTIME = re.compile(r"py3(\d+)-rh(\d+)")
_WITHOUT = {
    "rhino3dm": "Study cannot read 3dm files; Export and Bake still work",
    "gis": "GeoTIFF, GIS, KML, OpenStreetMap and LAS files cannot be read",
}
"""Libraries that some machines have no wheels for, and what is lost without them."""
_CONTENTS = "contents.json"
"""Lists what was downloaded, so that a library which has lost a file is fetched again."""
_RENAME_WAITS = (0.1, 0.2, 0.5, 1, 2, 3, 4, 4)
"""In seconds. A virus scanner holds a new folder for a while."""
_WRITE_COMPONENTS = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from terracell.grasshopper.files.build import write_components; write_components(sys.argv[2])"
)


class InstallError(Exception):
    """Says what went wrong, and how to mend it."""


class Rhino(NamedTuple):
    """The places of one version of Rhino."""

    version: int
    python: Path
    libraries: Path
    components: Path


class Step(NamedTuple):
    """``do`` may return a warning."""

    text: str
    do: Callable[[], str | None]


def rhinos(
    system: str | None = None, home: Path | None = None, root: Path | None = None
) -> list[Rhino]:
    """Each Rhino whose Python is set up in ``root``, or else where Rhino 8's would be."""
    system = system or SYSTEMS.get(platform.system())
    if system is None:
        raise InstallError(
            "Rhino runs on Windows and macOS. To install on another machine, run 'terracell "
            "grasshopper build DIR', copy DIR there, and open definitions/install.ghx in it."
        )
    roaming = None if home else os.environ.get("APPDATA")
    home = (home or Path.home()).absolute()
    root = root or home / ".rhinocode"
    names = sorted(path.name for path in root.glob("py3*-rh*"))
    found = []
    for name in filter(None, map(_RUNTIME.fullmatch, names or ["py39-rh8"])):
        minor, version = name[1], int(name[2])
        if system == "windows":
            program, grasshopper = (
                "python.exe",
                Path(roaming or home / "AppData/Roaming") / "Grasshopper",
            )
        else:
            data = home / "Library/Application Support/McNeel/Rhinoceros"
            program, grasshopper = f"python3.{minor}", data / f"{version}.0/Plug-ins" / _GRASSHOPPER
        python, libraries = root / name[0] / program, home / f".terracell/py3{minor}"
        found.append(Rhino(version, python, libraries, grasshopper / "UserObjects/Terracell"))
    return [rhino for rhino in found if rhino.python.is_file()] or found[:1]


def requirements() -> dict[str, list[str]]:
    """The libraries in groups, from a copy's own list, a checkout or an installed wheel."""
    if (PACKAGE / REQUIREMENTS).is_file():
        return json.loads((PACKAGE / REQUIREMENTS).read_text("utf-8"))
    if (PACKAGE / "pyproject.toml").is_file():
        text = (PACKAGE / "pyproject.toml").read_text("utf-8")
        lists = dict(re.findall(r"^(dependencies|gis) = \[(.*?)\]$", text, re.M | re.S))
        base, gis = (re.findall(r'"([^"]+)"', lists[name]) for name in ("dependencies", "gis"))
    else:
        listed = metadata.requires("terracell") or []
        base = [line for line in listed if "extra" not in line.partition(";")[2]]
        gis = [line.partition(";")[0] for line in listed if re.search(r"extra == .gis.", line)]
    own = [line for line in base if line.startswith("rhino3dm")]
    return {"needed": [line for line in base if line not in own], "rhino3dm": own, "gis": gis}


def package_files() -> dict[str, bytes]:
    """The package is pure Python, so a copy of its subpackages is an installation."""
    files = {REQUIREMENTS: json.dumps(requirements(), indent=1).encode()}
    for marker in sorted(PACKAGE.glob("*/py.typed")):
        for path in sorted(marker.parent.rglob("*")):
            name = path.relative_to(PACKAGE)
            hidden = any(part.startswith((".", "__pycache__")) for part in name.parts)
            if path.is_file() and not hidden and path.suffix != ".ghx":
                files[name.as_posix()] = path.read_bytes()
    return files


def install_steps(rhino: Rhino, write: Callable[[Path], None] | None = None) -> Iterator[Step]:
    """``write`` puts the user objects in a folder; by default Rhino's Python does."""
    groups = requirements()
    if not _is_whole(rhino.libraries, groups):
        names = ", ".join(line for group in groups.values() for line in group)
        text = f"Download into {rhino.libraries}, with {rhino.python} -m pip: {names}"
        yield Step(text, partial(_download, rhino, groups))
    yield Step(f"Copy Terracell to {rhino.libraries / 'terracell'}", partial(_copy, rhino))
    if not (PACKAGE.parent.parent / "manifest.yml").is_file():  # A Yak package has its own.
        yield Step(
            f"Write the components to {rhino.components}", partial(_components, rhino, write)
        )


def _is_whole(folder: Path, groups: dict[str, list[str]]) -> bool:
    """Whether a folder holds these libraries, with all their files."""
    try:
        same = (folder / REQUIREMENTS).read_text("utf-8") == json.dumps(groups)
        names = json.loads((folder / _CONTENTS).read_text("utf-8"))
    except (OSError, ValueError):
        return False
    return same and all((folder / name).exists() for name in names)


def uninstall_steps(rhino: Rhino) -> Iterator[Step]:
    if rhino.libraries.is_dir() or rhino.libraries.with_suffix(".new").is_dir():
        yield Step(f"Remove {rhino.libraries}", partial(_remove_libraries, rhino))
    if _ours(rhino):
        yield Step(f"Remove the components from {rhino.components}", partial(_remove_ours, rhino))


def perform(step: Step) -> str | None:
    try:
        return step.do()
    except OSError as error:
        raise InstallError(
            f"{error.filename or step.text}: {error.strerror or error}. Another program may hold "
            "it, such as a virus scanner. What was downloaded is kept, so try again. If Rhino has "
            "loaded the libraries, restart it first, and open no other definition."
        ) from error


def from_rhino(remove: bool = False) -> str:
    """Install or uninstall for the Python that this runs in, and say what was done."""
    lines = []
    try:
        found, own = rhinos(root=_running_root()), "py{}{}".format(*sys.version_info[:2])
        for rhino in [one for one in found if one.libraries.name == own] or found:
            for step in list(uninstall_steps(rhino) if remove else install_steps(rhino)):
                lines += [f"{step.text}.", perform(step) or ""]
        lines.append(f"Terracell is {'removed' if remove else 'installed'}. Restart Rhino.")
    except InstallError as error:
        lines.append(f"FAILED. {error}")
    return "\n".join(filter(None, lines))


def _running_root() -> Path | None:
    """Where this Python lies, if it is Rhino's. Some offices move it out of the home folder."""
    folders = (Path(sys.prefix), *Path(os.__file__).parents)
    return next((folder.parent for folder in folders if _RUNTIME.fullmatch(folder.name)), None)


def check_python(rhino: Rhino) -> None:
    if not rhino.python.is_file():
        raise InstallError(
            f"Rhino's Python is not at {rhino.python}. Start Rhino 8 or later, run the command "
            "ScriptEditor once so that it sets Python 3 up, and try again. If Rhino keeps it "
            "elsewhere (RhinoCodePlugin.RootPath), open install.ghx in Grasshopper instead."
        )


def _run(rhino: Rhino, *words: object) -> str:
    """Run Rhino's Python apart from any other. Returns the end of its complaint, if it fails."""
    done = subprocess.run(
        [str(rhino.python), "-I", "-X", "utf8", *map(str, words)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    said = (done.stderr or done.stdout).decode(errors="replace").strip().splitlines()
    return "\n".join(said[-6:] or [f"exit status {done.returncode}"]) if done.returncode else ""


def _download(rhino: Rhino, groups: dict[str, list[str]]) -> str:
    """Into a new folder, so that a failure leaves the last installation working."""
    check_python(rhino)
    new = rhino.libraries.with_suffix(".new")
    warning = "" if _is_whole(new, groups) else _fetch(rhino, groups)
    if (rhino.libraries / "terracell").is_dir():  # This very file may lie there.
        shutil.copytree(rhino.libraries / "terracell", new / "terracell", dirs_exist_ok=True)
    _replace(rhino.libraries, new)  # If it fails, the download stays for the next try.
    return warning


def _fetch(rhino: Rhino, groups: dict[str, list[str]]) -> str:
    new, warnings = _fresh(rhino.libraries), []
    # An architect's machine has no compiler, so only wheels will do.
    pip = (
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        "--only-binary=:all:",
        "--no-user",
    )
    try:
        for name, group in groups.items():
            failure = _run(rhino, *pip, "--target", new, *group) if group else ""
            if failure and name not in _WITHOUT:
                raise InstallError(
                    "pip could not fetch the libraries. Check the connection to the internet, and "
                    f"try again. Nothing has changed. It said:\n{failure}"
                )
            if failure:
                warnings.append(f"{', '.join(group)} could not be installed, so {_WITHOUT[name]}.")
    except BaseException:
        shutil.rmtree(new, ignore_errors=True)
        raise
    if not warnings:  # or else the next installation tries again
        found = (path.relative_to(new) for path in new.rglob("*"))
        names = [path.as_posix() for path in found if "__pycache__" not in path.parts]
        (new / _CONTENTS).write_text(json.dumps(names), "utf-8")
        (new / REQUIREMENTS).write_text(json.dumps(groups), "utf-8")
    return " ".join(warnings)


def _copy(rhino: Rhino) -> None:
    files, folder = package_files(), rhino.libraries / "terracell"
    new = _fresh(folder)
    for name, content in files.items():
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        (new / name).write_bytes(content)
    _replace(folder, new)


def _components(rhino: Rhino, write: Callable[[Path], None] | None) -> None:
    new = _fresh(rhino.libraries / "components")
    if write is not None:
        write(new)
    elif failure := _run(rhino, "-c", _WRITE_COMPONENTS, rhino.libraries, new):
        raise InstallError(f"Terracell does not start in Rhino's Python. It said:\n{failure}")
    _remove_ours(rhino)
    shutil.copytree(new, rhino.components, dirs_exist_ok=True)
    shutil.rmtree(new)


def _fresh(folder: Path) -> Path:
    new = folder.with_suffix(".new")
    shutil.rmtree(new, ignore_errors=True)
    new.mkdir(parents=True)
    return new


def _replace(folder: Path, new: Path | None) -> None:
    """Windows will not rename a folder that is in use, so this does all or nothing."""
    old = folder.with_suffix(".old")
    shutil.rmtree(old, ignore_errors=True)
    if folder.exists():
        _rename(folder, old)
    try:
        if new is not None:
            _rename(new, folder)
    except OSError:
        if old.exists():
            _rename(old, folder)
        raise
    shutil.rmtree(old, ignore_errors=True)


def _rename(folder: Path, to: Path) -> None:
    for seconds in _RENAME_WAITS:
        with suppress(PermissionError):
            folder.rename(to)
            return
        time.sleep(seconds)
    folder.rename(to)


def _ours(rhino: Rhino) -> list[Path]:
    return list(rhino.components.glob(f"{PREFIX}*.ghuser"))


def _remove_ours(rhino: Rhino) -> None:
    for path in _ours(rhino):
        path.unlink()
    with suppress(OSError):  # if the designer keeps anything of their own there
        rhino.components.rmdir()


def _remove_libraries(rhino: Rhino) -> None:
    _replace(rhino.libraries, None)
    shutil.rmtree(rhino.libraries.with_suffix(".new"), ignore_errors=True)
    with suppress(OSError):
        rhino.libraries.parent.rmdir()
