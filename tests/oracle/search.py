"""Prices, rules and optima, by trying every design."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from planner.scenario.deployment import Deployment
from tests.oracle.availability import Model

WORTHWHILE = 1 + Fraction(1, 10**6)
"""Money is spent only to divide the unavailability by more than this."""


class Point(NamedTuple):
    cost: Fraction
    unavailability: Fraction
    design: tuple = ()

    def __repr__(self):
        return f"cost {float(self.cost):.15g}, unavailability {float(self.unavailability):.15g}, {self.design}"


def purchase_price(unit, deployed):
    """The least that enough units can cost; None where there are too few in stock."""
    short = max(deployed - unit.owned, 0)
    most = max([short, *(quantity for quantity, _ in unit.price_breaks)]) + unit.pack
    return min(
        (
            bought * [unit.cost, *(price for quantity, price in unit.price_breaks if bought >= quantity)][-1]
            for bought in range(short, (most if unit.stock is None else min(most, unit.stock)) + 1)
            if bought % unit.pack == 0
        ),
        default=None,
    )


class BruteForce(Model):
    def deployed(self, design):
        total = Counter()
        for index, (counts, *_) in enumerate(design):
            for unit, count in zip(self.subsystems[index].hardware, counts, strict=True):
                total[unit.name] += count * self.shards(index, counts)
        return [(self.scenario.hardware[name], count) for name, count in total.items()]

    def cost(self, design):
        """None where the design cannot be bought."""
        deployed = self.deployed(design)
        prices = [purchase_price(unit, count) for unit, count in deployed]
        if None in prices:
            return None
        return sum(prices) + sum(unit.running_cost * count for unit, count in deployed) * (self.scenario.horizon or 0)

    def uses(self, design, resource):
        return sum(unit.uses.get(resource, 0) * count for unit, count in self.deployed(design))

    def point(self, design):
        return Point(self.cost(design), self.unavailability(design), design)

    def may_choose(self, index, counts):
        """Whether these counts are within a subsystem's bounds."""
        subsystem, n = self.subsystems[index], sum(counts)
        if isinstance(subsystem.count, tuple):
            return counts == subsystem.count
        if sum(map(bool, counts)) > 1 and not subsystem.mix:
            return False
        if subsystem.count is not None:
            return n == subsystem.count
        return subsystem.min <= n <= (subsystem.max or math.inf) and not 0 < n < subsystem.needed(n)

    def follows_policies(self, index, counts):
        if not any(counts):
            return True
        usable, spares = self.scenario.goal.max_utilisation, self.subsystems[index].spares
        if usable and self.serves(index, counts, counts, usable) < self.peak:
            return False
        left = max(sum(counts) - spares, 0)
        return not spares or all(
            self.serves(index, counts, working) >= self.peak
            for working in product(*(range(count + 1) for count in counts))
            if sum(working) == left
        )

    def is_allowed(self, design):
        """Whether a design keeps every rule but the target."""
        goal, cost = self.scenario.goal, self.cost(design)
        return (
            cost is not None
            and (goal.budget is None or cost <= goal.budget)
            and self._with_copies(design) == design
            and all(
                self.may_choose(i, counts) and self.follows_policies(i, counts) for i, (counts, *_) in enumerate(design)
            )
            and all(self.uses(design, resource) <= limit for resource, limit in goal.limits.items())
            and (not goal.survive_zones or self.survives(design, goal.survive_zones))
        )

    def choices(self, most=None):
        """Each subsystem's possible counts; `most` stands in for a missing `max`. A copy has no choice of its own."""
        choices = []
        for index, subsystem in enumerate(self.subsystems):
            pinned = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count
            every = product(range((pinned or subsystem.max or most) + 1), repeat=len(subsystem.hardware))
            choices.append([None] if subsystem.same_as else [Deployment(c) for c in every if self.may_choose(index, c)])
        return choices

    def size(self, most=None):
        return math.prod(map(len, self.choices(most)))

    def designs(self, most=None):
        return [self._with_copies(design) for design in product(*self.choices(most))]

    def points(self, most=None):
        """Every allowed design, by rising cost and then unavailability."""
        return sorted(self.point(design) for design in self.designs(most) if self.is_allowed(design))

    def _with_copies(self, design):
        names = [subsystem.name for subsystem in self.subsystems]
        return tuple(design[names.index(subsystem.same_as or subsystem.name)] for subsystem in self.subsystems)


def optimum(points, goal):
    """The best of the sorted, allowed points; None where none meets the goal."""
    if not points:
        return None
    line = min(point.unavailability for point in points) * WORTHWHILE if goal.allowance is None else goal.allowance
    return next((point for point in points if point.unavailability <= line), None)


def undominated(points, goal):
    """The frontier of the sorted, allowed points."""
    kept = []
    for point in points:
        if point.unavailability * WORTHWHILE < kept[-1].unavailability if kept else point.unavailability < 1:
            kept.append(point)
            if goal.budget is None and goal.allowance is not None and point.unavailability <= goal.allowance / 100:
                break
    return kept
