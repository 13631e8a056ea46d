from dataclasses import dataclass

import pytest

from terracell.core import InputError
from terracell.core.settings.declaration import Vocabulary, declared, read_settings, setting
from terracell.core.stage import models


@dataclass(frozen=True)
class Sample:
    lane_width: float = setting(4.0, "Help.", unit="m", low=1, high=30)
    count: int = setting(3, "Help.", low=0)
    way: str = setting("up", "Help.", choices=("up", "down"))
    on: tuple = setting((), "Help.", kind="uses")


WORDS = Vocabulary({"tower": "built", "house": "built", "garden": "open"})


def test_settings_are_read_as_people_write_them():
    values = {"Lane-Width": "6,5", "count": 7.0, "WAY ": " Down", "on": "any built, Garden"}
    assert read_settings(Sample, values, WORDS) == Sample(
        6.5, 7, "down", ("tower", "house", "garden")
    )


def test_every_fault_is_reported_at_its_place():
    values = {"lane width": 50, "count": 1.5, "way": "dwon", "on": "huose", "cuont": 1}
    with pytest.raises(InputError) as caught:
        read_settings(Sample, values, WORDS, {name: f"B{n}" for n, name in enumerate(values)})
    expected = ["from 1 to 30 (m)", "a whole number", "mean 'down'", "mean 'house'", "mean 'count'"]
    assert [fault.place for fault in caught.value.faults] == ["B0", "B1", "B2", "B3", "B4"]
    assert all(text in fault.mend for text, fault in zip(expected, caught.value.faults))


@pytest.mark.parametrize("model", models().values(), ids=models())
def test_a_models_defaults_are_valid_and_explained(model):
    settings = declared(model.Settings)
    assert "frames" in [item.name for item in settings]
    for item in settings:
        assert item.help.endswith(".")
        assert item.read(item.default) == item.default
