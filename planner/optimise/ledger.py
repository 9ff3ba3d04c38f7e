"""Money and limited resources as whole numbers, so that arrays of them add up exactly."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from planner.scenario.types import ONE, Scenario, Subsystem, Unit
from planner.system.arithmetic import WIDE_CONTEXT, Array
from planner.system.pricing import cheapest_order, has_plain_price, most_deployable, price_at, running_cost

MOST_UNITS = 1_000_000
"""In one shard."""


class Ledger:
    """A candidate has a `cost`, and a row of `uses`: each limited resource, then its units of each pooled class.

    A class is pooled where several subsystems may use it and its price depends on their total. Its purchase price is
    left out of `cost`, and added by `total`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._orders: dict[tuple[str, int], int] = {}
        hardware = scenario.hardware.values()
        self._dependent = {unit.name for unit in hardware if not has_plain_price(unit)}
        users = Counter(unit.name for each in scenario.subsystems if not each.same_as for unit in each.hardware)
        self.pooled = [unit for unit in hardware if unit.name in self._dependent and users[unit.name] > 1]
        self._pooled_names = [unit.name for unit in self.pooled]
        prices = [unit.cost for unit in hardware]
        prices += (each for unit in hardware for _, each in unit.price_breaks)
        prices += (running_cost(scenario, unit) for unit in hardware if unit.running_cost)
        self._factor, self._divisor = _common_scale(prices).as_integer_ratio()
        self._each = {
            unit.name: self.running(unit) + (0 if unit.name in self._dependent else self.whole(unit.cost))
            for unit in hardware
        }
        limits = scenario.goal.limits
        self._resources = {name: _common_scale(u.uses[name] for u in hardware if name in u.uses) for name in limits}
        self.limited = len(limits)
        dearest = max(map(self.whole, prices))
        largest = max(dearest * 2, 1, *(use for unit in hardware if unit.uses for use in self.uses_of(unit)))
        deployed = sum(_most_deployed(scenario, subsystem) for subsystem in scenario.subsystems)
        self._ceiling: int = largest * deployed + self._largest_order()
        self.dtype: type = np.int64 if self._ceiling < 2**62 else object
        caps = [math.floor(limits[name] * scale) for name, scale in self._resources.items()]
        caps += (self._ceiling if (most := most_deployable(unit)) is None else most for unit in self.pooled)
        self.caps: Array = np.array([min(cap, self._ceiling) for cap in caps], self.dtype)
        self.budget = self.within(scenario.goal.budget)

    def whole(self, money: Fraction) -> int:
        """An amount of money in the ledger's smallest step, rounded down."""
        numerator, denominator = money.as_integer_ratio()
        return numerator * self._factor // (denominator * self._divisor)

    def within(self, budget: Fraction | None) -> int:
        """The most that a plan may cost."""
        return self._ceiling if budget is None else min(self.whole(budget), self._ceiling)

    def is_unbounded(self, amount: int) -> bool:
        """Whether a budget or cap is beyond any plan."""
        return amount >= self._ceiling

    def money(self, whole: float | int) -> Fraction:
        return Fraction(whole) * self._divisor / self._factor

    def decimal(self, whole: int) -> Decimal:
        return WIDE_CONTEXT.divide(whole * self._divisor, self._factor)

    def running(self, unit: Unit) -> int:
        return self.whole(running_cost(self.scenario, unit)) if unit.running_cost else 0

    def each(self, unit: Unit) -> int:
        """The part of the cost that is the same for every unit."""
        return self._each[unit.name]

    def has_own_order(self, unit: Unit) -> bool:
        """Whether its price depends on the quantity, which one subsystem settles alone."""
        return unit.name in self._dependent and unit.name not in self._pooled_names

    def orders(self, unit: Unit, deployed: Array) -> Array:
        """The purchase price of so many."""
        distinct, which = np.unique(deployed, return_inverse=True)
        prices: Array = np.array([self._order(unit, count) for count in distinct.tolist()], self.dtype)
        return np.asarray(prices[which])

    def _order(self, unit: Unit, deployed: int) -> int:
        if (unit.name, deployed) not in self._orders:
            buy, each = cheapest_order(unit, deployed)
            self._orders[unit.name, deployed] = self.whole(buy * each)
        return self._orders[unit.name, deployed]

    def uses_of(self, unit: Unit) -> list[int]:
        """One unit's row of `uses`."""
        return self.limited_uses(unit) + [int(name == unit.name) for name in self._pooled_names]

    def limited_uses(self, unit: Unit) -> list[int]:
        """What one unit takes of each limited resource."""
        return [int(unit.uses.get(name, 0) * scale) for name, scale in self._resources.items()]

    def total(self, cost: Array, uses: Array) -> Array:
        """The whole cost of plans, pooled purchases included. It never falls when a count rises."""
        for column, unit in enumerate(self.pooled, self.limited):
            cost = cost + self.orders(unit, uses[:, column])
        return cost

    def lowest_line(self, unit: Unit) -> tuple[int, int]:
        """(slope, rebate): beyond `each`, n units cost at least slope × n − rebate."""
        if unit.name not in self._dependent:
            return 0, 0
        lowest = self.whole(min([unit.cost, *(each for _, each in unit.price_breaks)]))
        return lowest, lowest * unit.owned

    def added_line(self, unit: Unit) -> tuple[int, int]:
        """The same for n more units of a pooled class, whatever the rest of the plan takes of it."""
        if unit.name not in self._pooled_names:
            return self.lowest_line(unit)
        last = unit.price_breaks[-1][0] if unit.price_breaks else 0
        dearest = self.whole(max([unit.cost, *(each for _, each in unit.price_breaks)]))
        return self.whole(price_at(unit, last)), dearest * (unit.owned + last + 2 * unit.pack)

    def _largest_order(self) -> int:
        """Packs and price breaks can make an order larger than what is deployed."""
        dependent = (unit for unit in self.scenario.hardware.values() if unit.name in self._dependent)
        return sum(
            self.whole(each) * (start + unit.pack + unit.owned) * 2
            for unit in dependent
            for start, each in ((0, unit.cost), *unit.price_breaks)
        )


def _common_scale(amounts: Iterable[Fraction]) -> Fraction:
    """The smallest factor that makes them all whole."""
    listed = list(amounts)
    denominator = math.lcm(*{amount.denominator for amount in listed})
    return Fraction(denominator, math.gcd(*{amount.numerator for amount in listed}) or 1)


def _most_deployed(scenario: Scenario, subsystem: Subsystem) -> int:
    pinned = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count
    units = pinned or subsystem.max or MOST_UNITS + 1
    if subsystem.shards != "auto":
        return units * subsystem.shards
    sizes = ((amount, unit.capacity[key]) for unit in subsystem.hardware for key, amount in subsystem.demand.items())
    share = max((amount / size for amount, size in sizes if size), default=0)
    return units * math.ceil((share + 1) / (scenario.goal.max_utilisation or ONE))
