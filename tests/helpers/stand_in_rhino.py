"""A stand-in for the parts of RhinoCommon that the adapter uses. Solids are built by openNURBS."""

import copy
import fnmatch
from types import SimpleNamespace

import numpy as np
import rhino3dm
import shapely

from helpers.stand_in_net import Color, Enum, Guid, Net, NetArray, Seq, properties, takes
from terracell.core.geometry.triangles import prisms

METRES = {"Meters": 1.0, "Millimeters": 0.001, "Feet": 0.3048, "CustomUnits": 1.0}
UnitSystem = Enum.of("UnitSystem", *METRES)


class _Triple(Net):
    @takes((float, float, float))
    def __init__(self, *row):
        self.row = row


class Point3d(_Triple):
    layout = (np.float64, 3)


class Point3f(_Triple):
    pass


class Vector3d(_Triple):
    pass


class MeshFace:
    layout = (np.int32, 4)


class GeometryBase(Net):
    valid, moved = True, (0, 0, 0)

    @takes((Vector3d,))
    def Translate(self, vector):
        self.moved = vector.row


class Point(GeometryBase):
    def __init__(self, location):
        self.has(Location=location)


class PointCloud(GeometryBase):
    def __init__(self, points):
        self.points = points

    def GetPoints(self):
        return NetArray(Point3d, self.points)


class Polyline:
    def __init__(self, points):
        self.points = np.array(points, float)

    def ToArray(self):
        return NetArray(Point3d, self.points)

    def ToNurbsCurve(self):
        return polyline(self.points)


class Curve(GeometryBase):
    pass


class PolylineCurve(Curve):
    @takes((Seq(Point3d),), (Curve,))
    def __init__(self, points):
        self.points = points.rows.copy()
        self.valid = len(self.points) > 1 and bool(np.diff(self.points, axis=0).any(axis=1).all())
        self.has(IsClosed=len(self.points) > 3 and np.array_equal(self.points[0], self.points[-1]))

    def TryGetPolyline(self):
        return True, Polyline(self.points)

    def ToPolyline(self):
        return Polyline(self.points)


def polyline(points):
    curve = PolylineCurve.__new__(PolylineCurve)
    PolylineCurve.__init__.__wrapped__(curve, NetArray(Point3d, points))
    return curve


class Circle:
    @takes((float,))
    def __init__(self, radius):
        self.radius, self.centre = radius, np.zeros(3)

    def ToNurbsCurve(self):
        return _Round(self)


class _Round(Curve):
    IsClosed = True

    def __init__(self, circle):
        self.circle = circle

    def TryGetPolyline(self):
        return False, None, None

    @takes((float, float, float, float))
    def ToPolyline(self, tolerance, angle, shortest, longest):
        step = min(angle, 2 * np.arccos(max(1 - tolerance / self.circle.radius, 0)))
        turn = np.linspace(0, 2 * np.pi, int(2 * np.pi / step) + 2)
        ring = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
        return polyline(self.circle.centre + self.circle.radius * ring)


class _Vertices(Net):
    settable = properties(UseDoublePrecisionVertices=bool)
    UseDoublePrecisionVertices = False
    rows = np.zeros((0, 3))

    @takes((Seq(Point3f),), (Seq(Point3d),))
    def AddVertices(self, points):
        precision = np.float64 if self.UseDoublePrecisionVertices else np.float32
        self.rows = np.concatenate([self.rows, points.rows.astype(precision)])

    def ToPoint3dArray(self):
        return NetArray(Point3d, self.rows)


class _Faces:
    rows = np.zeros((0, 4), np.int32)

    def sound(self, vertices):
        """As openNURBS asks: no two corners of a face lie in one place."""
        corners = vertices[self.rows]
        same = (corners[:, [0, 0, 1, 0, 1, 2]] == corners[:, [1, 2, 2, 3, 3, 3]]).all(axis=2)
        return ~same[:, :5].any(axis=1) & (~same[:, 5] | (self.rows[:, 2] == self.rows[:, 3]))

    @takes((Seq(MeshFace),))
    def AddFaces(self, faces):
        self.rows = np.concatenate([self.rows, faces.rows])

    def CullDegenerateFaces(self):
        self.rows = self.rows[self.sound(self.vertices.rows)]

    @takes((bool,))
    def ToIntArray(self, as_triangles):
        assert not as_triangles
        return NetArray(int, self.rows)


class _Colours:
    rows = ()
    Count = property(lambda self: len(self.rows))

    @takes((NetArray,))
    def SetColors(self, colours):
        assert colours.kind is Color
        self.rows = colours.rows

    def ToARGBArray(self):
        channels = (bytes([one.A, one.R, one.G, one.B]) for one in self.rows)
        return NetArray(int, [int.from_bytes(one, "big", signed=True) for one in channels])


