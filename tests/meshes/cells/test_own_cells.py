import numpy as np
import pytest
import shapely

from terracell.core import InputError
from terracell.core.site.tessellation import Grid
from terracell.meshes.cells.own_cells import own_cells


def test_gaps_and_rounding_leave_a_grids_neighbours_as_they_were():
    grid, random = Grid((6, 7), (20, 20), (582401, 4194075), 12), np.random.default_rng(1)
    drawn = shapely.buffer(grid.polygons, -0.05, join_style="mitre")
    rough = [
        shapely.Polygon(np.array(p.exterior.coords[:-1]) + random.normal(0, 0.03, (4, 2)))
        for p in drawn
    ]
    cells = own_cells(rough)
    for by in ("edge", "vertex"):
        assert (cells.neighbours(by) != grid.neighbours(by)).nnz == 0


def test_a_t_junction_is_an_edge_and_a_road_is_a_gap():
    plots = [(0, 0, 30, 10), (0, 10, 12, 20), (12, 10, 30, 20), (0, 26, 30, 36)]
    contacts = own_cells([shapely.box(*plot) for plot in plots]).contacts
    assert list(zip(*contacts)) == [(0, 1, 12), (0, 2, 18), (1, 2, 10)]


def test_parts_become_cells_and_holes_stay():
    court = shapely.box(0, 0, 30, 30) - shapely.box(10, 10, 20, 20)
    both = shapely.MultiPolygon([shapely.box(10, 10, 20, 20), shapely.box(40, 0, 45, 10)])
    cells = own_cells([court, both])
    assert cells.areas.tolist() == [800, 100, 50]
    assert list(zip(*cells.contacts)) == [(0, 1, 40)]
    assert cells.locate(cells.centres).tolist() == [0, 1, 2]


def test_an_overlap_is_reported_at_its_place_in_the_drawings_units():
    with pytest.raises(InputError, match=r"overlap by 40\.0 m² at x = 18000\.00, y = 5000\.00"):
        own_cells([shapely.box(0, 0, 20, 10), shapely.box(16, 0, 40, 10)], metres_per_unit=0.001)
