import math

import numpy as np
import pytest
from scipy import integrate

from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lognormal, Weibull
from planner.simulation.laws import law_of

DRAWS = 40_000
LIFETIMES = [
    Exponential(50),
    Weibull(0.7, 40),
    Weibull(3, 60),
    Lognormal(45, 0.8),
    Bathtub((Weibull(0.5, 5000), Exponential(200), Weibull(4, 70))),
]


def share(chance):
    return pytest.approx(chance, abs=4.5 * math.sqrt(chance * (1 - chance) / DRAWS))


@pytest.mark.parametrize("lifetime", LIFETIMES, ids=repr)
def test_draws_follow_the_distribution(lifetime):
    law, random = law_of(lifetime), np.random.default_rng(1)
    assert (law.draw(random, DRAWS) > 30).mean() == share(lifetime.survival(30))
    beyond = law.draw_beyond(random, np.full(DRAWS, 30.0))
    assert beyond.min() >= 30
    assert (beyond > 55).mean() == share(lifetime.survival(55) / lifetime.survival(30))
    younger = integrate.quad(lifetime.survival, 0, 25)[0] / lifetime.mean
    assert (law.draw_age(random, DRAWS) < 25).mean() == share(younger)


@pytest.mark.parametrize("lifetime", LIFETIMES, ids=repr)
def test_hazards_are_those_of_the_distribution(lifetime):
    ages, law = [0.01, 20, 900], law_of(lifetime)
    assert law.hazard(np.array(ages)) == pytest.approx([lifetime.hazard(age) for age in ages])
    assert law.cumulative(np.array(ages)) == pytest.approx([lifetime.cumulative_hazard(age) for age in ages])


def test_a_fixed_repair_is_on_average_half_done():
    law, random = law_of(Fixed(4)), np.random.default_rng(1)
    assert set(law.draw(random, 10)) == {4}
    assert (law.draw_age(random, DRAWS) < 1).mean() == share(0.25)
