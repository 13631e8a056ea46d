"""Counts that were written for a square grid, on other cells."""

import numpy as np
import pytest
import shapely
from helpers.automata import run
from helpers.grounds import site_of

from terracell.core.models.rules.counting import holds_scaled
from terracell.core.models.rules.rows import Tally
from terracell.meshes.cells.kinds import make_cells

BLOCKS = {"rule": "7013", "start density": 0.5, "frames": 40}


def ground(kind, **others):
    site = site_of("flat", 300, 300, spacing=10, **others)
    return site, make_cells(site, kind, 10)


@pytest.mark.parametrize(
    ("written", "of_six"),
    [("0", [0]), ("1", [1]), ("2", [2]), ("1-3", [1, 2]), ("4", [3]), ("7+", [5, 6]), ("8", [6])],
)
def test_counts_of_eight_as_counts_of_six(written, of_six):
    holds = holds_scaled(Tally.read(written), np.arange(7), np.full(7, 6 / 8))
    assert np.flatnonzero(holds).tolist() == of_six


@pytest.mark.parametrize("kind", ["hex", "voronoi"])
def test_a_scaled_rule_gives_the_density_that_it_has_on_a_grid(kind):
    literal, scaled = (
        run(ground(kind), {**BLOCKS, "scale counts": scale}).stages[0].figures
        for scale in ("no", "yes")
    )
    assert literal["density"] > 0.75
    assert scaled["density"] == pytest.approx(0.61, abs=0.03)
    assert scaled["share_with_light_and_air"] > 0.97


@pytest.mark.parametrize("neighbourhood", ["vertex", "edge", "2 rings"])
def test_scaling_changes_nothing_on_squares_even_along_a_notch(neighbourhood):
    squares = ground("grid", boundary=shapely.box(0, 0, 300, 300) - shapely.box(0, 0, 100, 100))
    rule = {**BLOCKS, "neighbourhood": neighbourhood, "frames": 3}
    upward = {"neighbourhood": neighbourhood, "frames": 4}
    literal, scaled = (
        run(squares, {**rule, **scale}, ("storey rules", {**upward, **scale})).plan
        for scale in ({}, {"scale counts": "yes"})
    )
    assert squares[1].shape is None
    assert (literal.occupied() == scaled.occupied()).all()
