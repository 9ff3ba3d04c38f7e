"""What a design costs. Prices are counted over the whole plan, class by class."""

from dataclasses import dataclass
from fractions import Fraction

from planner.rules.pooling import shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import ZERO, Scenario, Unit


@dataclass(frozen=True, slots=True)
class Purchase:
    """The cheapest way to have so many units of one class."""

    unit: Unit
    deployed: int
    buy: int
    unit_price: Fraction
    total: Fraction
    running_cost: Fraction


@dataclass(frozen=True, slots=True)
class Bill:
    """The cost of a design."""

    purchases: dict[str, Purchase]
    purchase_cost: Fraction
    running_cost: Fraction

    @property
    def cost(self) -> Fraction:
        return self.purchase_cost + self.running_cost

    def uses(self) -> dict[str, Fraction]:
        """What the deployed units take of each resource."""
        totals: dict[str, Fraction] = {}
        for purchase in self.purchases.values():
            for resource, amount in purchase.unit.uses.items():
                totals[resource] = totals.get(resource, ZERO) + amount * purchase.deployed
        return totals


def price(scenario: Scenario, design: Design) -> Bill:
    """The bill for a design. One that takes more than the stock is priced as though the stock had no end."""
    deployed: dict[str, tuple[Unit, int]] = {}
    for subsystem, counts in as_built(scenario, design):
        shards = shard_count(scenario, subsystem, counts)
        for unit, count in zip(subsystem.hardware, counts, strict=True):
            if count:
                deployed[unit.name] = (unit, deployed.get(unit.name, (unit, 0))[1] + count * shards)
    purchases = {}
    for name, (unit, count) in deployed.items():
        buy, unit_price = cheapest_order(unit, count)
        running = running_cost(scenario, unit) * count if unit.running_cost else ZERO
        purchases[name] = Purchase(unit, count, buy, unit_price, unit_price * buy, running)
    return Bill(
        purchases,
        sum((purchase.total for purchase in purchases.values()), ZERO),
        sum((purchase.running_cost for purchase in purchases.values() if purchase.running_cost), ZERO),
    )


def running_cost(scenario: Scenario, unit: Unit) -> Fraction:
    """Of one deployed unit, over the horizon."""
    return unit.running_cost * (scenario.horizon or 0)


def has_plain_price(unit: Unit) -> bool:
    """Whether each unit costs the same, however many the plan takes."""
    return not unit.owned and unit.stock is None and unit.pack == 1 and not unit.price_breaks


def most_deployable(unit: Unit) -> int | None:
    """What is owned, and the whole packs in stock."""
    return None if unit.stock is None else unit.owned + unit.stock // unit.pack * unit.pack


def price_at(unit: Unit, quantity: int) -> Fraction:
    """The price of each unit in an order of this size."""
    return next((each for start, each in reversed(unit.price_breaks) if quantity >= start), unit.cost)


def cheapest_order(unit: Unit, deployed: int) -> tuple[int, Fraction]:
    """How many to buy, and at what price each. Extra units are bought where a price break makes that cheaper."""
    least = _whole_packs(unit, max(deployed - unit.owned, 0))
    if not unit.price_breaks:
        return least, unit.cost
    larger = (_whole_packs(unit, start) for start, _ in unit.price_breaks if start > least)
    sizes = [least, *(size for size in larger if unit.stock is None or size <= unit.stock)]
    buy = min(sizes, key=lambda size: size * price_at(unit, size))
    return buy, price_at(unit, buy)


def price_bands(unit: Unit, fewest_needed: int, most_needed: int) -> list[tuple[int, int, Fraction]]:
    """(fewest packs, most packs, price of a unit) for each price, over the orders that are of use and in stock."""
    bands = []
    starts = [(0, unit.cost), *unit.price_breaks]
    for (start, each), end in zip(starts, [*(start for start, _ in unit.price_breaks), None], strict=True):
        fewest = -(-max(start, fewest_needed) // unit.pack)
        most = max(fewest, -(-most_needed // unit.pack))
        for largest in (None if end is None else end - 1, unit.stock):
            most = most if largest is None else min(most, largest // unit.pack)
        if fewest <= most:
            bands.append((fewest, most, each))
    return bands


def _whole_packs(unit: Unit, quantity: int) -> int:
    return -(-quantity // unit.pack) * unit.pack
