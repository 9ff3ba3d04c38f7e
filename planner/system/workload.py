"""What share of the work is lost when the system serves a given amount."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from planner.arrays import Floats
from planner.reliability.groups.digits import context
from planner.scenario.types import ONE, ZERO, Demand, Measure
from planner.system.service import Levels

_MOST_EXACT_LEVELS = 200
"""Sums of 1/d over a long trace have enormous denominators, so past this many levels they are kept to 100 digits."""


class Workload:
    """A demand curve under one measure."""

    def __init__(self, demand: Demand | None, measure: Measure) -> None:
        self.demand = demand = demand or Demand.constant()
        self.measure = measure
        self.peak = demand.peak
        self.levels = demand.levels
        self.partial_credit = measure != "uptime" and self.peak > 0
        kind: Any = Fraction if len(self.levels) <= _MOST_EXACT_LEVELS else Decimal
        levels, weights = [kind(level) for level in self.levels], [kind(weight) for weight in demand.weights]
        with localcontext(context(100)):
            if self.partial_credit and measure == "requests":
                weights = [weight * level for weight, level in zip(weights, levels, strict=True)]
            self._weight_from = _sums_from(weights)
            if self.partial_credit:
                self._slope_from = _sums_from([w / d if d else 0 for w, d in zip(weights, levels, strict=True)])

    @cached_property
    def amounts(self) -> Floats:
        return np.array(self.levels, dtype=float)

    def lost(self, served: Fraction) -> Fraction:
        """The unavailability of a system that is always up and always serves this much."""
        above = bisect_right(self.levels, served)
        lost = Fraction(self._weight_from[above])
        if self.partial_credit:
            lost -= served * Fraction(self._slope_from[above])
        return lost / Fraction(self._weight_from[0])

    def weights(self, levels: Levels) -> list[Fraction]:
        """What it costs to fall short of each level, and last of anything above them: U = Σ weight × P(short)."""
        return [more - less for more, less in pairwise([ONE, *map(self.lost, levels), ZERO])]


def _sums_from(values: Sequence[Any]) -> list[Any]:
    return list(accumulate(reversed(values), initial=0))[::-1]
