import numpy as np
import pytest
import shapely
from shapely import affinity

from terracell.core.geometry.gables import EAVES, gables


@pytest.mark.parametrize("degrees", [0, 30, 90, 200])
@pytest.mark.parametrize(
    "corners", [[(0, 0), (6, 0), (6, 10), (0, 10)], [(0, 0), (0, 10), (7, 10), (5, 0)]]
)
def test_a_roof_is_closed_and_rises_to_a_ridge_across_its_middle(corners, degrees):
    outline = affinity.rotate(shapely.Polygon(corners), degrees)
    outlines = np.array([outline, affinity.translate(outline, 5e5, 5e6)])
    mesh = gables(outlines, np.array([6.0, 9]), np.full(2, 3.0), np.radians([degrees] * 2))
    edges = {(a, b) for face in mesh.faces.tolist() for a, b in zip(face, face[1:] + face[:1])}
    assert len(edges) == 3 * len(mesh.faces)
    assert edges == {(b, a) for a, b in edges}
    for row, top in enumerate((9, 12)):
        own = mesh.vertices[mesh.faces[mesh.face_owner == row]]
        volume = np.linalg.det(own - own[0, 0]).sum() / 6
        assert volume == pytest.approx(outline.area * (3 + EAVES) / 2)
        assert own[..., 2].max() == pytest.approx(top)
