"""The distribution of how much something serves, and how independent ones combine."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

import numpy as np

from planner.system.arithmetic import Array, either

Levels: TypeAlias = tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class Service:
    """What a shard, subsystem or gate serves, in units of system demand and never above the peak.

    `short[g]` is the chance of being down or serving less than `levels[g]`. Its further axes are carried along
    unchanged: zone states, and in the optimiser the candidates too.
    """

    levels: Levels
    """Rising, and never empty: every amount that it can serve while up."""
    short: Array

    def at(self, thresholds: Levels) -> Array:
        """The chance of falling short of each of these rising thresholds."""
        if thresholds == self.levels:
            return self.short
        if thresholds[: len(self.levels)] == self.levels:
            return self.padded()[np.minimum(np.arange(len(thresholds)), len(self.levels))]
        levels = _sortable(self.levels)
        return self.padded()[[bisect_left(levels, threshold) for threshold in _sortable(thresholds)]]

    def padded(self) -> Array:
        """`short`, followed by the certainty of falling short of anything above the top level."""
        return np.concatenate([self.short, np.ones_like(self.short[:1])])

    def chances(self) -> Array:
        """The chance of being down, then of serving exactly each level."""
        return np.diff(self.padded(), axis=0, prepend=np.zeros_like(self.short[:1]))


def common_levels(services: Sequence[Service]) -> Levels:
    """Every level that any of them has."""
    longest = max((service.levels for service in services), key=len)
    if all(service.levels == longest[: len(service.levels)] for service in services):
        return longest
    rising = sorted(level for service in services for level in _sortable(service.levels))
    return tuple(level for (_, level), _ in groupby(rising))


def _sortable(levels: Levels) -> list[tuple[float, Fraction]]:
    """Floats compare far faster than fractions, which then settle only the ties."""
    return [(level.numerator / level.denominator, level) for level in levels]


def least(first: Service, second: Service) -> Service:
    """Both are required."""
    levels = common_levels((first, second))
    return Service(levels, either(first.at(levels), second.at(levels)))


def most(first: Service, second: Service) -> Service:
    """The better one serves."""
    levels = common_levels((first, second))
    return Service(levels, first.at(levels) * second.at(levels))


def total(first: Service, second: Service, peak: Fraction) -> Service:
    """What they serve adds up."""
    # Whole numbers on a common scale are searched much faster than fractions.
    scale = math.lcm(peak.denominator, *(level.denominator for level in first.levels + second.levels))
    ceiling = int(peak * scale)
    whole = np.int64 if ceiling < 2**61 else object
    own, other = (np.array([int(level * scale) for level in side.levels], dtype=whole) for side in (first, second))
    sums = np.unique(np.minimum(np.concatenate([own, other, np.add.outer(own, other).ravel()]), ceiling))
    chances, other_short = first.chances(), second.padded()
    short = chances[0] * other_short[np.searchsorted(other, sums)]
    for level, chance in zip(own, chances[1:], strict=True):
        above = int(np.searchsorted(sums, level, side="right"))
        short[above:] += chance * other_short[np.searchsorted(other, sums[above:] - level)]
    return Service(tuple(Fraction(int(amount), scale) for amount in sums), short)


def kth_most(services: Sequence[Service], k: int) -> Service:
    """At least k of them must serve."""
    levels = common_levels(services)
    fatal = len(services) - k + 1
    at_least_short = [1] + [0] * fatal
    for service in services:
        short = service.at(levels)
        for count in range(fatal, 0, -1):
            at_least_short[count] = short * at_least_short[count - 1] + (1 - short) * at_least_short[count]
    return Service(levels, np.asarray(at_least_short[fatal]))


def fold(join: Callable[[Service, Service], Service], services: Sequence[Service]) -> Service:
    """Join them in a balanced tree, which keeps the lists of levels short for as long as it can."""
    if len(services) == 1:
        return services[0]
    middle = len(services) // 2
    return join(fold(join, services[:middle]), fold(join, services[middle:]))
