"""Ranges of values."""

import pytest

from planner.advice.sweep import values_between
from planner.scenario.errors import InputError


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("2", "5"), ["2", "3", "4", "5"]),
        (("7", "7"), ["7"]),
        (("0.1", "0.4", "0.1"), ["0.1", "0.2", "0.3", "0.4"]),
        (("99.5%", "99.9%", "0.3"), ["99.5%", "99.8%", "99.9%"]),
        (("$300", "$100", "100"), ["$300", "$200", "$100"]),
        (("1 year", "3 years"), ["1 year", "2 year", "3 year"]),
        (("2 h", "6 h", "2 h"), ["2 h", "4 h", "6 h"]),
        (("1e3", "2.2e3"), [str(value) for value in range(1000, 2201, 200)]),
    ],
)
def test_values_between(arguments, expected):
    assert values_between(*arguments) == expected


@pytest.mark.parametrize(
    "arguments",
    [
        ("1 h", "2 d"),
        ("1 s", "5 ms"),
        ("1,000", "2,000"),
        ("few", "many"),
        ("1", "2", "0"),
        ("1 h", "9 h", "1 d"),
        ("1", "1e9", "1"),
    ],
)
def test_a_range_that_could_be_misread_is_refused(arguments):
    with pytest.raises(InputError):
        values_between(*arguments)
