"""`shelf`: a stock of spares that can run out.

Each failure orders one replacement, which arrives a lead time later. Spares are handed out first come, first served. So
with S spares, a failure gets the one that the S-th failure before it ordered, and its repair starts when that is there.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.features.shelf import key_of, stocks
from planner.rules.placement import all_lots
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario, Unit
from planner.simulation.arrays import Floats, Ints, Random

_HURRIED_SHARE = 0.6
"""With importance sampling, the share of the runs in which some stock is made to run low before the anchor."""
_HOPELESS = 70
"""A stock that runs out with a chance below exp(−70) is left to itself."""


@dataclass(frozen=True, eq=False)
class Stock:
    spares: int
    lead_time: float
    rate: float
    """Roughly the failures in an hour, over the whole plan."""

    @cached_property
    def hurries(self) -> Floats:
        """Factors on the rate of failure for one lead time. They range from some strain to a long queue."""
        mean, spares = self.rate * self.lead_time, self.spares
        if mean < spares and spares * math.log(spares / mean) - spares + mean > _HOPELESS:
            return np.zeros(0)
        orders = np.append(math.sqrt(spares * mean), (math.sqrt(max(spares, mean)) + np.arange(3)) ** 2)
        return np.asarray(orders[orders > 1.2 * mean] / mean)

    def warm_up(self, life: float) -> float:
        """Units that are mostly waiting come round in waves, which take many lead times to die down."""
        failures = self.lead_time / life
        return self.lead_time * (2 + 4 * failures + failures**2 / 2)

    @cached_property
    def mean_wait(self) -> float:
        """Roughly, by Little's law from the mean number of failed units that wait."""
        from scipy.special import gammainc

        mean, spares = self.rate * self.lead_time, self.spares
        waiting = mean * gammainc(spares, mean) - spares * gammainc(spares + 1, mean)
        return float(waiting / self.rate)


def stocks_of(scenario: Scenario, design: Design) -> Callable[[Unit], Stock | None]:
    """The stock that each class draws on. How many spares it has is part of the design, and is taken as given."""
    found = {
        key: Stock(own.spares, float(own.lead_time), sum(n / float(it.reliability.mttf or 1) for it, n in own.served))
        for key, own in stocks(all_lots(scenario, design)).items()
    }
    return lambda unit: found.get(key_of(unit)) if unit.shelf else None


class Orders:
    """One stock in a batch of runs. Its failures must be reported in the order of time.

    The units that a run does not follow fail at the constant rate `others`. In a run with a `hurry` above 1, failures
    come that many times as fast in the lead time before its anchor.
    """

    def __init__(
        self,
        stock: Stock,
        others: float,
        begin: float,
        end: float,
        anchor: Floats | None,
        hurry: Floats,
        random: Random,
    ) -> None:
        runs, begin = len(hurry), begin - stock.lead_time
        self.stock, self.hurry, self.is_weighed = stock, hurry, anchor is not None
        self.anchor = np.zeros(runs) if anchor is None else anchor
        self.rush = self.anchor - stock.lead_time
        usual = _poisson_times(np.full(runs, others), np.full(runs, begin), end - begin, random)
        extra = _poisson_times(others * (hurry - 1), self.rush, stock.lead_time, random)
        self._times = np.hstack([np.full((runs, stock.spares + 1), -np.inf), usual, extra])
        """By run. The first columns hold the latest orders of the units that are followed."""
        self._outstanding = ((self._times > self.rush[:, None]) & (self._times <= self.anchor[:, None])).sum(axis=1)
        self.log_ratio = np.outer(np.log(stock.hurries), self._outstanding)
        """By [hurry, run]: how much likelier that hurry makes the run's failures."""
        self.expose(np.arange(runs), np.full(runs, others * stock.lead_time))

    def wait(self, run: Ints, now: Floats, *, places_order: bool) -> Floats:
        """How long a failure at this time waits for its spare. No run may come twice."""
        spares, times = self.stock.spares, self._times[run]
        oldest = times[:, : spares + 1].argmin(axis=1)
        times[np.arange(len(run)), oldest] = now
        if places_order:
            self._times[run, oldest] = now
            self._outstanding[run] += (now > self.rush[run]) & (now <= self.anchor[run])
        ages = np.where(times <= now[:, None], now[:, None] - times, np.inf)
        return np.asarray(np.maximum(self.stock.lead_time - np.partition(ages, spares, axis=1)[:, spares], 0))

    @property
    def backlog(self) -> Floats:
        """By run, the hours of failures that wait for a spare at the anchor, up to what hurrying brings about."""
        stock = self.stock
        hours = np.minimum(self._outstanding / stock.rate, stock.hurries.max(initial=0) * stock.lead_time)
        return np.asarray(np.maximum(hours - stock.spares / stock.rate, 0))

    def expose(self, run: Ints, failures: Floats) -> None:
        """Note so many expected failures before the anchors of these runs."""
        self.log_ratio -= np.outer(self.stock.hurries - 1, np.bincount(run, failures, len(self.anchor)))

    def count(self, run: Ints, now: Floats, relative_hazard: Floats) -> None:
        """Note failures that were left to chance, each with its unit's hazard over its long-run rate."""
        counts = (now > self.rush[run]) & (now <= self.anchor[run])
        self.log_ratio[:, run] += counts * np.log1p(
            np.outer(self.stock.hurries - 1, 1 / np.maximum(relative_hazard, 1e-100))
        )


def orders_of(
    others: Mapping[Stock, float], begin: float, end: float, anchor: Floats | None, runs: int, random: Random
) -> dict[Stock, Orders]:
    """Each run hurries at most one stock, and none without an anchor."""
    ways = sum(len(stock.hurries) for stock in others)
    way = np.where(
        random.random(runs) < _HURRIED_SHARE * (anchor is not None), random.integers(ways or 1, size=runs), -1
    )
    found = {}
    for stock, rate in others.items():
        hurry = 1 + (stock.hurries - 1) @ (way == np.arange(len(stock.hurries))[:, None])
        found[stock] = Orders(stock, rate, begin, end, anchor, hurry, random)
        way -= len(stock.hurries)
    return found


def weight_of(orders: Sequence[Orders]) -> Floats | float:
    """Of runs with anchors. It is taken against all the ways to hurry, which bounds it."""
    logs = [each for own in orders for each in own.log_ratio]
    return 1 / (1 - _HURRIED_SHARE + _HURRIED_SHARE * np.exp(np.minimum(logs, 600)).mean(axis=0)) if logs else 1.0


def _poisson_times(rate: Floats, begin: Floats, hours: float, random: Random) -> Floats:
    """By run and in no order, padded with minus infinity."""
    counts = random.poisson(rate * hours)
    times = begin[:, None] + hours * random.random((len(rate), counts.max()))
    return np.where(np.arange(counts.max()) < counts[:, None], times, -np.inf)
