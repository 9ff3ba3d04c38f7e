import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, stats

from planner.reliability.fitting import FitError
from planner.reliability.fitting.growth import Finds, fit_growth
from planner.reliability.fitting.life import FITS, Lives, plotting_positions
from planner.reliability.fitting.life_test import LifeTest
from planner.reliability.fitting.rates import failures_interval, upper_failures

LEVEL = Fraction(95, 100)
DISTRIBUTIONS = {
    "exponential": lambda mttf: stats.expon(scale=mttf),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda median, sigma: stats.lognorm(sigma, scale=median),
}


def lives_of(*rows):
    times, failed, counts = np.array(rows, dtype=float).T
    return Lives(times, failed > 0, counts)


def censored_sample(seed):
    generator = np.random.default_rng(seed)
    scale = 10.0 ** generator.integers(-2, 7)
    lives, stops = scale * generator.weibull(generator.uniform(0.5, 5), 40), scale * generator.uniform(0.2, 2, 40)
    return Lives(np.minimum(lives, stops), lives < stops, generator.integers(1, 4, 40).astype(float))


def log_likelihood(name, lives, **parameters):
    life = DISTRIBUTIONS[name](**parameters)
    return np.where(lives.failed, life.logpdf(lives.times), life.logsf(lives.times)) @ lives.counts


@pytest.mark.parametrize("failures", [0, 1, 7, 5000])
def test_rate_bounds_leave_the_stated_poisson_tails(failures):
    assert stats.poisson.cdf(failures, upper_failures(failures, LEVEL)) == pytest.approx(0.05)
    low, high = failures_interval(failures, LEVEL)
    assert stats.poisson.cdf(failures, high) == pytest.approx(0.025)
    assert stats.poisson.sf(failures - 1, low) == pytest.approx(0.025) if failures else low == 0


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("seed", range(6))
def test_a_fit_is_the_peak_of_the_likelihood(name, seed):
    lives = censored_sample(seed)
    fit = FITS[name](lives, LEVEL)
    best = {key: estimate.value for key, estimate in fit.parameters.items()}
    assert fit.log_likelihood == pytest.approx(log_likelihood(name, lives, **best), abs=1e-8)
    for key, value in best.items():
        for nudge in (1 - 1e-5, 1 + 1e-5):
            assert log_likelihood(name, lives, **best | {key: value * nudge}) < fit.log_likelihood


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_at_each_end_of_an_interval_the_best_likelihood_has_fallen_by_half_the_chi_square(name):
    lives = censored_sample(1)
    fit = FITS[name](lives, LEVEL)
    for held, free in (list(fit.parameters), list(fit.parameters)[::-1]):
        for end in (fit.parameters[held].low, fit.parameters[held].high):

            def shortfall(shift, held=held, free=free, end=end):
                parameters = {held: end, free: fit.parameters[free].value * math.exp(shift)}
                return fit.log_likelihood - log_likelihood(name, lives, **parameters)

            least = optimize.minimize_scalar(shortfall, bounds=(-1, 1)).fun
            assert least == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-6)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_thin_data(name):
    with pytest.raises(FitError, match="one time"):
        FITS[name](lives_of((5, 1, 3), (4, 0, 10)), LEVEL)
    for estimate in FITS[name](lives_of((5, 1, 1), (9, 0, 10_000)), LEVEL).parameters.values():
        assert estimate.low < estimate.value < estimate.high


def test_plotting_positions_allow_for_units_that_were_stopped():
    positions = plotting_positions(lives_of((1, 1, 1), (2, 0, 1), (3, 1, 1), (3, 0, 1)))
    assert positions == [(1, 0.125), (3, (0.25 + 0.625) / 2)]


@pytest.mark.parametrize("rate", [1e-4, 0.05, 2.0])
def test_growth_gives_back_the_model_whose_expected_counts_it_is_fed(rate):
    edges = np.array([0, 1, 2, 4, 5, 9, 20.0])
    counts = np.round(-np.diff(1e12 * np.exp(-rate * edges)))
    growth = fit_growth(Finds(edges[:-1], edges[1:], counts, 20.0))
    assert (growth.total_faults, growth.detection_rate) == pytest.approx((1e12, rate), rel=1e-5)
    assert growth.time_until(growth.remaining / 2) == pytest.approx(math.log(2) / rate, rel=1e-5)
    assert growth.found_by(20) == pytest.approx(counts.sum())


def test_growth_from_times_is_the_peak_of_the_likelihood():
    times = np.sort(np.random.default_rng(3).exponential(30, 60))
    times = times[times < 70]
    growth = fit_growth(Finds(times, times, np.ones(len(times)), 70.0))

    def loss(logs):
        total, rate = np.exp(logs)
        return total * -np.expm1(-rate * 70) - np.sum(np.log(total * rate) - rate * times)

    peak = np.exp(optimize.minimize(loss, [4, -3], method="Nelder-Mead", tol=1e-10).x)
    assert (growth.total_faults, growth.detection_rate) == pytest.approx(tuple(peak), rel=1e-6)
    assert growth.remaining == pytest.approx(growth.total_faults - len(times))


@pytest.mark.parametrize("counts", [[3, 3, 3], [1, 2, 5], [2, 9, 2]])
def test_counts_that_do_not_fall_show_no_growth(counts):
    assert fit_growth(Finds(np.arange(3.0), np.arange(1.0, 4), np.array(counts, dtype=float), 3.0)) is None


def test_a_life_test():
    test = LifeTest(Fraction(50_000), Fraction(20), LEVEL, Fraction(1, 5))
    assert (test.sample_size, test.hours, test.normal_hours) == (97, 5000, 100_000)
    assert test.expected_failures == pytest.approx(97 * stats.expon.cdf(5000, scale=2500))
    assert test.sample_size_for_precision == 113
    assert stats.poisson.pmf(0, test.zero_failure_unit_hours / 2500) == pytest.approx(0.05)
