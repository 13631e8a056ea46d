import os
import shutil
from pathlib import Path

import pytest
from helpers.browser import browser, visit  # noqa: F401

SITES = Path(__file__).resolve().parents[2] / "shared" / "sites"

# The workers have a core each, and numpy's own threads would only take it from one another.
# This must be set before numpy is first imported.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_name, "1")


def _absent(reason):
    """Skip for want of something outside the package. CI has it all, so there it is a failure."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def _program(what, *names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or _absent(f"{what} is not installed")


@pytest.fixture(scope="session")
def sites():
    """The folder of real site files."""
    return SITES if SITES.is_dir() else _absent("the real site files are not in ../shared/sites")


@pytest.fixture(scope="session")
def libreoffice():
    return _program("LibreOffice", "soffice", "libreoffice")


@pytest.fixture(scope="session")
def chromium():
    return _program("Chromium", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def hillside(tmp_path_factory):
    """The hillside example with its ground made. Shared by all tests: do not edit its files."""
    from terracell.study import Study, new_study

    study = Study(new_study("hillside", tmp_path_factory.mktemp("hillside")))
    study.ground()
    return study


@pytest.fixture(scope="session")
def hillside_result(hillside):
    return hillside.run()


@pytest.fixture
def no_pictures(monkeypatch):
    """Runs write no PNG files, which take most of a small run's time."""
    from terracell.study.outputs import writing

    others = tuple(output for output in writing.outputs() if not output.name.endswith(".png"))
    monkeypatch.setattr(writing, "outputs", lambda: others)


@pytest.fixture
def terracell(tmp_path, monkeypatch):
    """Run the command line in an empty folder. A traceback fails the test."""
    from click.testing import CliRunner

    from terracell.cli.main import main

    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(autouse=True)
def _no_model_stays_registered(monkeypatch):
    """The models that a test or a page of the manual adds are forgotten after it."""
    monkeypatch.setattr("terracell.core.stage._REGISTERED", {})
    monkeypatch.setattr("terracell.core.run.snapshot._UNREGISTERED", {})