class _Ngons(list):
    Count = property(len)

    @takes((int,))
    def GetNgon(self, index):
        return SimpleNamespace(FaceIndexList=lambda: NetArray(int, self[index]))


class MeshingParameters(Net):
    settable = properties(Tolerance=float, JaggedSeams=bool, SimplePlanes=bool)


class Brep(GeometryBase):
    """``faces`` gives the mesh of each face."""

    def __init__(self, faces, extrusion=None):
        self.faces, self.extrusion = faces, extrusion

    @staticmethod
    @takes((GeometryBase,))
    def TryConvertBrep(shape):
        if isinstance(shape, Extrusion):
            return shape.ToBrep(True)
        return shape if isinstance(shape, Brep) else None

    @property
    def IsSolid(self):
        real = self.extrusion.real().ToBrep(True)
        return real.IsValid and real.IsSolid

    def GetVolume(self):
        return self.extrusion.footprint.area * (self.extrusion.top - self.extrusion.bottom)


class SubD(GeometryBase):
    def __init__(self, limit):
        self.limit = limit


class Mesh(GeometryBase):
    @takes(())
    def __init__(self):
        self.has(Vertices=_Vertices(), Faces=_Faces(), VertexColors=_Colours(), Ngons=_Ngons())
        self.has(Normals=SimpleNamespace(ComputeNormals=lambda: True))
        self.Faces.vertices = self.Vertices

    @property
    def valid(self):
        faces, count = self.Faces.rows, len(self.Vertices.rows)
        coloured = self.VertexColors.Count in (0, count)
        finite = np.isfinite(self.Vertices.rows).all()
        return (
            len(faces)
            and finite
            and coloured
            and 0 <= faces.min() <= faces.max() < count
            and self.Faces.sound(self.Vertices.rows).all()
        )

    def DuplicateMesh(self):
        other = Mesh()
        other.has(**{name: copy.copy(part) for name, part in vars(self).items()})
        return other

    @staticmethod
    @takes((Brep, MeshingParameters))
    def CreateFromBrep(brep, how):
        return NetArray(Mesh, brep.faces())

    @staticmethod
    @takes((SubD, int))
    def CreateFromSubD(subd, density):
        return subd.limit


def mesh(vertices, faces, ngons=()):
    made, faces = Mesh(), np.array(faces, np.int32)
    made.Vertices.rows = np.array(vertices, float)
    made.Faces.rows = faces if faces.shape[1] == 4 else faces[:, [0, 1, 2, 2]]
    made.Ngons.extend(ngons)
    return made


class Extrusion(GeometryBase):
    @takes(())
    def __init__(self):
        self.rings = []

    @takes((Point3d, Point3d, Vector3d))
    def SetPathAndUp(self, start, end, up):
        assert start.row[:2] == end.row[:2]
        self.path, self.up = (start.row, end.row), up.row
        self.bottom, self.top = start.row[2], end.row[2]

    @takes((Curve, bool))
    def SetOuterProfile(self, curve, cap):
        self.rings, self.cap = [curve.points], cap

    @takes((Curve,))
    def AddInnerProfile(self, curve):
        self.rings.append(curve.points)

    @takes((), (bool,))
    def ToBrep(self, split=True):
        def faces():
            solid = prisms(
                np.array([self.footprint]), np.array([self.bottom]), np.array([self.top])
            )
            return [mesh(solid.vertices, solid.faces)]

        return Brep(faces, self)

    def real(self):
        solid = rhino3dm.Extrusion()
        solid.SetPathAndUp(*(rhino3dm.Point3d(*p) for p in self.path), rhino3dm.Vector3d(*self.up))
        outer, *inner = (
            rhino3dm.PolylineCurve([rhino3dm.Point3d(*p) for p in ring.tolist()])
            for ring in self.rings
        )
        assert solid.SetOuterProfile(outer, self.cap)
        assert all(map(solid.AddInnerProfile, inner))
        return solid

    @property
    def footprint(self):
        assert self.up == (0, 1, 0)
        outer, *inner = (ring[:, :2] + self.path[0][:2] for ring in self.rings)
        return shapely.Polygon(outer, inner)


class Layer(Net):
    settable = properties(Name=str, Color=Color, ParentLayerId=Guid, IsVisible=bool)
    ParentLayerId = Guid.Empty


class ObjectAttributes(Net):
    settable = properties(LayerIndex=int, ObjectId=Guid)
    ObjectId = Guid.Empty

    def __init__(self):
        self.text = {}

    @takes((str, str))
    def SetUserString(self, key, value):
        self.text[key] = value

    @takes((str,))
    def GetUserString(self, key):
        return self.text.get(key)


