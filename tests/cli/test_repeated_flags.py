"""A flag that is given twice never loses a value."""

import click
import pytest
from helpers import site_forms as forms

from terracell.cli.main import main


def single_valued(group=main, words=()):
    ctx = click.Context(group)
    for name in group.list_commands(ctx):
        command = group.get_command(ctx, name)
        if isinstance(command, click.Group):
            yield from single_valued(command, (*words, name))
        for option in command.params:
            if isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                yield (*words, name), max(option.opts, key=len)


def test_every_flag_that_takes_one_value_refuses_a_second(terracell):
    flags = list(single_valued())
    assert (("new",), "--boundary") in flags
    for words, flag in flags:
        said = terracell(*words, flag, "1", f"{flag}=2")
        assert said.exit_code == 2
        assert f"{flag}: It is given 2 times" in said.output


@pytest.mark.parametrize(
    "words",
    [
        ("--set", "cell size=25", "--set", "Cell_Size=30"),
        ("--set", "cell size=25", "--set", "site.cell size=30"),
        ("--terrain", "a.asc", "--set", "terrain=b.asc"),
    ],
)
def test_a_setting_that_is_given_twice_is_refused(terracell, tmp_path, words):
    forms.write_grid(tmp_path / "a.asc")
    said = terracell("new", "hillside", "mine", *words)
    assert said.exit_code == 2
    assert "twice" in said.output or "the same as" in said.output


def test_each_terrain_is_a_tile(terracell, tmp_path, no_pictures):
    for name, west in (("a.asc", 0), ("b.asc", 300)):
        forms.write_grid(tmp_path / name, corner=(west, 0))
    tiles = ("--terrain", "a.asc", "--terrain", "b.asc")
    assert terracell("new", "hillside", "mine", *tiles, "--set", "cell size=50").exit_code == 0
    assert "Site: 12.00 ha in 1 part" in terracell("check", "mine").output
