import numpy as np
import pytest
import shapely
from helpers.grounds import site_of

from terracell.core import InputError, Tessellation
from terracell.core.site.tessellation import Grid
from terracell.meshes.cells.kinds import make_cells


@pytest.mark.parametrize("angle", [0, 33])
def test_a_grid_is_what_its_polygons_are(angle):
    grid = Grid((4, 6), (10, 7), (1756969.25, 5917003.5), angle)
    plain = Tessellation(grid.polygons)
    for name in ("areas", "perimeters", "centres", "on_rim"):
        assert getattr(grid, name) == pytest.approx(getattr(plain, name), abs=1e-6)
    for by, rings in (("edge", 1), ("vertex", 1), ("edge", 3), ("vertex", 2)):
        assert (grid.neighbours(by, rings) != plain.neighbours(by, rings)).nnz == 0
    points = grid.centres[5] + np.random.default_rng(0).uniform(-60, 60, (300, 2))
    assert (grid.locate(points) == plain.locate(points)).all()


@pytest.mark.parametrize(
    ("by", "rings", "count"), [("edge", 1, 4), ("vertex", 1, 8), ("edge", 2, 12), ("vertex", 3, 48)]
)
def test_the_classic_neighbourhoods(by, rings, count):
    assert Grid((7, 7), (1, 1)).neighbours(by, rings)[24].sum() == count


def test_neighbours_by_distance():
    assert Grid((7, 7), (10, 10)).within(20)[24].sum() == 12


@pytest.mark.parametrize("kind", ["topographic", "hex", "voronoi"])
def test_neighbours_are_the_cells_that_touch(kind):
    cells = make_cells(site_of("cone", 120, 100, corner=(1756969, 5917003)), kind)
    one, other = np.triu_indices(len(cells), 1)
    shared = shapely.intersection(cells.polygons[one], cells.polygons[other])
    assert (cells.neighbours("vertex").toarray()[one, other] == ~shapely.is_empty(shared)).all()
    assert (cells.neighbours("edge").toarray()[one, other] == (shapely.length(shared) > 0)).all()
    assert cells.contacts.length.sum() == pytest.approx(shapely.length(shared).sum())


def test_a_neighbourhood_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="Shorten the reach"):
        Grid((1000, 1000), (1, 1)).within(50)
