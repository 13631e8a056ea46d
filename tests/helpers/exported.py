"""Small plans whose answers are known, and their files as other programs read them."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import ezdxf
import networkx as nx
import numpy as np
import openpyxl
import rhino3dm
import shapely
from ezdxf.render import MeshBuilder

from helpers.drawn import result_of
from helpers.grounds import site_of
from helpers.run_files import rows_in, summary_in
from terracell.cad_export.settings import ExportSettings
from terracell.core.run.result import Result
from terracell.core.scheme.plan import Plan
from terracell.core.scheme.uses import Use, Uses
from terracell.meshes.cells.kinds import make_cells
from terracell.study.outputs import cad, summary, tables

HOUSE, TOWER, GARDEN, LANE = range(4)
USES = Uses(
    [
        Use("house", "#f3dcb0", "built", 2, 3.0, 0.0),
        Use("tower", "#a8412f", "built", 8, 3.5, 1.0),
        Use("garden", "#7fae5c", "open", 0),
        Use("lane", "#999999", "street", 0),
    ]
)
FAR_CORNER = (412_345.678, 5_917_003.789)


def drawn(*rows, surface="flat", uses=USES, corner=(0, 0), **site):
    """A plan of 10 m cells, north up: a digit is a use's index, and a dot is off."""
    site = site_of(surface, 10.0 * len(rows[0]), 10.0 * len(rows), corner=corner, **site)
    plan = Plan(site, make_cells(site, "grid", 10.0), uses)
    plan.use[:] = [-1 if mark == "." else int(mark) for row in rows[::-1] for mark in row]
    return plan


def with_street(plan, *corners, width=4.0):
    """A street through points measured from the site's south-west corner, a segment a leg."""
    points = plan.site.terrain.lift(np.array(corners) + plan.site.boundary.bounds[:2])
    plan.streets = nx.Graph()
    plan.streets.add_nodes_from((node, {"xyz": xyz}) for node, xyz in enumerate(points))
    for node in range(len(points) - 1):
        plan.streets.add_edge(node, node + 1, path=points[node : node + 2], width=width)
    return plan


def write(plan, folder, **settings):
    """Write every file but the pictures."""
    result = plan if isinstance(plan, Result) else result_of(plan)
    settings = ExportSettings(**settings)
    folder.mkdir(exist_ok=True)
    for output in (*cad.OUTPUTS, *tables.OUTPUTS, *summary.OUTPUTS):
        if output.wanted(result, settings):
            output.write(result, settings, folder / output.name)
    return Files(folder)


@dataclass
class Files:
    folder: Path

    @cached_property
    def model(self):
        return rhino3dm.File3dm.Read(str(self.folder / "massing.3dm"))

    @cached_property
    def drawing(self):
        return ezdxf.readfile(self.folder / "massing.dxf")

    @cached_property
    def summary(self):
        return summary_in(self.folder)

    @cached_property
    def schedule(self):
        return openpyxl.load_workbook(self.folder / "schedule.xlsx")

    def rows(self, name="cells.csv"):
        return rows_in(self.folder, name)

    def objects(self, start):
        """The Rhino objects on the layers whose paths start so."""
        paths = [layer.FullPath for layer in self.model.Layers]
        return [o for o in self.model.Objects if paths[o.Attributes.LayerIndex].startswith(start)]

    def entities(self, start):
        return [e for e in self.drawing.modelspace() if e.dxf.layer.startswith(start)]

    def sheet(self, name):
        """A sheet's rows by their first cell, each by header."""
        header, *rows = self.schedule[name].iter_rows(min_row=4, values_only=True)
        return {row[0]: dict(zip(header, row)) for row in rows if row[0] is not None}


def xdata(entity):
    values = [tag.value for tag in entity.get_xdata("TERRACELL")]
    return dict(zip(values[::2], values[1::2]))


def rhino_mesh(mesh):
    """Vertices, and faces as lists of corners."""
    points = [mesh.Vertices.Point3dAt(index) for index in range(len(mesh.Vertices))]
    faces = [list(dict.fromkeys(mesh.Faces[index])) for index in range(len(mesh.Faces))]
    return np.array([(p.X, p.Y, p.Z) for p in points]), faces


def dxf_mesh(entity):
    reader = MeshBuilder.from_mesh if entity.dxftype() == "MESH" else MeshBuilder.from_polyface
    mesh = reader(entity)
    return np.array([v.xyz for v in mesh.vertices]), [list(face) for face in mesh.faces]


def curve_points(curve):
    return np.array([(p.X, p.Y, p.Z) for p in curve.TryGetPolyline()])


def extrusion_plan(solid):
    outline, *holes = (
        curve_points(solid.Profile3d(n, 0))[:, :2] for n in range(solid.ProfileCount)
    )
    return shapely.Polygon(outline, holes)


def is_closed(vertices, faces):
    """Every edge is run once each way, and no more."""
    places = list(map(tuple, vertices.tolist()))
    edges = Counter(
        (places[a], places[b]) for face in faces for a, b in zip(face, [*face[1:], face[0]])
    )
    return all(count == 1 and edges[b, a] == 1 for (a, b), count in edges.items())


def fans(vertices, faces):
    """The corners of a mesh's triangles, of shape (n, 3, 3)."""
    return vertices[[(f[0], f[n], f[n + 1]) for f in faces for n in range(1, len(f) - 1)]]


def volume(vertices, faces):
    """Negative for a mesh that is inside out."""
    return np.linalg.det(fans(vertices - vertices[0], faces)).sum() / 6


def compas_volume(mesh):
    vertices, faces = mesh.to_vertices_and_faces()
    return volume(np.array(vertices), faces)


def plan_area(vertices, faces):
    """Of the faces that look up, less those that look down."""
    corners = fans(vertices, faces)[..., :2]
    return np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 2
