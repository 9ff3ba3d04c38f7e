"""The system's demand over the draws.

What a design can serve does not depend on the demand, so it is worked out once, as far as the highest demand that can
be drawn. Each draw then weighs those amounts in its own way.
"""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from planner.arrays import Floats
from planner.rules.gates import goal_gates, has_sum
from planner.scenario.terms import Range
from planner.scenario.types import Demand, Scenario
from planner.system.guesses.batch import Batch
from planner.system.guesses.unknowns import MOST_SCORE, growth_at
from planner.system.service import Levels, Service

_MOST_LEVELS_FOLLOWED = 24


class GuessedDemand:
    """A demand whose `demand_factor` is a range. Amounts are in its own unit."""

    def __init__(self, scenario: Scenario, factor: Range, unpromised: Demand, promised: Decimal | None) -> None:
        self.factor, self._measure = factor, scenario.measure
        self._levels = np.array(unpromised.levels, dtype=float)
        self._shares = np.array(unpromised.weights, dtype=float) / float(sum(unpromised.weights))
        least, most = map(Decimal, growth_at(factor, [-MOST_SCORE - 0.01, MOST_SCORE + 0.01]).tolist())
        peak = unpromised.levels[-1] * most if promised is None else min(unpromised.levels[-1] * most, promised)
        self.widest = replace(scenario, demand=Demand((peak,), (Decimal(1),)))
        """The scenario at the highest demand."""
        self._top = float(peak)
        is_met_or_not = scenario.measure == "uptime" and not any(map(has_sum, goal_gates(scenario)))
        self.lowest = Fraction(min(unpromised.levels[0] * least, peak))
        self.is_one_level = is_met_or_not and len(self._levels) == 1
        count = len(self._levels) if is_met_or_not and len(self._levels) <= _MOST_LEVELS_FOLLOWED else 0
        self._followed: Levels = tuple(Fraction(peak) * (at + 1) / count for at in range(count))
        """Stand-ins for the levels of a short curve, each of which is followed to wherever a draw puts it."""
        per_amount = np.divide(self._shares, self._levels, out=np.zeros(len(self._levels)), where=self._levels > 0)
        terms = np.array([self._shares, self._shares * self._levels, per_amount])
        self._sums_from = np.cumsum(np.pad(terms, ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]

    def peak_at(self, scores: Floats) -> Floats:
        return np.asarray(np.minimum(self._levels[-1] * growth_at(self.factor, scores), self._top))

    def seen(self, service: Service, batch: Batch) -> Service:
        """A subsystem's service, as [level, state, draw], at no more levels than the demand has if those are few."""
        if not self._followed:
            return service
        asked = np.minimum(np.outer(self._levels, growth_at(self.factor, batch.scores(self.factor))), self._top)
        level = np.searchsorted(np.array(service.levels, dtype=float), asked)
        return Service(self._followed, np.take_along_axis(service.padded(), level[:, None], axis=0))

    def weights(self, levels: Levels, batch: Batch) -> Floats:
        """`Workload.weights`, as [level, draw]."""
        if self._followed:
            return np.append(self._shares, 0)[:, None]
        lost = self._lost(np.array(levels, dtype=float)[:, None], growth_at(self.factor, batch.scores(self.factor)))
        return np.asarray(np.maximum(-np.diff(lost, axis=0, prepend=1, append=0), 0))

    def _lost(self, served: Floats, growth: Floats) -> Floats:
        """`Workload.lost`. The levels from `capped` on are at the top, which is where a promise holds them."""
        (time, amount, per_amount), top = self._sums_from, self._top
        unserved, capped = (np.searchsorted(self._levels, each / growth, side="right") for each in (served, top))
        between, at_the_top = time[unserved] - time[capped], time[capped]
        if self._measure == "uptime":
            return np.asarray(between + at_the_top * (served < top))
        if self._measure == "intervals":
            covered = served / growth * (per_amount[unserved] - per_amount[capped])
            return np.asarray(between - covered + at_the_top * (1 - served / top))
        lost = growth * (amount[unserved] - amount[capped]) - served * between + at_the_top * (top - served)
        return np.asarray(lost / (growth * (amount[0] - amount[capped]) + at_the_top * top))


def guessed_demand(scenario: Scenario) -> GuessedDemand | None:
    """None where every draw has the same demand."""
    demand = scenario.demand
    if demand is None or demand.factor is None or demand.unpromised is None or not demand.peak:
        return None
    return GuessedDemand(scenario, demand.factor, demand.unpromised, demand.promised)
