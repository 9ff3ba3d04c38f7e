"""Distributions of the time to a failure or a repair, in hours.

Parameters keep the type that they were given in, so that exact ones can be used at high precision later.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

Number: TypeAlias = float | Fraction

_LARGEST_EXPONENT = 709.0
_HALF_LOG_TWO_PI = math.log(math.tau) / 2
_FAR_TAIL = 30.0
"""Standard deviations beyond which the normal tail is near underflow, and a continued fraction takes over."""


def _exp(exponent: float) -> float:
    return math.exp(exponent) if exponent < _LARGEST_EXPONENT else math.inf


class _Distribution(ABC):
    """Everything follows from the hazard and its integral, which keeps both tails accurate."""

    @abstractmethod
    def cumulative_hazard(self, hours: float) -> float:
        """−ln R(t)."""

    @abstractmethod
    def hazard(self, hours: float) -> float:
        """The failure rate of a unit that has lasted this long."""

    def survival(self, hours: float) -> float:
        """R(t), the chance of lasting this long."""
        return math.exp(-self.cumulative_hazard(hours))

    def failure(self, hours: float) -> float:
        """F(t), the chance of having failed by then."""
        return -math.expm1(-self.cumulative_hazard(hours))

    def density(self, hours: float) -> float:
        """f(t), the slope of F."""
        survival = self.survival(hours)
        return self.hazard(hours) * survival if survival else 0.0


@dataclass(frozen=True)
class Exponential(_Distribution):
    """A constant failure rate."""

    mean_hours: Number

    @property
    def mean(self) -> float:
        return float(self.mean_hours)

    @property
    def median(self) -> float:
        return self.mean * math.log(2)

    def cumulative_hazard(self, hours: float) -> float:
        return hours / self.mean

    def hazard(self, hours: float) -> float:
        return 1 / self.mean


@dataclass(frozen=True)
class Weibull(_Distribution):
    """R(t) = exp(−(t / scale)^shape): early failures for a shape below 1, wear-out above it."""

    shape: Number
    scale_hours: Number

    @property
    def mean(self) -> float:
        return self.scale_hours * _exp(math.lgamma(1 + 1 / self.shape))

    @property
    def median(self) -> float:
        return self.scale_hours * math.pow(math.log(2), 1 / self.shape)

    def cumulative_hazard(self, hours: float) -> float:
        try:
            return math.pow(hours / self.scale_hours, self.shape)
        except OverflowError:
            return math.inf

    def hazard(self, hours: float) -> float:
        if hours > 0:
            return self.shape * self.cumulative_hazard(hours) / hours
        if self.shape == 1:
            return 1 / float(self.scale_hours)
        return math.inf if self.shape < 1 else 0.0


@dataclass(frozen=True)
class Lognormal(_Distribution):
    """ln t is normal, around ln(median) with standard deviation `sigma`."""

    median_hours: Number
    sigma: Number

    @property
    def mean(self) -> float:
        return self.median * _exp(float(self.sigma) ** 2 / 2)

    @property
    def median(self) -> float:
        return float(self.median_hours)

    def cumulative_hazard(self, hours: float) -> float:
        if hours <= 0:
            return 0.0
        score = self._score(hours)
        if score < 0:
            return -math.log1p(-math.erfc(-score / math.sqrt(2)) / 2)
        if score < _FAR_TAIL:
            return -math.log(math.erfc(score / math.sqrt(2)) / 2)
        return score * score / 2 + _HALF_LOG_TWO_PI + math.log(_normal_hazard(score))

    def hazard(self, hours: float) -> float:
        return _normal_hazard(self._score(hours)) / (self.sigma * hours) if hours > 0 else 0.0

    def _score(self, hours: float) -> float:
        return (math.log(hours) - math.log(self.median)) / self.sigma


def _normal_hazard(score: float) -> float:
    """The standard normal density over its upper tail."""
    if score < _FAR_TAIL:
        return math.exp(-score * score / 2 - _HALF_LOG_TWO_PI) / (math.erfc(score / math.sqrt(2)) / 2)
    fraction = score
    for depth in range(12, 0, -1):
        fraction = score + depth / fraction
    return fraction


@dataclass(frozen=True)
class Bathtub(_Distribution):
    """Competing hazards, such as infant mortality, useful life and wear-out: the first to strike ends the unit."""

    phases: tuple[Weibull | Exponential, ...]

    @cached_property
    def mean(self) -> float:
        # In ln t the integrand of ∫R dt is smooth and dies away on both sides, where the trapezoid rule converges
        # geometrically. The steepest phase sets the step.
        steepest = max(float(phase.shape) if isinstance(phase, Weibull) else 1.0 for phase in self.phases)
        step = 0.2 / max(steepest, 1.0)
        total = self.median / 2
        for direction in (step, -step):
            index = 1
            while (term := (hours := self.median * _exp(index * direction)) * self.survival(hours)) > total * 1e-19:
                total += term
                index += 1
        return total * step

    @cached_property
    def median(self) -> float:
        low, high = 0.0, min(phase.median for phase in self.phases)
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self.cumulative_hazard(middle) < math.log(2) else (low, middle)
        return high

    def cumulative_hazard(self, hours: float) -> float:
        return sum(phase.cumulative_hazard(hours) for phase in self.phases)

    def hazard(self, hours: float) -> float:
        return sum(phase.hazard(hours) for phase in self.phases)


@dataclass(frozen=True)
class Fixed(_Distribution):
    """A repair that always takes the same time."""

    hours: Number

    @property
    def mean(self) -> float:
        return float(self.hours)

    @property
    def median(self) -> float:
        return self.mean

    def cumulative_hazard(self, hours: float) -> float:
        return 0.0 if hours < self.mean else math.inf

    def hazard(self, hours: float) -> float:
        return self.cumulative_hazard(hours)


Lifetime: TypeAlias = Exponential | Weibull | Lognormal | Bathtub | Fixed


def is_memoryless(life: Lifetime | None) -> bool:
    """Whether the rate is constant, as a Markov chain needs. None stands for an exponential."""
    if isinstance(life, Bathtub):
        return all(map(is_memoryless, life.phases))
    return life is None or isinstance(life, Exponential) or (isinstance(life, Weibull) and life.shape == 1)
