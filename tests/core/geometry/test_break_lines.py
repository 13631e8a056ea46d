import numpy as np
import pytest
import shapely

from terracell.core.geometry.break_lines import triangulate
from terracell.core.geometry.facets import Facets, plan_areas


@pytest.mark.parametrize("seed", range(4))
def test_long_lines_through_a_crowd_of_points_become_edges(seed):
    random = np.random.default_rng(seed)
    rungs = np.array([[(0, y), (100, y)] for y in (0, 20.5, 21, 64.5, 100)]).reshape(-1, 2)
    # Half are on a lattice, so that many lie in line or on one circle.
    crowd = np.unique(random.integers(1, 14, (150, 2)) * 7.0 + 0.25, axis=0)
    points = np.vstack([rungs, crowd, random.uniform(1, 99, (150, 2))]) + np.array([5e5, 5e6])
    lines = [(n, n + 1) for n in range(0, 10, 2)] + [(n, n + 2) for n in range(8)]
    faces = triangulate(points, np.array(lines))
    edges = {frozenset((face[n], face[n - 1])) for face in faces.tolist() for n in range(3)}
    assert edges >= set(map(frozenset, lines))
    assert plan_areas(points[faces]).min() > 0
    assert plan_areas(points[faces]).sum() == pytest.approx(1e4)
    assert shapely.union_all(shapely.polygons(points[faces])).area == pytest.approx(1e4)


def test_facets_give_the_upper_level_at_a_step_and_none_beyond_them():
    lower, upper = [(0, 0, 1), (10, 0, 2), (10, 10, 2)], [(0, 0, 5), (10, 10, 5), (0, 10, 5)]
    facets, points = Facets(np.array([lower, upper], float)), np.array([[5.0, 2], [4, 4], [15, 5]])
    assert facets.height(points) == pytest.approx([1.5, 5, np.nan], nan_ok=True)
    assert facets.height(points, lowest=True) == pytest.approx([1.5, 1.4, np.nan], nan_ok=True)
