"""Marking some of a test's cases as slow."""

import pytest


def slow_among(cases, *slow):
    """The cases, for ``parametrize`` or a fixture's ``params``, with the named ones marked."""
    assert set(slow) <= set(cases)
    return [pytest.param(case, marks=pytest.mark.slow) if case in slow else case for case in cases]
