"""Lifetime distributions by maximum likelihood, from failures and from units that are still running.

The Weibull and the lognormal both make z = b·ln t − a follow one standard distribution. In (a, b) the log-likelihood
is concave, so Newton's method finds its one maximum, also along the lines that give likelihood-ratio intervals.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from planner.reliability.fitting import FitError
from planner.reliability.fitting.rates import failures_interval
from planner.reliability.lifetimes import Exponential, Lognormal, Weibull

Floats: TypeAlias = NDArray[np.float64]
_Terms: TypeAlias = Callable[[Floats, NDArray[np.bool_]], tuple[Floats, Floats, Floats]]
"""The log of the standard density (for a failure) or survival (else) at z, with its first two derivatives."""

_NEWTON_STEPS = 200
_FURTHEST_BOUND = 40.0
"""In natural logarithms from the estimate. A bound beyond it is no bound."""
_LARGEST_LOG = 600.0


@dataclass(frozen=True, slots=True, eq=False)
class Lives:
    """Groups of units. Times are positive, in any one unit, which the fitted parameters then share."""

    times: Floats
    failed: NDArray[np.bool_]
    counts: Floats

    @property
    def failures(self) -> int:
        return int(self.counts[self.failed].sum())


@dataclass(frozen=True, slots=True)
class Estimate:
    value: float
    low: float
    high: float
    """Infinite where the data set no bound."""


@dataclass(frozen=True, slots=True)
class LifeFit:
    life: Exponential | Weibull | Lognormal
    parameters: Mapping[str, Estimate]
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood


def fit_exponential(lives: Lives, confidence: Fraction) -> LifeFit:
    """With the χ² interval for a test that ends at a set time."""
    exposure, failures = float(lives.times @ lives.counts), lives.failures
    fewest, most = failures_interval(failures, confidence)
    mean = Estimate(exposure / failures, exposure / most, exposure / fewest)
    return LifeFit(Exponential(mean.value), {"mttf": mean}, -failures * (math.log(mean.value) + 1))


def fit_weibull(lives: Lives, confidence: Fraction) -> LifeFit:
    scale, shape, log_likelihood = _Likelihood(lives, _extreme_value).estimates(confidence)
    return LifeFit(Weibull(shape.value, scale.value), {"shape": shape, "scale": scale}, log_likelihood)


def fit_lognormal(lives: Lives, confidence: Fraction) -> LifeFit:
    median, slope, log_likelihood = _Likelihood(lives, _normal).estimates(confidence)
    sigma = Estimate(1 / slope.value, 1 / slope.high, 1 / slope.low if slope.low else math.inf)
    return LifeFit(Lognormal(median.value, sigma.value), {"median": median, "sigma": sigma}, log_likelihood)


FITS = {"exponential": fit_exponential, "weibull": fit_weibull, "lognormal": fit_lognormal}


def plotting_positions(lives: Lives) -> list[tuple[float, float]]:
    """Each time of failure, with the middle of the Kaplan-Meier estimate's step there."""
    times, groups = np.unique(lives.times, return_inverse=True)
    failures = np.bincount(groups, lives.counts * lives.failed)
    at_risk = np.cumsum(np.bincount(groups, lives.counts)[::-1])[::-1]
    after = 1 - np.cumprod(1 - failures / at_risk)
    middles = (after + np.concatenate([[0.0], after[:-1]])) / 2
    return list(zip(times[failures > 0].tolist(), middles[failures > 0].tolist(), strict=True))


def _extreme_value(z: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    hazard = np.exp(np.minimum(z, _LARGEST_LOG / 2))
    return failed * z - hazard, failed - hazard, -hazard


def _normal(z: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
    return (
        np.where(failed, -(z * z + math.log(math.tau)) / 2, special.log_ndtr(-z)),
        np.where(failed, -z, -hazard),
        np.where(failed, -1.0, -np.clip(hazard * (hazard - z), 0, 1)),
    )


class _Likelihood:
    """Log times are measured from the longest, in units of their range, which keeps the steps well scaled."""

    def __init__(self, lives: Lives, terms: _Terms) -> None:
        logs = np.log(lives.times)
        self._origin = float(logs.max())
        self._range = self._origin - float(logs[lives.failed].min())
        if not self._range:
            raise FitError("all failures fall at one time and no unit ran longer, which says nothing of the spread")
        self._lives, self._terms = lives, terms
        self._y = (logs - self._origin) / self._range
        self._constant = -float((lives.counts * lives.failed) @ logs) - lives.failures * math.log(self._range)

    def estimates(self, confidence: Fraction) -> tuple[Estimate, Estimate, float]:
        """The time at which z is 0, and b, each with its likelihood-ratio interval; and the log-likelihood."""
        (a, b), peak = self._climb(self._start(1.0), np.eye(2))
        if abs(self._origin + a / b * self._range) > _LARGEST_LOG / 2:
            raise FitError("the fitted life is beyond any meaningful number")
        floor = peak - float(special.gammainccinv(0.5, float(1 - confidence)))

        @cache
        def by_slope(shift: float) -> float:
            return self._climb(self._start(b * math.exp(shift)), np.array([[1.0], [0.0]]))[1] - floor

        @cache
        def by_location(shift: float) -> float:
            location = a / b + shift / self._range
            direction = np.array([location, 1.0])
            return self._climb(direction * min(b, 1 / max(-location, 1e-9)), direction[:, None])[1] - floor

        time = _with_interval(math.exp(self._origin + a / b * self._range), by_location)
        return time, _with_interval(float(b / self._range), by_slope), peak + self._constant

    def _start(self, b: float) -> Floats:
        """With the best a for a Weibull, which is near enough for a lognormal."""
        return np.array([special.logsumexp(b * self._y, b=self._lives.counts) - math.log(self._lives.failures), b])

    def _at(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood but for a constant, its gradient and its Hessian."""
        (a, b), y, counts, failures = point, self._y, self._lives.counts, self._lives.failures
        value, slope, bend = (counts * term for term in self._terms(b * y - a, self._lives.failed))
        gradient = np.array([-slope.sum(), (slope * y).sum() + failures / b])
        mixed = -(bend * y).sum()
        hessian = np.array([[bend.sum(), mixed], [mixed, (bend * y * y).sum() - failures / b**2]])
        return float(value.sum()) + failures * math.log(b), gradient, hessian

    def _climb(self, point: Floats, directions: Floats) -> tuple[Floats, float]:
        """The maximum among the points that `directions`, its columns, lead to."""
        value, gradient, hessian = self._at(point)
        for _ in range(_NEWTON_STEPS):
            step = directions @ np.linalg.solve(directions.T @ hessian @ directions, -directions.T @ gradient)
            if gradient @ step < 1e-12 * (1 + abs(value)):
                return point + step, value
            while (point + step)[1] <= 0 or (reached := self._at(point + step))[0] < value:
                step /= 2
            point, (value, gradient, hessian) = point + step, reached
        raise FitError("the search for the likeliest parameters does not converge")


def _with_interval(value: float, margin: Callable[[float], float]) -> Estimate:
    """`margin` takes a shift in the logarithm of the value, and is positive inside the interval."""

    def bound(direction: int) -> float:
        inside, outside = 0.0, 0.05 * direction
        while margin(outside) > 0:
            inside, outside = outside, 2 * outside
            if abs(inside) > _FURTHEST_BOUND:
                return math.inf if direction > 0 else 0.0
        if margin(inside) <= 0:  # At a confidence near zero, rounding can hide the whole interval.
            return value
        return value * math.exp(optimize.brentq(margin, inside, outside, xtol=1e-9))

    return Estimate(value, bound(-1), bound(1))
