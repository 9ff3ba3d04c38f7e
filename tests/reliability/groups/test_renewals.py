from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from planner.reliability.groups.group import Group
from planner.reliability.groups.renewals import TOLERANCE, cold_failure, cold_failures
from planner.reliability.lifetimes import Bathtub, Exponential, Lognormal, Weibull


def cold(units, serving, life, switch_failure=0):
    return Group(units, serving, Fraction(life.mean), None, life, Fraction(0), None, Fraction(switch_failure))


def weibull_lives_in_a_row(shape, hours, lives, terms=150):
    """F is a power series in t^shape, and so are its convolutions, whose Laplace transforms multiply."""
    with mpmath.workdps(80):
        shape = mpmath.mpf(shape)
        one = [0] + [-((-1) ** i) * mpmath.gamma(i * shape + 1) / mpmath.factorial(i) for i in range(1, terms)]
        series = one
        for _ in range(lives - 1):
            series = [mpmath.fdot(series[: i + 1], one[i::-1]) for i in range(terms)]
        return float(sum(term * hours ** (i * shape) / mpmath.gamma(i * shape + 1) for i, term in enumerate(series)))


@pytest.mark.parametrize(("shape", "hours"), [(0.3, 0.5), (0.7, 4), (1.5, 1e-3), (2.5, 2), (6, 1.3)])
@pytest.mark.parametrize("units", [2, 7])
def test_weibull_agrees_with_its_power_series(shape, hours, units):
    expected = weibull_lives_in_a_row(shape, hours, units)
    assert cold_failure(cold(units, 1, Weibull(shape, 1)), hours) == pytest.approx(expected, rel=TOLERANCE, abs=0)


@pytest.mark.parametrize(("units", "serving", "hours"), [(5, 3, 0.5), (30, 1, 10), (330, 300, 0.02)])
def test_exponential_lives_give_the_poisson_answer(units, serving, hours):
    taken = np.arange(units - serving + 1)
    failures = stats.poisson(serving * hours)
    expected = failures.pmf(taken) @ (1 - 0.999**taken) + failures.sf(taken[-1])
    group = cold(units, serving, Exponential(1), "1/1000")
    assert cold_failure(group, hours) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize(
    "life", [Lognormal(1, 0.2), Lognormal(1, 2), Bathtub((Weibull(0.5, 200), Exponential(9), Weibull(5, 1)))]
)
@pytest.mark.parametrize("hours", [0.7, 2.5])
def test_a_pair_agrees_with_quadrature(life, hours):
    def integrand(first):
        return life.density(first) * life.failure(hours - first)

    expected, _ = integrate.quad(integrand, 0, hours, epsabs=0, epsrel=1e-11, limit=200)
    assert cold_failure(cold(2, 1, life), hours) == pytest.approx(expected, rel=TOLERANCE, abs=0)
    assert cold_failures(cold(2, 1, life), np.array([hours]))[0] == pytest.approx(expected, abs=1e-6)


def test_several_places_agree_with_sampling():
    rng = np.random.default_rng(1)
    ends = rng.lognormal(0, 0.8, size=(200_000, 3, 5)).cumsum(axis=2)
    failures = (ends < 1.6).sum(axis=(1, 2))
    sampled = np.where(failures > 4, 1, 1 - 0.95**failures).mean()
    assert cold_failure(cold(7, 3, Lognormal(1, 0.8), "1/20"), 1.6) == pytest.approx(sampled, rel=0.01)
