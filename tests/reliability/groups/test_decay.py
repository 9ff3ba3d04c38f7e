import random
from fractions import Fraction

import pytest

from planner.reliability.groups.chain import chances_at
from planner.reliability.groups.decay import settled_absorption
from planner.reliability.groups.digits import QUICK, arithmetic
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import absorbing_rates


def test_the_short_cut_agrees_with_the_matrix_or_declines():
    rng, taken = random.Random(1), 0
    for _ in range(200):
        serving, crews = rng.choice([1, 17, 500]), rng.choice([None, None, 1, 8])
        mttf, mttr = Fraction(10 ** rng.randrange(2, 8)), Fraction(rng.choice([1, 24, 100, 400]))
        group = Group(serving + rng.randint(1, 30), serving, mttf, mttr, None, Fraction(rng.randrange(3), 2), crews)
        with arithmetic(QUICK):
            births, deaths = absorbing_rates(group, 8760)
            chance = settled_absorption(births, deaths, QUICK)
        if chance is not None:
            taken += 1
            expected = chances_at([*map(float, births)], [*map(float, deaths)], [1.0])[0, -1]
            assert float(chance) == pytest.approx(expected, rel=1e-12, abs=0)
    assert 50 < taken < 200


def test_it_declines_where_the_polynomial_cancels_to_nothing():
    """With hundreds of roots just above the probe, its value there is below the last digit."""
    group = Group(279, 1, Fraction(30), Fraction(24), None, Fraction(1), 1)
    with arithmetic(QUICK):
        assert settled_absorption(*absorbing_rates(group, 100), QUICK) is None
