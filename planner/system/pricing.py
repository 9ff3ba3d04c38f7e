"""What a design costs. Prices are counted over the whole plan: class by class, site by site and vendor by vendor."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from planner.rules.placement import layouts
from planner.rules.pooling import shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.terms import Enclosure
from planner.scenario.types import ONE, ZERO, Counts, Scenario, Subsystem, Unit

Sites: TypeAlias = Mapping[int | None, Mapping[str, Fraction]]
"""For each site, what its units use of each resource."""


class Lot(NamedTuple):
    """Deployed units of one class and level of support, over all the shards of a subsystem, in one site."""

    subsystem: str
    unit: Unit
    zone: int | None
    """None: outside every zone."""
    units: int


@dataclass(frozen=True, slots=True)
class Purchase:
    """The cheapest way to have so many units of one class."""

    unit: Unit
    deployed: int
    buy: int
    unit_price: Fraction
    total: Fraction
    running_cost: Fraction
    shelf: int
    lots: list[Lot]


class Housing(NamedTuple):
    """The enclosures of one kind."""

    enclosure: Enclosure
    sites: dict[int | None, int]
    buy: int
    total: Fraction
    running_cost: Fraction


class Fee(NamedTuple):
    """A fixed cost that falls due."""

    kind: Literal["zone", "vendor"]
    name: str
    cost: Fraction


@dataclass(frozen=True, slots=True)
class Bill:
    """The cost of a design."""

    purchases: dict[str, Purchase]
    purchase_cost: Fraction
    """Units, the shelf, enclosures and fixed costs."""
    running_cost: Fraction
    housings: list[Housing]
    fees: list[Fee]

    @property
    def cost(self) -> Fraction:
        return self.purchase_cost + self.running_cost

    def uses(self) -> dict[str, Fraction]:
        """What the deployed units take of each resource."""
        return uses_of(lot for purchase in self.purchases.values() for lot in purchase.lots)


def price(scenario: Scenario, design: Design) -> Bill:
    """The bill for a design. One that takes more than the stock is priced as though the stock had no end."""
    return bill_for(scenario, [lot for pair in as_built(scenario, design) for lot in lots_of(scenario, *pair)])


def lots_of(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> list[Lot]:
    """What a subsystem as built deploys, its witnesses too."""
    shards, name = shard_count(scenario, subsystem, counts), subsystem.name
    if subsystem.spread:
        held: Counter[tuple[int, int]] = Counter()
        for layout in layouts(subsystem, counts, shards):
            for zone, own in zip(subsystem.spread, layout.placed, strict=True):
                held.update({(kind, zone): count * layout.shards for kind, count in enumerate(own) if count})
        lots = [Lot(name, subsystem.hardware[kind], zone, held[kind, zone]) for kind, zone in sorted(held)]
    else:
        lots = [Lot(name, unit, None, n * shards) for unit, n in zip(subsystem.hardware, counts, strict=True) if n]
    if lots and subsystem.witness is not None:
        lots.append(Lot(name, subsystem.witness.unit, subsystem.witness.zone, shards))
    return lots


def bill_for(scenario: Scenario, lots: list[Lot]) -> Bill:
    """The bill for all that a plan deploys."""
    by_class: dict[str, list[Lot]] = {}
    for lot in lots:
        by_class.setdefault(lot.unit.name, []).append(lot)
    purchases = {name: purchase_of(scenario, own) for name, own in by_class.items()}
    vendors = {purchase.unit.vendor for purchase in purchases.values() if purchase.buy}
    housings, fees = overheads(scenario, uses_by_site(lots), vendors)
    return Bill(purchases, *cost_of([*purchases.values(), *housings], fees), housings, fees)


def purchase_of(scenario: Scenario, lots: list[Lot]) -> Purchase:
    """For all the lots of one class. Spares for the shelf stand in no zone, and have the class's own price."""
    unit, deployed, running, shelf = lots[0].unit, 0, ZERO, 0
    for lot in lots:
        deployed += lot.units
        if each := running_cost(scenario, lot.unit, lot.zone):
            running += each * lot.units
    if unit.shelf is not None:
        shelf = shelf_spares(unit.shelf, sum((failures_in_lead_time(lot.unit) * lot.units for lot in lots), ZERO))
    buy, each = cheapest_order(unit, deployed + shelf)
    dearer = sum((purchase_factor(scenario, unit, lot.zone) - 1) * lot.units for lot in lots if lot.zone is not None)
    return Purchase(unit, deployed, buy, each, each * (buy + dearer), running, shelf, lots)


