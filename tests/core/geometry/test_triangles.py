import numpy as np
import pytest
import shapely
import shapely.affinity
from helpers import exported as ex

from terracell.core.geometry.triangles import prisms


@pytest.mark.parametrize("corner", [(0, 0), ex.FAR_CORNER])
@pytest.mark.parametrize("angle", [0, 30, 45])
def test_prisms_are_closed_however_their_corners_line_up(angle, corner):
    random, shapes = np.random.default_rng(angle), []
    for _ in range(20):
        x, y = 20 * np.array(np.nonzero(random.random((5, 5)) < 0.5)) - 10
        shape = shapely.box(-5, -5, 85, 85) - shapely.union_all(shapely.box(x, y, x + 10, y + 10))
        shape = shapely.segmentize(shape, random.choice([10, 100]))
        shape = shapely.affinity.translate(shapely.affinity.rotate(shape, angle), *corner)
        shapes.append(shapely.reverse(shape) if random.random() < 0.5 else shape)
    mesh = prisms(np.array(shapes), np.zeros(20), np.full(20, 3.0))
    for index, shape in enumerate(shapes):
        faces = mesh.faces[mesh.face_owner == index]
        assert ex.is_closed(mesh.vertices, faces.tolist())
        assert ex.volume(mesh.vertices, faces) == pytest.approx(3 * shape.area)
        one, two, three = mesh.vertices[faces.T]
        assert np.linalg.norm(np.cross(two - one, three - one), axis=1).min() > 1
