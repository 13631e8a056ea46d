"""A mesh from arrays is the one that rhino3dm builds point by point."""

import numpy as np
import pytest
import rhino3dm

from terracell.cad_export.rhino_mesh import rhino_mesh


@pytest.mark.parametrize("count", [4, 300, 70_000])
@pytest.mark.parametrize("origin", [(0, 0, 0), (2_681_000, 5_917_000, 400)])
def test_the_record_gives_the_same_mesh_as_adding_each_point(count, origin):
    """Faces are kept in one, two or four bytes to a corner, by the number of vertices."""
    random = np.random.default_rng(count)
    vertices = origin + 100 * random.random((count, 3))
    faces = (random.integers(count, size=(50, 1)) + np.arange(4)) % count
    faces[::2, 3] = faces[::2, 2]
    plain = rhino3dm.Mesh()
    for vertex in vertices.tolist():
        plain.Vertices.AddPoint3d(*vertex)
    for face in faces.tolist():
        plain.Faces.AddFace(*face)
    plain.Normals.ComputeNormals()
    plain.GetBoundingBox()

    made = rhino_mesh(vertices, faces)
    assert made.IsValid
    assert made.Encode() == plain.Encode()
