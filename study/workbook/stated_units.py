"""The unit of a number on a sheet: from the cell, or else from its title or the unit column."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from ...core.errors import Audit, InputError, placed
from ...core.settings.declaration import Setting
from ...core.settings.units import converts, is_count, same_unit, unit_named, wrong_unit
from ...core.settings.values import Measured, as_written, is_blank, number_and_unit, to_number
from ...core.settings.words import tidy

_WRITTEN_BY_US = ("m", "m²", "m³", "%", "°", "h")
"""One of these may be left in the unit column from the line that the row held before."""


def in_stated_unit(
    value: object,
    item: Setting,
    place: str,
    stated: Mapping[str, object],
    audit: Audit,
    *,
    retyped: bool = False,
) -> object:
    """A cell's value with the unit that is stated for it, ready for ``item.read``.

    ``stated`` holds the words of its title and its unit column, by their places. ``retyped`` is for
    a row whose subject the designer chooses, so that its unit column can be out of date.
    """
    if is_blank(value):
        return value
    try:
        number, own = number_and_unit(value)
    except InputError:
        return value  # whoever reads it says why it is no number
    formatted = isinstance(value, Measured)
    if formatted and not _applies(number, own, item, place, audit, lenient=not item.unit):
        value, own = number, ""
    given = {
        at: tidy(words)
        for at, words in stated.items()
        if not own and _applies(number, tidy(words), item, at, audit, lenient=retyped)
    }
    if given:
        (first, unit), (last, other) = next(iter(given.items())), next(reversed(given.items()))
        if not same_unit(unit, other):
            problem = f"'{item.name}' is given in {unit} here, and in {other} at {last}."
            raise InputError(first, problem, "Write the same unit in both, or empty one.")
        value = Measured.of(number, unit)
    warn_of_fraction(value, item, place, audit)
    return value


def _applies(
    number: float, given: str, item: Setting, place: str, audit: Audit, lenient: bool
) -> bool:
    """Whether the number is to be read in ``given``. If not, that is a warning or a fault."""
    if not given.strip("-–—()[] "):
        return False
    if not item.unit:
        if unit_named(given) is None or is_count(given):
            return False
        # Beside 0.25, a % may only say that it is a share. Beside 25 it has one meaning.
        if same_unit(given, "%") and number > 1 and item.high is not None and item.high <= 1:
            return True
    elif converts(given, item.unit, item.name):
        return True
    stale = lenient and (given in _WRITTEN_BY_US or not item.unit)
    if unit_named(given) and not stale and not (given == "%" and not item.unit):
        with placed(place):
            raise wrong_unit(given, item.unit, item.name)
    how = f"in {item.unit}" if item.unit else "as a plain number"
    audit.warn(f"{place}: '{item.name}' is read {how}, not in {given}.")
    return False


def check_unconverted(item: Setting, stated: Mapping[str, str]) -> None:
    """Refuse another unit for a setting that is no single number, and so is not converted."""
    for place, given in stated.items():
        if unit_named(given) and not same_unit(given, item.unit) and not is_count(given):
            with placed(place):
                raise wrong_unit(given, item.unit, item.name)


def warn_of_fraction(value: object, item: Setting, place: str, audit: Audit) -> None:
    """Warn of 0.22 where the unit is %, since a spreadsheet shows 22% so with its format gone."""
    with suppress(InputError):
        number, given = number_and_unit(value)
        usual = isinstance(item.default, float) and 0 < item.default < 1
        if item.unit == "%" and given in ("", "%") and 0 < number < 1 and not usual:
            audit.warn(
                f"{place}: '{item.name}' is read as {number:g}%. "
                f"For {100 * number:g}%, write {100 * number:g}."
            )


def in_own_unit(value: object, name: str, place: str, audit: Audit) -> object:
    """A value for a condition that a feature's file gives, in a unit that only its maker knows."""
    if isinstance(value, Measured):
        return float(value)
    with suppress(InputError):
        if number_and_unit(value)[1] == "%":
            audit.warn(
                f"{place}: {as_written(value)} is read as {to_number(value):g}. "
                f"If '{name}' runs to 100 in its file, leave out the %."
            )
    return value
