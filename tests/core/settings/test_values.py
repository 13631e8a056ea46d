import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terracell.core.errors import InputError
from terracell.core.models.rules.rows import Tally
from terracell.core.settings.counts import to_counts
from terracell.core.settings.values import Unreadable, to_colour, to_number, to_switch

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


@pytest.mark.parametrize(
    ("typed", "unit", "number"),
    [
        ("+2", "", 2), ("−2", "", -2), ("– 2", "", -2), (" 1,5\u00a0", "", 1.5), (".5", "", 0.5),
        ("0,125", "", 0.125), ("1.125", "", 1.125), ("1234,567", "", 1234.567), ("１２", "", 12),
        ("1,500.25", "", 1500.25), ("1.500,25", "", 1500.25), ("1\u202f500", "", 1500),
        ("1'500", "", 1500), ("1,500,000", "", 1.5e6), ("1.500.000", "", 1.5e6), ("1E3", "", 1000),
        ("15%", "%", 15), ("15 %", "", 0.15), ("99.9%", "", 0.999), ("12 metres", "m", 12),
        ("12m", "m", 12), ("500 m²", "m²", 500), ("500 sq m", "m²", 500), ("45°", "°", 45),
        ("45 deg", "°", 45), ("1 cell", "cells", 1), ("'3", "", 3), (np.float32(0.5), "", 0.5),
    ],
)  # fmt: skip
def test_numbers_are_read_as_people_type_them(typed, unit, number):
    assert to_number(typed, unit) == number


@pytest.mark.parametrize(
    ("typed", "unit", "said"),
    [
        ("1,500", "", "1500 or as 1.5"), ("12 ha", "m", "in m"), ("12 paces", "m", "in m"),
        ("15%", "m", "in m"), ("20°", "%", "in %"), ("1 2", "", "not a number"),
        ("10²", "", "not a number"), ("nan", "", "not a number"), ("1e999", "", "not a number"),
        (True, "", "not a number"), (10**400, "", "not a number"), ("2-3", "", "not a number"),
        (datetime.date(2026, 5, 1), "", "date"), ("01-May", "", "date"), ("1.5.2026", "", "date"),
        ("=B2*2", "", "formula"), (Unreadable.of("0", "Not worked out.", ""), "", "worked out"),
    ],
)  # fmt: skip
def test_what_is_not_surely_one_number_is_refused(typed, unit, said):
    with pytest.raises(InputError, match=said):
        to_number(typed, unit)


@pytest.mark.parametrize(
    ("typed", "counts"),
    [
        (3.0, [3]), ("0", [0]), ("2-3", [2, 3]), ("2 – 4", [2, 3, 4]), ("2 to 3", [2, 3]),
        ("1, 3, 5", [1, 3, 5]), ("1,3", [1, 3]), ("1; 3 or 5", [1, 3, 5]), ("6+", [6, 7, 8]),
        ("7 or more", [7, 8]), ("< 2", [0, 1]), ("≥7", [7, 8]), ("0, 7+", [0, 7, 8]),
        ("any", range(9)), (datetime.date(2026, 2, 3), [2, 3]), ("3-Feb", [2, 3]),
        (datetime.datetime(2026, 5, 2), [2, 3, 4, 5]), ("1-Mar", [1, 2, 3]),
    ],
)  # fmt: skip
def test_counts(typed, counts):
    assert to_counts(typed, 8) == tuple(counts)


@pytest.mark.parametrize(
    "typed",
    [datetime.date(2026, 3, 1), datetime.date(2005, 1, 3), "2/3/2026", "Feb-13", 46056.0, 1.3],
)
def test_a_count_that_the_spreadsheet_changed_beyond_recovery_says_so(typed):
    with pytest.raises(InputError, match="date"):
        to_counts(typed, 8)


@pytest.mark.parametrize("typed", ["", "3-2", "-1", "9", "2-9", "<0", "two", "2-", ">2+"])
def test_impossible_counts_are_refused(typed):
    with pytest.raises(InputError, match="from 0 to 8"):
        to_counts(typed, 8)


@pytest.mark.parametrize(
    "typed", ["#336699", "336699", 336699.0, "#369", "51, 102, 153", "RGB(51,102,153)", 51102153.0]
)
def test_one_colour_in_its_spellings(typed):
    assert to_colour(typed) == "#336699"


def test_colour_names_and_colours_that_lost_their_zeros():
    assert to_colour("Light Grey") == to_colour("light-gray") == "#d3d3d3"
    with pytest.raises(InputError, match="made a number"):
        to_colour(8040.0)
    with pytest.raises(InputError, match="Did you mean 'green'"):
        to_colour("grean")


def test_switches():
    assert all(map(to_switch, ["Yes", True, 1.0, "WAHR"]))
    assert not any(map(to_switch, ["no ", False, 0.0, "FAUX"]))


@seeded
@given(st.floats(-1e15, 1e15))
def test_any_printed_number_reads_back(number):
    assert to_number(repr(number)) == number


@seeded
@given(st.sets(st.integers(0, 24), min_size=1))
def test_any_counts_read_back(counts):
    assert set(to_counts(str(Tally.of(counts, 24)), 24)) == counts


@seeded
@given(st.text() | st.text("0123456789,.-+e% <>#'²٣"))
def test_any_text_gives_a_value_or_a_message(text):
    for read, kind in ((to_number, float), (to_counts, tuple), (to_colour, str), (to_switch, bool)):
        try:
            value = read(text)
        except InputError as error:
            value = error
        assert isinstance(value, kind) or value.faults[0].mend