class ObjectEnumeratorSettings(Net):
    settable = properties(HiddenObjects=bool, LockedObjects=bool)
    HiddenObjects, LockedObjects = False, True


class RhinoObject(Net):
    hidden = False


class _Layers(list):
    def path(self, layer):
        parent = next((one for one in self if one.Id == layer.ParentLayerId), None)
        return layer.Name if parent is None else f"{self.path(parent)}::{layer.Name}"

    @takes((str, int))
    def FindByFullPath(self, path, missing):
        paths = [self.path(layer).lower() for layer in self]
        return paths.index(path.lower()) if path.lower() in paths else missing

    @takes((int,))
    def FindIndex(self, index):
        return self[index]

    @takes((Layer,))
    def Add(self, layer):
        legal = (
            layer.Name == layer.Name.strip()
            and "::" not in layer.Name
            and layer.Name[0] not in "([{"
        )
        if not legal or self.FindByFullPath(self.path(layer), -1) >= 0:
            return -1
        layer.has(Id=Guid.NewGuid())
        self.append(layer)
        return len(self) - 1


class _Objects(dict):
    @takes((GeometryBase, ObjectAttributes))
    def Add(self, shape, attributes):
        if not shape.valid:
            return Guid.Empty
        item = RhinoObject()
        own = attributes.ObjectId
        own = Guid.NewGuid() if own in self or own == Guid.Empty else own
        item.has(Id=own, Geometry=shape, Attributes=attributes)
        self[own] = item
        return own

    @takes((Guid,))
    def FindId(self, own):
        return self.get(own)

    @takes((RhinoObject, bool, bool))
    def Delete(self, item, quiet, ignore_modes):
        return (ignore_modes or not item.hidden) and bool(self.pop(item.Id))

    @takes((str, str, bool, bool, bool, ObjectEnumeratorSettings))
    def FindByUserString(self, key, pattern, case, in_geometry, in_attributes, which):
        seen = (one for one in self.values() if which.HiddenObjects or not one.hidden)
        marked = (one for one in seen if in_attributes and key in one.Attributes.text)
        found = [one for one in marked if fnmatch.fnmatchcase(one.Attributes.text[key], pattern)]
        return NetArray(RhinoObject, found) if found else None


class FileWriteOptions(Net):
    settable = properties(SuppressDialogBoxes=bool)


class _Strings(dict):
    @takes((str, str))
    def SetString(self, key, value):
        self[key] = value


class RhinoDoc(Net):
    ActiveDoc = written = None
    settable = properties(ModelUnitSystem=UnitSystem)

    def __init__(self, units="Meters"):
        self.has(ModelUnitSystem=getattr(UnitSystem, units), Layers=_Layers(), Objects=_Objects())
        self.has(ModelAbsoluteTolerance=0.001, Views=SimpleNamespace(Redraw=lambda: None))
        self.has(Strings=_Strings())
        self.records, self.recording = [], False

    @staticmethod
    @takes((str,), (type(None),))
    def CreateHeadless(template):
        return RhinoDoc()

    @takes((str, FileWriteOptions))
    def Write3dmFile(self, path, options):
        """An empty model. The last document that was written stays in ``written``."""
        RhinoDoc.written = self
        return rhino3dm.File3dm().Write(path, 8)

    def Dispose(self):
        pass

    @takes((str,))
    def BeginUndoRecord(self, title):
        assert not self.recording
        self.records.append(dict(self.Objects))
        self.recording = True
        return len(self.records)

    @takes((int,))
    def EndUndoRecord(self, number):
        assert number == len(self.records)
        self.recording = False

    def undo(self):
        assert not self.recording
        self.Objects.clear()
        self.Objects.update(self.records.pop())


@takes((UnitSystem, UnitSystem))
def _unit_scale(source, target):
    return METRES[source.name] / METRES[target.name]


def _named(*kinds):
    return {kind.__name__: kind for kind in kinds}


MODULES = {
    "Rhino": {
        **_named(RhinoDoc, UnitSystem),
        "RhinoApp": SimpleNamespace(Version=SimpleNamespace(Major=8, Minor=17)),
        "RhinoMath": SimpleNamespace(UnitScale=_unit_scale),
    },
    "Rhino.DocObjects": _named(Layer, ObjectAttributes, ObjectEnumeratorSettings, RhinoObject),
    "Rhino.FileIO": _named(FileWriteOptions),
    "Rhino.Geometry": {
        **_named(Brep, Circle, Curve, Extrusion, GeometryBase, Mesh, MeshFace, MeshingParameters),
        **_named(Point, Point3d, PointCloud, Polyline, PolylineCurve, SubD, Vector3d),
        **{name: type(name, (), {}) for name in ("Arc", "Line", "Rectangle3d")},
    },
}
