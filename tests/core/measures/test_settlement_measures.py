import numpy as np
import pytest
from helpers.grounds import flat_grid

from terracell.core.measures.settlement import (
    cluster_sizes,
    dissimilarity,
    r_squared,
    rank_size_exponent,
)


@pytest.mark.parametrize(
    ("sizes", "exponent"), [([20, 60, 15, 30, 12], -1), ([144, 36, 16, 9], -2), ([7, 7, 7], 0)]
)
def test_rank_size_exponent_of_exact_power_laws(sizes, exponent):
    assert rank_size_exponent(np.array(sizes)) == exponent


def test_a_street_divides_no_cluster_but_a_field_does():
    settled = np.array([letter == "x" for letter in "x..xx.xxx...xx"])
    assert cluster_sizes(flat_grid(1, 14)[1], settled).tolist() == [5, 2, 1]


@pytest.mark.parametrize(
    ("settled", "index"), [([3, 3, 3], 0), ([9, 0, 0], 1), ([6, 3], 0.333), ([0, 0], None)]
)
def test_dissimilarity_runs_from_even_to_wholly_apart(settled, index):
    assert dissimilarity(np.array(settled), np.full(len(settled), 9)) == index


def test_dissimilarity_is_nothing_where_districts_of_any_size_are_equally_dense():
    assert dissimilarity(np.array([2, 4, 1]), np.array([8, 16, 4])) == 0


def test_r_squared_of_a_line_a_parabola_and_anscombes_first_set():
    x = np.arange(-3.0, 4)
    assert (r_squared(x, 1 - 2 * x), r_squared(x, x**2), r_squared(x, 0 * x)) == (1, 0, None)
    x = np.array([10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5])
    y = np.array([8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68])
    assert r_squared(x, y) == 0.667
