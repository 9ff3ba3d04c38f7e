"""Random times to failure and to repair, drawn many at once."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from planner.reliability import lifetimes
from planner.scenario.types import ZERO, Reliability
from planner.simulation.arrays import Floats, Random
from planner.simulation.stocks import Stock

_NEVER = 1e250
_AT_ONCE = 1e-100


class Law(ABC):
    """A distribution of durations, in hours."""

    mean: float

    @abstractmethod
    def cumulative(self, age: Floats) -> Floats:
        """The cumulative hazard: minus the logarithm of the chance of lasting this long."""

    @abstractmethod
    def hazard(self, age: Floats) -> Floats:
        """The rate of ending at this age."""

    @abstractmethod
    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        """Whole durations, given that each has already lasted so long."""

    @abstractmethod
    def draw_age(self, random: Random, size: int) -> Floats:
        """How long the duration that covers a random moment has lasted. What remains of it has the same law."""

    def draw(self, random: Random, size: int) -> Floats:
        return self.draw_beyond(random, np.zeros(size))


@dataclass
class Exponential(Law):
    mean: float

    def cumulative(self, age: Floats) -> Floats:
        return age / self.mean

    def hazard(self, age: Floats) -> Floats:
        return np.full_like(age, 1 / self.mean)

    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        return age + self.draw(random, len(age))

    def draw_age(self, random: Random, size: int) -> Floats:
        return self.draw(random, size)

    def draw(self, random: Random, size: int) -> Floats:
        return self.mean * random.standard_exponential(size)


@dataclass
class _Weibull(Law):
    mean: float
    shape: float
    scale: float

    def cumulative(self, age: Floats) -> Floats:
        return (age / self.scale) ** self.shape

    def hazard(self, age: Floats) -> Floats:
        return self.shape / self.scale * np.maximum(age / self.scale, _AT_ONCE) ** (self.shape - 1)

    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        return self.scale * (self.cumulative(age) + random.standard_exponential(len(age))) ** (1 / self.shape)

    def draw_age(self, random: Random, size: int) -> Floats:
        return self.scale * random.random(size) * random.standard_gamma(1 + 1 / self.shape, size) ** (1 / self.shape)


@dataclass
class _Lognormal(Law):
    mean: float
    centre: float
    sigma: float

    def cumulative(self, age: Floats) -> Floats:
        from scipy.special import log_ndtr

        return np.asarray(-log_ndtr(-self._score(age)))

    def hazard(self, age: Floats) -> Floats:
        scaled_density = np.exp(self.cumulative(age) - self._score(age) ** 2 / 2)
        return scaled_density / (math.sqrt(math.tau) * self.sigma * np.maximum(age, _AT_ONCE))

    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        from scipy.special import ndtri_exp

        score = -ndtri_exp(-self.cumulative(age) - random.standard_exponential(len(age)))
        return np.asarray(np.exp(self.centre + self.sigma * score))

    def draw_age(self, random: Random, size: int) -> Floats:
        return random.random(size) * random.lognormal(self.centre + self.sigma**2, self.sigma, size)

    def draw(self, random: Random, size: int) -> Floats:
        return random.lognormal(self.centre, self.sigma, size)

    def _score(self, age: Floats) -> Floats:
        return (np.log(np.maximum(age, _AT_ONCE)) - self.centre) / self.sigma


@dataclass
class _Fixed(Law):
    mean: float

    def cumulative(self, age: Floats) -> Floats:
        return np.where(age < self.mean, 0.0, np.inf)

    hazard = cumulative

    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        return np.maximum(age, self.mean)

    def draw_age(self, random: Random, size: int) -> Floats:
        return self.mean * random.random(size)


@dataclass
class _Competing(Law):
    mean: float
    phases: tuple[Law, ...]

    def cumulative(self, age: Floats) -> Floats:
        return np.asarray(sum(phase.cumulative(age) for phase in self.phases))

    def hazard(self, age: Floats) -> Floats:
        return np.asarray(sum(phase.hazard(age) for phase in self.phases))

    def draw_beyond(self, random: Random, age: Floats) -> Floats:
        return np.asarray(np.min([phase.draw_beyond(random, age) for phase in self.phases], axis=0))

    def draw_age(self, random: Random, size: int) -> Floats:
        # Rejection sampling: draw from the shortest phase, and keep an age with the chance of surviving the others.
        shortest = min(self.phases, key=lambda phase: phase.mean)
        ages, missing = np.empty(size), np.arange(size)
        while len(missing):
            ages[missing] = tried = shortest.draw_age(random, len(missing))
            others = self.cumulative(tried) - shortest.cumulative(tried)
            missing = missing[random.standard_exponential(len(missing)) < others]
        return ages


def law_of(lifetime: lifetimes.Lifetime) -> Law:
    mean = max(lifetime.mean, _AT_ONCE)
    match lifetime:
        case lifetimes.Exponential():
            return Exponential(mean)
        case lifetimes.Weibull(shape, scale):
            return _Weibull(mean, float(shape), float(scale))
        case lifetimes.Lognormal(median, sigma):
            return _Lognormal(mean, math.log(median), float(sigma))
        case lifetimes.Bathtub(phases):
            return _Competing(mean, tuple(map(law_of, phases)))
        case lifetimes.Fixed():
            return _Fixed(mean)


@dataclass(frozen=True)
class Clock:
    """How one thing alternates between working and repair when it is left to itself."""

    life: Law
    repair: Law | None
    chance: float
    """Of being down in the steady state, or at a mission's end. It is rough with a stock, or repair in a mission."""
    age: float = 0.0
    """How long its first life has lasted when a mission starts."""
    stock: Stock | None = None
    """From which its repair needs a spare."""
    absent: float = 0.0
    """The chance that it does not start, and so is down for the whole of a mission."""

    @property
    def cycle(self) -> float:
        """The mean time from one failure to the next."""
        return self.life.mean + (self.repair.mean if self.repair else math.inf)


def clock_of(
    reliability: Reliability, mission: float | None, assumed_repair: float, stock: Stock | None = None
) -> Clock:
    """A plain probability has no time scale: it gets a constant failure rate and, in the steady state, this repair."""
    if mission is not None and (absent := float(reliability.start_failure)):
        clock = clock_of(replace(reliability, start_failure=ZERO), mission, assumed_repair)
        return replace(clock, chance=absent + (1 - absent) * clock.chance, absent=absent)
    if reliability.mttf is None:
        return _plain_clock(float(reliability.unavailability), mission, assumed_repair)
    life = law_of(reliability.life or lifetimes.Exponential(reliability.mttf))
    repair = None if reliability.mttr is None else law_of(reliability.repair or lifetimes.Exponential(reliability.mttr))
    chance = float(reliability.unavailability)
    stock = stock if repair else None
    if stock:
        chance += (1 - chance) * stock.mean_wait / (stock.mean_wait + life.mean)
    if mission is None:
        return Clock(life, repair, chance, stock=stock)
    age = float(reliability.age)
    before, after = life.cumulative(np.array([age, age + mission]))
    return Clock(life, repair, min(chance, -math.expm1(-(after - before if age else after))), age, stock)


def _plain_clock(chance: float, mission: float | None, repair: float) -> Clock:
    if chance == 0:
        life = _NEVER
    elif chance == 1:
        life = _AT_ONCE
    else:
        life = repair * (1 - chance) / chance if mission is None else mission / -math.log1p(-chance)
    return Clock(Exponential(min(life, _NEVER)), Exponential(repair) if mission is None else None, chance)
