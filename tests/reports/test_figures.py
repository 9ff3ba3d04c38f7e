import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.reports import figures


@pytest.mark.parametrize(
    ("unavailability", "percent", "nines"),
    [
        (0, "100%", "∞"),
        (1.0, "0%", "0.00"),
        (0.3, "70%", "0.52"),
        (0.058906, "94.1%", "1.22"),
        (1e-4, "99.99%", "4.00"),
        (1.0001e-4, "99.9899%", "3.99"),
        (0.00010000000000000002, "99.99%", "4.00"),
        (Fraction(1, 10**4) + Fraction(1, 10**20), "99.9899%", "3.99"),
        (8.488143677251932e-05, "99.99151%", "4.07"),
        (1e-12, "99.9999999999%", "12.00"),
        (4.8828125e-26, "25.31 nines", "25.31"),
    ],
)
def test_availability_and_nines_are_rounded_down(unavailability, percent, nines):
    assert figures.availability(unavailability) == percent
    assert figures.nines(unavailability) == nines


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(min_value=-300, max_value=0))
def test_no_form_of_availability_is_above_the_truth(exponent):
    down = 10.0**exponent
    written = Fraction(repr(down))
    assert Fraction(repr(figures.plain_availability(down))) <= 1 - written
    assert figures.plain_availability(down) == pytest.approx(1 - down, abs=3e-16)
    shown = figures.availability(down)
    shown_down = 1 - Fraction(shown[:-1]) / 100 if "%" in shown else Fraction(10 ** -float(shown.split()[0]))
    assert written * (1 - Fraction(1, 10**12)) <= shown_down <= written * Fraction(101 if "%" in shown else 103, 100)
    assert len(shown) <= 16
    assert -exponent - 0.0101 <= float(figures.nines(down)) <= -exponent + 1e-12


def test_what_never_fails_has_no_number_of_nines():
    assert figures.plain_nines(0.0) is None
    assert figures.plain_availability(0.0) == 1


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (1200, "", "1,200"),
        (Decimal("1200.5"), "$", "$1,200.50"),
        (Decimal("1200.00"), "USD", "1,200 USD"),
        (Decimal("0.0416"), "€", "€0.0416"),
        (Decimal("0.1"), "", "0.10"),
        (Fraction(-7, 3), "$", "-$2.33"),
        (Decimal("1E+30"), "", "1" + ",000" * 10),
    ],
)
def test_money(amount, currency, text):
    assert figures.money(amount, currency) == text


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        (0, "0"),
        (0.876, "52.6 min"),
        (26.9, "26.9 h"),
        (360, "15 d"),
        (43800, "5 years"),
        (1e-3, "3.6 s"),
        (1e-6, "3.6 ms"),
    ],
)
def test_duration(hours, text):
    assert figures.duration(hours) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.25, "0.25"), (1234567.8, "1,234,568"), (999.99, "1,000"), (2.5e-7, "2.5e-7"), (math.inf, "∞")],
)
def test_number(value, text):
    assert figures.number(value) == text


def test_a_count_beyond_floats_is_still_shown():
    assert figures.number(12 * 10**400) == "1.2e401"


def test_a_share_below_one_never_shows_as_all():
    assert [figures.percent(share) for share in (0.99996, 1, 0.125)] == [">99.9%", "100%", "12.5%"]


def test_lists():
    assert [figures.listed("abc"[:length]) for length in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert figures.listed("abcdef", most=3) == "a, b and 4 more"


def test_millions_of_years_have_three_digits():
    assert [figures.duration(8760 * years) for years in (999_000, 642_759_449_555)] == [
        "999,000 years",
        "6.43e11 years",
    ]
