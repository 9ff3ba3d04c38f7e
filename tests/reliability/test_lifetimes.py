import math

import pytest
from scipy import integrate, stats

from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lognormal, Weibull, is_memoryless

BATHTUB = Bathtub((Weibull(0.4, 5e6), Exponential(2e5), Weibull(6, 6e4)))


@pytest.mark.parametrize(
    ("life", "reference"),
    [
        (Exponential(1000), stats.expon(scale=1000)),
        (Weibull(2.5, 1000), stats.weibull_min(2.5, scale=1000)),
        (Weibull(0.5, 1000), stats.weibull_min(0.5, scale=1000)),
        (Lognormal(1000, 0.7), stats.lognorm(0.7, scale=1000)),
    ],
)
def test_agrees_with_scipy_far_into_both_tails(life, reference):
    assert (life.mean, life.median) == pytest.approx((reference.mean(), reference.median()), rel=1e-13)
    for hours in (1e-3, 1, 500, 1000, 8000):
        figures = (life.survival(hours), life.failure(hours), life.density(hours), life.hazard(hours))
        density, survival = reference.pdf(hours), reference.sf(hours)
        expected = (survival, reference.cdf(hours), density, density / survival)
        assert figures == pytest.approx(expected, rel=1e-11, abs=0)


def test_the_lognormal_hazard_outlives_its_survival():
    life, reference = Lognormal(1000, 0.1), stats.lognorm(0.1, scale=1000)
    assert life.survival(1e6) == 0
    assert life.cumulative_hazard(1e6) == pytest.approx(-reference.logsf(1e6), rel=1e-12)
    assert life.hazard(1e6) == pytest.approx(math.exp(reference.logpdf(1e6) - reference.logsf(1e6)), rel=1e-9)


def test_a_bathtub_is_its_phases_in_series():
    assert BATHTUB.survival(3e4) == pytest.approx(math.prod(phase.survival(3e4) for phase in BATHTUB.phases))
    assert BATHTUB.survival(BATHTUB.median) == pytest.approx(0.5, rel=1e-13)
    assert BATHTUB.mean == pytest.approx(integrate.quad(BATHTUB.survival, 0, 2e5, limit=200)[0], rel=1e-8)
    assert BATHTUB.hazard(10) > BATHTUB.hazard(1e4) < BATHTUB.hazard(6e4)


@pytest.mark.parametrize("shape", [0.2, 1, 30])
def test_a_bathtub_of_one_phase_has_its_mean(shape):
    assert Bathtub((Weibull(shape, 700),)).mean == pytest.approx(Weibull(shape, 700).mean, rel=1e-12)


def test_every_life_starts_whole():
    for life in (Exponential(5), Weibull(0.5, 5), Weibull(3, 5), Lognormal(5, 1), BATHTUB, Fixed(5)):
        assert (life.survival(0), life.failure(0)) == (1, 0)


def test_a_fixed_time_is_a_step():
    assert [Fixed(4).failure(hours) for hours in (3.9, 4)] == [0, 1]


def test_only_constant_rates_are_memoryless():
    assert all(map(is_memoryless, (None, Exponential(1), Weibull(1, 2), Bathtub((Exponential(1), Exponential(2))))))
    assert not any(map(is_memoryless, (Weibull(2, 1), Lognormal(1, 1), Fixed(1), BATHTUB)))
