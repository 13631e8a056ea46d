import itertools

import numpy as np
import pytest

from terracell.core.run.comparison import OUTSIDE, Comparison, Option, Outcome, unbeaten

USES = {"house": "#eeddaa", "garden": "#77aa55"}


def option(number, places, cells="grid", uses=USES, **measures):
    return Option(
        number, {"cells": cells}, Outcome(measures, np.zeros(1), np.array([places]), uses)
    )


def test_the_unbeaten_are_those_that_no_other_betters_in_every_way():
    scores = np.array([[1, 5], [2, 4], [2, 3], [0, 5], [2, 4], [3, np.nan], [np.nan, np.nan]])
    assert np.flatnonzero(unbeaten(scores)).tolist() == [0, 1, 4, 5]


def test_a_goal_may_be_to_have_less():
    options = [
        option(n, [0], far=far, cut=cut) for n, far, cut in ((1, 1, 9), (2, 2, 9), (3, 0, 1))
    ]
    assert Comparison("", options, {"far": 1, "cut": -1}).best == [2, 3]


def test_frequency_follows_uses_by_name_and_leaves_out_what_no_cell_covers():
    turned = dict(reversed(USES.items()))
    options = [option(1, [0, 1, -1, OUTSIDE]), option(2, [1, 1, OUTSIDE, OUTSIDE], uses=turned)]
    expected = [[1, 0.5, 0, np.nan], [0, 0.5, 0, np.nan], [0, 0, 1, np.nan]]
    assert Comparison("", options, {}).frequency[:, 0] == pytest.approx(
        np.array(expected), nan_ok=True
    )


def test_agreement_is_the_mean_over_all_pairs():
    places = np.random.default_rng(0).integers(-1, 2, (7, 50))
    kinds = ["grid"] * 3 + ["hex"] * 4
    alike = {True: [], False: []}
    for one, other in itertools.combinations(range(7), 2):
        alike[kinds[one] == kinds[other]].append(np.mean(places[one] == places[other]))
    comparison = Comparison("", [option(n, places[n], kinds[n]) for n in range(7)], {})
    assert comparison.agreement("cells") == pytest.approx(
        (np.mean(alike[True]), np.mean(alike[False]))
    )
