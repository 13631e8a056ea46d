import pytest

from terracell.core.errors import InputError
from terracell.core.settings.words import choose, match, split_list


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        (" High_Rise\u00a0", "high-rise"), ("highrise", "high-rise"), ("Ｈigh–rise", "high-rise"),
        ("Color", "colour"), ("Neighbors", "Neighbours"), ("stories", "storeys"),
        ("story height", "storey height"), ("optimize", "optimise"), ("center", "centre"),
        ("cafe\u0301", "café"), (2.0, "2"), ("ЖИЛЬЁ", "жильё"),
    ],
)  # fmt: skip
def test_spellings_of_one_word(typed, word):
    assert match(typed, ["other", word]) == word


def test_words_that_differ_stay_apart():
    assert match("12", ["1-2"]) is None
    assert match("-1", ["1"]) is None
    assert match("center", ["centre", "center"]) == "center"


def test_an_unknown_word_gets_the_nearest_and_all_that_are_valid():
    with pytest.raises(InputError) as caught:
        choose("gardn", ["void", "garden"], "a use")
    said = "'gardn' is not a use. Did you mean 'garden'? Expected one of: void, garden."
    assert str(caught.value) == said


def test_a_name_with_a_comma_stays_whole_in_a_list():
    names = ["shops", "shops, small", "garden"]
    assert split_list("Shops,small; garden, shops,", names) == ["shops, small", "garden", "shops"]
    assert split_list("garden\nshops,\nsmall\n", names) == ["garden", "shops, small"]
    assert split_list("low\nrise\ngarden", ["low-rise", "garden"]) == ["low-rise", "garden"]
