import sys

import pytest
from helpers import stand_in_grasshopper
from helpers.stand_in_grasshopper import GH_Document
from helpers.stand_in_rhino import RhinoDoc

from terracell.grasshopper.files.build import build


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    build(folder)
    return folder


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë O'Neill Müller"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.delenv("APPDATA", raising=False)
    return folder


class Rhino:
    """A Rhino with Grasshopper open on an empty canvas."""

    def __init__(self, built):
        self.built, self.canvas = built, GH_Document()
        self.definitions = [self.canvas]
        self.new_model("Meters")

    def new_model(self, units):
        self.model = RhinoDoc.ActiveDoc = RhinoDoc(units)

    def open(self, name, **changes):
        path = self.built / "definitions" / f"{name}.ghx"
        self.definitions.append(GH_Document.open(path, **changes))
        return self.definitions[-1]

    def place(self, name, /, **inputs):
        return self.canvas.place(self.built / "components" / f"Terracell {name}.ghuser", **inputs)


@pytest.fixture
def rhino(built, home, monkeypatch):
    stand_in_grasshopper.load_adapter()
    monkeypatch.setattr(sys, "path", list(sys.path))
    stand_in_grasshopper.MODULES["scriptcontext"].sticky.clear()
    session = Rhino(built)
    yield session
    for definition in session.definitions:
        definition.close()
    stand_in_grasshopper.tick()
