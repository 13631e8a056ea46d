import numpy as np
import pytest
from helpers.grounds import flat_grid, site_of

from terracell.core.measures.fractal import box_dimension, radial_dimension
from terracell.core.site.tessellation import Grid
from terracell.meshes.cells.kinds import make_cells

BOTH = pytest.mark.parametrize("dimension", [box_dimension, radial_dimension])


@BOTH
@pytest.mark.parametrize("kind", ["grid", "hex", "voronoi"])
def test_a_solid_patch_has_two_dimensions_on_any_cells(dimension, kind):
    cells = make_cells(site_of("flat", 400, 300, 10), kind, 8)
    assert dimension(cells, np.ones(len(cells), bool)) == pytest.approx(2, abs=0.06)


@BOTH
def test_a_line_has_one_dimension(dimension):
    cells = Grid((201, 201), (10, 10))
    assert dimension(cells, 100 * 201 + np.arange(201)) == pytest.approx(1, abs=0.04)


def test_sierpinskis_triangle_has_its_known_dimension():
    row, column = np.indices((256, 256))
    cells, triangle = Grid((256, 256), (5, 5)), (row & column).ravel() == 0
    assert box_dimension(cells, triangle) == pytest.approx(np.log2(3), abs=0.08)
    assert radial_dimension(cells, triangle, np.zeros(2)) == pytest.approx(np.log2(3), abs=0.08)


def test_sierpinskis_carpet_has_its_known_dimension():
    carpet = np.ones((1, 1), bool)
    for _ in range(5):
        carpet = np.kron(carpet, np.arange(9).reshape(3, 3) != 4)
    found = box_dimension(Grid((243, 243), (5, 5)), carpet.ravel())
    assert found == pytest.approx(np.log(8) / np.log(3), abs=0.03)


@BOTH
@pytest.mark.parametrize("count", [0, 1, 5])
def test_a_few_cells_have_no_dimension(dimension, count):
    _, cells = flat_grid(20, 20)
    assert dimension(cells, np.arange(len(cells)) < count) is None