def overheads(scenario: Scenario, sites: Sites, vendors: Container[str]) -> tuple[list[Housing], list[Fee]]:
    """What is paid beside the units, given the sites that hold any and the vendors that are bought from."""
    housings = []
    for kind in scenario.enclosures:
        counts = {site: count for site, uses in sites.items() if (count := enclosures_for(kind, uses))}
        count = sum(counts.values())
        buy, running = max(count - kind.owned, 0), count * kind.running_cost * (scenario.horizon or 0)
        housings.append(Housing(kind, counts, buy, buy * kind.cost, running))
    opened = (scenario.zones[at] for at in sorted(site for site in sites if site is not None))
    fees = [Fee("zone", zone.name, zone.fixed_cost) for zone in opened if zone.fixed_cost]
    return housings, fees + [
        Fee("vendor", name, fee) for name, fee in scenario.vendors.items() if fee and name in vendors
    ]


def cost_of(parts: list[Purchase | Housing], fees: list[Fee]) -> tuple[Fraction, Fraction]:
    """The purchase cost and the running cost."""
    purchases = [*(part.total for part in parts), *(fee.cost for fee in fees)]
    return _total(purchases), _total([part.running_cost for part in parts])


def purchase_factor(scenario: Scenario, unit: Unit, zone: int | None) -> Fraction:
    """What multiplies the price of a unit that stands there. An order that is pooled has no one site."""
    return ONE if unit.is_pooled else scenario.price_factor(zone)


def running_cost(scenario: Scenario, unit: Unit, zone: int | None = None) -> Fraction:
    """Of one deployed unit over the horizon, with what it uses. No `price_factor` applies to `resource_costs`."""
    hourly = unit.running_cost and unit.running_cost * scenario.price_factor(zone)
    for resource, each in scenario.resource_costs.items():
        hourly += each * unit.uses.get(resource, 0)
    return hourly and hourly * (scenario.horizon or 0)


def uses_of(lots: Iterable[Lot]) -> dict[str, Fraction]:
    """What these units take of each resource."""
    totals: dict[str, Fraction] = {}
    for lot in lots:
        for resource, amount in lot.unit.uses.items():
            totals[resource] = totals.get(resource, ZERO) + amount * lot.units
    return totals


def uses_by_site(lots: Iterable[Lot]) -> Sites:
    """The same for each zone that holds any, and under None for those outside every zone."""
    by_site: dict[int | None, list[Lot]] = {}
    for lot in lots:
        by_site.setdefault(lot.zone, []).append(lot)
    return {site: uses_of(own) for site, own in by_site.items()}


def enclosures_for(enclosure: Enclosure, uses: Mapping[str, Fraction]) -> int:
    """The fewest that hold what one site's units use."""
    return max((math.ceil(uses.get(resource, 0) / room) for resource, room in enclosure.holds.items()), default=0)


def failures_in_lead_time(unit: Unit) -> Fraction:
    """The mean, for one deployed unit."""
    return unit.lead_time / unit.reliability.mttf if unit.reliability.mttf else ZERO


def shelf_spares(fill_rate: Fraction, mean: Fraction) -> int:
    """The fewest S for which a Poisson number with this mean is below S with at least the chance `fill_rate`."""
    from scipy.special import pdtrc

    enough = math.ceil(mean + 40 * math.sqrt(mean) + 800)
    return 1 + bisect_left(range(enough), True, key=lambda n: pdtrc(n, float(mean)) <= float(1 - fill_rate))


def _total(amounts: list[Fraction]) -> Fraction:
    """Whole numbers add up far faster than fractions do."""
    whole = sum(amount.numerator for amount in amounts if amount.denominator == 1)
    return sum((amount for amount in amounts if amount.denominator != 1), Fraction(whole))


def has_plain_price(unit: Unit) -> bool:
    """Whether each unit costs the same, however many the plan takes."""
    return not unit.is_pooled and unit.stock is None and not unit.shelf


def most_deployable(unit: Unit) -> int | None:
    """What is owned, and the whole packs in stock."""
    return None if unit.stock is None else unit.owned + unit.stock // unit.pack * unit.pack


def price_at(unit: Unit, quantity: int) -> Fraction:
    """The price of each unit in an order of this size."""
    return next(each for start, each in reversed(unit.prices) if quantity >= start)


def cheapest_order(unit: Unit, deployed: int) -> tuple[int, Fraction]:
    """How many to buy, and at what price each. Extra units are bought where a price break makes that cheaper."""
    least = _whole_packs(unit, max(deployed - unit.owned, 0))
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
        fewest = -(-max(start, fewest_needed) // unit.pack)
        most = max(fewest, -(-most_needed // unit.pack))
        for largest in (None if end is None else end - 1, unit.stock):
            most = most if largest is None else min(most, largest // unit.pack)
        if fewest <= most:
            bands.append((fewest, most, each))
    return bands


def _whole_packs(unit: Unit, quantity: int) -> int:
    return -(-quantity // unit.pack) * unit.pack
