"""The terms of sale of one class: stock, packs, least orders and price breaks."""

from fractions import Fraction

from planner.scenario.types import Unit


def has_plain_price(unit: Unit) -> bool:
    """Whether each unit costs the same, however many the plan takes."""
    return not unit.is_pooled and unit.stock is None and not unit.keeps_spares


def most_deployable(unit: Unit) -> int | None:
    """What is owned, and the whole packs in stock."""
    if unit.stock is None:
        return None
    most = unit.stock // unit.pack * unit.pack
    return unit.owned + most * (most >= unit.min_order)


def price_at(unit: Unit, quantity: int) -> Fraction:
    """The price of each unit in an order of this size."""
    return next(each for start, each in reversed(unit.prices) if quantity >= start)


def cheapest_order(unit: Unit, deployed: int) -> tuple[int, Fraction]:
    """How many to buy, and at what price each. Extra units are bought where a price break makes that cheaper."""
    least = _whole_packs(unit, max(deployed - unit.owned, unit.min_order) if deployed > unit.owned else 0)
    if not unit.price_breaks:
        return least, price_at(unit, least)
    larger = (_whole_packs(unit, start) for start, _ in unit.price_breaks if start > least)
    sizes = [least, *(size for size in larger if unit.stock is None or size <= unit.stock)]
    buy = min(sizes, key=lambda size: size * price_at(unit, size))
    return buy, price_at(unit, buy)


def price_bands(unit: Unit, fewest_needed: int, most_needed: int) -> list[tuple[int, int, Fraction]]:
    """(fewest packs, most packs, price of a unit) for each price, over the orders that are of use and in stock."""
    bands = []
    for (start, each), end in zip(unit.prices, [*(start for start, _ in unit.price_breaks), None], strict=True):
        fewest = -(-max(start, fewest_needed, unit.min_order * (unit.min_order > 1)) // unit.pack)
        most = max(fewest, -(-most_needed // unit.pack))
        for largest in (None if end is None else end - 1, unit.stock):
            most = most if largest is None else min(most, largest // unit.pack)
        if fewest <= most:
            bands.append((fewest, most, each))
    return bands


def _whole_packs(unit: Unit, quantity: int) -> int:
    return -(-quantity // unit.pack) * unit.pack
