"""The binomial tail against exact fractions, on both sides of the switch between its two methods."""

import math
from fractions import Fraction

import pytest

from planner.reliability.binomial import too_few_work


def exactly(needed, spare, failure):
    units, down = needed + spare, Fraction(failure)
    return float(sum(math.comb(units, up) * (1 - down) ** up * down ** (units - up) for up in range(needed)))


@pytest.mark.parametrize("failure", [0, 1e-12, 0.01, 0.5, 0.96875, 1])
def test_groups_of_every_size_at_once(failure):
    groups = [(needed, spare) for needed in (1, 2, 7, 32, 33) for spare in (0, 1, 5, 20)]
    needed, spare = zip(*groups, strict=True)
    expected = [exactly(*group, failure) for group in groups]
    assert too_few_work(needed, spare, failure).tolist() == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("spare", "failure"), [(1000, 0.46875), (1001, 0.5), (1000, 0.96875)])
def test_many_spares_and_a_power_below_the_smallest_float(spare, failure):
    assert too_few_work(32, spare, failure) == pytest.approx(exactly(32, spare, failure), rel=1e-12, abs=0)


def test_fewer_units_than_are_needed_never_do():
    assert too_few_work([3, 300], -1, 0).tolist() == [1, 1]
