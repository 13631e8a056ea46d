import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from terracell.report.graphics.figures import about, adding_up, floor_texts, in_words, land_texts


@given(st.lists(st.floats(0, 1e6), max_size=12), st.sampled_from([0.001, 1, 100]))
def test_rounded_parts_add_up_to_the_rounded_whole_and_stay_near(amounts, step):
    rounded = adding_up(amounts, step)
    assert abs(rounded.sum() - sum(amounts)) <= 0.501 * step
    assert (np.abs(rounded - amounts) < 1.001 * step).all()


def test_areas_have_no_more_figures_than_a_client_needs():
    assert floor_texts([100_040, 200_030, 93_360]) == ["100,000 m²", "200,000 m²", "93,400 m²"]
    assert land_texts([33_334, 33_333, 33_333]) == ["3.34 ha", "3.33 ha", "3.33 ha"]
    assert land_texts([1200.4, 0]) == ["1,200 m²", "0 m²"]
    assert about(48_372.5, "m³") == "48,400 m³"


def test_far_is_spelt_out_but_a_users_own_far_stays():
    text = "max far in far field, held by target far"
    assert in_words(text) == "max floor area ratio in far field, held by target floor area ratio"
